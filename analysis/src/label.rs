//! Measures that all pictures share: steps between ticks, and the room that a label takes in any font.

use mpscl_formats::text::printable;

/// The size of all text in a plot but its title, in pixels.
pub const FONT_SIZE: f64 = 12.0;

/// A coordinate to a tenth of a pixel, which keeps pictures small.
pub fn px(value: f64) -> f64 {
    (value * 10.0).round() / 10.0 + 0.0
}

/// The least of 1, 2 and 5 times a power of ten that is at least `least`: a step between ticks.
pub fn round_step(least: f64) -> f64 {
    let power = 10_f64.powf(least.log10().floor());
    [1.0, 2.0, 5.0]
        .into_iter()
        .find(|m| m * power >= least)
        .unwrap_or(10.0)
        * power
}

/// The least and the greatest value; 1 and 1 if there is none.
pub fn extent(values: impl IntoIterator<Item = f64>) -> (f64, f64) {
    let spans = values
        .into_iter()
        .filter(|value| value.is_finite())
        .map(|value| (value, value));
    spans
        .reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
        .unwrap_or((1.0, 1.0))
}

/// An upper estimate that holds for DejaVu Sans, the widest of the usual sans-serif fonts.
pub fn width(text: &str) -> f64 {
    text.chars().map(char_width).sum()
}

fn char_width(c: char) -> f64 {
    let ems = match c {
        'i' | 'j' | 'l' | 'f' | 't' | 'r' | '.' | ',' | ':' | '-' | '(' | ')' | ' ' => 0.42,
        'm' | 'w' | 'M' | 'W' | '@' | '%' => 1.0,
        'a'..='z' | '0'..='9' | 'µ' => 0.65,
        ' '..='~' | '×' => 0.85,
        _ => 1.3,
    };
    ems * FONT_SIZE
}

/// The text if it fits `room`, or else its two ends: names tend to differ at the end.
pub fn fit(text: &str, room: f64) -> String {
    let text = printable(text);
    if width(&text) <= room {
        return text.into_owned();
    }
    let half = (room - char_width('…')) / 2.0;
    let head: String = take(text.chars(), half).collect();
    let tail: Vec<char> = take(text.chars().rev(), half).collect();
    format!("{head}…{}", tail.iter().rev().collect::<String>())
}

fn take(chars: impl Iterator<Item = char>, mut room: f64) -> impl Iterator<Item = char> {
    chars.take_while(move |&c| {
        room -= char_width(c);
        room >= 0.0
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_label_keeps_both_ends_within_its_room() {
        let fitted = fit(&format!("start{}end", "W".repeat(99)), 120.0);
        assert!(
            fitted.starts_with("start") && fitted.ends_with("end"),
            "{fitted}"
        );
        assert!(width(&fitted) <= 120.0);
        assert_eq!(fit("short", 120.0), "short");
    }
}
