//! Checks a PostgreSQL server's certificate as far as `sslmode` asks, by libpq's rules.

use super::settings::{Settings, SslMode};
use crate::error::{Error, Result, refuse};
use rustls::{
    CertificateError, ClientConfig, DigitallySignedStruct, RootCertStore, SignatureScheme,
    client::{
        danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier},
        verify_server_cert_signed_by_trust_anchor, verify_server_name,
    },
    crypto::{self, WebPkiSupportedAlgorithms},
    pki_types::{CertificateDer, PrivateKeyDer, ServerName, UnixTime, pem::PemObject},
    server::ParsedCertificate,
};
use std::{fmt::Display, fs, sync::Arc};

/// rustls passes these two on as opaque errors, known only by their names.
const VERSION_1: &str = "UnsupportedCertVersion";
const CA_AS_SERVER: &str = "CaUsedAsEndEntity";

#[derive(Debug)]
struct Verifier {
    /// None if any certificate will do.
    roots: Option<RootCertStore>,
    /// The certificates of `sslrootcert`.
    own_roots: Vec<CertificateDer<'static>>,
    checks_name: bool,
    algorithms: WebPkiSupportedAlgorithms,
}

#[allow(
    deprecated,
    reason = "ring is the provider that tonic uses, and it builds without CMake"
)]
pub(super) fn config(settings: &Settings) -> Result<ClientConfig> {
    let provider = crypto::ring::default_provider();
    let mut verifier = Verifier {
        roots: None,
        own_roots: Vec::new(),
        checks_name: settings.ssl_mode == SslMode::VerifyFull,
        algorithms: provider.signature_verification_algorithms,
    };
    let public_roots = || RootCertStore::from_iter(webpki_roots::TLS_SERVER_ROOTS.iter().cloned());
    match settings.get("sslrootcert") {
        // Anyone can get a certificate from a public authority, so only the name tells the server from them.
        Some("system") => (verifier.roots, verifier.checks_name) = (Some(public_roots()), true),
        Some(source) if settings.ssl_mode >= SslMode::Require => {
            verifier.own_roots = certificates("sslrootcert", source)?;
            let roots = verifier.roots.insert(RootCertStore::empty());
            for root in &verifier.own_roots {
                roots
                    .add(root.clone())
                    .map_err(|error| unusable("sslrootcert", error))?;
            }
        }
        None if settings.ssl_mode >= SslMode::VerifyCa => verifier.roots = Some(public_roots()),
        _ => {}
    }
    let builder = ClientConfig::builder_with_provider(Arc::new(provider))
        .with_safe_default_protocol_versions()
        .expect("ring supports the default versions")
        .dangerous()
        .with_custom_certificate_verifier(Arc::new(verifier));
    match (settings.get("sslcert"), settings.get("sslkey")) {
        (None, None) => Ok(builder.with_no_client_auth()),
        (Some(chain), Some(key)) => {
            let key = PrivateKeyDer::from_pem_slice(&pem("sslkey", key)?)
                .map_err(|_| unusable("sslkey", "it holds no unencrypted PEM key"))?;
            builder
                .with_client_auth_cert(certificates("sslcert", chain)?, key)
                .map_err(|error| unusable("sslcert", explain(&error)))
        }
        _ => refuse!("`sslcert` and `sslkey` must be given together"),
    }
}

fn unusable(keyword: &str, why: impl Display) -> Error {
    Error::Invalid(format!("cannot use `{keyword}`: {why}"))
}

/// `source` is a file's path, or the PEM text itself.
fn pem(keyword: &str, source: &str) -> Result<Vec<u8>> {
    if source.contains("-----BEGIN") {
        return Ok(source.into());
    }
    fs::read(source).map_err(|error| unusable(keyword, format!("{source}: {error}")))
}

fn certificates(keyword: &str, source: &str) -> Result<Vec<CertificateDer<'static>>> {
    let all: Result<Vec<_>, _> = CertificateDer::pem_slice_iter(&pem(keyword, source)?).collect();
    all.ok()
        .filter(|all| !all.is_empty())
        .ok_or_else(|| unusable(keyword, "it holds no PEM certificate"))
}

/// What is wrong with a certificate, and what to do about it.
pub(super) fn explain(error: &rustls::Error) -> String {
    use CertificateError::{BadSignature, NotValidForName, NotValidForNameContext, UnknownIssuer};
    let reissue = "Issue it again with the extensions `subjectAltName=DNS:HOST` and `basicConstraints=CA:FALSE`";
    match error {
        _ if is(error, VERSION_1) => format!(
            "it is an X.509 version 1 certificate, as `openssl x509 -req` makes without `-extfile`, and only version 3 can be checked. {reissue}"
        ),
        _ if is(error, CA_AS_SERVER) => format!(
            "it is a certificate authority's own, and is not in `sslrootcert`. Name that very certificate there, or: {reissue}"
        ),
        rustls::Error::InvalidCertificate(UnknownIssuer | BadSignature) => {
            "no trusted authority has signed it. Give the certificate of the one that did as `sslrootcert`".into()
        }
        rustls::Error::InvalidCertificate(NotValidForName | NotValidForNameContext { .. }) => format!(
            "its `subjectAltName` does not name this host (the common name does not count). {reissue}, or use `sslmode=verify-ca`"
        ),
        _ => error.to_string(),
    }
}

fn is(error: &rustls::Error, name: &str) -> bool {
    matches!(error, rustls::Error::InvalidCertificate(CertificateError::Other(cause)) if format!("{cause:?}").contains(name))
}

impl ServerCertVerifier for Verifier {
    fn verify_server_cert(
        &self,
        shown: &CertificateDer<'_>,
        intermediates: &[CertificateDer<'_>],
        name: &ServerName<'_>,
        _ocsp: &[u8],
        now: UnixTime,
    ) -> Result<ServerCertVerified, rustls::Error> {
        if let Some(roots) = &self.roots {
            let parsed = ParsedCertificate::try_from(shown)?;
            match verify_server_cert_signed_by_trust_anchor(
                &parsed,
                roots,
                intermediates,
                now,
                self.algorithms.all,
            ) {
                // A self-signed certificate as PostgreSQL's manual makes it. Its dates were checked before this.
                Err(error) if is(&error, CA_AS_SERVER) && self.own_roots.contains(shown) => {}
                outcome => outcome?,
            }
            if self.checks_name {
                verify_server_name(&parsed, name)?;
            }
        }
        Ok(ServerCertVerified::assertion())
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        match self.roots {
            Some(_) => {
                crypto::verify_tls12_signature(message, certificate, signature, &self.algorithms)
            }
            None => Ok(HandshakeSignatureValid::assertion()),
        }
    }

    /// Where any certificate will do, its signature proves nothing. Passing over it lets version 1 through.
    fn verify_tls13_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        match self.roots {
            Some(_) => {
                crypto::verify_tls13_signature(message, certificate, signature, &self.algorithms)
            }
            None => Ok(HandshakeSignatureValid::assertion()),
        }
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.algorithms.supported_schemes()
    }
}
