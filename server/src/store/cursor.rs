//! Tells whether a reader's place in a batch is still in this store, which a restored backup or another store may not hold.

use super::{
    batch_row::BatchRow,
    ids::BatchId,
    sql::{Db, values},
};
use crate::error::{Error, Result, refuse};
use prost::Message;

/// The last result that a reader has. Results are only ever appended, so that one stands for all before it.
#[derive(Clone, Copy, PartialEq, Message)]
pub(crate) struct Cursor {
    #[prost(uint64, tag = "1")]
    batch: u64,
    #[prost(uint64, tag = "2")]
    salt: u64,
    /// 0 before the first result.
    #[prost(uint64, tag = "3")]
    sequence: u64,
    /// A result that is made again after a restore has another time.
    #[prost(double, tag = "4")]
    finished_at: f64,
    /// Only an imported plan may rightly vanish, when it is replaced.
    #[prost(bool, tag = "5")]
    imported: bool,
}

impl Cursor {
    pub(super) fn start(batch: &BatchRow) -> Self {
        Self {
            batch: batch.id.0,
            salt: batch.salt,
            ..Self::default()
        }
    }

    /// Reads a request's field, which may be empty.
    pub(crate) fn parse(bytes: &[u8]) -> Result<Option<Self>> {
        match Self::decode(bytes) {
            _ if bytes.is_empty() => Ok(None),
            Ok(cursor) if cursor.batch != 0 => Ok(Some(cursor)),
            _ => refuse!("the `cursor` is not one that a coordinator gave out"),
        }
    }

    pub(crate) fn batch(&self) -> BatchId {
        BatchId(self.batch)
    }

    /// The cursor at a result of the same batch, if that is stored.
    pub(super) fn at(self, db: &mut Db, sequence: u64) -> Result<Option<Self>> {
        // The range and its order hold PostgreSQL to the primary key.
        let sql = "SELECT finished_at, imported FROM results WHERE batch = ?1 AND sequence BETWEEN ?2 AND ?2 ORDER BY sequence";
        let mut rows = db.all(sql, &values![self.batch, sequence], |row| {
            Ok(Self {
                sequence,
                finished_at: row.take()?,
                imported: row.take()?,
                ..self
            })
        })?;
        Ok(rows.pop())
    }

    pub(super) fn check(self, db: &mut Db, batch: &BatchRow) -> Result<()> {
        let is_same_batch = self.salt == batch.salt && self.sequence <= batch.last_sequence;
        if is_same_batch
            && (self.sequence == 0
                || self
                    .at(db, self.sequence)?
                    .map_or(self.imported, |now| now == self))
        {
            return Ok(());
        }
        Err(set_back(batch.id))
    }
}

pub(super) fn set_back(batch: BatchId) -> Error {
    Error::Lost(format!(
        "the store no longer holds what was read of batch {}: an older backup was restored, or this is another store. \
         Look at its batches, and read the results again from the start",
        batch.0
    ))
}
