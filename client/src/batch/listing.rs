//! Printing a list, as a table or as JSON Lines.

use std::io::{self, Write};

use mpscl_analysis::Table;
use serde_json::Value;

use crate::exit::note;
use crate::output::Format;

/// Something that a command lists, in `COLUMNS` columns.
pub trait Listed<const COLUMNS: usize> {
    const HEADER: [&str; COLUMNS];
    /// How many columns, from the left, hold words and not figures.
    const NAME_COLUMNS: usize;
    const WHEN_EMPTY: &str;

    fn row(&self) -> [String; COLUMNS];
    fn json(&self) -> Value;
}

pub fn print<const COLUMNS: usize, T: Listed<COLUMNS>>(
    items: &[T],
    format: Format,
) -> io::Result<()> {
    let mut out = io::stdout().lock();
    match format {
        Format::Jsonl => items
            .iter()
            .try_for_each(|item| writeln!(out, "{}", item.json())),
        Format::Text if items.is_empty() => {
            note!("{}", T::WHEN_EMPTY);
            Ok(())
        }
        Format::Text => {
            let rows = items.iter().map(|item| item.row().into()).collect();
            let table = Table::new(&T::HEADER, T::NAME_COLUMNS, rows);
            out.write_all(table.text().as_bytes())
        }
    }
}
