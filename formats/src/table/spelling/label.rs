//! When two texts name the same thing.

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

/// Text without the differences that a reader overlooks: letter case, spacing, composed accents.
pub fn fold(text: &str) -> String {
    let plain = match text.is_ascii() {
        true => text.to_ascii_lowercase(),
        false => text
            .nfkc()
            .collect::<String>()
            .to_lowercase()
            .replace('’', "'")
            .replace('–', "-"),
    };
    plain.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// The words of a heading, in lower case: `start` and `mp` for `startMP` or `START_MP`.
pub fn words(heading: &str) -> Vec<String> {
    let (mut spaced, mut after_lower) = (String::new(), false);
    for c in heading.chars() {
        if after_lower && c.is_uppercase() {
            spaced.push(' ');
        }
        after_lower = c.is_lowercase();
        spaced.push(if c.is_alphabetic() { c } else { ' ' });
    }
    spaced
        .to_lowercase()
        .split_whitespace()
        .map(str::to_owned)
        .collect()
}

/// Equal for two spellings of one label: `I-90` and `i-90 `, `5` and `5.0`, or `6:00` and `06:00:00`.
pub fn label_key(label: &str) -> String {
    let folded = fold(label);
    match folded.split_once(['.', ',']) {
        Some((whole, "0" | "00")) if whole.parse::<i64>().is_ok() => whole.to_owned(),
        _ => moment(&folded).unwrap_or(folded),
    }
}

/// A time of day, an ISO date or both, spelled so that earlier ones sort first.
pub fn moment(text: &str) -> Option<String> {
    let is_date = |date: &str| {
        let shape = |(at, byte): (usize, u8)| {
            if at == 4 || at == 7 {
                byte == b'-'
            } else {
                byte.is_ascii_digit()
            }
        };
        date.bytes().enumerate().all(shape)
    };
    match text.split_at_checked(10).filter(|(date, _)| is_date(date)) {
        Some((date, "")) => Some(date.to_owned()),
        Some((date, rest)) => Some(format!(
            "{date} {}",
            time_of_day(rest.strip_prefix([' ', 't', 'T'])?)?
        )),
        None => time_of_day(text),
    }
}

fn time_of_day(text: &str) -> Option<String> {
    let (hours, rest) = text.split_once(':')?;
    let (clock, half) = rest.split_at(rest.find(['a', 'p', 'A', 'P']).unwrap_or(rest.len()));
    let (minutes, seconds) = clock.trim().split_once(':').unwrap_or((clock.trim(), "00"));
    let sixtieths = |part: &str| {
        part.parse::<u8>()
            .ok()
            .filter(|&n| n < 60 && part.len() == 2)
    };
    let hours = match (
        hours.parse::<u8>().ok()?,
        half.to_ascii_lowercase().as_str(),
    ) {
        (hours @ ..=24, "") => hours,
        (hours @ ..=12, "am") => hours % 12,
        (hours @ ..=12, "pm") => hours % 12 + 12,
        _ => return None,
    };
    Some(format!(
        "{hours:02}:{:02}:{:02}",
        sixtieths(minutes)?,
        sixtieths(seconds)?
    ))
}

/// Equal for labels that are probably one: `I-90` and `I 90`, `005` and `5`, or `Goiás` and `Goias`.
pub fn outline(label: &str) -> String {
    let key = label_key(label);
    let letters = key
        .nfd()
        .filter(|&c| c.is_alphanumeric() && !is_combining_mark(c));
    let (mut outline, mut in_number) = (String::new(), false);
    for c in letters {
        if c != '0' || in_number {
            outline.push(c);
            in_number = c.is_ascii_digit();
        }
    }
    outline
}

/// Whether two different labels look like two spellings of one: `N` and `North`, `5` and `I-5`, or a slip.
pub fn are_alike(a: &str, b: &str) -> bool {
    /// Shorter words that differ in one letter are mostly different words.
    const SHORTEST_WITH_SLIP: usize = 5;
    const LONGEST_COMPARED: usize = 100;
    const DIRECTIONS: [&str; 4] = ["northbound", "southbound", "eastbound", "westbound"];
    let (mut short, mut long) = (outline(a), outline(b));
    if short.len() > long.len() {
        std::mem::swap(&mut short, &mut long);
    }
    if short.is_empty() || long.len() > LONGEST_COMPARED {
        return false;
    }
    let is_spelling_of = |direction: &str, text: &str| {
        let (first, compass) = (&direction[..1], direction.trim_end_matches("bound"));
        [first, compass, direction, &format!("{first}b")].contains(&text)
    };
    let is_direction = DIRECTIONS
        .iter()
        .any(|way| is_spelling_of(way, &short) && is_spelling_of(way, &long));
    // In Chinese and Japanese one more character often leaves the sense as it is.
    let is_longer_form = long
        .strip_prefix(&short)
        .is_some_and(|rest| rest.chars().count() <= 2 && rest.chars().all(|c| c >= '\u{2E80}'));
    let is_road_number = short.bytes().all(|byte| byte.is_ascii_digit())
        && long.trim_start_matches(char::is_alphabetic) == short;
    let (a, b) = (fold(a), fold(b));
    let mut differing = a.split(' ').zip(b.split(' ')).filter(|(a, b)| a != b);
    let is_slip = strsim::damerau_levenshtein(&short, &long) == 1
        && differing.next().is_some_and(|(a, b)| {
            let is_long_word = |word: &str| {
                word.chars().all(char::is_alphabetic)
                    && word.chars().count() >= SHORTEST_WITH_SLIP - 1
            };
            is_long_word(a)
                && is_long_word(b)
                && a.chars().count().max(b.chars().count()) >= SHORTEST_WITH_SLIP
        });
    short == long || is_direction || is_longer_form || is_road_number || is_slip
}
