//! A table with its header found, and how messages point into it.

use anyhow::{Result, bail};

use super::cells::workbook::Formulas;
use super::cells::{Origin, Row};
use super::header::Header;
use crate::notes::Notes;
use crate::text::{counted, listed, quoted};

/// How many rows a warning names.
const ROWS_NAMED: usize = 5;

pub struct Sheet<'a> {
    /// How messages name it.
    pub label: String,
    /// None, unless it was delimited text.
    pub separator: Option<char>,
    pub formulas: Formulas,
    pub header: Header,
    /// The rows of the table's body.
    pub rows: Vec<Row>,
    pub notes: &'a Notes,
}

impl Sheet<'_> {
    pub fn inform(&self, text: &str) {
        self.notes.inform(format!("{}: {text}", self.label));
    }

    pub fn warn(&self, text: &str) {
        self.notes.warn(format!("{}: {text}", self.label));
    }

    /// Warns of some rows, if there are any: "left out 2 rows with no weight: rows 4, 9".
    pub fn warn_of_rows(&self, verb: &str, rows: &[u32], reason: &str) {
        if !rows.is_empty() {
            let rows_counted = counted(rows.len(), "row");
            self.warn(&format!("{verb} {rows_counted} {reason}: {}", named(rows)));
        }
    }

    /// A column's name, quoted.
    pub fn heading(&self, column: usize) -> String {
        quoted(self.header.name(column))
    }

    /// A cell and its text, as the subject of a sentence.
    pub fn place(&self, row: &Row, column: usize) -> String {
        let (heading, text) = (self.heading(column), quoted(row.text(column)));
        format!("row {}, column {heading}: {text}", row.number)
    }

    /// Refuses formulas that have no result, which would pass for blanks or zeros.
    pub fn check_formulas(&self, rows: &[&Row], column: usize) -> Result<()> {
        let mut zeros = Vec::new();
        for row in rows.iter().take_while(|_| self.separator.is_none()) {
            match (row.origin(column), self.formulas) {
                (Origin::Uncalculated, _) | (Origin::ZeroFormula, Formulas::NeverCalculated) => {
                    bail!(
                        "row {}, column {} holds a formula that was never calculated; \
                     open the workbook in a spreadsheet, recalculate it and save it",
                        row.number,
                        self.heading(column)
                    )
                }
                (Origin::ZeroFormula, Formulas::AllZero) => zeros.push(row.number),
                _ => {}
            }
        }
        let reason = "where every formula of the sheet holds 0, as if it had never been calculated";
        self.warn_of_rows("read 0 in", &zeros, reason);
        Ok(())
    }
}

/// "row 4", or "rows 4, 9".
pub fn named(rows: &[u32]) -> String {
    let noun = if rows.len() == 1 { "row" } else { "rows" };
    format!(
        "{noun} {}",
        listed(rows.iter().map(u32::to_string), ROWS_NAMED)
    )
}
