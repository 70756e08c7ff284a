//! Room among the process's open files for its slots.

use std::fs;
use std::num::NonZeroU16;

use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
use tracing::warn;

/// Two sockets to the solver process, and one look into `/proc`.
const FILES_PER_SLOT: u64 = 3;

/// For the coordinator's connection, the one process that is being started, and the program around the worker.
const SPARE_FILES: u64 = 24;

/// Raises the soft limit as far as the slots need, and gives how many of them then fit.
pub(crate) fn make_room(slots: NonZeroU16) -> NonZeroU16 {
    let other_files = SPARE_FILES + fs::read_dir("/dev/fd").map_or(0, |open| open.count() as u64);
    let needed = other_files + FILES_PER_SLOT * u64::from(slots.get());
    let Rlimit { current, maximum } = getrlimit(Resource::Nofile);
    if current.is_some_and(|soft| soft < needed) {
        let current = Some(maximum.map_or(needed, |hard| hard.min(needed)));
        let _ = setrlimit(Resource::Nofile, Rlimit { current, maximum });
    }
    let Some(limit) = getrlimit(Resource::Nofile)
        .current
        .filter(|&soft| soft < needed)
    else {
        return slots;
    };
    let room = limit.saturating_sub(other_files) / FILES_PER_SLOT;
    let fitting = NonZeroU16::new(room as u16).unwrap_or(NonZeroU16::MIN);
    warn!(
        "only {fitting} of {slots} slots fit the limit of {limit} open files; raise it to {needed} with `ulimit -n`"
    );
    fitting
}
