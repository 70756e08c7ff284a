//! A table's cells, whichever kind of file they came from.

use unicode_normalization::UnicodeNormalization;

use crate::notes::Notes;
use crate::text::{counted, listed};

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
    /// Each cell's column, rising, and origin. A workbook's row holds only the cells that are filled, since
    /// one may stand 16,384 columns away. Empty for a row of text, which has every cell.
    layout: Vec<(u16, Origin)>,
}

impl Row {
    pub fn of_text(number: usize, cells: csv::StringRecord) -> Self {
        Self {
            number,
            cells,
            layout: Vec::new(),
        }
    }

    /// A row from its cells, in the order of their columns.
    pub fn of_cells(number: usize, cells: impl Iterator<Item = (u16, (String, Origin))>) -> Self {
        let mut row = Self::of_text(number, csv::StringRecord::new());
        for (column, (text, origin)) in cells {
            row.cells.push_field(&text);
            row.layout.push((column, origin));
        }
        row
    }

    pub fn width(&self) -> usize {
        self.layout
            .last()
            .map_or(self.cells.len(), |&(column, _)| usize::from(column) + 1)
    }

    /// The columns in which the row has a cell.
    pub fn columns(&self) -> impl Iterator<Item = usize> {
        (0..self.cells.len()).map(|index| {
            self.layout
                .get(index)
                .map_or(index, |&(column, _)| column.into())
        })
    }

    /// Where the column's cell is kept.
    fn index(&self, column: usize) -> Option<usize> {
        if self.layout.is_empty() {
            return Some(column);
        }
        self.layout
            .binary_search_by_key(&column, |&(column, _)| column.into())
            .ok()
    }

    /// The cell's text without padding; empty beyond the row's end.
    pub fn text(&self, column: usize) -> &str {
        let is_padding =
            |c: char| c.is_whitespace() || matches!(c, '\0' | '\u{1A}' | '\u{200B}' | '\u{FEFF}');
        self.index(column)
            .and_then(|index| self.cells.get(index))
            .unwrap_or_default()
            .trim_matches(is_padding)
    }

    pub fn origin(&self, column: usize) -> Origin {
        let place = self.index(column).and_then(|index| self.layout.get(index));
        place.map_or(Origin::Text, |&(_, origin)| origin)
    }

    /// The cells that are not blank.
    pub fn filled(&self) -> impl Iterator<Item = &str> {
        self.columns()
            .map(|column| self.text(column))
            .filter(|text| !text.is_empty())
    }
}

pub struct Sheet<'a> {
    /// How messages name it.
    pub label: String,
    /// None for a workbook.
    pub separator: Option<char>,
    pub header: Row,
    /// The rows below the header that are not empty.
    pub rows: Vec<Row>,
    pub notes: &'a Notes,
}

impl Sheet<'_> {
    /// Warns of some rows, if there are any: "left out 2 rows with no weight: rows 4, 9".
    pub fn warn(&self, verb: &str, rows: &[usize], reason: &str) {
        if !rows.is_empty() {
            let noun = if rows.len() == 1 { "row" } else { "rows" };
            let named = listed(rows.iter().map(usize::to_string), ROWS_NAMED);
            self.notes.warn(format!(
                "{}: {verb} {} {reason}: {noun} {named}",
                self.label,
                counted(rows.len(), "row")
            ));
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
