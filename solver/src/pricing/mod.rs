//! A plan is a path along the line, and prices on the sensors turn that into a bound.
//!
//! From each point a path either skips it, losing its weight, or takes an arc: a sensor's window.
//! Charge `λ_k ≥ 0` for each arc of class `k` and drop the limits on their number. The cheapest
//! path, less the price of the whole fleet, then loses no more than any plan. The best such bound
//! is the value of the paper's LP. Each lane of a kernel here works on prices of its own.

mod narrowing;
mod network;
mod paths;

pub(crate) use narrowing::{Selection, Vote};
pub(crate) use network::Network;
pub(crate) use paths::CheapestPaths;

use crate::simd::Lanes;
use crate::ticks::{MOST_TICKS, to_whole};

/// Makes prices fit for a proof: whole ticks, not negative, and small enough that no sum of them
/// is rounded. Returns the price of the whole fleet.
#[inline(always)]
pub(crate) fn settle(prices: &mut [Lanes], counts: impl Iterator<Item = Lanes> + Clone) -> Lanes {
    let mut fleet_price = Lanes::ZERO;
    for (price, count) in prices.iter_mut().zip(counts.clone()) {
        *price = price
            .max(Lanes::ZERO)
            .min(Lanes::splat(MOST_TICKS))
            .map(to_whole);
        fleet_price += *price * count;
    }
    if fleet_price.largest() <= 8.0 * MOST_TICKS {
        return fleet_price;
    }
    let shrink = fleet_price.map(|sum| (7.0 * MOST_TICKS / sum).min(1.0));
    fleet_price = Lanes::ZERO;
    for (price, count) in prices.iter_mut().zip(counts) {
        *price = (*price * shrink).map(to_whole);
        fleet_price += *price * count;
    }
    fleet_price
}

/// Cheap noise that spreads the lanes. It is seeded alike every time, so solves repeat exactly.
pub(crate) struct Jitter(u64);

impl Jitter {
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
