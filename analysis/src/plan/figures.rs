//! Numbers as a plan writes them. A bound is rounded outwards, so that it stays one.

use mpscl_formats::text::number;

/// A weight, position or speed, with its thousands marked as those of a count are.
pub fn figure(value: f64) -> String {
    grouped(&number(value))
}

/// A position in full, so that a stretch is the one that was checked.
pub fn in_full(value: f64) -> String {
    match number(value) {
        short if short.parse() == Ok(value) => grouped(&short),
        _ => grouped(&format!("{value:?}")),
    }
}

fn grouped(digits: &str) -> String {
    let mut text = digits.to_owned();
    let first = usize::from(digits.starts_with('-'));
    let mut end = digits.find(['.', 'e']).unwrap_or(digits.len());
    while end > first + 3 {
        end -= 3;
        text.insert(end, ',');
    }
    text
}

/// To four digits.
pub fn roughly(value: f64) -> f64 {
    format!("{value:.3e}").parse().unwrap_or(value)
}

/// To the place of the sixth digit of `total`, of which it is a part.
pub fn rounded_like(total: f64, part: f64) -> f64 {
    to_six_digits_of(total, part, f64::round)
}

/// To about six digits, and no lower, rounding error aside.
pub fn rounded_up(value: f64) -> f64 {
    to_six_digits_of(value, value, |units| (units - 1e-6).ceil())
}

/// To about six digits, and no higher, rounding error aside.
pub fn rounded_down(value: f64) -> f64 {
    to_six_digits_of(value, value, |units| (units + 1e-6).floor())
}

fn to_six_digits_of(scale: f64, value: f64, round: impl Fn(f64) -> f64) -> f64 {
    let unit = 10_f64.powf(scale.log10().floor() - 5.0).min(1.0);
    let rounded = round(value / unit) * unit;
    if rounded.is_finite() { rounded } else { value }
}

/// A share that shows as none or all only when it is.
pub fn percent(part: f64, whole: f64) -> String {
    match part / whole * 100.0 {
        _ if part == whole => "100%".to_owned(),
        share if share > 0.0 && share < 0.05 => "under 0.1%".to_owned(),
        99.95..100.0 => "over 99.9%".to_owned(),
        share => format!("{share:.1}%"),
    }
}

/// A share that is below `asked`, with as many decimals as it takes to see that; if it is below.
pub fn percent_below(share: f64, asked: f64) -> Option<String> {
    (1..=8).find_map(|decimals| {
        let shown = format!("{:.decimals$}", share * 100.0);
        let is_below = shown.parse::<f64>().ok()? < asked * 100.0 - 1e-10;
        (share < asked && is_below).then(|| shown + "%")
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn thousands_are_marked_before_the_point_alone() {
        assert_eq!(
            [999.0, -100.0, -1234.5678, 10871000.0, 1e300].map(figure),
            ["999", "-100", "-1,234.5678", "10,871,000", "1e300"]
        );
    }

    #[test]
    fn a_share_that_falls_short_never_reads_as_enough() {
        assert_eq!(percent_below(0.866, 0.9).unwrap(), "86.6%");
        assert_eq!(percent_below(0.899_97, 0.9).unwrap(), "89.997%");
        assert_eq!(percent_below(0.9, 0.9), None);
    }

    #[test]
    fn a_period_is_rounded_so_that_it_still_works() {
        let period = 84781.0 / 30000.0;
        let rounded = [
            rounded_down(period),
            rounded_up(period),
            rounded_up(0.3),
            rounded_up(0.0),
        ];
        assert_eq!(rounded.map(figure), ["2.82603", "2.82604", "0.3", "0"]);
    }
}
