//! The access file: where the coordinators are, and how each side knows the other.

use serde::{Deserialize, Serialize};
use std::{
    fmt, fs, io,
    path::{Path, PathBuf},
};

/// The content of an access file, which is JSON. Whoever has it may connect.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Access {
    /// `HOST:PORT` of each coordinator of the store.
    pub addresses: Vec<String>,
    /// What a caller shows to the coordinator.
    pub token: Token,
    /// What the coordinator must show to a caller, as PEM.
    pub certificate: String,
}

/// A secret that `Debug` does not print.
#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Token(String);

/// Why an access file is of no use.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum AccessError {
    /// The file could not be read.
    #[error("cannot read the access file {}: {cause}; mpscl-server writes it when it starts", path.display())]
    Unreadable {
        /// The file.
        path: PathBuf,
        /// What the system said.
        cause: io::Error,
    },
    /// The file holds something else. The parser's own message is left out, because it may quote the token.
    #[error(
        "{} is not an access file (line {line}): it should be JSON with `addresses`, `token` and `certificate`, as mpscl-server writes it",
        path.display()
    )]
    Malformed {
        /// The file.
        path: PathBuf,
        /// Where the parser stopped.
        line: usize,
    },
}

impl Access {
    /// Reads an access file. Read it again before each new connection: a restarted coordinator may have moved.
    pub fn read(path: &Path) -> Result<Self, AccessError> {
        let path = path.to_owned();
        match fs::read(&path) {
            Ok(bytes) => serde_json::from_slice(&bytes).map_err(|error| AccessError::Malformed {
                path,
                line: error.line(),
            }),
            Err(cause) => Err(AccessError::Unreadable { path, cause }),
        }
    }

    /// The text of the access file, token included.
    pub fn to_json(&self) -> String {
        serde_json::to_string_pretty(self).expect("strings always serialise") + "\n"
    }
}

impl Token {
    /// Wraps a secret.
    pub fn new(secret: String) -> Self {
        Self(secret)
    }

    /// The value of the `authorization` metadata that carries this token.
    pub fn bearer(&self) -> String {
        format!("Bearer {}", self.0)
    }
}

impl fmt::Debug for Token {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("Token(..)")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn debug_output_hides_the_token() {
        let access = Access {
            addresses: vec![],
            token: Token::new("hunter2".into()),
            certificate: String::new(),
        };
        assert!(!format!("{access:?}").contains("hunter2"));
        assert!(access.to_json().contains("hunter2"));
    }
}
