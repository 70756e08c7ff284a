//! The flags that say where batches live, and how to repeat them to the user.

use std::env;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use anyhow::Result;
use mpscl_session::Location;

use crate::exit::refuse;

const DEFAULT_STORE: &str = "mpscl.db";
const ACCESS_VARIABLE: &str = "MPSCL_ACCESS";
const STORE_VARIABLE: &str = "MPSCL_STORE";

// The variables are not left to clap, which would let one flag's variable beat the other flag.
#[derive(clap::Args, Clone, Default)]
#[command(next_help_heading = "Coordinator", about = None, long_about = None)]
pub struct SessionArgs {
    /// Talk to the coordinator that wrote this file [env: MPSCL_ACCESS]
    #[arg(long, value_name = "FILE")]
    access_file: Option<PathBuf>,

    /// Run a coordinator of our own on this store [env: MPSCL_STORE] [default: mpscl.db]
    #[arg(long, value_name = "PATH|URL")]
    store: Option<String>,
}

impl SessionArgs {
    /// Either flag beats both variables. Among flags, and among variables, the access file wins.
    pub fn location(&self) -> Result<Location> {
        if let Some(file) = &self.access_file {
            return Ok(Location::AccessFile(file.clone()));
        }
        if let Some(store) = &self.store {
            return Ok(Location::Store(store.clone()));
        }
        let store = env::var_os(STORE_VARIABLE).map(OsString::into_string);
        Ok(match (env::var_os(ACCESS_VARIABLE), store) {
            (Some(file), _) if file.is_empty() => {
                refuse!("{ACCESS_VARIABLE} is empty: unset it, or name an access file")
            }
            (Some(file), _) => Location::AccessFile(file.into()),
            (None, Some(Ok(store))) => Location::Store(store),
            (None, Some(Err(_))) => refuse!("{STORE_VARIABLE} is not UTF-8"),
            (None, None) => Location::Store(DEFAULT_STORE.to_owned()),
        })
    }

    /// The SQLite file that these flags name, if it is not there.
    pub fn missing_store(&self) -> Result<Option<PathBuf>> {
        let location = self.location()?;
        let file = location.store_file().filter(|file| !file.exists());
        Ok(file.map(Path::to_owned))
    }

    /// The flags that lead to `location` again, as a shell takes them, each after a space.
    pub(super) fn flags_for(&self, location: &Location) -> String {
        let is_in_variable = |store| env::var(STORE_VARIABLE).is_ok_and(|value| value == store);
        match (location, location.store_file()) {
            (Location::AccessFile(file), _) => {
                format!(" --access-file {}", quote(&file.to_string_lossy()))
            }
            (_, Some(file)) if self.store.is_none() && file == DEFAULT_STORE => String::new(),
            (_, Some(file)) => format!(" --store {}", quote(&file.to_string_lossy())),
            // Any other store may hold a password.
            (Location::Store(store), _) if is_in_variable(store.as_str()) => {
                format!(" --store \"${STORE_VARIABLE}\"")
            }
            _ => " --store <the same URL>".to_owned(),
        }
    }

    /// A command line without these flags: they do not change its results, and may hold a password.
    pub fn strip_from(mut words: impl Iterator<Item = String>) -> String {
        let mut line = "mpscl-client".to_owned();
        while let Some(word) = words.next() {
            match word.split('=').next() {
                Some("--store" | "--access-file") if word.contains('=') => {}
                Some("--store" | "--access-file") => drop(words.next()),
                _ => line.extend([" ", &quote(&word)]),
            }
        }
        line
    }
}

fn quote(word: &str) -> String {
    let is_plain = |c: char| c.is_ascii_alphanumeric() || "-_./:,=".contains(c);
    if !word.is_empty() && word.chars().all(is_plain) {
        return word.to_owned();
    }
    // Only a nul byte cannot be quoted, and no argument holds one.
    shlex::try_quote(word).unwrap_or_default().into_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_password_in_the_store_is_never_repeated() {
        let store = "postgres://me:secret@db/mpscl";
        let words = [
            "submit",
            "--store",
            store,
            "a b.csv",
            &format!("--store={store}"),
            "--reuse",
        ];
        let line = SessionArgs::strip_from(words.map(String::from).into_iter());
        assert_eq!(line, "mpscl-client submit 'a b.csv' --reuse");
        let flags = SessionArgs::default().flags_for(&Location::Store(store.into()));
        assert_eq!(flags, " --store <the same URL>");
    }
}
