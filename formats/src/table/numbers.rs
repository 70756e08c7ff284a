//! Reads a column of numbers, deciding its decimal mark from what the table shows.

use std::collections::{BTreeMap, HashSet};

use anyhow::{Result, bail};

use super::sheet::{Origin, Row, Sheet};
use super::spelling::{self, Reading};
use crate::options::{Decimal, ReadOptions};
use crate::text::quoted;

/// A column of a sheet, to be read as numbers.
pub struct NumberColumn<'a> {
    pub sheet: &'a Sheet<'a>,
    pub column: usize,
    /// The other column that is read as numbers, and so the best witness to the decimal mark.
    pub partner: Option<usize>,
    pub options: &'a ReadOptions,
}

impl NumberColumn<'_> {
    /// The number in each of these rows; none where it is blank.
    pub fn read(&self, rows: &[&Row]) -> Result<Vec<Option<f64>>> {
        let readings: Vec<_> = rows.iter().map(|row| reading(row, self.column)).collect();
        let first =
            |test: fn(&Reading) -> bool| readings.iter().position(test).map(|index| rows[index]);
        if let Some(row) = first(|reading| *reading == Reading::NotANumber) {
            bail!(
                "{} is not a number; correct it, or blank it to leave the row out",
                self.place(row)
            );
        }
        let point = first(|reading| matches!(reading, Reading::Only(Decimal::Point, _)));
        let comma = first(|reading| matches!(reading, Reading::Only(Decimal::Comma, _)));
        let shown = match (point, comma) {
            (Some(point), Some(comma)) => bail!(
                "{} needs a decimal comma, but {} in row {} needs a decimal point; write them alike",
                self.place(comma),
                quoted(point.text(self.column)),
                point.number
            ),
            (Some(row), None) => Some((Decimal::Point, row)),
            (None, Some(row)) => Some((Decimal::Comma, row)),
            (None, None) => None,
        };
        let mark = match (
            first(|reading| matches!(reading, Reading::Either { .. })),
            shown,
            self.options.table.decimal,
        ) {
            (Some(_), Some((shown, row)), Some(declared)) if shown != declared => {
                bail!(
                    "{} does not have the decimal mark that {} gives",
                    self.place(row),
                    self.options.naming.of("decimal")
                )
            }
            (_, Some((mark, _)), _) | (_, None, Some(mark)) => mark,
            (Some(ambiguous), None, None) => self.infer_mark(ambiguous)?,
            (None, None, None) => Decimal::Point,
        };
        Ok(readings
            .into_iter()
            .map(|reading| value(reading, mark))
            .collect())
    }

    /// Like `read`, for weights and speeds.
    pub fn read_not_negative(&self, rows: &[&Row]) -> Result<Vec<Option<f64>>> {
        let numbers = self.read(rows)?;
        if let Some(index) = numbers
            .iter()
            .position(|number| number.is_some_and(|number| number < 0.0))
        {
            bail!(
                "{} is negative; it must be 0 or more",
                self.place(rows[index])
            );
        }
        Ok(numbers)
    }

    /// The mark of a column in which no chosen row shows one.
    fn infer_mark(&self, ambiguous: &Row) -> Result<Decimal> {
        let Self { sheet, column, .. } = *self;
        let shown = marks_shown(sheet);
        if let Some(&mark) = shown.get(&column) {
            return Ok(mark);
        }
        let place = self.place(ambiguous);
        let setting = self.options.naming.of("decimal");
        let (point, comma) = (setting.set_to("point"), setting.set_to("comma"));
        let as_read = |mark| value(reading(ambiguous, column), mark).unwrap_or_default();
        let dotted = !sheet.rows.iter().any(|row| row.text(column).contains(','));
        // Few spreadsheets separate cells with commas where the decimal mark is one.
        let looks_pointed = dotted && sheet.separator == Some(',');
        let others: Vec<_> = shown
            .into_iter()
            .map(|(other, mark)| (mark, other))
            .collect();
        let partner = others
            .iter()
            .find(|(_, other)| Some(*other) == self.partner);
        // In a column that we do not read, `"1,2"` may as well be a list.
        let unanimous = others.first().filter(|&&(mark, _)| {
            others.iter().all(|&(shown, _)| shown == mark)
                && !(looks_pointed && mark == Decimal::Comma)
        });
        if let Some(&(mark, other)) = partner.or(unanimous) {
            if !(dotted && mark == Decimal::Point) {
                sheet.notes.inform(format!(
                    "{}: {place} is read as {}, by the decimal mark of column {}; {setting} overrides that",
                    sheet.label,
                    as_read(mark),
                    quoted(sheet.header.text(other))
                ));
            }
            return Ok(mark);
        }
        // Counts with thousands points would have some below 1000, which have no point at all.
        let is_whole =
            |row| matches!(reading(row, column), Reading::Plain(number) if number != 0.0);
        let all_dotted = dotted && !sheet.rows.iter().any(is_whole);
        if looks_pointed || all_dotted && others.is_empty() && sheet.separator != Some(';') {
            sheet.notes.inform(format!(
                "{}: {place} is read as {}; {comma} reads it as thousands",
                sheet.label,
                as_read(Decimal::Point)
            ));
            return Ok(Decimal::Point);
        }
        bail!(
            "{place} is ambiguous: {point} reads it as {}, and {comma} as {}",
            as_read(Decimal::Point),
            as_read(Decimal::Comma)
        )
    }

    fn place(&self, row: &Row) -> String {
        let (name, text) = (self.sheet.header.text(self.column), row.text(self.column));
        format!(
            "row {}, column {}: {}",
            row.number,
            quoted(name),
            quoted(text)
        )
    }
}

fn reading(row: &Row, column: usize) -> Reading {
    match row.origin(column) {
        Origin::Text => spelling::read(row.text(column)),
        Origin::Number => row
            .text(column)
            .parse()
            .map_or(Reading::NotANumber, Reading::Plain),
        Origin::Merged => Reading::Blank,
    }
}

fn value(reading: Reading, mark: Decimal) -> Option<f64> {
    match reading {
        Reading::Plain(number) | Reading::Only(_, number) => Some(number),
        Reading::Either { point, .. } if mark == Decimal::Point => Some(point),
        Reading::Either { comma, .. } => Some(comma),
        Reading::Blank | Reading::NotANumber => None,
    }
}

/// The mark of each column that holds nothing but numbers, if they show one and agree on it.
fn marks_shown(sheet: &Sheet) -> BTreeMap<usize, Decimal> {
    let (mut shown, mut spoiled) = (BTreeMap::new(), HashSet::new());
    for row in &sheet.rows {
        for column in row
            .columns()
            .take_while(|&column| column < sheet.header.width())
        {
            let agrees = !spoiled.contains(&column)
                && match reading(row, column) {
                    Reading::NotANumber => false,
                    Reading::Only(mark, _) => *shown.entry(column).or_insert(mark) == mark,
                    _ => true,
                };
            if !agrees {
                spoiled.insert(column);
                shown.remove(&column);
            }
        }
    }
    shown
}
