//! Noticing that a solve was suspended, by a signal or by a freezer, while its wall clock ran on.
//!
//! The supervising thread wakes every few milliseconds, so a long gap means that the worker stood still. The
//! solver's processor time then tells whether it stood still too. A solver that stands still alone has hung.

use std::time::{Duration, Instant};

/// A gap counts from half the time limit, within these bounds. A busy machine causes shorter ones.
const LEAST_GAP: Duration = Duration::from_millis(100);
const SURE_GAP: Duration = Duration::from_millis(500);

/// A task may lose one part in this many, so that a hiccup does not undo hours of work.
const TOLERATED_ONE_IN: u32 = 100;

/// Adds up the gaps between its ticks.
pub(super) struct Gaps {
    last_tick: Instant,
    shortest: Duration,
    total: Duration,
}

impl Gaps {
    pub fn new(time_limit: Duration, now: Instant) -> Self {
        Self {
            last_tick: now,
            shortest: (time_limit / 2).clamp(LEAST_GAP, SURE_GAP),
            total: Duration::ZERO,
        }
    }

    pub fn tick(&mut self, now: Instant) {
        let gap = now - std::mem::replace(&mut self.last_tick, now);
        if gap >= self.shortest {
            self.total += gap;
        }
    }

    /// The gaps since the last call.
    pub fn take(&mut self) -> Duration {
        std::mem::take(&mut self.total)
    }
}

/// What the running task has lost.
#[derive(Default)]
pub(super) struct LostTime {
    /// The solver's processor time, as last seen during this task.
    pub cpu_time: Option<Duration>,
    total: Duration,
}

impl LostTime {
    /// Counts a gap of the worker's unless the solver worked through it, and says whether the task is spoilt.
    pub fn is_spoilt_by(
        &mut self,
        gap: Duration,
        cpu_time: Option<Duration>,
        task_time: Duration,
    ) -> bool {
        let worked = cpu_time
            .zip(self.cpu_time)
            .map(|(now, before)| now.saturating_sub(before));
        if worked.is_none_or(|worked| worked < gap / 2) {
            self.total += gap;
        }
        self.total > task_time / TOLERATED_ONE_IN
    }
}

/// Whether a solve with these times was idle for too short a time to have been suspended through `gap`.
pub(super) fn was_spared(gap: Duration, seconds: f64, cpu_seconds: Option<f64>) -> bool {
    seconds - cpu_seconds.unwrap_or(0.0) < gap.as_secs_f64() / 2.0
}

#[cfg(test)]
mod tests {
    use super::*;

    const SECOND: Duration = Duration::from_secs(1);

    #[test]
    fn only_long_gaps_count_and_each_counts_once() {
        let start = Instant::now();
        let mut gaps = Gaps::new(60 * SECOND, start);
        for milliseconds in [10, 400, 3400, 3410] {
            gaps.tick(start + Duration::from_millis(milliseconds));
        }
        assert_eq!([gaps.take(), gaps.take()], [3 * SECOND, Duration::ZERO]);
    }

    fn seen_at(cpu_time: Duration) -> LostTime {
        LostTime {
            cpu_time: Some(cpu_time),
            ..LostTime::default()
        }
    }

    #[test]
    fn a_solver_that_worked_on_while_its_worker_stood_still_is_not_spoilt() {
        assert!(!seen_at(SECOND).is_spoilt_by(10 * SECOND, Some(10 * SECOND), 11 * SECOND));
        assert!(seen_at(SECOND).is_spoilt_by(10 * SECOND, Some(SECOND), 11 * SECOND));
        assert!(seen_at(SECOND).is_spoilt_by(10 * SECOND, None, 11 * SECOND));
    }

    #[test]
    fn a_long_solve_survives_a_hiccup_but_not_many() {
        let mut lost = seen_at(SECOND);
        let spoilt = [(); 3].map(|()| lost.is_spoilt_by(SECOND, Some(SECOND), 250 * SECOND));
        assert_eq!(spoilt, [false, false, true]);
    }

    #[test]
    fn a_result_whose_time_holds_the_gap_was_not_spared() {
        assert!(was_spared(6 * SECOND, 0.01, None));
        assert!(was_spared(6 * SECOND, 5.0, Some(4.9)));
        assert!(!was_spared(6 * SECOND, 6.25, Some(0.25)));
    }
}
