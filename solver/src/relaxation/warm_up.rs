//! Rough duals, from which column generation needs few rounds.

use super::pricer::Pricer;
use crate::budget::Budget;
use crate::line::Line;
use crate::pricing::Network;
use crate::simd::{LANES, Lanes, vectorised};

/// The scatter of the first round of subgradient ascent and of the last, in scales.
const FIRST_SCATTER: f64 = 0.1;
pub(super) const LAST_SCATTER: f64 = 0.015;
/// The first core's margin, in grains. It must outweigh the scatter, or dear classes get no arcs.
const FIRST_MARGIN: f64 = 1.5;

/// A first idea of the duals.
pub(super) struct Guess {
    pub duals: Vec<f64>,
    /// The size of a large move in each dual.
    pub scales: Vec<f64>,
    /// About how far a guessed dual is from the best one.
    pub grain: f64,
}

/// The mean weight of each class's windows, from a sample; then that of all, for a limit on all sensors.
pub(super) fn mean_windows(line: &Line, network: &Network) -> Vec<f64> {
    let mut sums = vec![(0.0, 0.0); line.classes.len()];
    // A sample could miss a small zone.
    let zoned = network.arcs.len() < network.last() * sums.len();
    for node in (0..network.last()).step_by(if zoned { 1 } else { 1 + network.last() / 64 }) {
        for arc in &network.arcs[network.leaving(node)] {
            let (sum, count) = &mut sums[arc.class as usize];
            (*sum, *count) = (
                *sum + (network.before[arc.to as usize] - network.before[node]),
                *count + 1.0,
            );
        }
    }
    let mut means: Vec<f64> = sums
        .iter()
        .map(|&(sum, count)| sum / f64::max(count, 1.0))
        .collect();
    means.extend(
        line.sensor_limit
            .map(|_| means.iter().sum::<f64>() / means.len() as f64),
    );
    means
}

/// A sensor is worth its mean window, and more for choosing a lucky one. Luck grows as the root of
/// the window, and counts for more the less of the line the fleet takes.
pub(super) fn guess(
    line: &Line,
    pricer: &mut Pricer,
    mean_windows: &[f64],
    budget: &Budget,
) -> Guess {
    let fleet_share = mean_windows
        .iter()
        .zip(&pricer.counts)
        .map(|(mean, count)| mean * count)
        .sum::<f64>()
        / line.total();
    let luck = 3.2 - 2.0 * fleet_share.min(1.0);
    let deviation = |mean: &f64| (mean * line.mean_point()).sqrt().max(1.0);
    let mut shape: Vec<f64> = mean_windows
        .iter()
        .map(|mean| mean + luck * deviation(mean))
        .collect();
    if let (Some(_), [classes @ .., of_all]) = (line.sensor_limit, &mut shape[..]) {
        // Every arc pays the last dual, so a class's own is only what it is worth beyond that.
        classes
            .iter_mut()
            .for_each(|own| *own = (*own - *of_all).max(0.0));
    }
    // Near saturation a wrong shape makes 0 the best multiple, from which nothing can be learnt.
    let multiple = best_multiple(pricer, &shape, budget).max(0.225);
    let scales: Vec<f64> = mean_windows
        .iter()
        .map(|mean| 3.0 * multiple * deviation(mean))
        .collect();
    let grain = FIRST_SCATTER * scales.iter().sum::<f64>() / scales.len() as f64;
    Guess {
        duals: shape.iter().map(|value| value * multiple).collect(),
        scales,
        grain,
    }
}

/// About the best multiple of `shape`: the top of a parabola through the best of eight and its neighbours.
fn best_multiple(pricer: &mut Pricer, shape: &[f64], budget: &Budget) -> f64 {
    let mut multiples = Lanes::from_fn(|lane| 0.15 * (1 + lane) as f64);
    loop {
        pricer
            .duals
            .iter_mut()
            .zip(shape)
            .for_each(|(dual, &value)| *dual = multiples * value);
        let losses = pricer.full_pricing();
        let best = losses.best_lane();
        if best == 0 || multiples[best] > 1e9 || budget.on_time().is_err() {
            return multiples[best];
        }
        if best < LANES - 1 {
            let (rise, fall) = (
                losses[best] - losses[best - 1],
                losses[best] - losses[best + 1],
            );
            return multiples[best]
                + (multiples[1] - multiples[0]) * (rise - fall) / (2.0 * (rise + fall));
        }
        multiples = Lanes::from_fn(|lane| multiples[best - 1] * (1.0 + 0.4 * lane as f64));
    }
}

/// Randomised subgradient ascent: raises the duals of classes that paths use too often, and lowers the rest.
///
/// The lanes scatter round the current duals, so their mean use is a smooth gradient, where one
/// path's would jump. The scatter shrinks as the duals converge.
pub(super) fn ascend(pricer: &mut Pricer, guess: &mut Guess, budget: &Budget) {
    let rounds = 2 + guess.scales.len().div_ceil(2).min(60);
    let (mut scatter, decay) = (
        FIRST_SCATTER,
        (LAST_SCATTER / FIRST_SCATTER).powf(1.0 / rounds as f64),
    );
    pricer.scatter(&guess.duals, &guess.scales, scatter);
    pricer.full_pricing();
    pricer.grow_core(FIRST_MARGIN * guess.grain);
    vectorised!(for _ in 0..rounds {
        if budget.on_time().is_err() {
            break;
        }
        pricer.scatter(&guess.duals, &guess.scales, scatter);
        pricer.round();
        for (((dual, scale), excess), count) in guess
            .duals
            .iter_mut()
            .zip(&guess.scales)
            .zip(&pricer.excess)
            .zip(&pricer.counts)
        {
            let overuse = (excess.sum() / (LANES as f64 * count)).min(1.5);
            *dual = (*dual + 0.4 * overuse * scatter * scale).max(0.0);
        }
        scatter *= decay;
    });
}
