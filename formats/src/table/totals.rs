//! Recognises rows of totals, which would otherwise pass for very heavy points.

use super::sheet::{Row, Sheet, fold};

const WORDS: [&str; 14] = [
    "total",
    "totals",
    "subtotal",
    "sum",
    "totale",
    "totaal",
    "summe",
    "gesamt",
    "suma",
    "soma",
    "итого",
    "合计",
    "合計",
    "합계",
];
/// Displayed numbers are rounded, so their sum can miss the displayed total by a little.
const ROUNDING: f64 = 1e-3;

/// The numbers of the rows to leave out: labelled as a total, and holding the sum of rows above.
///
/// The label alone is not enough, since a place can be called Total.
pub fn find_totals(sheet: &Sheet, rows: &[&Row], columns: &[&[Option<f64>]]) -> Vec<usize> {
    let (mut totals, mut doubtful) = (Vec::new(), Vec::new());
    // For each column: the sum since the last total, and the sum of all.
    let mut sums = vec![[0.0; 2]; columns.len()];
    for (index, row) in rows.iter().enumerate() {
        let numbers = columns.iter().map(|column| column[index]);
        if is_labelled_total(row) {
            let is_sum = |(number, sums): (Option<f64>, &[f64; 2])| {
                number.is_some_and(|number| {
                    sums.iter()
                        .any(|sum| (number - sum).abs() < ROUNDING * sum.abs())
                })
            };
            if numbers.clone().zip(&sums).any(is_sum) {
                totals.push(row.number);
                sums.iter_mut().for_each(|sums| sums[0] = 0.0);
                continue;
            }
            if numbers.clone().all(|number| number.is_some()) {
                doubtful.push(row.number);
            }
        }
        for (number, sums) in numbers.zip(&mut sums) {
            *sums = sums.map(|sum| sum + number.unwrap_or_default());
        }
    }
    sheet.warn("left out", &totals, "of totals");
    sheet.warn(
        "kept",
        &doubtful,
        "labelled as a total but not the sum of the rows above",
    );
    totals
}

fn is_labelled_total(row: &Row) -> bool {
    let label = row
        .filled()
        .find(|text| text.starts_with(char::is_alphabetic));
    label.is_some_and(|label| {
        fold(label)
            .split([' ', ':'])
            .any(|word| WORDS.contains(&word))
    })
}
