//! How far a batch is, and who works on it.

use super::{
    batch_row::{BatchRow, State},
    sql::{Db, values},
    workers::{CONNECTED, WALL_TIME_MARGIN},
};
use crate::error::Result;
use mpscl_proto::v1;
use mpscl_solver::Status;

pub(super) fn of(db: &mut Db, batch_row: &BatchRow) -> Result<v1::Progress> {
    let mut statuses = db.all(
        "SELECT status, tasks FROM status_counts WHERE batch = ?1",
        &values![batch_row.id],
        |row| {
            Ok(v1::StatusCount {
                status: v1::Status::from(row.take::<Status>()?).into(),
                count: row.take()?,
            })
        },
    )?;
    statuses.sort_by_key(|count| count.status);
    let (workers, workers_short_of_time) = serving(db, batch_row)?;
    let state = match batch_row.state {
        State::Running => v1::BatchState::Running,
        State::Finished => v1::BatchState::Finished,
        _ => v1::BatchState::Cancelled,
    };
    let BatchRow {
        done,
        leased,
        reused,
        imported,
        ..
    } = *batch_row;
    let tasks = batch_row.tasks();
    Ok(v1::Progress {
        state: state.into(),
        tasks,
        done,
        leased,
        reused,
        imported,
        statuses,
        workers,
        workers_short_of_time,
    })
}

/// How many connected workers serve a batch, and how many of those lack the wall time for its tasks.
fn serving(db: &mut Db, batch: &BatchRow) -> Result<(u32, u32)> {
    let now = db.now()?;
    let sql = format!(
        "SELECT COUNT(*), COUNT(CASE WHEN wall_time_ends_at < ?2 THEN 1 END) FROM workers
         WHERE {CONNECTED} AND (only_batch IS NULL OR only_batch = ?3)"
    );
    let parameters = values![now, now + batch.limits.seconds + WALL_TIME_MARGIN, batch.id];
    Ok(db
        .all(&sql, &parameters, |row| Ok((row.take()?, row.take()?)))?
        .pop()
        .unwrap_or_default())
}
