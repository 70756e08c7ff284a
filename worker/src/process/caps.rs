//! Where a solver process is killed. The caps lie a little above the limits, because an algorithm
//! that stops by itself still has its best plan and bound.

use std::time::Duration;

/// What a solver process holds beside its solve.
pub(super) const OVERHEAD_BYTES: u64 = 32 << 20;

/// No allocation is taken to be smaller than this, or every task would end at once.
const LEAST_LIMIT_BYTES: u64 = 16 << 20;

pub(super) fn time_cap(limit: Duration) -> Duration {
    let grace = Duration::from_secs(1) + limit / 10;
    limit.saturating_add(grace.min(Duration::from_secs(10)))
}

pub(super) fn memory_cap(limit: u64) -> u64 {
    limit.saturating_add(limit / 8 + OVERHEAD_BYTES)
}

/// The greatest memory limit whose cap fits in `bytes`.
pub(crate) fn memory_limit_within(bytes: u64) -> u64 {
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
    fn the_grace_grows_with_the_limit_up_to_ten_seconds() {
        let cap = |seconds| time_cap(Duration::from_secs(seconds)).as_secs();
        assert_eq!([cap(10), cap(60), cap(3600)], [12, 67, 3610]);
        assert_eq!(time_cap(Duration::MAX), Duration::MAX);
    }
}
