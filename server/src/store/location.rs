//! Where a store is: a SQLite file or a PostgreSQL database.

use super::sql::{Db, postgres::Postgres, sqlite::Sqlite};
use crate::error::{Error, Result, refuse};
use sqlx::{ConnectOptions, postgres::PgConnectOptions};
use std::{
    fmt,
    path::{self, Path, PathBuf},
};
use url::Url;

/// sqlx would log any other parameter with its value, which may be a secret, and then go on without it.
const URL_PARAMETERS: [&str; 12] = [
    "sslmode",
    "sslrootcert",
    "sslcert",
    "sslkey",
    "host",
    "hostaddr",
    "port",
    "dbname",
    "user",
    "password",
    "application_name",
    "options",
];

/// Displays without the password.
pub(super) enum Location {
    Sqlite(PathBuf),
    Postgres(Box<PgConnectOptions>),
}

impl Location {
    /// No error quotes the text of a URL.
    pub(super) fn parse(text: &str) -> Result<Self> {
        match text.split_once("://") {
            Some(("postgres" | "postgresql", _)) => {
                postgres_options(text).map(|options| Self::Postgres(options.into()))
            }
            None if text.is_empty() => {
                refuse!("--store is empty: give the path of a SQLite file, or a postgres:// URL")
            }
            Some(_) => refuse!(
                "the store must be the path of a SQLite file, or a URL that starts with postgres://"
            ),
            // An absolute path is never one of SQLite's special names, such as `:memory:`.
            None => path::absolute(text)
                .map(Self::Sqlite)
                .map_err(|error| Error::Invalid(format!("the store's path: {error}"))),
        }
    }

    pub(super) fn connect(&self) -> Result<Box<Db>> {
        Ok(match self {
            Self::Sqlite(path) => Box::new(Sqlite::open(path)?),
            Self::Postgres(options) => Box::new(Postgres::open(options)?),
        })
    }
}

fn postgres_options(text: &str) -> Result<PgConnectOptions> {
    let malformed = || {
        let form = "postgres://USER:PASSWORD@HOST:PORT/DATABASE?sslmode=verify-full";
        Error::Invalid(format!(
            "the store's URL is not of the form {form}; percent-encode any @ / ? or # in the password"
        ))
    };
    let url = Url::parse(text).map_err(|_| malformed())?;
    // Either means that a password with a bare `/` or `#` has spilled into a part that is shown.
    if url.path().contains('@') || url.fragment().is_some() {
        return Err(malformed());
    }
    if url
        .query_pairs()
        .any(|(key, _)| !URL_PARAMETERS.contains(&&*key))
    {
        refuse!(
            "the store's URL has a parameter other than {}",
            URL_PARAMETERS.join(", ")
        );
    }
    Ok(PgConnectOptions::from_url(&url)
        .map_err(|_| malformed())?
        .disable_statement_logging())
}

impl fmt::Display for Location {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Sqlite(path) => path.display().fmt(formatter),
            Self::Postgres(options) => {
                let (user, host, port) = (
                    options.get_username(),
                    options.get_host(),
                    options.get_port(),
                );
                write!(
                    formatter,
                    "postgres://{user}@{host}:{port}/{}",
                    options.get_database().unwrap_or_default()
                )
            }
        }
    }
}

/// The name of the network file system that holds `path`, if one does.
#[cfg(target_os = "linux")]
pub(super) fn network_file_system(path: &Path) -> Option<&'static str> {
    network_file_system_of(rustix::fs::statfs(path).ok()?.f_type as u32)
}

#[cfg(not(target_os = "linux"))]
pub(super) fn network_file_system(_: &Path) -> Option<&'static str> {
    None
}

#[cfg(target_os = "linux")]
fn network_file_system_of(magic: u32) -> Option<&'static str> {
    Some(match magic {
        0x6969 => "NFS",
        0x0BD0_0BD0 => "Lustre",
        0x4750_4653 => "GPFS",
        0x1983_0326 => "BeeGFS",
        0x00C3_6400 => "Ceph",
        0xAAD7_AAEA => "PanFS",
        0x5346_414F | 0x6B41_4653 => "AFS",
        0x517B | 0xFF53_4D42 | 0xFE53_4D42 => "SMB",
        0x0102_1997 => "9P",
        0x6573_5546 => "FUSE",
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_url_shows_its_password_however_it_is_mistyped() {
        for url in [
            "postgres://ann:s3cret@db/mpscl",
            "postgres://ann@db/mpscl?password=s3cret",
            "postgres://ann@db/mpscl?sslpassword=s3cret",
            "postgres://ann:12/s3cret@db/mpscl",
            "postgres://ann:12#s3cret@db/mpscl",
            "postgres://ann:12?s3cret@db/mpscl",
            "postgres://ann:s3cret@db:port/mpscl",
            "postgress://ann:s3cret@db/mpscl",
        ] {
            let shown = Location::parse(url)
                .map_or_else(|error| error.to_string(), |location| location.to_string());
            assert!(
                shown.contains("postgres://") || shown.contains("URL"),
                "{shown}"
            );
            assert!(!shown.contains("s3cret"), "{shown}");
        }
    }

    #[cfg(target_os = "linux")]
    #[test]
    fn nfs_is_a_network_file_system_and_ext4_is_not() {
        assert_eq!(
            network_file_system_of(rustix::fs::NFS_SUPER_MAGIC as u32),
            Some("NFS")
        );
        assert_eq!(network_file_system_of(0xEF53), None);
    }
}
