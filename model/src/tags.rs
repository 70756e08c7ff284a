//! Labels on an instance, which change no answer.

use std::collections::BTreeMap;
use std::fmt;

/// An instance's labels, by name.
pub type Tags = BTreeMap<String, Tag>;

/// The value of one label.
#[derive(Clone, Debug, PartialEq)]
pub enum Tag {
    /// A finite number.
    Number(f64),
    /// Anything else.
    Text(String),
}

impl fmt::Display for Tag {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) => number.fmt(f),
            Self::Text(text) => text.fmt(f),
        }
    }
}
