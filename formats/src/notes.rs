//! What the readers have to say besides their result.

use std::cell::RefCell;
use std::fmt;

use crate::text::printable;

/// A line for the user about what was read, guessed or left out. It holds no control character.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Note {
    text: String,
    is_warning: bool,
}

impl Note {
    /// Whether the instances may not be what the user meant. A clean file draws no warning.
    pub fn is_warning(&self) -> bool {
        self.is_warning
    }
}

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

/// The notes of one reading, which all its stages add to.
#[derive(Default)]
pub(crate) struct Notes(RefCell<Vec<Note>>);

impl Notes {
    pub fn inform(&self, text: String) {
        self.add(&text, false);
    }

    pub fn warn(&self, text: String) {
        self.add(&text, true);
    }

    pub fn into_vec(self) -> Vec<Note> {
        self.0.into_inner()
    }

    fn add(&self, text: &str, is_warning: bool) {
        let text = printable(text).into_owned();
        self.0.borrow_mut().push(Note { text, is_warning });
    }
}
