//! Reads a column of numbers, deciding its decimal mark from what the table shows.

use std::collections::{BTreeMap, HashSet};

use anyhow::{Result, bail};

use crate::options::{Decimal, ReadOptions};
use crate::table::cells::{Origin, Row};
use crate::table::sheet::Sheet;
use crate::table::spelling::{Reading, label_key, read_cell};
use crate::text::quoted;

/// A column of a sheet, to be read as numbers.
#[derive(Clone, Copy)]
pub struct NumberColumn<'a> {
    pub sheet: &'a Sheet<'a>,
    pub column: usize,
    /// The other column that is read as numbers, and so the best witness to the decimal mark.
    pub partner: Option<usize>,
    pub options: &'a ReadOptions,
    /// Finds the number in a cell that holds more than one, such as `12 km`.
    pub within: fn(&str) -> Reading,
}

impl<'a> NumberColumn<'a> {
    /// A column of bare numbers.
    pub fn new(sheet: &'a Sheet<'a>, column: usize, options: &'a ReadOptions) -> Self {
        Self {
            sheet,
            column,
            partner: None,
            options,
            within: |_| Reading::NotANumber,
        }
    }

    pub fn beside(self, partner: Option<usize>) -> Self {
        Self { partner, ..self }
    }

    /// The number in each of these rows; none where it is blank.
    pub fn read(&self, rows: &[&Row]) -> Result<Vec<Option<f64>>> {
        self.sheet.check_formulas(rows, self.column)?;
        let mut numbers = Vec::with_capacity(rows.len());
        let (mut point, mut comma, mut ambiguous) = (None, None, None);
        for &row in rows {
            let reading = self.reading(row);
            match reading {
                Reading::NotANumber => bail!(
                    "{} is not a number; correct it, or if it stands for a blank, name it with {}",
                    self.place(row),
                    self.options.naming.of("missing")
                ),
                Reading::Only(Decimal::Point, _) => point = point.or(Some(row)),
                Reading::Only(Decimal::Comma, _) => comma = comma.or(Some(row)),
                Reading::Either { .. } => ambiguous = ambiguous.or(Some(row)),
                Reading::Blank | Reading::Plain(_) => {}
            }
            numbers.push(reading.value(Decimal::Point));
        }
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
        let mark = match (ambiguous, shown, self.options.table.decimal) {
            (None, ..) => Decimal::Point,
            (_, Some((shown, row)), Some(declared)) if shown != declared => bail!(
                "{} does not have the decimal mark that {} gives",
                self.place(row),
                self.options.naming.of("decimal")
            ),
            (_, Some((mark, _)), _) | (_, None, Some(mark)) => mark,
            (Some(ambiguous), None, None) => self.infer_mark(ambiguous)?,
        };
        if mark == Decimal::Comma {
            for (number, row) in numbers.iter_mut().zip(rows) {
                *number = self.reading(row).value(mark);
            }
        }
        Ok(numbers)
    }

    /// Like `read`, for weights, speeds and counts.
    pub fn read_not_negative(&self, rows: &[&Row]) -> Result<Vec<Option<f64>>> {
        let numbers = self.read(rows)?;
        let is_negative = |number: &Option<f64>| number.is_some_and(|number| number < 0.0);
        if let Some(index) = numbers.iter().position(is_negative) {
            bail!(
                "{} is negative; it must be 0 or more, or be named with {} if it stands for a blank",
                self.place(rows[index]),
                self.options.naming.of("missing")
            );
        }
        Ok(numbers)
    }

    pub fn reading(&self, row: &Row) -> Reading {
        let text = row.text(self.column);
        if is_declared_missing(text, self.options) {
            return Reading::Blank;
        }
        match read_cell(row, self.column) {
            Reading::NotANumber if row.origin(self.column) != Origin::Number => (self.within)(text),
            reading => reading,
        }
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
        let as_read = |mark| self.reading(ambiguous).value(mark).unwrap_or_default();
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
                    quoted(sheet.header.name(other))
                ));
            }
            return Ok(mark);
        }
        // Counts with thousands points would have some below 1000, which have no point at all.
        let is_whole = |row| matches!(self.reading(row), Reading::Plain(number) if number != 0.0);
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

    pub fn place(&self, row: &Row) -> String {
        self.sheet.place(row, self.column)
    }
}

/// Whether the user said that this text stands for a blank.
pub fn is_declared_missing(text: &str, options: &ReadOptions) -> bool {
    let mut markers = options.table.missing.iter();
    markers.any(|marker| label_key(marker) == label_key(text))
}

/// The mark of each column that holds nothing but numbers, if they show one and agree on it.
fn marks_shown(sheet: &Sheet) -> BTreeMap<usize, Decimal> {
    let (mut shown, mut spoiled) = (BTreeMap::new(), HashSet::new());
    for row in &sheet.rows {
        for (column, _) in row
            .cells()
            .take_while(|&(column, _)| column < sheet.header.width())
        {
            let agrees = !spoiled.contains(&column)
                && match read_cell(row, column) {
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

/// The columns that hold nothing but numbers, with their marks. Codes such as `007` are not numbers.
pub fn numeric_columns(sheet: &Sheet, options: &ReadOptions) -> Vec<(usize, Decimal)> {
    /// A spreadsheet keeps no more of a whole number.
    const MOST_DIGITS: usize = 15;
    let is_code = |text: &str| {
        text.bytes().all(|byte| byte.is_ascii_digit())
            && text.len() > 1
            && (text.starts_with('0') || text.len() > MOST_DIGITS)
            || text.starts_with('+')
            || text.contains(['e', 'E']) && !text.contains(['.', ',', '+', '-'])
    };
    let (shown, mut textual, mut ambiguous) = (marks_shown(sheet), HashSet::new(), HashSet::new());
    for row in &sheet.rows {
        for (column, text) in row
            .cells()
            .filter(|&(column, _)| !row.origin(column).is_number())
        {
            match read_cell(row, column) {
                _ if is_declared_missing(text, options) => false,
                Reading::Either { .. } => ambiguous.insert(column),
                reading => {
                    (reading == Reading::NotANumber || is_code(text)) && textual.insert(column)
                }
            };
        }
    }
    let of_table = shown
        .values()
        .next()
        .copied()
        .filter(|mark| shown.values().all(|other| other == mark));
    let of_table = options.table.decimal.or(of_table);
    let mark = |column| {
        shown
            .get(&column)
            .copied()
            .or(of_table)
            .or((!ambiguous.contains(&column)).then_some(Decimal::Point))
    };
    let columns = (0..sheet.header.width()).filter(|column| !textual.contains(column));
    columns
        .filter_map(|column| Some((column, mark(column)?)))
        .collect()
}
