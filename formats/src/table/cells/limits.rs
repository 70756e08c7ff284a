//! How large a table may be. Each limit is checked before the memory is spent.

use anyhow::{Context, Result, ensure};
use bytesize::ByteSize;
use mpscl_proto::limits::MAX_POINTS;

use super::row::Row;
use crate::file::InputFile;
use crate::text::count;

/// For text and for Parquet, and for what an xlsx workbook unpacks to.
pub const MOST_BYTES: u64 = 2 << 30;
/// For xls, and for what an ods workbook unpacks to: their reader holds all sheets at once.
pub const MOST_BYTES_HELD_WHOLE: u64 = 512 << 20;
/// The cells, blank ones among them, that the sheets of those two may span.
pub const MOST_CELLS_HELD_WHOLE: usize = 20_000_000;
/// What a table's cells may take in memory, however small the file.
const BYTES_ALLOWED: u64 = 128 << 20;
/// And for each byte of the file. A cell takes several bytes there, unless merges or repeats multiply it.
const EXPANSION_ALLOWED: u64 = 200;

pub fn check_bytes(subject: &str, bytes: u64, most: u64) -> Result<()> {
    ensure!(
        bytes <= most,
        "{subject} {}, and the limit for this format is {}; split it, or drop the columns that you do not need",
        ByteSize(bytes),
        ByteSize(most)
    );
    Ok(())
}

pub fn check_rows(rows: usize) -> Result<()> {
    ensure!(
        rows <= MAX_POINTS,
        "it has more than {} rows, which is the limit; split it",
        count(MAX_POINTS as u64)
    );
    Ok(())
}

/// The rows of one table, held to the limits as they come.
pub struct Rows {
    rows: Vec<Row>,
    bytes_left: u64,
}

impl Rows {
    pub fn of(file: &InputFile) -> Result<Self> {
        let allowed = BYTES_ALLOWED + EXPANSION_ALLOWED * file.path.metadata()?.len();
        Ok(Self {
            rows: Vec::new(),
            bytes_left: allowed.min(2 * MOST_BYTES),
        })
    }

    pub fn push(&mut self, row: Option<Row>) -> Result<()> {
        let Some(row) = row else { return Ok(()) };
        self.bytes_left = self.bytes_left.checked_sub(row.size() as u64).context(
            "its merged cells or repeated texts unfold to many times the file's size; \
             delete the columns that you do not need",
        )?;
        self.rows.push(row);
        check_rows(self.rows.len())
    }

    pub fn finish(self) -> Vec<Row> {
        self.rows
    }
}
