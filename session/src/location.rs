//! Where batches live.

use std::fmt;
use std::path::{Path, PathBuf};

/// Which coordinator a session talks to. `Debug` never shows a password.
#[derive(Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Location {
    /// The coordinator that wrote this access file.
    AccessFile(PathBuf),
    /// A coordinator in this process, on a SQLite file or a `postgres://` URL.
    Store(String),
}

impl Location {
    /// The store's SQLite file, if it is plainly one. Any other store may hold a password.
    pub fn store_file(&self) -> Option<&Path> {
        let Self::Store(store) = self else {
            return None;
        };
        // A URL however it is mistyped, or libpq's `key=value` form.
        let lower = store.to_ascii_lowercase();
        let names_a_database = store.contains(":/")
            || store.contains(':') && store.contains('@')
            || store.contains('=') && lower.contains("password");
        (!names_a_database && !store.is_empty()).then(|| Path::new(store))
    }
}

impl fmt::Debug for Location {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match (self, self.store_file()) {
            (Self::AccessFile(file), _) => write!(formatter, "AccessFile({file:?})"),
            (_, Some(file)) => write!(formatter, "Store({file:?})"),
            (_, None) => formatter.write_str("Store(..)"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_database_is_never_taken_for_a_file_however_it_is_written() {
        for store in [
            "postgres://ann:s3cret@db/mpscl",
            "postgres:/ann:s3cret@db/mpscl",
            "postgres//ann:s3cret@db/mpscl",
            "ann:s3cret@db/mpscl",
            "host=db password = s3cret",
            "Host=db;Password=s3cret",
        ] {
            let location = Location::Store(store.into());
            assert_eq!(format!("{location:?}"), "Store(..)", "{store}");
        }
        let file = "runs/alpha=2/12:30.db";
        assert_eq!(
            Location::Store(file.into()).store_file(),
            Some(file.as_ref())
        );
    }
}
