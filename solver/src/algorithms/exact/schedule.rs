//! Decides what to try next: which prices to improve, and how hard each pass searches.
//!
//! Every choice here affects only the time taken. The proof rests on [`Tariff`] and [`Pass`].

use super::fleet::Packing;
use super::refit::refit;
use super::search::{Effort, Pass};
use super::standing::Standing;
use super::tariff::Tariff;
use crate::budget::{Budget, Stop};
use crate::pricing::Network;
use crate::random::Rng;
use crate::relaxation::ColumnGeneration;

/// What to do before a pass. Most instances are proved before the dearer ones come up.
#[derive(Clone, Copy)]
enum Preparation {
    KeepRoughPrices,
    SolveLp,
    /// Solve the LP with this share of the fleet taken away, or more, until something is lost.
    FindScarcePrices(f64),
}

/// The preparation, the width and the repricing steps of the first passes. Each later pass is
/// three times as wide as the one before, if that was short of room.
type Opening = [(Preparation, usize, usize)];

const USUAL: &Opening = &[
    (Preparation::KeepRoughPrices, 8, 3),
    (Preparation::SolveLp, 8, 3),
    (Preparation::FindScarcePrices(0.005), 24, 4),
];
/// When the fleet might cover everything, prices near 0 hardly narrow the network, which makes
/// repricing dear.
const SATURATED: &Opening = &[
    (Preparation::KeepRoughPrices, 16, 0),
    (Preparation::FindScarcePrices(0.02), 32, 0),
    (Preparation::SolveLp, 128, 0),
];
const MOST_STEPS: usize = 10;
/// Beyond this width, a saturated instance gains more from repricing than from room.
const WIDEST_PLAIN: usize = 4000;
/// A pass wider than this follows passes that failed, most likely among ties.
const NARROW: usize = 20;
/// With more sensors, a plan is refitted after each wide pass that was short of room.
const LARGE_FLEET: usize = 40;
/// With more, the LP takes seconds, so a plan is refitted from the first pass on.
const HUGE_FLEET: usize = 250;

/// Searches until the plan is proved, or the next pass would be wider than `widest`.
pub(super) fn close_gap(
    standing: &mut Standing,
    widest: usize,
    budget: &Budget,
) -> Result<(), Stop> {
    let line = standing.line;
    standing.report(budget);
    let complete = Network::complete(line, budget)?;
    let mut lp = ColumnGeneration::new(line, &complete, &budget.portion(0.4));
    let mut tariff = Tariff::new(line, &complete, lp.rough_prices().to_vec());
    let saturated = lp.least_loss() <= 0.0;
    tariff.scarce = saturated.then(|| lp.annealed_prices.clone());
    let mut opening = if saturated { SATURATED } else { USUAL }.iter();

    let packing = Packing::new(&line.classes);
    let mean_point = line.mean_point();
    // How far above the bound a pass's network holds every plan.
    let mut reach = mean_point / 3.0;
    let (mut priced_loss, mut width, mut steps) = (0.0, 0, 0);
    let (sensors, mut rng) = (line.fleet().count(), Rng::new([0; 32]));
    loop {
        if let Some(&(preparation, first_width, first_steps)) = opening.next() {
            prepare(preparation, &mut lp, &mut tariff, mean_point / 50.0, budget);
            priced_loss = tariff.spread(&lp.mean_windows);
            standing.prove(priced_loss);
            (width, steps) = (first_width, first_steps);
        } else if steps == 0 && width > WIDEST_PLAIN {
            (width, steps) = (24, 4);
        } else if steps > 0 {
            steps = MOST_STEPS.min(steps + 1);
        }
        if standing.is_proved() || width > widest {
            return Ok(());
        }
        standing.report(budget);
        budget.on_time()?;

        if width > NARROW {
            // Let in plans that miss the bound by one unit, so that a near miss is not a dead end.
            reach = reach.max(line.scale.step().min(mean_point));
        }
        let ceiling = standing.target().min((standing.least_loss + reach).floor());
        let network = tariff.narrowed(ceiling);
        let bytes = complete.bytes() + Pass::bytes(line, &network, &packing, width);
        budget.fits(bytes, "a wider search", "raise the limit to go on")?;
        let stride = ((standing.target() - priced_loss) / 2.0)
            .min(2.0 * lp.grain)
            .max(mean_point / 100.0);
        let noise = if width > NARROW {
            mean_point / 50.0
        } else {
            0.0
        };
        let reached = Pass::new(
            &network,
            &packing,
            &tariff.prices,
            Effort {
                width,
                steps,
                stride,
                noise,
            },
            budget,
        )?
        .run(standing, budget)?;
        standing.prove(reached.min(ceiling + 1.0));
        let due = sensors > HUGE_FLEET || (sensors > LARGE_FLEET && width > NARROW);
        if due && reached <= ceiling {
            // A pass costs more with its width and its levels, and a part with its points.
            let patience = width * sensors * sensors / (30 * line.points());
            let budget = budget.beside(complete.bytes() + network.bytes());
            refit(standing, &mut rng, patience, &budget)?;
        }
        if standing.is_proved() {
            return Ok(());
        }
        if reached > ceiling {
            reach *= 2.0;
        } else {
            (width, reach) = (width * 3, reach * 1.3);
        }
    }
}

/// An LP that runs out of time or memory still leaves prices, and any prices will do.
fn prepare(
    preparation: Preparation,
    lp: &mut ColumnGeneration,
    tariff: &mut Tariff,
    slack: f64,
    budget: &Budget,
) {
    match preparation {
        Preparation::KeepRoughPrices => {}
        Preparation::SolveLp => {
            lp.scale_fleet(1.0);
            let _ = lp.converge(slack, &budget.portion(0.5));
            tariff.centre = lp.prices().to_vec();
        }
        Preparation::FindScarcePrices(mut shortage) => {
            let budget = budget.portion(0.2);
            loop {
                lp.scale_fleet(1.0 - shortage);
                if lp.converge(slack, &budget).is_err() || lp.least_loss() > 0.0 || shortage > 0.3 {
                    break;
                }
                shortage *= 2.0;
            }
            tariff.scarce = Some(lp.prices().to_vec());
        }
    }
}
