//! A coordinator's token, certificate and private key, and the files that keep them across restarts.

use crate::error::{Error, Result, refuse};
use mpscl_proto::{Access, SERVER_NAME, Token};
use std::{
    fs::{self, File},
    io::{self, Write},
    os::unix::fs::PermissionsExt,
    path::Path,
};
use tonic::transport::{Server, ServerTlsConfig};

/// Old addresses stay listed, because other coordinators may be behind them, but only this many in all.
const MAX_ADDRESSES: usize = 16;

/// A certificate chain and its private key, as PEM.
pub(crate) struct KeyPair {
    certificate: String,
    private_key: String,
}

pub(crate) struct Identity {
    pub access: Access,
    private_key: String,
}

impl KeyPair {
    fn generate() -> Result<Self> {
        let made = rcgen::generate_simple_self_signed([SERVER_NAME.to_owned()]);
        let made = made
            .map_err(|error| Error::Unavailable(format!("cannot make a certificate: {error}")))?;
        Ok(Self {
            certificate: made.cert.pem(),
            private_key: made.signing_key.serialize_pem(),
        })
    }

    pub(crate) fn read(certificate: &Path, private_key: &Path) -> Result<Self> {
        let read =
            |path| fs::read_to_string(path).map_err(|error| file_error("read", path, &error));
        // Some tools keep the key in the certificate's file, and it must not pass from there into the access file.
        let text = read(certificate)?;
        let blocks = text
            .split("-----BEGIN CERTIFICATE-----")
            .skip(1)
            .filter_map(|rest| rest.split_once("-----END CERTIFICATE-----"));
        let chain = blocks.map(|(body, _)| {
            format!("-----BEGIN CERTIFICATE-----{body}-----END CERTIFICATE-----\n")
        });
        Ok(Self {
            certificate: chain.collect(),
            private_key: read(private_key)?,
        })
    }
}

impl Identity {
    /// A new identity that is kept nowhere.
    pub(crate) fn generate(addresses: Vec<String>) -> Result<Self> {
        Ok(Self::new(addresses, new_token()?, KeyPair::generate()?))
    }

    fn new(
        addresses: Vec<String>,
        token: Token,
        KeyPair {
            certificate,
            private_key,
        }: KeyPair,
    ) -> Self {
        Self {
            access: Access {
                addresses,
                token,
                certificate,
            },
            private_key,
        }
    }

    /// The identity in the access file, which is made if need be, with `addresses` among its own.
    /// Nothing is written if nothing changes, so the file may be read-only.
    pub(crate) fn publish(
        access_file: &Path,
        addresses: &[String],
        own: Option<KeyPair>,
    ) -> Result<Self> {
        let folder = access_file
            .parent()
            .filter(|folder| !folder.as_os_str().is_empty())
            .unwrap_or(Path::new("."));
        fs::create_dir_all(folder).map_err(|error| file_error("make", folder, &error))?;
        // Coordinators that start together must agree on one token. Not every file system can lock a folder.
        let _lock = File::open(folder).and_then(|folder| folder.lock().map(|()| folder));
        let earlier = read_earlier(access_file)?;
        let key_file = access_file.with_added_extension("key");
        let keys = match (own, &earlier) {
            (Some(own), _) => own,
            (None, Some(earlier)) => KeyPair {
                certificate: earlier.certificate.clone(),
                private_key: read_key(&key_file)?,
            },
            (None, None) => KeyPair::generate().and_then(|keys| {
                write_secret(folder, &key_file, &keys.private_key).map(|()| keys)
            })?,
        };
        let mut listed = earlier
            .as_ref()
            .map(|earlier| earlier.addresses.clone())
            .unwrap_or_default();
        let new: Vec<_> = addresses
            .iter()
            .filter(|address| !listed.contains(address))
            .cloned()
            .collect();
        if !new.is_empty() {
            listed.truncate(MAX_ADDRESSES.saturating_sub(new.len()));
            listed.splice(..0, new);
        }
        let token = earlier
            .as_ref()
            .map_or_else(new_token, |earlier| Ok(earlier.token.clone()))?;
        let identity = Self::new(listed, token, keys);
        // Before a key pair that does not work can replace one that does.
        identity.server()?;
        if earlier.as_ref() != Some(&identity.access) {
            write_secret(folder, access_file, &identity.access.to_json())?;
        } else if fs::metadata(access_file).is_ok_and(|file| file.permissions().mode() & 0o004 != 0)
        {
            tracing::warn!(
                "every user may read {}, and so connect: run chmod 600 on it",
                access_file.display()
            );
        }
        Ok(identity)
    }

    /// A gRPC server that speaks only TLS, as this identity.
    pub(crate) fn server(&self) -> Result<Server> {
        let identity =
            tonic::transport::Identity::from_pem(&self.access.certificate, &self.private_key);
        Server::builder().tls_config(ServerTlsConfig::new().identity(identity)).map_err(|error| {
            let cause = std::error::Error::source(&error).map_or_else(|| error.to_string(), ToString::to_string);
            Error::Invalid(format!("the certificate and the private key are not a matching pair of PEM files: {cause}"))
        })
    }
}

/// An empty file, such as `mktemp` makes, counts as none. Any other file that is no access file is left alone.
fn read_earlier(path: &Path) -> Result<Option<Access>> {
    match fs::metadata(path) {
        Ok(file) if !file.is_file() => {
            refuse!("the access file {} is not a regular file", path.display())
        }
        Ok(file) if file.len() > 0 => Access::read(path)
            .map(Some)
            .map_err(|error| Error::Invalid(error.to_string())),
        _ => Ok(None),
    }
}

fn read_key(path: &Path) -> Result<String> {
    fs::read_to_string(path).map_err(|error| {
        Error::Invalid(format!(
            "cannot read {}, the private key that goes with the access file: {error}. Copy it from the coordinator that \
             made the access file, pass --certificate and --private-key, or delete the access file to start afresh",
            path.display()
        ))
    })
}

/// Replaces the file in one step, with mode 0600 from the first byte.
fn write_secret(folder: &Path, path: &Path, text: &str) -> Result<()> {
    let write = || -> io::Result<()> {
        let mut file = tempfile::NamedTempFile::new_in(folder)?;
        file.write_all(text.as_bytes())?;
        file.as_file().sync_all()?;
        file.persist(path)?;
        Ok(())
    };
    write().map_err(|error| file_error("write", path, &error))
}

fn file_error(verb: &str, path: &Path, error: &io::Error) -> Error {
    Error::Invalid(format!("cannot {verb} {}: {error}", path.display()))
}

fn new_token() -> Result<Token> {
    Ok(Token::new(
        random::<32>()?
            .iter()
            .map(|byte| format!("{byte:02x}"))
            .collect(),
    ))
}

pub(crate) fn random<const BYTES: usize>() -> Result<[u8; BYTES]> {
    let mut bytes = [0; BYTES];
    getrandom::fill(&mut bytes).map_err(|error| {
        Error::Unavailable(format!("the system gives no random numbers: {error}"))
    })?;
    Ok(bytes)
}
