//! The one way to standard error. What goes through it cannot drive a terminal, and shows no password.

use std::io::{self, Write};
use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use indicatif::{ProgressBar, WeakProgressBar};
use mpscl_formats::text::printable;

use crate::output::terminal::wrapped;

/// The progress bar that a message must not be written into.
static BAR: Mutex<Option<WeakProgressBar>> = Mutex::new(None);

/// Makes later messages appear above `bar`, for as long as it lives.
pub fn share_with(bar: &ProgressBar) {
    *BAR.lock().unwrap_or_else(PoisonError::into_inner) = Some(bar.downgrade());
}

/// Writes a message and a newline. A closed standard error is no reason to panic.
pub fn write_line(message: &str) {
    let message = harmless(message);
    // A command that is broken across lines cannot be pasted.
    let line = match message.contains("mpscl-client ") {
        true => message + "\n",
        false => wrapped(&message) + "\n",
    };
    let write = || drop(io::stderr().write_all(line.as_bytes()));
    let bar = BAR.lock().unwrap_or_else(PoisonError::into_inner).clone();
    match bar.and_then(|bar| bar.upgrade()) {
        Some(bar) => bar.suspend(write),
        None => write(),
    }
}

/// `message` with its passwords hidden, and its control characters spelled out but for newlines.
pub fn harmless(message: &str) -> String {
    let line = |line: &str| {
        let line = line.strip_suffix('\r').unwrap_or(line).replace('\t', " ");
        printable(&without_passwords(&line)).into_owned()
    };
    message.split('\n').map(line).collect::<Vec<_>>().join("\n")
}

/// A store's location can reach any message, by being typed where a batch or a file belongs.
fn without_passwords(line: &str) -> String {
    let (mut shown, mut rest) = (String::new(), line);
    while let Some(secret) = [in_url(rest), after_keyword(rest)]
        .into_iter()
        .flatten()
        .min_by_key(|secret| secret.start)
    {
        shown.extend([&rest[..secret.start], "***"]);
        rest = &rest[secret.end..];
    }
    shown + rest
}

/// The first password as in `postgres://ann:PASSWORD@host`. It may itself hold `@` or `/`.
fn in_url(text: &str) -> Option<Range<usize>> {
    text.match_indices(":/").find_map(|(scheme_end, _)| {
        let start = scheme_end + 1;
        let word = text[start..].split(char::is_whitespace).next()?;
        let (colon, at) = (word.find(':')?, word.rfind('@')?);
        // The message that explains the form of a URL shows no secret.
        (colon < at && &word[colon..at] != ":PASSWORD").then_some(start + colon + 1..start + at)
    })
}

/// The first password as in `password=PASSWORD` or `password = 'PASS WORD'`.
fn after_keyword(text: &str) -> Option<Range<usize>> {
    let lower = text.to_ascii_lowercase();
    lower.match_indices("password").find_map(|(at, key)| {
        let value = text[at + key.len()..].trim_start().strip_prefix('=')?;
        let value = value.trim_start();
        let length = match value.strip_prefix('\'') {
            Some(quoted) => quoted.rfind('\'').map(|end| end + 2),
            None => value.find(char::is_whitespace),
        };
        let start = text.len() - value.len();
        let secret = start..start + length.unwrap_or(value.len());
        (!value.is_empty() && !value.starts_with('…')).then_some(secret)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_message_keeps_its_lines_and_drives_no_terminal() {
        assert_eq!(
            harmless("a\u{1b}[2J\r\n\u{9b}b\rc"),
            "a\\u{1b}[2J\n\\u{9b}b\\rc"
        );
    }

    #[test]
    fn a_password_is_hidden_in_each_way_of_writing_it() {
        for (message, shown) in [
            (
                "no postgres://ann:s3@c/t@db/x here",
                "no postgres://ann:***@db/x here",
            ),
            ("postgres:/ann:s3cret@db", "postgres:/ann:***@db"),
            (
                "postgres://db/x?password=s3cret",
                "postgres://db/x?password=***",
            ),
            (
                "host=db Password = 's3 cret' port=1",
                "host=db Password = *** port=1",
            ),
            ("password=a and x://u:b@h", "password=*** and x://u:***@h"),
        ] {
            assert_eq!(harmless(message), shown);
        }
    }

    #[test]
    fn a_message_with_no_password_stays_as_it_is() {
        for message in [
            "postgres://ann@db:5432/mpscl: password authentication failed",
            "not of the form postgres://USER:PASSWORD@HOST:PORT/DATABASE",
        ] {
            assert_eq!(harmless(message), message);
        }
    }
}
