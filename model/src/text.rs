//! Users' text, made safe to show.

use std::borrow::Cow;

/// The text with each control character written as an escape, such as `\u{1b}`, so that it cannot
/// move a terminal's cursor, forge a line of a log or reverse what follows it.
pub fn printable(text: &str) -> Cow<'_, str> {
    let hidden = |c: char| {
        c.is_control()
            || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}')
    };
    if !text.contains(hidden) {
        return text.into();
    }
    let mut shown = String::new();
    for c in text.chars() {
        match hidden(c) {
            true => shown.extend(c.escape_default()),
            false => shown.push(c),
        }
    }
    shown.into()
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_control_characters_change() {
        assert_eq!(
            super::printable("Zürich\\ \x1b[2J\n\u{9b}\u{202e}"),
            r"Zürich\ \u{1b}[2J\n\u{9b}\u{202e}"
        );
    }
}
