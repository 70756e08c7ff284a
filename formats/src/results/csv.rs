//! Records as CSV.

use std::borrow::Cow;
use std::io::{self, Write};

use super::columns::Columns;
use super::fields::Value;
use super::record::Record;

/// Writes a header, then a row for each record.
pub struct CsvWriter<W: Write> {
    writer: csv::Writer<W>,
    columns: Columns,
}

impl<W: Write> CsvWriter<W> {
    /// Writes the header for results on plain instances.
    pub fn new(out: W) -> io::Result<Self> {
        Self::with_columns(out, Columns::default())
    }

    /// Writes the header of these columns.
    pub fn with_columns(out: W, columns: Columns) -> io::Result<Self> {
        let mut writer = csv::Writer::from_writer(out);
        writer
            .write_record(columns.header().map(|(name, _)| inert(&name).into_owned()))
            .map_err(io_cause)?;
        Ok(Self { writer, columns })
    }

    /// Writes a row.
    pub fn write(&mut self, record: &Record) -> io::Result<()> {
        for value in self.columns.row(record)? {
            match value {
                Value::Null => self.writer.write_field(""),
                Value::Text(text) => self.writer.write_field(inert(&text).as_bytes()),
                other => self.writer.write_field(serde_json::to_vec(&other)?),
            }
            .map_err(io_cause)?;
        }
        self.writer.write_record(None::<&[u8]>).map_err(io_cause)
    }

    /// Flushes the last rows.
    pub fn finish(mut self) -> io::Result<()> {
        self.writer.flush()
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
    fn the_fields_of_rules_come_last_and_are_never_dropped() {
        let written = |columns, record| {
            let mut bytes = Vec::new();
            let mut writer = CsvWriter::with_columns(&mut bytes, columns)?;
            writer.write(&record).and_then(|()| writer.finish())?;
            io::Result::Ok(String::from_utf8(bytes).unwrap())
        };
        assert!(
            written(Columns::default(), Record::example())
                .unwrap()
                .contains(",finished_at,optimum,share\n")
        );
        assert!(written(Columns::default(), Record::example_with_rules()).is_err());
        let rich = written(
            Columns::default().with_rules(),
            Record::example_with_rules(),
        )
        .unwrap();
        assert!(rich.contains(
            ",share,shape,lines,minimised,cover,value,value_bound,sensor_limit,convoy\n"
        ));
        assert!(
            rich.ends_with(",sensors,0.9,3.0,2.0,,\"[1,2]\"\n"),
            "{rich}"
        );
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
