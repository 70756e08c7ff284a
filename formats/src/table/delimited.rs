//! Splits CSV and TSV text into rows.
//!
//! The `csv` crate's reader never fails: a quote left open swallows the rows after it, and a space
//! before a quote shifts the columns. Both would be silent misreads, so the splitting is done here.

use std::cmp::Reverse;

use anyhow::{Context, Result, bail, ensure};

use super::header::{self, SEARCHED_ROWS, Wanted};
use super::sheet::{Row, Sheet};
use crate::notes::Notes;

const SEPARATORS: [char; 4] = [',', ';', '\t', '|'];
/// Stands for the separator of a table with one column, whose commas are part of its numbers.
const NO_SEPARATOR: char = '\u{1F}';

pub fn read<'a>(label: &str, text: &str, wanted: &[Wanted], notes: &'a Notes) -> Result<Sheet<'a>> {
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    let separator = find_separator(&text, wanted);
    let rows = Rows::new(&text, separator).collect::<Result<_>>()?;
    let (header, mut rows) = header::split(rows, wanted)?;
    // A file with another header, or none, is better told so than that its rows are uneven.
    if let Some(main) = wanted.first() {
        main.require(&header)?;
    }
    rows.retain(|row| !(row.width() == 1 && row.text(0).starts_with("# ")));
    let sheet = Sheet {
        label: label.to_owned(),
        separator: Some(separator),
        header,
        rows,
        notes,
    };
    check_widths(&sheet)?;
    Ok(sheet)
}

/// The separator under which a row names the wanted columns.
fn find_separator(text: &str, wanted: &[Wanted]) -> char {
    let score = |&separator: &char| {
        let rows: Vec<_> = Rows::new(text, separator)
            .take(SEARCHED_ROWS)
            .map_while(Result::ok)
            .collect();
        let (index, likeness) = header::locate(&rows, wanted)?;
        let width = rows[index].width();
        let uneven = rows[index..]
            .iter()
            .filter(|row| row.width() != width)
            .count();
        Some((likeness, width > 1, Reverse(uneven)))
    };
    // Of equals the last wins, which is no separator at all.
    let candidates = SEPARATORS.into_iter().rev().chain([NO_SEPARATOR]);
    candidates.max_by_key(score).unwrap_or(NO_SEPARATOR)
}

/// A row with too many cells has a separator inside a value, which moves the values after it.
fn check_widths(sheet: &Sheet) -> Result<()> {
    let width = sheet.header.width();
    let all_alike = sheet
        .rows
        .windows(2)
        .all(|pair| pair[0].width() == pair[1].width());
    for row in sheet.rows.iter().filter(|row| row.width() > width) {
        ensure!(
            all_alike && (width..row.width()).all(|column| row.text(column).is_empty()),
            "row {} has {} cells, but the header in row {} has {width}; \
             put quotes round any value that holds the separator, such as \"1,5\"",
            row.number,
            row.width(),
            sheet.header.number
        );
    }
    let named = (0..width)
        .rfind(|&column| !sheet.header.text(column).is_empty())
        .unwrap_or(0);
    let short = sheet.rows.iter().filter(|row| row.width() <= named);
    let short: Vec<_> = short.map(|row| row.number).collect();
    sheet.warn(
        "found",
        &short,
        "with fewer cells than the header, and took the last ones as blank",
    );
    Ok(())
}

/// The rows of a text that are not empty.
struct Rows<'a> {
    rest: &'a str,
    separator: char,
    line: usize,
}

impl<'a> Rows<'a> {
    fn new(text: &'a str, separator: char) -> Self {
        Self {
            rest: text,
            separator,
            line: 1,
        }
    }

    fn row(&mut self) -> Result<Row> {
        let number = self.line;
        let mut cells = csv::StringRecord::new();
        loop {
            match self.rest.trim_start_matches(' ').strip_prefix('"') {
                Some(inside) => cells.push_field(&self.quoted_cell(inside)?),
                None => cells.push_field(self.plain_cell()),
            }
            let mut rest = self.rest.chars();
            let ending = rest.next();
            self.rest = rest.as_str();
            if ending != Some(self.separator) {
                self.line += 1;
                return Ok(Row::of_text(number, cells));
            }
        }
    }

    fn plain_cell(&mut self) -> &'a str {
        let end = self
            .rest
            .find([self.separator, '\n'])
            .unwrap_or(self.rest.len());
        let (cell, rest) = self.rest.split_at(end);
        self.rest = rest;
        cell
    }

    fn quoted_cell(&mut self, mut inside: &'a str) -> Result<String> {
        let opened = self.line;
        let mut cell = String::new();
        loop {
            let (part, after) = inside
                .split_once('"')
                .with_context(|| format!("row {opened} opens a quote that is never closed"))?;
            cell.push_str(part);
            self.rest = after;
            match after.strip_prefix('"') {
                Some(more) => inside = more,
                None => break,
            }
            cell.push('"');
        }
        self.line += cell.matches('\n').count();
        let tail = self.plain_cell();
        if self.line > opened && !tail.trim().is_empty() {
            bail!(
                "row {opened} opens a quote that is not closed before row {}",
                self.line
            );
        }
        Ok(cell + tail)
    }
}

impl Iterator for Rows<'_> {
    type Item = Result<Row>;

    fn next(&mut self) -> Option<Self::Item> {
        while !self.rest.is_empty() {
            match self.row() {
                Ok(row) if row.filled().next().is_none() => {}
                row => return Some(row),
            }
        }
        None
    }
}
