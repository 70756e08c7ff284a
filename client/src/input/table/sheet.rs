//! A table's cells, whichever kind of file they came from.

use unicode_normalization::UnicodeNormalization;

use crate::exit::note;
use crate::output::text::{counted, listed};

/// How many rows a warning names.
const ROWS_NAMED: usize = 5;

#[derive(Clone, Copy, PartialEq)]
pub enum Origin {
    /// Text as someone typed or formatted it.
    Text,
    /// A workbook's number, spelled by us.
    Number,
    /// The lower part of a merged cell: it has the label of the top, but no number of its own.
    Merged,
}

pub struct Row {
    /// As an editor or a spreadsheet shows it.
    pub number: usize,
    cells: csv::StringRecord,
    /// Empty when all is text.
    origins: Vec<Origin>,
}

impl Row {
    pub fn new(number: usize, cells: csv::StringRecord, origins: Vec<Origin>) -> Self {
        Self {
            number,
            cells,
            origins,
        }
    }

    pub fn width(&self) -> usize {
        self.cells.len()
    }

    /// The cell's text without padding; empty beyond the row's end.
    pub fn text(&self, column: usize) -> &str {
        let is_padding =
            |c: char| c.is_whitespace() || matches!(c, '\0' | '\u{1A}' | '\u{200B}' | '\u{FEFF}');
        self.cells
            .get(column)
            .unwrap_or_default()
            .trim_matches(is_padding)
    }

    pub fn origin(&self, column: usize) -> Origin {
        self.origins.get(column).copied().unwrap_or(Origin::Text)
    }

    /// The cells that are not blank.
    pub fn filled(&self) -> impl Iterator<Item = &str> {
        (0..self.width())
            .map(|column| self.text(column))
            .filter(|text| !text.is_empty())
    }
}

pub struct Sheet {
    /// How messages name it.
    pub label: String,
    /// None for a workbook.
    pub separator: Option<char>,
    pub header: Row,
    /// The rows below the header that are not empty.
    pub rows: Vec<Row>,
}

impl Sheet {
    /// Warns of some rows, if there are any: "left out 2 rows with no weight: rows 4, 9".
    pub fn warn(&self, verb: &str, rows: &[usize], reason: &str) {
        if !rows.is_empty() {
            let noun = if rows.len() == 1 { "row" } else { "rows" };
            let named = listed(rows.iter().map(usize::to_string), ROWS_NAMED);
            note!(
                "warning: {}: {verb} {} {reason}: {noun} {named}",
                self.label,
                counted(rows.len(), "row")
            );
        }
    }
}

/// Text without the differences that a reader overlooks: letter case, spacing, composed accents.
pub fn fold(text: &str) -> String {
    let plain = match text.is_ascii() {
        true => text.to_ascii_lowercase(),
        false => text
            .nfkc()
            .collect::<String>()
            .to_lowercase()
            .replace('’', "'")
            .replace('–', "-"),
    };
    plain.split_whitespace().collect::<Vec<_>>().join(" ")
}
