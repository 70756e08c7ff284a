//! Numbers and names as people read them.

pub use mpscl_model::printable;

/// The most characters of a user's text that a message repeats.
const LONGEST_QUOTE: usize = 80;
/// The most alternatives that a message lists.
const LONGEST_LIST: usize = 60;

/// A weight or position without the dust that adding floats leaves: `6037`, `12.3456`.
pub fn number(value: f64) -> String {
    let rounded: f64 = format!("{value:.11e}").parse().unwrap_or(value);
    if rounded == 0.0 {
        "0".to_owned()
    } else if (1e-6..1e15).contains(&rounded.abs()) {
        rounded.to_string()
    } else {
        format!("{rounded:e}")
    }
}

/// A time to three digits, in the unit that suits it: `1.20 ms`.
pub fn duration(seconds: f64) -> String {
    let (value, unit) = in_time_unit(seconds);
    let decimals = usize::from(value < 99.95) + usize::from(value < 9.995);
    format!("{value:.decimals$} {unit}")
}

/// A time as a value in the unit that suits it.
pub fn in_time_unit(seconds: f64) -> (f64, &'static str) {
    match seconds {
        ..0.9995e-3 => (seconds * 1e6, "µs"),
        ..0.9995 => (seconds * 1e3, "ms"),
        ..=1000.0 => (seconds, "s"),
        ..=60_000.0 => (seconds / 60.0, "min"),
        _ => (seconds / 3600.0, "h"),
    }
}

/// A count with thousands separators: `1,000`.
pub fn count(value: u64) -> String {
    match value {
        ..1000 => value.to_string(),
        _ => format!("{},{:03}", count(value / 1000), value % 1000),
    }
}

/// A count with its noun: `1 plan`, `1,000 plans`.
pub fn counted(value: usize, noun: &str) -> String {
    format!(
        "{} {noun}{}",
        count(value as u64),
        if value == 1 { "" } else { "s" }
    )
}

/// The first `most` entries, and how many more there are.
pub fn listed(entries: impl ExactSizeIterator<Item = String>, most: usize) -> String {
    let more = entries.len().saturating_sub(most);
    let shown = entries.take(most).collect::<Vec<_>>().join(", ");
    match more {
        0 => shown,
        _ => format!("{shown} and {} more", count(more as u64)),
    }
}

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

/// What to write in place of `word`: a valid name that is like it, if one is, and the choices.
pub fn suggest<'a>(word: &str, valid: impl IntoIterator<Item = &'a str>) -> String {
    let valid: Vec<_> = valid.into_iter().collect();
    match mpscl_model::suggestion(word, valid.iter().copied()) {
        Some(name) => format!(
            "did you mean {}? The choices are {}",
            quoted(name),
            choices(&valid)
        ),
        None if valid.is_empty() => "there is nothing to choose from".to_owned(),
        None => format!("the choices are {}", choices(&valid)),
    }
}

/// Breaks each line that is longer than `width` at spaces. A longer word, such as a path, stays whole.
pub fn wrap(text: &str, width: usize) -> String {
    let mut wrapped = String::with_capacity(text.len());
    for line in text.split_inclusive('\n') {
        let mut column = 0;
        for (index, word) in line.split(' ').enumerate() {
            let length = word.trim_end_matches('\n').chars().count();
            if column > 0 && length > 0 && column + 1 + length > width {
                wrapped.push('\n');
                column = 0;
            } else if index > 0 {
                wrapped.push(' ');
                column += 1;
            }
            wrapped.push_str(word);
            column += length;
        }
    }
    wrapped
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_lose_their_dust_and_keep_their_digits() {
        assert_eq!(number(0.1 + 0.2), "0.3");
        assert_eq!(number(6037.0), "6037");
        assert_eq!(number(1_000_000.1), "1000000.1");
        assert_eq!(number(-0.0), "0");
        assert_eq!(number(2.5e-9), "2.5e-9");
    }

    #[test]
    fn a_time_has_three_digits_even_where_rounding_carries() {
        assert_eq!(duration(0.0012), "1.20 ms");
        assert_eq!(duration(0.000_999_9), "1.00 ms");
        assert_eq!(duration(0.099_99), "100 ms");
        assert_eq!(duration(60.0), "60.0 s");
    }

    #[test]
    fn a_count_has_its_thousands_marked() {
        assert_eq!(
            [0, 999, 1000, 2_000_030].map(count),
            ["0", "999", "1,000", "2,000,030"]
        );
    }

    #[test]
    fn lines_break_between_words_and_nowhere_else() {
        assert_eq!(wrap("één twee drie vier", 8), "één twee\ndrie\nvier");
        assert_eq!(wrap("see /a/long/path now", 8), "see\n/a/long/path\nnow");
        assert_eq!(wrap("a  b\n  c d\n", 8), "a  b\n  c d\n");
    }
}
