//! Recognises rows of totals and other summaries, which would otherwise pass for points.

use crate::options::Decimal;
use crate::table::cells::Row;
use crate::table::sheet::Sheet;
use crate::table::spelling::{is_text, read_cell};

const TOTALS: [&str; 36] = [
    "total",
    "totals",
    "subtotal",
    "subtotals",
    "sum",
    "totale",
    "totali",
    "totaal",
    "totalt",
    "totaux",
    "totales",
    "summe",
    "gesamt",
    "insgesamt",
    "gesamtsumme",
    "zwischensumme",
    "summa",
    "somme",
    "suma",
    "soma",
    "razem",
    "ogółem",
    "celkem",
    "összesen",
    "yhteensä",
    "toplam",
    "ukupno",
    "jumlah",
    "итого",
    "всего",
    "合计",
    "合計",
    "总计",
    "總計",
    "小計",
    "합계",
];
const MEANS: [&str; 11] = [
    "average",
    "avg",
    "mean",
    "mittelwert",
    "durchschnitt",
    "moyenne",
    "media",
    "média",
    "promedio",
    "среднее",
    "平均",
];
const OTHER_SUMMARIES: [&str; 11] = [
    "max",
    "maximum",
    "min",
    "minimum",
    "median",
    "count",
    "std",
    "stdev",
    "sd",
    "deviation",
    "variance",
];
/// Displayed numbers are rounded, so their sum can miss the displayed total by a little.
const ROUNDING: f64 = 1e-3;
/// With fewer other rows, one is often their sum by chance.
const FEWEST_SUMMED: usize = 4;

#[derive(Clone, Copy, PartialEq)]
enum Label {
    Total,
    Summary,
}

/// The rows of a table that sum up others.
#[derive(Default)]
pub struct Totals {
    /// Their numbers.
    certain: Vec<u32>,
    /// Labelled as a total or a summary, with numbers that do not bear it out.
    only_labelled: Vec<u32>,
    /// The sum of all others, with no label to say so.
    only_summing: Vec<u32>,
}

impl Totals {
    /// Looks for them among some rows. `columns` are those that are read as numbers, the main one first.
    ///
    /// The label alone is not enough, since a place can be called Total or Max.
    pub fn find(&mut self, rows: &[&Row], columns: &[usize]) {
        let mut word = String::new();
        let labels: Vec<_> = rows.iter().map(|row| label(row, &mut word)).collect();
        let mut found = vec![false; rows.len()];
        for (index, row) in rows.iter().enumerate() {
            found[index] =
                labels[index].is_some() && label_of(row.text(columns[0]), &mut word).is_some();
        }
        let marks: &[_] = match labels.iter().any(Option::is_some) {
            true => &[Decimal::Point, Decimal::Comma],
            false => &[],
        };
        for &mark in marks {
            for &column in columns {
                let numbers = numbers(rows, column, mark);
                mark_sums(&numbers, &labels, &mut found, 0..rows.len());
                // One row of the same weight does not make a total of a place above it.
                let mut above = found.clone();
                mark_sums(&numbers, &labels, &mut above, (0..rows.len()).rev());
                let heads = rows.len().saturating_sub(2);
                found[..heads].copy_from_slice(&above[..heads]);
            }
            mark_summaries(rows, &labels, &mut found, columns, mark);
        }
        if let [main, weight] = *columns {
            self.find_unlabelled(rows, &mut found, main, weight);
        }
        self.only_labelled.clear();
        for (index, row) in rows.iter().enumerate() {
            let is_at_end = || labels[index..].iter().all(Option::is_some);
            let is_filled = || {
                columns
                    .iter()
                    .all(|&column| read_cell(row, column).is_number())
            };
            match labels[index] {
                _ if found[index] => self.certain.push(row.number),
                Some(Label::Total) if is_filled() => self.only_labelled.push(row.number),
                Some(Label::Summary)
                    if rows.len() - index <= OTHER_SUMMARIES.len()
                        && is_filled()
                        && is_at_end()
                        && labels[0].is_none() =>
                {
                    self.only_labelled.push(row.number)
                }
                _ => {}
            }
        }
        self.certain.sort_unstable();
    }

    /// Takes them out of the rows, and says so.
    pub fn remove_certain(&self, sheet: &Sheet, rows: &mut Vec<&Row>) {
        let is_total = |row: &&Row| self.certain.binary_search(&row.number).is_ok();
        let removed: Vec<_> = rows
            .iter()
            .copied()
            .filter(is_total)
            .map(|row| row.number)
            .collect();
        rows.retain(|row| !is_total(row));
        sheet.warn_of_rows("left out", &removed, "of totals or other summaries");
    }

    /// Names the rows that may be totals, and stay.
    pub fn warn_of_doubtful(&self, sheet: &Sheet) {
        let reason = "labelled as a total or a summary, but with other numbers than one would have";
        sheet.warn_of_rows("kept", &self.only_labelled, reason);
        let reason = "whose weight is the sum of all others; delete it if it is a total";
        sheet.warn_of_rows("kept", &self.only_summing, reason);
    }

    /// The first or last row may hold the sum of the rest, with a label that we do not know or with none.
    fn find_unlabelled(&mut self, rows: &[&Row], found: &mut [bool], main: usize, weight: usize) {
        self.only_summing.clear();
        if found.contains(&true) || rows.len() <= FEWEST_SUMMED {
            return;
        }
        let (mut sums, mut positive) = ([0.0; 2], 0);
        let marks = [Decimal::Point, Decimal::Comma];
        for row in rows {
            let reading = read_cell(row, weight);
            let values = marks.map(|mark| reading.value(mark).unwrap_or_default());
            sums = [sums[0] + values[0], sums[1] + values[1]];
            positive += usize::from(values[0] > 0.0);
        }
        for index in [0, rows.len() - 1] {
            let row = rows[index];
            let is_half = |(mark, sum): (Decimal, f64)| {
                read_cell(row, weight)
                    .value(mark)
                    .is_some_and(|value| (2.0 * value - sum).abs() <= 1e-9 * sum)
            };
            if positive <= FEWEST_SUMMED || !marks.into_iter().zip(sums).any(is_half) {
                continue;
            }
            let others = || rows.iter().filter(|other| other.number != row.number);
            let lacks_a_label = rows[1].cells().any(|(column, text)| {
                is_text(text)
                    && row.text(column).is_empty()
                    && others().all(|other| !other.text(column).is_empty())
            });
            match lacks_a_label || is_text(row.text(main)) {
                true => found[index] = true,
                false => self.only_summing.push(row.number),
            }
        }
    }
}

fn numbers(rows: &[&Row], column: usize, mark: Decimal) -> Vec<Option<f64>> {
    rows.iter()
        .map(|row| read_cell(row, column).value(mark))
        .collect()
}

/// Marks each labelled total that is the sum of the rows that come before it: all, or those since the last total.
fn mark_sums(
    numbers: &[Option<f64>],
    labels: &[Option<Label>],
    found: &mut [bool],
    order: impl Iterator<Item = usize>,
) {
    let (mut since_last, mut all, mut unlabelled) = (0.0, 0.0, 0.0);
    for index in order {
        let Some(number) = numbers[index] else {
            continue;
        };
        let is_sum = |sum: f64| (number - sum).abs() < ROUNDING * sum.abs();
        if labels[index] == Some(Label::Total)
            && [since_last, all, unlabelled].into_iter().any(is_sum)
        {
            (found[index], since_last) = (true, 0.0);
        } else if !found[index] {
            since_last += number;
            all += number;
            unlabelled += if labels[index].is_none() { number } else { 0.0 };
        }
    }
}

/// Marks the labelled rows at the top or the foot, if one of them is a total or holds a statistic of the rest.
fn mark_summaries(
    rows: &[&Row],
    labels: &[Option<Label>],
    found: &mut [bool],
    columns: &[usize],
    mark: Decimal,
) {
    let (Some(first), Some(last)) = (
        labels.iter().position(Option::is_none),
        labels.iter().rposition(Option::is_none),
    ) else {
        return;
    };
    let ends = [0..first, last + 1..rows.len()];
    if !ends
        .iter()
        .any(|end| labels[end.clone()].contains(&Some(Label::Summary)))
    {
        return;
    }
    let statistics = |&column: &usize| {
        let numbers = numbers(rows, column, mark).into_iter().zip(&*found);
        let body = numbers
            .take(last + 1)
            .skip(first)
            .filter(|(_, found)| !**found);
        let mut body: Vec<_> = body.filter_map(|(number, _)| number).collect();
        body.sort_by(f64::total_cmp);
        let at = |index: usize| body.get(index).copied().unwrap_or(f64::NAN);
        let (size, top) = (body.len(), body.len().saturating_sub(1));
        let mean = body.iter().sum::<f64>() / size as f64;
        [
            at(0),
            at(top),
            mean,
            at(top / 2).midpoint(at(size / 2)),
            size as f64,
        ]
    };
    let statistics: Vec<_> = columns.iter().map(statistics).collect();
    let holds_statistic = |row: &Row| {
        (0..statistics[0].len()).any(|kind| {
            let agrees = |(&column, statistics): (&usize, &[f64; 5])| {
                let text = row.text(column);
                let places = text.rfind(['.', ',']).map_or(0, |at| text.len() - at - 1);
                let rounding = 0.501 / 10f64.powi(places.min(9) as i32);
                let value = read_cell(row, column).value(mark)?;
                Some((value - statistics[kind]).abs() <= rounding)
            };
            let mut verdicts = columns
                .iter()
                .zip(&statistics)
                .filter_map(agrees)
                .peekable();
            verdicts.peek().is_some() && verdicts.all(|agrees| agrees)
        })
    };
    // Outwards from the body, since a place called Median may well be the last before the total.
    let [top, foot] = ends;
    for end in [top.rev().collect::<Vec<_>>(), foot.collect()] {
        let is_certain = |&index: &usize| found[index] || holds_statistic(rows[index]);
        let certain = end.iter().position(is_certain).unwrap_or(end.len());
        for &index in &end[certain..] {
            found[index] |= labels[index] == Some(Label::Summary);
        }
    }
}

/// What the row's first words call it; or a later cell that is nothing but the word, as a subtotal has.
fn label(row: &Row, word: &mut String) -> Option<Label> {
    let mut texts = row
        .cells()
        .map(|(_, text)| text)
        .filter(|text| text.starts_with(char::is_alphabetic));
    label_of(texts.next()?, word).or_else(|| {
        let second = texts.next().filter(|text| !text.contains(' '))?;
        label_of(second, word).filter(|&label| label == Label::Total)
    })
}

/// `word` is a buffer, since this runs for each row.
fn label_of(text: &str, word: &mut String) -> Option<Label> {
    let parts = text
        .split([' ', ':', '.', '-', '(', ')'])
        .filter(|part| !part.is_empty());
    let is_short = parts.clone().count() <= 2;
    let mut label = None;
    for part in parts.filter(|part| !part.contains(|c: char| c.is_ascii_digit())) {
        word.clear();
        word.extend(part.chars().flat_map(char::to_lowercase));
        let word = word.as_str();
        if TOTALS.contains(&word) {
            return Some(Label::Total);
        }
        if is_short && (MEANS.contains(&word) || OTHER_SUMMARIES.contains(&word)) {
            label = Some(Label::Summary);
        }
    }
    label
}
