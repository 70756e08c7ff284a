//! Text for standard error.

use std::io;

use mpscl_formats::text::wrap;
use terminal_size::terminal_size_of;

/// The text broken between words to the terminal's width. In a log or a pipe each message stays one line.
pub fn wrapped(text: &str) -> String {
    match terminal_size_of(io::stderr()) {
        Some((width, _)) => wrap(text, width.0.into()),
        None => text.to_owned(),
    }
}
