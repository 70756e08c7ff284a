//! How much memory and processor time a process uses. Only Linux tells; elsewhere the answers are `None`.

use std::fs;
use std::ops::RangeInclusive;
use std::time::Duration;

use crate::machine::field;

fn status_bytes(process: &str, name: &str) -> Option<u64> {
    bytes_in(&format!("{process}/status"), name)
}

fn bytes_in(file: &str, name: &str) -> Option<u64> {
    let status = fs::read_to_string(format!("/proc/{file}")).ok()?;
    let kibibytes: u64 = field(&status, name)?.strip_suffix(" kB")?.parse().ok()?;
    Some(kibibytes << 10)
}

/// The resident memory of a process, without the program's own code.
pub(super) fn held_by(process: u32) -> Option<u64> {
    status_bytes(&process.to_string(), "RssAnon")
}

/// The most resident memory of a process since it last called [`reset_own_peak`].
pub(super) fn peak_of(process: u32) -> Option<u64> {
    status_bytes(&process.to_string(), "VmHWM")
}

/// What some processes hold together. Forked ones share pages, and counting those once takes longer, so it is done
/// only where the plain sum is over `cap`.
pub(super) fn held_by_all(processes: &[u32], cap: u64) -> Option<u64> {
    let sum = |bytes: fn(u32) -> Option<u64>| {
        let each = processes.iter().copied().filter_map(bytes);
        each.reduce(u64::saturating_add)
    };
    match sum(held_by)? {
        held if held <= cap || processes.len() == 1 => Some(held),
        _ => sum(|id| bytes_in(&format!("{id}/smaps_rollup"), "Pss_Anon").or_else(|| held_by(id))),
    }
}

/// Some fields of `/proc/ID/stat`, numbered from 1 as in proc(5).
fn stat(process: u32, fields: RangeInclusive<usize>) -> Option<Vec<String>> {
    let stat = fs::read_to_string(format!("/proc/{process}/stat")).ok()?;
    // The second is the name, which may hold anything.
    let from_third = stat.rsplit_once(')')?.1.split_whitespace();
    let wanted = from_third.take(fields.end() - 2).skip(fields.start() - 3);
    Some(wanted.map(str::to_owned).collect())
}

fn time_in(process: u32, fields: RangeInclusive<usize>) -> Option<Duration> {
    let ticks: u64 = stat(process, fields)?
        .iter()
        .map(|ticks| ticks.parse::<u64>().ok())
        .sum::<Option<_>>()?;
    Some(Duration::from_secs(ticks) / rustix::param::clock_ticks_per_second() as u32)
}

pub(super) fn cpu_time_of(process: u32) -> Option<Duration> {
    time_in(process, 14..=15)
}

/// With that of the children that it has waited for.
pub(super) fn cpu_time_with_children(process: u32) -> Option<Duration> {
    time_in(process, 14..=17)
}

pub(super) fn parent_of(process: u32) -> Option<u32> {
    stat(process, 4..=4)?.pop()?.parse().ok()
}

pub(super) fn is_dead(process: u32) -> bool {
    stat(process, 3..=3).is_none_or(|state| state == ["Z"])
}

/// Whether each of these processes waits for a pipe to fill or for a child to end, so that only input can wake them.
pub(super) fn all_await_input(processes: &[u32]) -> bool {
    let awaits_input = |process: &u32| {
        let place = fs::read_to_string(format!("/proc/{process}/wchan")).unwrap_or_default();
        place.ends_with("pipe_read") || ["pipe_wait", "do_wait"].contains(&place.as_str())
    };
    !processes.is_empty() && processes.iter().all(awaits_input)
}

pub(super) fn own_peak() -> Option<u64> {
    status_bytes("self", "VmHWM")
}

/// Lowers this process's peak to what it holds now.
pub(super) fn reset_own_peak() {
    let _ = fs::write("/proc/self/clear_refs", "5");
}

/// When the machine runs out of memory, the kernel should kill a solver and spare the worker.
pub(super) fn raise_own_oom_score() {
    let _ = fs::write("/proc/self/oom_score_adj", "1000");
}
