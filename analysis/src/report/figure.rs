//! One picture of a report.

use std::collections::HashSet;

use crate::drawing::Picture;

/// A plot or a drawn plan.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Figure {
    /// A name for its file, without the extension. It has only ASCII letters, digits, `-` and `_`.
    pub name: String,
    /// The picture itself.
    pub picture: Picture,
    /// What it shows.
    pub caption: String,
}

impl Figure {
    pub(super) fn new(name: &str, picture: Picture, caption: &str) -> Self {
        Self {
            name: name.to_owned(),
            picture,
            caption: caption.to_owned(),
        }
    }
}

/// A user's name as a part of a file's.
pub(super) fn file_word(name: &str) -> String {
    let safe = |c: char| {
        if c.is_ascii_alphanumeric() || c == '_' {
            c
        } else {
            '-'
        }
    };
    name.chars().take(40).map(safe).collect()
}

/// Numbers the figures that would share a file, also where case makes no difference.
pub(super) fn name_apart<'a>(figures: impl Iterator<Item = &'a mut Figure>) {
    let mut taken = HashSet::new();
    for figure in figures {
        let name = figure.name.clone();
        let mut number = 1;
        while !taken.insert(figure.name.to_lowercase()) {
            number += 1;
            figure.name = format!("{name}-{number}");
        }
    }
}
