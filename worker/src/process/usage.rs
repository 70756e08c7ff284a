//! How much memory and processor time a process uses. Only Linux tells; elsewhere the answers are `None`.

use std::fs;
use std::time::Duration;

use crate::machine::field;

fn status_bytes(process: &str, name: &str) -> Option<u64> {
    let status = fs::read_to_string(format!("/proc/{process}/status")).ok()?;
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

pub(super) fn cpu_time_of(process: u32) -> Option<Duration> {
    let stat = fs::read_to_string(format!("/proc/{process}/stat")).ok()?;
    // The 14th and 15th fields; the second is the name, which may hold anything.
    let times = stat.rsplit_once(')')?.1.split_whitespace().skip(11).take(2);
    let ticks: u64 = times
        .map(|ticks| ticks.parse::<u64>().ok())
        .sum::<Option<_>>()?;
    Some(Duration::from_secs(ticks) / rustix::param::clock_ticks_per_second() as u32)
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
