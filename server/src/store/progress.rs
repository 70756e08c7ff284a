//! How far a batch is, and who works on it.

use super::{
    algorithms,
    batch_row::{BatchRow, State},
    sql::{Db, values},
    workers::{CONNECTED, WALL_TIME_MARGIN, read_capabilities},
};
use crate::error::Result;
use mpscl_model::Status;
use mpscl_proto::wire;

pub(super) fn of(db: &mut Db, batch_row: &BatchRow) -> Result<wire::Progress> {
    let mut statuses = db.all(
        "SELECT status, tasks FROM status_counts WHERE batch = ?1",
        &values![batch_row.id],
        |row| {
            Ok(wire::StatusCount {
                status: wire::Status::from(row.take::<Status>()?).into(),
                count: row.take()?,
            })
        },
    )?;
    statuses.sort_by_key(|count| count.status);
    let staffing = staffing(db, batch_row)?;
    let state = match batch_row.state {
        State::Running => wire::BatchState::Running,
        State::Finished => wire::BatchState::Finished,
        _ => wire::BatchState::Cancelled,
    };
    let BatchRow {
        done,
        leased,
        reused,
        imported,
        ..
    } = *batch_row;
    let tasks = batch_row.tasks();
    Ok(wire::Progress {
        state: state.into(),
        tasks,
        done,
        leased,
        reused,
        imported,
        statuses,
        ..staffing
    })
}

/// The part of the progress that is about the connected workers.
fn staffing(db: &mut Db, batch: &BatchRow) -> Result<wire::Progress> {
    let now = db.now()?;
    let sql = format!(
        "SELECT capabilities, COUNT(*), COUNT(CASE WHEN wall_time_ends_at < ?2 THEN 1 END) FROM workers
         WHERE {CONNECTED} AND (only_batch IS NULL OR only_batch = ?3) GROUP BY capabilities"
    );
    let parameters = values![now, now + batch.limits.seconds + WALL_TIME_MARGIN, batch.id];
    let groups: Vec<(_, u32, u32)> = db.all(&sql, &parameters, |row| {
        Ok((read_capabilities(row)?, row.take()?, row.take()?))
    })?;
    let mut progress = wire::Progress::default();
    if groups.is_empty() {
        return Ok(progress);
    }
    let needs = algorithms::needs(db, batch.id)?;
    for (_, workers, short_of_time) in groups
        .iter()
        .filter(|(capabilities, ..)| needs.suit(capabilities))
    {
        progress.workers += workers;
        progress.workers_short_of_time += short_of_time;
    }
    if batch.state == State::Running {
        let kinds: Vec<_> = groups
            .into_iter()
            .map(|(capabilities, ..)| capabilities)
            .collect();
        progress.unserved = needs.unserved(&kinds);
    }
    Ok(progress)
}
