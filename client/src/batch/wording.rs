//! How a batch and its progress are put into words.

use std::time::{Duration, SystemTime, UNIX_EPOCH};

use mpscl_model::Status;
use mpscl_proto::wire::{self, BatchState};
use mpscl_session::Wait;

use mpscl_formats::text::{count, counted, duration, printable};

pub fn progress(batch: &wire::Batch) -> wire::Progress {
    batch.progress.clone().unwrap_or_default()
}

/// `batch 3 (table-2)`
pub fn title(batch: &wire::Batch) -> String {
    match batch.name.as_str() {
        "" => format!("batch {}", batch.id),
        name => format!("batch {} ({})", batch.id, printable(name)),
    }
}

pub fn state(progress: &wire::Progress) -> &'static str {
    match progress.state() {
        BatchState::Running => "running",
        BatchState::Finished => "finished",
        BatchState::Cancelled => "cancelled",
        BatchState::Unspecified => "unknown",
    }
}

pub fn size(batch: &wire::Batch) -> String {
    let algorithms = batch
        .algorithms
        .iter()
        .filter(|algorithm| !algorithm.imported)
        .count();
    task_count(batch.instances, algorithms as u64, progress(batch).reused)
}

/// `40 tasks (10 instances, 4 algorithms), 30 reused`
pub fn task_count(instances: u64, algorithms: u64, reused: u64) -> String {
    let [tasks, instances, algorithms] = [
        (instances.saturating_mul(algorithms), "task"),
        (instances, "instance"),
        (algorithms, "algorithm"),
    ]
    .map(|(number, noun)| counted(number as usize, noun));
    match reused {
        0 => format!("{tasks} ({instances}, {algorithms})"),
        _ => format!(
            "{tasks} ({instances}, {algorithms}), {} reused",
            count(reused)
        ),
    }
}

/// `12 of 40 tasks`
pub fn done(progress: &wire::Progress) -> String {
    format!(
        "{} of {}",
        count(progress.done),
        counted(progress.tasks as usize, "task")
    )
}

/// Each status that occurs, by its name in results, with its count.
pub fn tallies(progress: &wire::Progress) -> impl Iterator<Item = (String, u64)> {
    let name =
        |status| Status::try_from(status).map_or("unknown".to_owned(), |known| known.to_string());
    progress
        .statuses
        .iter()
        .map(move |tally| (name(tally.status()), tally.count))
}

/// `10 optimal, 30 feasible`
pub fn statuses(progress: &wire::Progress) -> String {
    let parts = tallies(progress).map(|(status, number)| format!("{} {status}", count(number)));
    parts.collect::<Vec<_>>().join(", ")
}

/// From the batch's submission to its end, or to now.
pub fn elapsed(batch: &wire::Batch) -> String {
    let now = SystemTime::now()
        .duration_since(UNIX_EPOCH)
        .unwrap_or_default();
    duration((batch.ended_at.unwrap_or(now.as_secs_f64()) - batch.created_at).max(0.0))
}

/// Seconds since 1970, as a date and time in UTC.
pub fn moment(seconds: f64) -> String {
    let since_1970 = Duration::from_secs((seconds as u32).into());
    humantime::format_rfc3339_seconds(UNIX_EPOCH + since_1970).to_string()
}

/// Why a running batch cannot advance, and what would help.
pub fn wait(wait: &Wait) -> String {
    match wait {
        Wait::NoWorker => format!("{wait} (`mpscl-worker`, or `mpscl-client slurm start`)"),
        _ => wait.to_string(),
    }
}

pub fn failed(progress: &wire::Progress) -> u64 {
    let failures = progress
        .statuses
        .iter()
        .filter(|tally| tally.status() == wire::Status::Failed);
    failures.map(|tally| tally.count).sum()
}
