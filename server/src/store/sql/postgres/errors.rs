//! Sorts PostgreSQL's errors into those that pass and those that last.

use crate::error::Error;
use std::error::Error as _;

impl From<tokio_postgres::Error> for Error {
    fn from(error: tokio_postgres::Error) -> Self {
        if let Some(refusal) = error.as_db_error() {
            return classify(refusal.code().code(), refusal.message());
        }
        match error.source().map(ToString::to_string) {
            Some(cause) if cause == "password missing" => Self::Invalid(
                "PostgreSQL asks for a password: give it in the URL, in PGPASSWORD or in ~/.pgpass"
                    .into(),
            ),
            Some(cause) => Self::Unavailable(format!("cannot reach PostgreSQL: {error}: {cause}")),
            None => Self::Unavailable(format!("cannot reach PostgreSQL: {error}")),
        }
    }
}

fn classify(code: &str, text: &str) -> Error {
    let message = format!("PostgreSQL says: {text}");
    match (code.get(..2).unwrap_or_default(), code) {
        // Shared memory runs out under the same code as a disk.
        (_, "53100") if !text.contains("shared memory") => Error::Full(message),
        (_, "25006") => Error::Invalid(format!(
            "the store is read-only, as a standby is; name the primary server. {message}"
        )),
        (_, "22P05") => Error::Invalid(format!(
            "the database's encoding cannot hold this text; use a database with ENCODING 'UTF8'. {message}"
        )),
        // PgBouncer has one code for all that it refuses.
        (_, "08P01") if text.contains("startup parameter") => Error::Invalid(message),
        // No such feature, a bad value, a wrong login, no such database or schema, a limit; no right, another program's table.
        ("0A" | "22" | "28" | "3D" | "3F" | "54", _) | (_, "42501" | "42P07") => {
            Error::Invalid(message)
        }
        ("42" | "XX", _) => Error::Damaged(message),
        // A restart, a deadlock, or a race between coordinators that a constraint has decided.
        _ => Error::Unavailable(message),
    }
}
