//! A plan is a path along the line, and Lagrangian duals on the sensors turn that into a bound.
//!
//! From each point a path either skips it, losing its weight, or takes an arc: a sensor's window.
//! Charge `λ_k ≥ 0` for each arc of class `k` and drop the limits on their number. The cheapest
//! path, less the cost of the whole fleet, then loses no more than any plan. The best such bound
//! is the value of the paper's LP. Each lane of a kernel here works on duals of its own.

mod arc_fixing;
mod network;
mod paths;

pub(crate) use arc_fixing::{Selection, Vote};
pub(crate) use network::Network;
pub(crate) use paths::CheapestPaths;

use crate::simd::Lanes;
use crate::ticks::{MOST_TICKS, to_whole};

/// Makes duals fit for a proof: whole ticks, not negative, and small enough that no sum of them
/// is rounded. Returns the cost of the whole fleet.
#[inline(always)]
pub(crate) fn round_duals(
    duals: &mut [Lanes],
    counts: impl Iterator<Item = Lanes> + Clone,
) -> Lanes {
    let mut fleet_cost = Lanes::ZERO;
    for (dual, count) in duals.iter_mut().zip(counts.clone()) {
        *dual = dual
            .max(Lanes::ZERO)
            .min(Lanes::splat(MOST_TICKS))
            .map(to_whole);
        fleet_cost += *dual * count;
    }
    if fleet_cost.largest() <= 8.0 * MOST_TICKS {
        return fleet_cost;
    }
    let shrink = fleet_cost.map(|sum| (7.0 * MOST_TICKS / sum).min(1.0));
    fleet_cost = Lanes::ZERO;
    for (dual, count) in duals.iter_mut().zip(counts) {
        *dual = (*dual * shrink).map(to_whole);
        fleet_cost += *dual * count;
    }
    fleet_cost
}

/// Cheap noise that spreads the lanes. It is seeded alike every time, so solves repeat exactly.
pub(crate) struct SplitMix(u64);

impl SplitMix {
    pub fn new() -> Self {
        Self(1)
    }

    /// The next 64 bits of SplitMix64.
    #[inline(always)]
    pub fn word(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ (mixed >> 31)
    }

    /// From −1 to 1 in each lane.
    #[inline(always)]
    pub fn lanes(&mut self) -> Lanes {
        let bytes = self.word().to_le_bytes();
        Lanes::from_fn(|lane| f64::from(bytes[lane])) * (1.0 / 127.5) - 1.0
    }
}
