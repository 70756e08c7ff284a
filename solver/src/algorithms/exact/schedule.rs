//! Decides what to try next: how far to solve the LP, and how hard each pass searches.

use super::fleet::Packing;
use super::search::{Effort, Pass};
use super::standing::Standing;
use crate::budget::{Budget, Stop};
use crate::pricing::{Network, Selection, Vote, settle};
use crate::relaxation::ColumnGeneration;
use crate::simd::Lanes;
use crate::tune::{trace, tune};

pub(super) fn close_gap(standing: &mut Standing, budget: &Budget) -> Result<(), Stop> {
    if standing.is_proved() {
        return Ok(());
    }
    let line = standing.line;
    let point = line.total() / line.points() as f64;
    let complete = Network::complete(line, budget)?;
    let lp_budget = budget.portion(0.4);
    let mut lp = ColumnGeneration::new(line, &complete, &lp_budget);
    let _ = lp.converge(tune!("SL", 0.02) * point, &lp_budget);
    standing.prove(lp.least_loss());
    trace!(1, "lp done {:?}", budget.elapsed());

    let (g, s) = (tune!("LG", 0.02), tune!("LS", 0.01));
    let tilt = Lanes([0.0, g, -s, s * 0.5, -3.0 * s, 3.0 * g, 10.0 * g, -8.0 * s]);
    let mut prices: Vec<Lanes> = lp.prices().iter().zip(&lp.mean_windows).map(|(&price, &mean)| tilt * mean + price).collect();
    let fleet_price = settle(&mut prices, line.counts().into_iter().map(Lanes::splat));
    let (mut complete_tails, mut tails, mut selection) = (Vec::new(), Vec::new(), Selection::new(&complete));
    complete.tails(&prices, 0, &mut complete_tails);
    let packing = Packing::new(&line.classes);
    let bytes_a_label = Pass::bytes_a_label(&packing, prices.len(), line.fleet().count());

    let mut reach = tune!("G0", 0.5) * point;
    let mut effort = Effort { width: tune!("W0", 8) as usize, steps: 0, stride: 0.0, target: 0.0 };
    while !standing.is_proved() {
        budget.on_time()?;
        let ceiling = standing.target().min((standing.least_loss + reach).floor());
        selection.clear();
        selection.add(&complete, &prices, &complete_tails, fleet_price + ceiling, Vote::Every);
        let network = selection.network(&complete);
        network.tails(&prices, 0, &mut tails);
        let bytes = complete.bytes() + network.bytes() + network.arcs.len() as f64 * Pass::BYTES_AN_ARC + effort.width as f64 * bytes_a_label;
        budget.fits(bytes, "a wider search", "raise the limit to go on")?;
        let mut pass = Pass::new(&network, &packing, &prices, &tails);
        effort.target = if effort.width >= tune!("AIMW", 1e9) as usize { ceiling } else { standing.target() };
        effort.stride = (tune!("PS", 0.5) * (effort.target - lp.least_loss())).min(tune!("PX", 1) * point).max(0.01 * point);
        let reached = pass.run(effort, standing, budget)?;
        standing.prove(reached.min(ceiling + 1.0));
        let w = |t: f64| line.scale.weight(t - lp.least_loss());
        trace!(1, "pass W={} steps={} arcs {} nodes {} ceiling {:.2} labels {} -> lower {:.2} upper {:.2} at {:?}", effort.width, effort.steps, network.arcs.len(), network.last(), w(ceiling), pass.extended, w(standing.least_loss), w(standing.loss), budget.elapsed());
        if reached > ceiling {
            reach *= 2.0;
        } else if effort.steps == 0 && effort.width >= tune!("W1", 512) as usize {
            effort = Effort { width: tune!("W2", 8) as usize, steps: tune!("PN", 10) as usize, ..effort };
        } else {
            effort.width *= tune!("WG", 4) as usize;
            reach *= tune!("GG", 1.3);
        }
    }
    Ok(())
}
