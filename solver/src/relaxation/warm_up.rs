//! Rough prices, from which column generation needs few rounds.

use super::pricer::Pricer;
use crate::budget::Budget;
use crate::pricing::Network;
use crate::simd::{LANES, Lanes, vectorised};
use crate::tune::{trace, tune};

/// The mean weight of each class's windows, from a sample.
pub(super) fn mean_windows(network: &Network, classes: usize) -> Vec<f64> {
    let mut means = vec![0.0; classes];
    let sample = (0..network.last()).step_by(1 + network.last() / 64);
    let share = 1.0 / sample.len() as f64;
    for node in sample {
        for arc in &network.arcs[network.leaving(node)] {
            means[arc.class as usize] += (network.before[arc.to as usize] - network.before[node]) * share;
        }
    }
    means
}

/// About the best multiple of `shape`: the top of a parabola through the best of eight and its neighbours.
pub(super) fn best_multiple(pricer: &mut Pricer, shape: &[f64], budget: &Budget) -> f64 {
    let mut multiples = Lanes([0.15, 0.3, 0.45, 0.6, 0.75, 0.9, 1.05, 1.2]);
    loop {
        pricer.prices.iter_mut().zip(shape).for_each(|(price, &value)| *price = multiples * value);
        let losses = pricer.review();
        let best = losses.best_lane();
        if best == 0 || multiples[best] > 1e9 || budget.on_time().is_err() {
            return multiples[best];
        }
        if best < LANES - 1 {
            let (rise, fall) = (losses[best] - losses[best - 1], losses[best] - losses[best + 1]);
            return multiples[best] + (multiples[1] - multiples[0]) * (rise - fall) / (2.0 * (rise + fall));
        }
        multiples = Lanes::from_fn(|lane| multiples[best - 1] * (1.0 + 0.4 * lane as f64));
    }
}

/// Raises the price of classes that paths use too often, and lowers the others'.
///
/// The lanes scatter round the current prices, so their mean use is a smooth gradient, where one
/// path's would jump. The scatter shrinks as the prices settle. Returns its last size.
pub(super) fn anneal(pricer: &mut Pricer, mut middle: Vec<f64>, scales: &[f64], point: f64, budget: &Budget) -> (Vec<f64>, f64) {
    let stages = tune!("AT", 1) as usize;
    let rounds = ((tune!("AR", 0.47) * scales.len() as f64).min(tune!("AX", 60)) + tune!("AR0", 2)).ceil() as usize;
    let (mut scatter, last_scatter) = (tune!("AS", 0.1), tune!("AE", 0.015));
    let cooling = (last_scatter / scatter).powf(1.0 / (stages * rounds) as f64);
    let mut momentum = vec![0.0; scales.len()];
    for _ in 0..stages {
        pricer.scatter(&middle, scales, scatter * tune!("AJ", 1));
        let l = pricer.review();
        pricer.forget_core();
        pricer.grow_core(tune!("AM", 15) * scatter * point);
        trace!(2, "stage scatter {scatter:.4} review {:.3} at {:?}", l[0] / point, budget.elapsed());
        vectorised!({
            for _ in 0..rounds {
                if budget.on_time().is_err() {
                    return;
                }
                pricer.scatter(&middle, scales, scatter);
                pricer.round();
                for ((((price, excess), count), scale), momentum) in middle.iter_mut().zip(&pricer.excess).zip(&pricer.counts).zip(scales).zip(&mut momentum) {
                    let overuse = excess.sum() / (LANES as f64 * count);
                    *momentum = *momentum * tune!("AB", 0) + overuse.min(tune!("AC", 1.5));
                    *price = (*price + *momentum * scatter * scale * tune!("AG", 0.4)).max(0.0);
                }
                scatter *= cooling;
            }
        });
        if budget.on_time().is_err() {
            break;
        }
    }
    (middle, scatter)
}
