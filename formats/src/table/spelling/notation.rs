//! Positions as the trade writes them: `MP 12.5`, `1.2 km`, `K12+300`, `530+0.302`, `12 mi 34 ch`.

use unicode_normalization::UnicodeNormalization;

use super::number::{Reading, read_number};
use crate::units::{Unit, split_unit};

/// No position is longer, and a cell of prose need not be searched.
const LONGEST: usize = 64;

/// A position that is more than a bare number.
#[derive(Clone, Debug, PartialEq)]
pub enum Notation {
    /// One number with a prefix or a unit.
    Single(Reading, Option<Unit>),
    Plus(Plus),
}

/// A post, and an offset from it.
#[derive(Clone, Debug, PartialEq)]
pub struct Plus {
    pub post: f64,
    /// Negative where the position lies before the post.
    pub offset: f64,
    /// Whether a minus parts the two, as it would in a range.
    pub has_minus: bool,
    /// The unit of the post, where a prefix or a suffix gives it.
    pub unit: Option<Unit>,
    pub offset_unit: Option<Unit>,
    /// Whether it is marked as a station, of 100 units.
    pub is_station: bool,
    /// How many digits the offset has before its decimal mark, and after it.
    pub digits: (usize, usize),
}

/// Whether a cell holds words: it is no number, position or mark of a blank.
pub fn is_text(text: &str) -> bool {
    read_number(text) == Reading::NotANumber && read_notation(text).is_none()
}

pub fn is_year(text: &str) -> bool {
    text.len() == 4
        && text
            .parse()
            .is_ok_and(|year: u16| (1950..=2100).contains(&year))
}

pub fn read_notation(text: &str) -> Option<Notation> {
    if text.len() > LONGEST {
        return None;
    }
    let text = match text.is_ascii() {
        true => text.to_ascii_lowercase(),
        // Compatibility forms would also turn the 2 of km² into a digit.
        false if text.contains(['²', '³']) => return None,
        false => text
            .nfkc()
            .collect::<String>()
            .to_lowercase()
            .replace('−', "-"),
    };
    let mut start = text.find(|c: char| c.is_ascii_digit())?;
    let before = &text[..start];
    // A minus or a point that touches a prefix is its punctuation: `MP-12`, `Km.5`.
    let is_signed = |mark| {
        before
            .strip_suffix(mark)
            .is_some_and(|rest: &str| rest.is_empty() || rest.ends_with(' '))
    };
    start -= ["-.", "-", "."]
        .into_iter()
        .find(|&mark| is_signed(mark))
        .map_or(0, str::len);
    let (prefix_unit, is_station) = prefix(&text[..start])?;
    let (body, suffix) = split_unit(&text[start..]);
    let suffix_unit = match suffix.trim() {
        "" => None,
        "y" => Some(Unit::Yard),
        "c" => Some(Unit::Chain),
        name => Some(Unit::named(name)?),
    };
    let reading = read_number(body);
    if reading.is_number() {
        return Some(Notation::Single(reading, suffix_unit.or(prefix_unit)));
    }
    let (is_negative, body) = body
        .strip_prefix('-')
        .map_or((false, body), |body| (true, body));
    let is_numeric = |c: char| c.is_ascii_digit() || c == '.' || c == ',';
    let (post, rest) = body.split_at(body.find(|c| !is_numeric(c))?);
    let (joint, offset) = rest.split_at(rest.find(is_numeric)?);
    let (post_name, has_minus) = match joint.trim().strip_suffix(['+', '-']) {
        Some(name) => (name.trim(), joint.trim().ends_with('-')),
        None if joint.trim().is_empty() => return None,
        None => (joint.trim(), false),
    };
    let post_unit = match (post_name, suffix_unit) {
        ("", _) => None,
        ("k", _) => Some(Unit::Kilometre),
        // British railways write miles so.
        ("m", Some(Unit::Chain | Unit::Yard)) => Some(Unit::Mile),
        (name, _) => Some(Unit::named(name).filter(is_large)?),
    };
    let ((post, post_digits), (offset, digits)) = (decimal(post)?, decimal(offset)?);
    let (large_suffix, offset_unit) = (
        suffix_unit.filter(is_large),
        suffix_unit.filter(|unit| !is_large(unit)),
    );
    // Hectometre posts are kilometres with a fraction, and their offsets are metres.
    let is_hectometre = post_digits.1 > 0 && digits.1 == 0 && prefix_unit != Some(Unit::Mile);
    let sign = if is_negative { -1.0 } else { 1.0 };
    Some(Notation::Plus(Plus {
        post: sign * post,
        offset: sign * if has_minus { -offset } else { offset },
        has_minus,
        unit: post_unit.or(large_suffix).or(prefix_unit),
        offset_unit: offset_unit.or(is_hectometre.then_some(Unit::Metre)),
        is_station,
        digits,
    }))
}

fn is_large(unit: &Unit) -> bool {
    matches!(unit, Unit::Kilometre | Unit::Mile)
}

/// The unit that a prefix stands for, and whether it marks a station.
fn prefix(text: &str) -> Option<(Option<Unit>, bool)> {
    Some(match text.replace([' ', '.', ':', '-', '#'], "").as_str() {
        "" | "rp" | "ref" | "post" | "ch" | "chainage" => (None, false),
        "sta" | "stn" | "station" => (None, true),
        "mp" | "mm" | "pm" | "mi" | "mile" | "milepost" | "milemarker" | "milepoint"
        | "postmile" => (Some(Unit::Mile), false),
        // Chinese drawings put a letter for the carriageway or the design stage before the K.
        "k" | "km" | "pk" | "kp" | "pr" | "км" | "ak" | "ck" | "dk" | "yk" | "zk" => {
            (Some(Unit::Kilometre), false)
        }
        _ => return None,
    })
}

/// Digits with at most one mark, which is a decimal one; and how many stand on each side of it.
fn decimal(text: &str) -> Option<(f64, (usize, usize))> {
    let (whole, fraction) = text.split_once(['.', ',']).unwrap_or((text, ""));
    let is_digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
    let value = format!("{whole}.{fraction}").parse().ok()?;
    (is_digits(whole) && is_digits(fraction)).then_some((value, (whole.len(), fraction.len())))
}
