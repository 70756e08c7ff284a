//! A row of cells, whichever kind of file it came from.

use std::fmt::{Display, Write};

use anyhow::{Result, ensure};

use crate::text::count;

/// What a file says about a cell besides its text.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Origin {
    /// Text as someone typed or formatted it.
    Text,
    /// A number of a typed file, spelled by us.
    Number,
    /// The lower part of a merged cell, with the text of its top.
    MergedText,
    /// The same, with a number.
    MergedNumber,
    /// A formula with no saved result.
    Uncalculated,
    /// A formula whose saved result is 0, which is also what programs write that do not calculate.
    ZeroFormula,
}

impl Origin {
    const ALL: [Self; 6] = [
        Self::Text,
        Self::Number,
        Self::MergedText,
        Self::MergedNumber,
        Self::Uncalculated,
        Self::ZeroFormula,
    ];

    pub fn is_number(self) -> bool {
        matches!(self, Self::Number | Self::MergedNumber | Self::ZeroFormula)
    }

    pub fn is_merged(self) -> bool {
        matches!(self, Self::MergedText | Self::MergedNumber)
    }
}

/// As in a spreadsheet.
const MOST_COLUMNS: usize = 16_384;
/// A bit that no width has.
const AFTER_GAP: u16 = 1 << 15;

/// A cell's column in two bytes, its origin in one, and the end of its text in four.
type Entry = [u8; 7];

fn column_of(entry: &Entry) -> usize {
    u16::from_le_bytes([entry[0], entry[1]]).into()
}

fn end_of(entry: &Entry) -> usize {
    u32::from_le_bytes([entry[3], entry[4], entry[5], entry[6]]) as usize
}

/// A row that is not empty. A table has up to millions, so each is one allocation, without its blank cells.
#[derive(Clone)]
pub struct Row {
    /// As an editor or a spreadsheet shows it.
    pub number: u32,
    /// With `AFTER_GAP`, for which a field of its own would make each row a third larger.
    width: u16,
    filled: u16,
    /// An entry for each filled cell, by column, and then their texts.
    bytes: Box<[u8]>,
}

impl Row {
    /// How many cells it has, blank ones among them.
    pub fn width(&self) -> usize {
        (self.width & !AFTER_GAP).into()
    }

    /// Whether an empty row stands above it.
    pub fn follows_gap(&self) -> bool {
        self.width & AFTER_GAP != 0
    }

    pub fn set_follows_gap(&mut self, follows_gap: bool) {
        self.width |= if follows_gap { AFTER_GAP } else { 0 };
    }

    /// The cell's text without padding; empty beyond the row's end.
    pub fn text(&self, column: usize) -> &str {
        self.index(column).map_or("", |index| self.text_at(index))
    }

    pub fn origin(&self, column: usize) -> Origin {
        let origin = |index: usize| Origin::ALL[usize::from(self.entries()[index][2])];
        self.index(column).map_or(Origin::Text, origin)
    }

    /// The cells that are not blank, with their columns.
    pub fn cells(&self) -> impl ExactSizeIterator<Item = (usize, &str)> + Clone {
        let entries = self.entries().iter().enumerate();
        entries.map(|(index, entry)| (column_of(entry), self.text_at(index)))
    }

    /// About what it takes in memory.
    pub fn size(&self) -> usize {
        size_of::<Self>() + self.bytes.len()
    }

    fn entries(&self) -> &[Entry] {
        &self.bytes.as_chunks().0[..self.filled.into()]
    }

    fn index(&self, column: usize) -> Option<usize> {
        let entries = self.entries();
        match entries.get(column) {
            Some(entry) if column_of(entry) == column => Some(column),
            _ => entries.binary_search_by_key(&column, column_of).ok(),
        }
    }

    fn text_at(&self, index: usize) -> &str {
        let entries = self.entries();
        let start = index.checked_sub(1).map_or(0, |i| end_of(&entries[i]));
        let texts = &self.bytes[size_of_val(entries)..];
        str::from_utf8(&texts[start..end_of(&entries[index])]).unwrap_or_default()
    }
}

/// Gathers the cells of one row after another, in any order of columns.
#[derive(Default)]
pub struct RowBuilder {
    texts: String,
    /// Each filled cell's column, origin, and place in `texts`.
    cells: Vec<(u16, Origin, usize, usize)>,
    width: u16,
}

impl RowBuilder {
    pub fn push(&mut self, column: usize, text: &str, origin: Origin) -> Result<()> {
        let is_padding =
            |c: char| c.is_whitespace() || matches!(c, '\0' | '\u{1A}' | '\u{200B}' | '\u{FEFF}');
        let start = self.texts.len();
        self.texts.push_str(text.trim_matches(is_padding));
        self.close(column, origin, start)
    }

    pub fn push_number(&mut self, column: usize, number: &dyn Display) -> Result<()> {
        let start = self.texts.len();
        write!(self.texts, "{number}")?;
        self.close(column, Origin::Number, start)
    }

    /// The row, unless all its cells were blank. Of two cells in one column, the first stands.
    pub fn finish(&mut self, number: u32) -> Option<Row> {
        self.cells.sort_by_key(|&(column, ..)| column);
        self.cells.dedup_by_key(|&mut (column, ..)| column);
        let mut bytes =
            Vec::with_capacity(self.cells.len() * size_of::<Entry>() + self.texts.len());
        let mut length = 0;
        for &(column, origin, start, end) in &self.cells {
            length += (end - start) as u32;
            bytes.extend_from_slice(&column.to_le_bytes());
            bytes.push(origin as u8);
            bytes.extend_from_slice(&length.to_le_bytes());
        }
        for &(.., start, end) in &self.cells {
            bytes.extend_from_slice(&self.texts.as_bytes()[start..end]);
        }
        let row = Row {
            number,
            width: std::mem::take(&mut self.width),
            filled: self.cells.len() as u16,
            bytes: bytes.into(),
        };
        self.cells.clear();
        self.texts.clear();
        (row.filled > 0).then_some(row)
    }

    fn close(&mut self, column: usize, origin: Origin, start: usize) -> Result<()> {
        ensure!(
            column < MOST_COLUMNS,
            "a row has more than {} cells",
            count(MOST_COLUMNS as u64)
        );
        ensure!(
            self.texts.len() <= i32::MAX as usize,
            "a row holds more than 2 GiB"
        );
        self.width = self.width.max(column as u16 + 1);
        if self.texts.len() > start {
            (self.cells).push((column as u16, origin, start, self.texts.len()));
        }
        Ok(())
    }
}
