//! How much memory a process holds. Only Linux tells; elsewhere the answers are `None`.

use std::fs;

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
