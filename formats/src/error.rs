//! The refusal of an input.

use std::fmt;

use crate::notes::Note;
use crate::text::printable;

/// Input or settings that the user must mend.
///
/// It reads as one line with the file, the place and the cause, and holds no control character.
#[derive(Clone, Debug)]
pub struct ReadError {
    message: String,
    notes: Vec<Note>,
}

impl ReadError {
    /// Every refusal passes through here, so no reader can let a control character out.
    pub(crate) fn new(cause: impl fmt::Display) -> Self {
        Self {
            message: printable(&format!("{cause:#}")).into_owned(),
            notes: Vec::new(),
        }
    }

    pub(crate) fn after(self, notes: Vec<Note>) -> Self {
        Self { notes, ..self }
    }

    /// What had been noted before the refusal, which often explains it.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }
}

impl fmt::Display for ReadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for ReadError {}
