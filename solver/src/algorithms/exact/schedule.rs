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
    let line = standing.line;
    let point = line.total() / line.points() as f64;
    let complete = Network::complete(line, budget)?;
    let mut lp = ColumnGeneration::new(line, &complete, &budget.portion(0.4));
    let (mut complete_tails, mut tails, mut selection) = (Vec::new(), Vec::new(), Selection::new(&complete));
    let packing = Packing::new(&line.classes);
    let bytes_a_label = Pass::bytes_a_label(&packing, line.classes.len(), line.fleet().count());
    let (mut prices, mut fleet_price, mut lp_loss) = (Vec::new(), Lanes::ZERO, 0.0);

    let mut reach = tune!("G0", 0.33) * point;
    let mut effort = Effort { width: tune!("W0", 8) as usize, steps: tune!("PF", 3) as usize, guide: tune!("TH", 0.075), stride: 0.0, target: 0.0 };
    let loose = lp.least_loss() <= 0.0;
    let (sq, sp) = if loose { (tune!("ZQ", 2), tune!("ZP", 1)) } else { (tune!("SQ", 1), tune!("SP", 2)) };
    if loose { (effort.width, effort.steps) = (tune!("ZW", 16) as usize, 0); }
    let mut scarce_prices = if loose { Some(lp.annealed.clone()) } else { None };
    for passes in 0.. {
        budget.on_time()?;
        let solve = passes == sq as usize;
        if solve {
            if sp < sq { lp.shrink_fleet(1.0); }
            let _ = lp.converge(tune!("SL", 0.02) * point, &budget.portion(0.4));
        }
        if solve || passes == 0 {
            let (g, s) = (tune!("LG", 0.02), tune!("LS", 0.01));
            let tilt = Lanes([0.0, g, -s, s * 0.5, -3.0 * s, 3.0 * g, 10.0 * g, -8.0 * s]);
            let centre = if solve { lp.prices() } else { lp.rough_prices() };
            prices = centre.iter().zip(&lp.mean_windows).map(|(&price, &mean)| tilt * mean + price).collect();
        }
        let scarce = passes == sp as usize;
        if scarce {
            let mut share = if loose { tune!("ZH", 0.02) } else { tune!("SH", 0.005) };
            loop {
                lp.shrink_fleet(1.0 - share);
                let _ = lp.converge(tune!("SL2", 0.02) * point, &budget.portion(0.2));
                if lp.least_loss() > 0.0 || share > 0.3 { break; }
                share *= 2.0;
            }
            scarce_prices = Some(lp.prices().to_vec());
        }
        if let Some(scarce) = &scarce_prices {
            let t = tune!("LT", 3);
            for (price, scarce) in prices.iter_mut().zip(scarce) {
                let change = scarce - price[0];
                (price[1], price[3], price[5], price[6]) = (*scarce, price[0] + change / t, price[0] + change * t, price[0] + change * t * t * t);
            }
        }
        if solve || scarce || passes == 0 {
            fleet_price = settle(&mut prices, line.counts().into_iter().map(Lanes::splat));
            complete.tails(&prices, 0, &mut complete_tails);
            lp_loss = (complete_tails[0] - fleet_price).largest().max(0.0);
            standing.prove(lp_loss);
        }
        if standing.is_proved() {
            break;
        }
        let ceiling = standing.target().min((standing.least_loss + reach).floor());
        selection.clear();
        selection.add(&complete, &prices, &complete_tails, fleet_price + ceiling, Vote::Every);
        let network = selection.network(&complete);
        network.tails(&prices, 0, &mut tails);
        let bytes = complete.bytes() + network.bytes() + network.arcs.len() as f64 * Pass::BYTES_AN_ARC + effort.width as f64 * bytes_a_label;
        budget.fits(bytes, "a wider search", "raise the limit to go on")?;
        let mut pass = Pass::new(&network, &packing, &prices, &tails);
        effort.target = standing.target().min(ceiling + if passes < tune!("AIMP", 99) as usize { f64::INFINITY } else { (tune!("AIM", 1) * reach).floor() });
        effort.stride = (tune!("PS", 0.5) * (effort.target - lp_loss)).min(tune!("PX", 2) * lp.point).max(tune!("PY", 0.01) * point);
        let reached = pass.run(effort, standing, budget)?;
        standing.prove(reached.min(ceiling + 1.0));
        let w = |t: f64| line.scale.weight(t - lp_loss);
        trace!(1, "pass W={} steps={} arcs {} nodes {} ceiling {:.4} labels {} -> lower {:.4} upper {:.4} at {:?}", effort.width, effort.steps, network.arcs.len(), network.last(), w(ceiling), pass.extended, w(standing.least_loss), w(standing.loss), budget.elapsed());
        if standing.is_proved() {
            break;
        }
        effort.steps = (tune!("PN", 3) + tune!("PG", 1) * passes as f64).min(tune!("PZ", 10)) as usize;
        if loose && passes < tune!("ZN", 3) as usize { effort.steps = 0; }
        if passes >= tune!("XP", 99) as usize && passes % 2 == 1 { effort.guide = 0.0; } else { effort.guide = tune!("TH", 0.075); }
        if reached > ceiling {
            reach *= tune!("GH", 2);
        } else {
            if passes >= tune!("WP", 1) as usize { effort.width *= tune!("WG", 3) as usize; }
            reach *= tune!("GG", 1.3);
        }
    }
    Ok(())
}
