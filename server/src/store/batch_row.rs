//! A batch's row: its state and its counts, and the lock on all that belongs to it.

use super::{
    ids::BatchId,
    results::{self, StoredResult},
    sql::{Column, Db, Dialect, Field, values},
};
use crate::error::{Error, Result};
use mpscl_model::Status;
use mpscl_proto::wire;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum State {
    Uploading,
    Running,
    Finished,
    Cancelled,
    Deleting,
}

/// The condition for the batches that clients see.
pub(super) const VISIBLE: &str = "state NOT IN ('uploading', 'deleting')";

impl State {
    fn name(self) -> &'static str {
        match self {
            Self::Uploading => "uploading",
            Self::Running => "running",
            Self::Finished => "finished",
            Self::Cancelled => "cancelled",
            Self::Deleting => "deleting",
        }
    }
}

impl Column for State {
    fn read(field: Field) -> Option<Self> {
        let Field::Text(name) = field else {
            return None;
        };
        [
            Self::Uploading,
            Self::Running,
            Self::Finished,
            Self::Cancelled,
            Self::Deleting,
        ]
        .into_iter()
        .find(|state| state.name() == name)
    }
}

/// The columns are explained in the schema.
pub(super) struct BatchRow {
    pub id: BatchId,
    pub state: State,
    pub salt: u64,
    pub limits: wire::Limits,
    pub algorithms: u64,
    pub instances: u64,
    pub next_task: u64,
    pub leased: u64,
    pub done: u64,
    pub reused: u64,
    pub imported: u64,
    pub last_sequence: u64,
    pub is_restored: bool,
}

impl BatchRow {
    /// Locks the batch until the transaction ends. Changes count once they are [saved](Self::save).
    pub fn lock(db: &mut Db, id: BatchId) -> Result<Option<Self>> {
        let lock = db.dialect().for_update();
        Self::select(db, id, lock)
    }

    pub fn lock_running(db: &mut Db, id: BatchId) -> Result<Option<Self>> {
        Ok(Self::lock(db, id)?.filter(|batch_row| batch_row.state == State::Running))
    }

    pub fn lock_visible(db: &mut Db, id: BatchId) -> Result<Self> {
        visible(Self::lock(db, id)?, id)
    }

    pub fn read_visible(db: &mut Db, id: BatchId) -> Result<Self> {
        visible(Self::select(db, id, "")?, id)
    }

    /// Whether the store has never given this id to a batch.
    pub fn is_unissued(db: &mut Db, id: BatchId) -> Result<bool> {
        let sql = match db.dialect() {
            Dialect::Sqlite => "SELECT MAX(seq) FROM sqlite_sequence WHERE name = 'batches'",
            Dialect::Postgres => {
                "SELECT pg_sequence_last_value(CAST(pg_get_serial_sequence('batches', 'id') AS regclass))"
            }
        };
        Ok(Self::select(db, id, "")?.is_none() && db.one::<Option<BatchId>>(sql, &[])? < Some(id))
    }

    fn select(db: &mut Db, id: BatchId, lock: &str) -> Result<Option<Self>> {
        let sql = format!(
            "SELECT state, salt, time_limit, memory_limit, algorithms, instances, next_task, leased, done, reused, imported,
                    last_sequence, restored_with FROM batches WHERE id = ?1 {lock}"
        );
        let mut rows = db.all(&sql, &values![id], |row| {
            Ok(Self {
                id,
                state: row.take()?,
                salt: row.take()?,
                limits: wire::Limits {
                    seconds: row.take()?,
                    memory_bytes: row.take()?,
                },
                algorithms: row.take()?,
                instances: row.take()?,
                next_task: row.take()?,
                leased: row.take()?,
                done: row.take()?,
                reused: row.take()?,
                imported: row.take()?,
                last_sequence: row.take()?,
                is_restored: row.take::<Option<BatchId>>()?.is_some(),
            })
        })?;
        Ok(rows.pop())
    }

    pub fn tasks(&self) -> u64 {
        self.instances * self.algorithms
    }

    /// The index of a task's instance, and that of its algorithm.
    pub fn split(&self, task: u64) -> (u64, u64) {
        (task / self.algorithms, task % self.algorithms)
    }

    /// Stores results and counts them. There is no other way into the table `results`.
    pub fn append(&mut self, db: &mut Db, new: &[StoredResult]) -> Result<()> {
        let sequences: Vec<_> = (self.last_sequence + 1..).take(new.len()).collect();
        self.append_at(db, &sequences, new)
    }

    /// The same under given sequence numbers, which must rise in commit order once the batch has readers.
    pub fn append_at(
        &mut self,
        db: &mut Db,
        sequences: &[u64],
        new: &[StoredResult],
    ) -> Result<()> {
        results::insert(db, self.id, sequences, new)?;
        self.last_sequence = sequences.iter().copied().fold(self.last_sequence, u64::max);
        let mut counts: Vec<(Status, u64)> = Vec::new();
        for result in new {
            if result.imported {
                self.imported += 1;
                continue;
            }
            self.done += 1;
            self.reused += u64::from(result.reused);
            match counts
                .iter_mut()
                .find(|(status, _)| *status == result.status)
            {
                Some((_, count)) => *count += 1,
                None => counts.push((result.status, 1)),
            }
        }
        db.insert(
            "status_counts (batch, status, tasks)",
            counts.into_iter().map(|(status, count)| values![self.id, status.to_string(), count]),
            "ON CONFLICT (batch, status) DO UPDATE SET tasks = status_counts.tasks + excluded.tasks",
        )
    }

    /// Writes the row back. A running batch whose tasks all have results becomes finished.
    pub fn save(mut self, db: &mut Db) -> Result<()> {
        if self.state == State::Running && self.done == self.tasks() {
            self.state = State::Finished;
            tracing::info!(batch = self.id.0, tasks = self.done, "batch finished");
        }
        let now = db.now()?;
        // An import must not move the time at which a batch ended.
        db.execute(
            "UPDATE batches SET changed_at = CASE WHEN state = ?2 AND state IN ('finished', 'cancelled') THEN changed_at ELSE ?3 END,
                state = ?2, instances = ?4, next_task = ?5, leased = ?6, done = ?7, reused = ?8, imported = ?9, last_sequence = ?10
             WHERE id = ?1",
            &values![self.id, self.state.name(), now, self.instances, self.next_task, self.leased, self.done, self.reused, self.imported, self.last_sequence],
        )?;
        Ok(())
    }
}

fn visible(batch_row: Option<BatchRow>, id: BatchId) -> Result<BatchRow> {
    batch_row
        .filter(|batch_row| !matches!(batch_row.state, State::Uploading | State::Deleting))
        .ok_or_else(|| Error::NotFound(format!("batch {} has been deleted", id.0)))
}
