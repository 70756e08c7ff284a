//! The ways in which one number may be spelled.

use crate::options::Decimal;
use crate::table::cells::Row;

/// What a cell's text can mean.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Reading {
    Blank,
    /// The same under either mark.
    Plain(f64),
    /// A number under this mark alone, and so evidence for it.
    Only(Decimal, f64),
    /// Like `1,200`.
    Either {
        point: f64,
        comma: f64,
    },
    NotANumber,
}

/// How programs and people write that there is no value.
const MISSING: [&str; 27] = [
    "", "na", "nan", "n/a", "#n/a", "#na", "n.a.", "n.a", "<na>", "null", "<null>", "(null)",
    "\\n", "none", "missing", "(blank)", "n/d", "n.d.", "-", "--", "---", "–", "—", ".", "..", "?",
    "nil",
];

impl Reading {
    /// The number under this mark, unless it shows its own.
    pub fn value(self, mark: Decimal) -> Option<f64> {
        match self {
            Self::Plain(number) | Self::Only(_, number) => Some(number),
            Self::Either { point, .. } if mark == Decimal::Point => Some(point),
            Self::Either { comma, .. } => Some(comma),
            Self::Blank | Self::NotANumber => None,
        }
    }

    pub fn is_number(self) -> bool {
        !matches!(self, Self::Blank | Self::NotANumber)
    }
}

/// What a cell means as a bare number.
pub fn read_cell(row: &Row, column: usize) -> Reading {
    let text = row.text(column);
    if !row.origin(column).is_number() {
        return read_number(text);
    }
    match text.parse::<f64>() {
        Ok(number) if number.is_finite() => Reading::Plain(number),
        Ok(number) if number.is_nan() => Reading::Blank,
        _ => Reading::NotANumber,
    }
}

/// What a text means as a bare number.
pub fn read_number(text: &str) -> Reading {
    if let Some(reading) = read_common(text) {
        return reading;
    }
    if text.contains(is_full_width) {
        let narrow = |c| match is_full_width(c) {
            true => char::from((u32::from(c) - u32::from('！')) as u8 + b'!'),
            false => c,
        };
        return read_number(&text.chars().map(narrow).collect::<String>());
    }
    if MISSING.iter().any(|blank| text.eq_ignore_ascii_case(blank)) {
        return Reading::Blank;
    }
    if !text.contains(|c: char| c.is_ascii_digit()) {
        return Reading::NotANumber;
    }
    match (parse(text, '.', ','), parse(text, ',', '.')) {
        (Some(point), Some(comma)) if point == comma => Reading::Plain(point),
        (Some(point), Some(comma)) => Reading::Either { point, comma },
        (Some(point), None) => Reading::Only(Decimal::Point, point),
        (None, Some(comma)) => Reading::Only(Decimal::Comma, comma),
        (None, None) => Reading::NotANumber,
    }
}

/// Digits with at most a point that cannot mark thousands. Most cells are so, and need no allocation.
fn read_common(text: &str) -> Option<Reading> {
    let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
    if !is_digits(whole) || !is_digits(fraction) || text.len() > 30 {
        return None;
    }
    let point = text.parse().ok()?;
    let may_be_thousands =
        fraction.len() == 3 && (1..=3).contains(&whole.len()) && !whole.starts_with('0');
    Some(match (whole.len() == text.len(), may_be_thousands) {
        (true, _) => Reading::Plain(point),
        (false, false) => Reading::Only(Decimal::Point, point),
        (false, true) => Reading::Either {
            point,
            comma: (point * 1000.0).round(),
        },
    })
}

fn parse(text: &str, decimal: char, thousands: char) -> Option<f64> {
    let (sign, unsigned) = match text.strip_prefix(['-', '−']) {
        Some(unsigned) => ("-", unsigned),
        None => ("", text.strip_prefix('+').unwrap_or(text)),
    };
    let (digits, exponent) = unsigned.split_at(unsigned.find(['e', 'E']).unwrap_or(unsigned.len()));
    let (whole, fraction) = digits.split_once(decimal).unwrap_or((digits, ""));
    let whole = match whole.chars().find(|c| !c.is_ascii_digit()) {
        None => whole.to_owned(),
        Some(mark) if exponent.is_empty() && (mark == thousands || is_gap(mark)) => {
            ungroup(whole, mark)?
        }
        Some(_) => return None,
    };
    if !is_digits(fraction) {
        return None;
    }
    let number: f64 = format!("{sign}{whole}.{fraction}{exponent}").parse().ok()?;
    number.is_finite().then_some(number)
}

/// ASCII as East Asian keyboards type it.
fn is_full_width(c: char) -> bool {
    ('！'..='～').contains(&c)
}

/// Marks that group thousands under either decimal mark.
fn is_gap(mark: char) -> bool {
    matches!(mark, ' ' | '\u{A0}' | '\u{2009}' | '\u{202F}' | '\'' | '’')
}

/// Joins `1,234,567`, or `12,34,567` as India writes it.
fn ungroup(whole: &str, mark: char) -> Option<String> {
    let groups: Vec<_> = whole.split(mark).collect();
    let [first, middle @ .., last] = groups.as_slice() else {
        return None;
    };
    let all_of = |size| middle.iter().all(|group| group.len() == size);
    let regular = (1..=3).contains(&first.len())
        && !first.starts_with('0')
        && last.len() == 3
        && (all_of(3) || (mark == ',' && first.len() < 3 && all_of(2)));
    Some(groups.concat()).filter(|digits| regular && is_digits(digits))
}

fn is_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

#[cfg(test)]
mod tests {
    use super::Decimal::{Comma, Point};
    use super::Reading::{Blank, Either, NotANumber, Only, Plain};
    use super::read_number;

    #[test]
    fn a_number_shows_its_decimal_mark_unless_it_could_be_thousands() {
        for (text, reading) in [
            ("12", Plain(12.0)),
            ("−1 200", Plain(-1200.0)),
            ("1e3", Plain(1000.0)),
            ("0,200", Only(Comma, 0.2)),
            ("－１２．５", Only(Point, -12.5)),
            (".5", Only(Point, 0.5)),
            ("1234,567", Only(Comma, 1234.567)),
            ("1,200E+03", Only(Comma, 1200.0)),
            ("1.200,5", Only(Comma, 1200.5)),
            ("1'200.5", Only(Point, 1200.5)),
            ("1,200,300", Only(Point, 1_200_300.0)),
            ("12,34,567", Only(Point, 1_234_567.0)),
            (
                "1,200",
                Either {
                    point: 1200.0,
                    comma: 1.2,
                },
            ),
            (
                "-1.200",
                Either {
                    point: -1.2,
                    comma: -1200.0,
                },
            ),
            ("NaN", Blank),
        ] {
            assert_eq!(read_number(text), reading, "{text}");
        }
    }

    #[test]
    fn text_that_only_resembles_a_number_is_none() {
        for text in [
            "inf", "1e999", "1,2,3", "1.2.2024", "1 2", "12%", "5 km", "+", ",", "e5", "1e", "--1",
            "0x10", "2²", "012+0.3",
        ] {
            assert_eq!(read_number(text), NotANumber, "{text}");
        }
    }
}
