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

/// The end of a message that refuses `word`: the nearest name, then all of them.
pub(crate) fn advice(word: &str, valid: &[&str]) -> String {
    match nearest(word, valid.iter().copied()) {
        Some(name) => format!("did you mean `{name}`? (valid: {})", valid.join(", ")),
        None => "it takes none".to_owned(),
    }
}
