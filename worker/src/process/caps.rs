//! Where a solver process is killed. The caps lie a little above the limits, because an algorithm
//! that stops by itself still has its best plan and bound.

use std::time::Duration;

/// What a solver process holds beside its solve.
pub(super) const OVERHEAD_BYTES: u64 = 32 << 20;

/// No allocation is taken to be smaller than this, or every task would end at once.
const LEAST_LIMIT_BYTES: u64 = 16 << 20;

/// A worker keeps this much for itself, and one part in [`RESERVED_ONE_IN`] of all, since larger allocations
/// get larger instances. In a container, the kernel may kill every process when the memory runs out.
const RESERVED_BYTES: u64 = 64 << 20;
const RESERVED_ONE_IN: u64 = 64;

/// Enough for an interpreter to load its libraries.
const LEAST_START_TIME: Duration = Duration::from_secs(10);

pub(super) fn time_cap(limit: Duration) -> Duration {
    let grace = Duration::from_secs(1) + limit / 10;
    limit.saturating_add(grace.min(Duration::from_secs(10)))
}

/// How long a program may take to start and read its first instance. That is no part of any task's time.
pub(super) fn start_cap(limit: Duration) -> Duration {
    time_cap(limit).max(LEAST_START_TIME)
}

/// A solver process keeps a program within its caps, so this is only for one that hangs itself.
pub(super) fn time_cap_with_program(limit: Duration) -> Duration {
    start_cap(limit).saturating_mul(4)
}

pub(super) fn memory_cap(limit: u64) -> u64 {
    limit.saturating_add(limit / 8 + OVERHEAD_BYTES)
}

/// The greatest memory limit that all slots of a worker with `bytes` can use at once.
pub(crate) fn memory_limit_for_each(slots: u16, bytes: u64) -> u64 {
    let for_slots = bytes.saturating_sub(RESERVED_BYTES + bytes / RESERVED_ONE_IN);
    memory_limit_within(for_slots / u64::from(slots))
}

/// The greatest memory limit whose cap fits in `bytes`.
fn memory_limit_within(bytes: u64) -> u64 {
    (bytes.saturating_sub(OVERHEAD_BYTES) / 9 * 8).max(LEAST_LIMIT_BYTES)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_lowered_limit_keeps_the_process_within_its_share() {
        for share in [64 << 20, 1_000_000_007, 2 << 30, u64::MAX] {
            let cap = memory_cap(memory_limit_within(share));
            assert!(cap <= share && share - cap < 9, "{cap} of {share}");
        }
    }

    #[test]
    fn full_slots_leave_the_worker_memory_of_its_own() {
        for (slots, bytes) in [(1, 256 << 20), (4, 10 << 30), (128, 512 << 30)] {
            let used = u64::from(slots) * memory_cap(memory_limit_for_each(slots, bytes));
            assert!(
                used + RESERVED_BYTES < bytes && used > bytes / 2,
                "{used} of {bytes}"
            );
        }
    }

    #[test]
    fn the_grace_grows_with_the_limit_up_to_ten_seconds() {
        let cap = |seconds| time_cap(Duration::from_secs(seconds)).as_secs();
        assert_eq!([cap(10), cap(60), cap(3600)], [12, 67, 3610]);
        assert_eq!(time_cap(Duration::MAX), Duration::MAX);
    }
}
