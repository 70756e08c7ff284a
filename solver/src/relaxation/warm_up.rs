//! Rough prices, from which column generation needs few rounds.

use crate::budget::Budget;
use crate::line::Line;
use crate::pricing::{CheapestPaths, Jitter, Network, settle};
use crate::simd::{LANES, Lanes, vectorised};
use crate::tune::{trace, tune};

/// The best prices seen so far, and the loss that they prove.
#[derive(Clone)]
pub(crate) struct Dual {
    pub prices: Vec<f64>,
    pub loss: f64,
}

impl Dual {
    /// Takes the best lane if it proves more, and says whether it did.
    #[inline(always)]
    pub fn offer(&mut self, prices: &[Lanes], losses: Lanes) -> bool {
        let lane = losses.best_lane();
        let better = losses[lane] > self.loss;
        if better {
            self.loss = losses[lane];
            self.prices.iter_mut().zip(prices).for_each(|(price, lanes)| *price = lanes[lane]);
        }
        better
    }
}

/// The mean weight of each class's windows, from a sample.
pub(super) fn mean_windows(line: &Line, network: &Network) -> Vec<f64> {
    let mut means = vec![0.0; line.classes.len()];
    let sample = (0..network.last()).step_by(1 + network.last() / 64);
    let share = 1.0 / sample.len() as f64;
    for node in sample {
        for arc in &network.arcs[network.leaving(node)] {
            means[arc.class as usize] += (network.before[arc.to as usize] - network.before[node]) * share;
        }
    }
    means
}

/// The best multiple of `shape`. Each pass tries eight, and the next looks round the best.
pub(super) fn best_multiple(network: &Network, counts: &[f64], shape: &[f64], tails: &mut Vec<Lanes>, budget: &Budget) -> Dual {
    let mut dual = Dual { prices: vec![0.0; counts.len()], loss: 0.0 };
    let mut prices = vec![Lanes::ZERO; counts.len()];
    let mut multiples = Lanes([0.1, 0.4, 0.7, 0.9, 1.1, 1.35, 1.8, 3.0]);
    let mut refinements = tune!("CS", 1) as usize;
    while budget.on_time().is_ok() {
        prices.iter_mut().zip(shape).for_each(|(price, &mean)| *price = multiples * mean);
        let fleet_price = settle(&mut prices, counts.iter().copied().map(Lanes::splat));
        network.tails(&prices, 0, tails);
        let losses = tails[0] - fleet_price;
        dual.offer(&prices, losses);
        let best = losses.best_lane();
        let low = if best == 0 { multiples[0] / 8.0 } else { multiples[best - 1] };
        if best == LANES - 1 && multiples[best] < 1e9 {
            multiples = Lanes::from_fn(|lane| low * (1 << lane) as f64);
        } else if refinements > 0 {
            refinements -= 1;
            let high = multiples[(best + 1).min(LANES - 1)];
            multiples = Lanes::from_fn(|lane| low + (high - low) * lane as f64 / (LANES - 1) as f64);
        } else {
            break;
        }
    }
    dual
}

/// Raises the price of classes that paths use too often, and lowers the others'.
///
/// The lanes scatter round the current prices, so their mean use is a smooth gradient, where one
/// path's would jump. The scatter shrinks as the prices settle. Returns its last size.
pub(super) fn anneal(network: &Network, counts: &[f64], scales: &[f64], dual: &mut Dual, paths: &mut CheapestPaths, budget: &Budget) -> f64 {
    let classes = counts.len();
    let rounds = tune!("AR", 0.5) * classes as f64 + tune!("AR0", 0);
    let (mut scatter, last_scatter) = (tune!("AS", 0.1), tune!("AE", 0.02));
    let cooling = (last_scatter / scatter).powf(1.0 / rounds);
    let mut centre = dual.prices.clone();
    let (mut prices, mut uses) = (vec![Lanes::ZERO; classes], vec![Lanes::ZERO; classes]);
    let mut jitter = Jitter::new();
    vectorised!({
        for _ in 0..rounds as usize {
            if budget.on_time().is_err() {
                break;
            }
            let mut spread = Lanes::splat(scatter);
            spread[0] = 0.0;
            for class in 0..classes {
                prices[class] = jitter.lanes() * spread * scales[class] + centre[class];
            }
            let fleet_price = settle(&mut prices, counts.iter().copied().map(Lanes::splat));
            paths.find(network, &prices, 0);
            dual.offer(&prices, paths.tails[0] - fleet_price);
            trace!(3, "anneal {scatter:.4} {:.6}", (paths.tails[0] - fleet_price)[0] / network.before[network.last()]);
            uses.fill(Lanes::ZERO);
            paths.count_uses(network, [0; LANES], &mut uses);
            for class in 0..classes {
                let excess = uses[class].sum() / (LANES as f64 * counts[class]) - 1.0;
                centre[class] = (centre[class] + excess.min(tune!("AC", 1.5)) * scatter * scales[class] * tune!("AG", 0.4)).max(0.0);
            }
            scatter *= cooling;
        }
    });
    scatter
}
