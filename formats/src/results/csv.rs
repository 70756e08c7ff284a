//! Records as CSV.

use std::borrow::Cow;
use std::io::{self, Write};

use super::columns::{self, Value};
use super::record::Record;

/// Writes a header, then a row for each record.
pub struct CsvWriter<W: Write>(csv::Writer<W>);

impl<W: Write> CsvWriter<W> {
    /// Writes the header.
    pub fn new(out: W) -> io::Result<Self> {
        let mut writer = csv::Writer::from_writer(out);
        writer
            .write_record(columns::ALL.iter().map(|column| column.name))
            .map_err(io_cause)?;
        Ok(Self(writer))
    }

    /// Writes a row.
    pub fn write(&mut self, record: &Record) -> io::Result<()> {
        for column in columns::ALL.iter() {
            match column.value(record) {
                Value::Null => self.0.write_field(""),
                Value::Text(text) => self.0.write_field(inert(&text).as_bytes()),
                other => self.0.write_field(serde_json::to_vec(&other)?),
            }
            .map_err(io_cause)?;
        }
        self.0.write_record(None::<&[u8]>).map_err(io_cause)
    }

    /// Flushes the last rows.
    pub fn finish(mut self) -> io::Result<()> {
        self.0.flush()
    }
}

/// Keeps the kind of an I/O error, by which a closed pipe can be told from a full disk.
fn io_cause(error: csv::Error) -> io::Error {
    match error.kind() {
        csv::ErrorKind::Io(cause) => io::Error::new(cause.kind(), error),
        _ => io::Error::other(error),
    }
}

/// A text cell, with a leading apostrophe if a spreadsheet would run it as a formula.
pub fn inert(text: &str) -> Cow<'_, str> {
    // Some spreadsheets trim a cell before they look at it.
    if text.starts_with(['\t', '\r', '\n']) || text.trim_start().starts_with(['=', '+', '-', '@']) {
        format!("'{text}").into()
    } else {
        text.into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_text_that_could_run_gets_an_apostrophe() {
        for formula in ["=1+2", "+1", "-A1", "@SUM(A1)", "\tx", "\r=1", "  =1"] {
            assert_eq!(inert(formula), format!("'{formula}"));
        }
        for plain in ["I-90", "a=b", "", "<b>x</b>"] {
            assert_eq!(inert(plain), plain);
        }
    }

    #[test]
    fn a_row_has_blank_nulls_and_its_placements_as_json() {
        let mut bytes = Vec::new();
        let mut writer = CsvWriter::new(&mut bytes).unwrap();
        writer.write(&Record::example()).unwrap();
        writer.finish().unwrap();
        let row = csv::Reader::from_reader(&bytes[..])
            .records()
            .next()
            .unwrap()
            .unwrap();
        let placements = r#"[{"sensor":0,"start":-0.1,"end":0.3}]"#;
        assert_eq!(
            row.iter().take(11).collect::<Vec<_>>(),
            [
                "3", "'=1+2", "greedy", "feasible", "6.0", "", "0.25", placements, "", "", "3"
            ]
        );
    }
}
