//! The flags that say where batches live, and how to repeat them to the user.

use std::path::{Path, PathBuf};

const DEFAULT_STORE: &str = "mpscl.db";

#[derive(clap::Args, Clone)]
#[command(next_help_heading = "Coordinator", about = None, long_about = None)]
pub struct SessionArgs {
    /// Talk to the coordinator that wrote this file
    #[arg(long, env = "MPSCL_ACCESS", value_name = "FILE")]
    pub access_file: Option<PathBuf>,

    /// Without an access file, run a coordinator of our own on this store
    #[arg(long, env = "MPSCL_STORE", hide_env_values = true, value_name = "PATH", default_value = DEFAULT_STORE)]
    pub store: String,
}

impl SessionArgs {
    /// Whether these flags name a local store that is not there.
    pub fn store_is_missing(&self) -> bool {
        self.access_file.is_none() && !self.store_is_url() && !Path::new(&self.store).exists()
    }

    fn store_is_url(&self) -> bool {
        self.store.contains("://")
    }

    /// These flags as a shell takes them, each after a space.
    pub(super) fn flags(&self) -> String {
        match &self.access_file {
            Some(file) => format!(" --access-file {}", quote(&file.to_string_lossy())),
            None if self.store == DEFAULT_STORE => String::new(),
            // A URL may hold a password.
            None if self.store_is_url() => " --store \"$MPSCL_STORE\"".to_owned(),
            None => format!(" --store {}", quote(&self.store)),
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
        let args = SessionArgs {
            access_file: None,
            store: store.to_owned(),
        };
        assert!(!args.flags().contains("secret"));
    }
}
