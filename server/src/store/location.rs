//! Where a store is: a SQLite file or a PostgreSQL database.

use super::sql::{
    Db,
    postgres::{Postgres, Settings},
    sqlite::Sqlite,
    sqlite_file::SqliteFile,
};
use crate::error::{Error, Result, refuse};
use std::{fmt, path, sync::Arc};

/// Displays without the password.
pub(super) enum Location {
    Sqlite(Arc<SqliteFile>),
    Postgres(Settings),
}

impl Location {
    /// No error quotes the text, and no file is named after what may hold a password.
    pub(super) fn parse(text: &str) -> Result<Self> {
        if text.is_empty() {
            refuse!(
                "the store's name is empty: give the path of a SQLite file, or a postgres:// URL"
            );
        }
        if let Some(("postgres" | "postgresql", rest)) = text.split_once("://") {
            return Settings::from_url(rest).map(Self::Postgres);
        }
        if is_keyword_string(text) {
            return Settings::from_keywords(text).map(Self::Postgres);
        }
        if text.contains("://") || resembles_a_login(text) {
            refuse!(
                "the store must be the path of a SQLite file, a URL that starts with postgres://, or a string such as \
                 `host=HOST dbname=DATABASE`. If this is a file's name, put ./ before it"
            );
        }
        // An absolute path is never one of SQLite's special names, such as `:memory:`.
        let path = path::absolute(text)
            .map_err(|error| Error::Invalid(format!("the store's path: {error}")))?;
        Ok(Self::Sqlite(Arc::new(SqliteFile::new(path))))
    }

    pub(super) fn connect(&self) -> Result<Box<Db>> {
        Ok(match self {
            Self::Sqlite(file) => Box::new(Sqlite::open(file)?),
            Self::Postgres(settings) => Box::new(Postgres::open(settings)?),
        })
    }
}

/// `user=ann/runs.db` is a path, in a folder named as data tools name theirs.
fn is_keyword_string(text: &str) -> bool {
    text.split_once('=').is_some_and(|(key, rest)| {
        let is_path = !rest.contains(' ') && !rest.starts_with('/') && rest.contains('/');
        Settings::is_keyword(key.trim()) && !is_path
    })
}

/// A mistyped URL, or another driver's connection string.
fn resembles_a_login(text: &str) -> bool {
    let lower = text.to_lowercase().replace(' ', "");
    let has_login = lower
        .rsplit_once('@')
        .is_some_and(|(login, _)| login.contains(':'));
    let has_scheme = ["postgres:", "postgresql:"]
        .iter()
        .any(|scheme| lower.starts_with(scheme));
    let has_keyword = ["password=", "pwd=", "dbname=", "service="]
        .iter()
        .any(|key| lower.contains(key));
    !text.starts_with(['/', '.']) && (has_login || has_scheme || has_keyword)
}

impl fmt::Display for Location {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Sqlite(file) => file.path.display().fmt(formatter),
            Self::Postgres(settings) => settings.fmt(formatter),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_login_shows_its_password_or_becomes_a_file_however_it_is_mistyped() {
        for text in [
            "postgres://ann:s3cret@db/mpscl",
            "postgres://ann@db/mpscl?password=s3cret",
            "postgres://ann@db/mpscl&password=s3cret",
            "postgres://ann@db/mpscl?sslpassword=s3cret",
            "postgres://ann:12/s3cret@db/mpscl",
            "postgres://ann:12#s3cret@db/mpscl",
            "postgres://ann:12?s3cret@db/mpscl",
            "postgres://ann:s3cret@db:port/mpscl",
            "postgres://ann:s3cret/mpscl",
            "postgress://ann:s3cret@db/mpscl",
            "postgres:/ann:s3cret@db/mpscl",
            "postgresql:ann:s3cret@db/mpscl",
            "postgres//ann:s3cret@db/mpscl",
            "'postgres:/ann:s3cret@db/mpscl'",
            "ann:s3cret@db/mpscl",
            "host=db password=s3cret",
            " password = 's3cret' host=db",
            "password=a/s3cret",
            "host=db password=my s3cret",
            "host=db password='s3cret",
            "host=db user= password=s3cret",
            "host=db;password=s3cret",
            "Host=db;Username=ann;Password=s3cret",
            "connect_timeout=5 host=db password=s3cret",
        ] {
            let shown = match Location::parse(text) {
                Ok(Location::Sqlite(_)) => panic!("{text} is taken for a file"),
                Ok(location) => location.to_string(),
                Err(error) => error.to_string(),
            };
            assert!(!shown.contains("s3cret"), "{shown}");
        }
    }

    #[test]
    fn odd_names_of_files_stay_files() {
        for text in [
            "postgres.db",
            "alpha=2.db",
            "user=ann/runs.db",
            "ann@lab/12:00.db",
            "./host=db",
        ] {
            assert!(
                matches!(Location::parse(text), Ok(Location::Sqlite(_))),
                "{text}"
            );
        }
    }
}
