//! Suggestions for mistyped names.

/// The valid name that is spelled most like `word`, whatever the letter case.
///
/// `None` only when there is no valid name.
pub fn nearest<'a>(word: &str, valid: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let word = word.to_lowercase();
    let unlikeness = |name: &str| {
        let name = name.to_lowercase();
        // Edit distance catches slips of the finger, Jaro-Winkler catches abbreviations.
        -strsim::normalized_damerau_levenshtein(&word, &name) - strsim::jaro_winkler(&word, &name)
    };
    valid
        .into_iter()
        .min_by(|a, b| unlikeness(a).total_cmp(&unlikeness(b)))
}

/// The valid name that `word` may be a slip for, or a part of. `None` if it resembles none.
pub fn suggestion<'a>(word: &str, valid: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let word = word.to_lowercase();
    let resembles = |name: &&str| {
        let name = name.to_lowercase();
        let shorter = word.chars().count().min(name.chars().count());
        (shorter >= 2 && (name.starts_with(&word) || word.starts_with(&name)))
            || (shorter >= 3 && (name.contains(&word) || word.contains(&name)))
            || strsim::normalized_damerau_levenshtein(&word, &name) >= 0.5
    };
    nearest(&word, valid.into_iter().filter(resembles))
}

/// The end of a message that refuses `word`: a suggestion if there is one, then all valid names.
pub fn advice(word: &str, valid: &[&str]) -> String {
    let all = valid.join(", ");
    match suggestion(word, valid.iter().copied()) {
        Some(name) => format!("did you mean `{name}`? (valid: {all})"),
        None if valid.is_empty() => "it takes none".to_owned(),
        None => format!("valid: {all}"),
    }
}

#[cfg(test)]
mod tests {
    use super::suggestion;

    #[test]
    fn only_a_name_that_resembles_the_word_is_suggested() {
        let valid = ["integer", "unit", "real", "weights", "TOTAL_CRASHES"];
        for (word, expected) in [
            ("pareto", None),
            ("alpha", None),
            ("", None),
            ("rael", Some("real")),
            ("int", Some("integer")),
            ("wieght", Some("weights")),
            ("crashes", Some("TOTAL_CRASHES")),
        ] {
            assert_eq!(suggestion(word, valid), expected, "{word}");
        }
    }
}
