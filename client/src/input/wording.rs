//! Pieces of the messages about input.

use crate::output::text::{listed, printable};

/// The most characters of a user's text that a message repeats.
const LONGEST_QUOTE: usize = 80;
/// The most alternatives that a message lists.
const LONGEST_LIST: usize = 60;

/// A user's text in backticks, safe for a terminal and cut if it is long.
pub fn quoted(text: &str) -> String {
    match text.char_indices().nth(LONGEST_QUOTE) {
        Some((end, _)) => format!("`{}…`", printable(&text[..end])),
        None => format!("`{}`", printable(text)),
    }
}

/// The alternatives, or the first of very many.
pub fn choices(valid: &[&str]) -> String {
    listed(valid.iter().map(|name| quoted(name)), LONGEST_LIST)
}

/// What to write in place of `word`: the nearest valid name, and the choices.
pub fn suggest<'a>(word: &str, valid: impl IntoIterator<Item = &'a str>) -> String {
    let valid: Vec<_> = valid.into_iter().collect();
    match mpscl_solver::nearest(word, valid.iter().copied()) {
        Some(name) => format!(
            "did you mean {}? The choices are {}",
            quoted(name),
            choices(&valid)
        ),
        None => "there is nothing to choose from".to_owned(),
    }
}
