//! Decides what to try next: which duals to improve, and how hard each pass searches.
//!
//! Every choice here affects only the time taken. The proof rests on [`SharedDuals`] and [`Pass`].

use super::fleet::Packing;
use super::incumbent::Incumbent;
use super::neighbourhood::search_neighbourhoods;
use super::search::{Effort, Pass};
use super::shared_duals::SharedDuals;
use crate::budget::{Budget, Stop};
use crate::pricing::Network;
use crate::random::Rng;
use crate::relaxation::ColumnGeneration;

/// What to do before a pass. Most instances are proved before the dearer ones come up.
#[derive(Clone, Copy)]
enum Preparation {
    KeepRoughDuals,
    SolveLp,
    /// Solve the LP with this share of the fleet taken away, or more, until something is lost.
    FindScarceDuals(f64),
}

/// The preparation, the width and the label ascent steps of the first passes. Each later pass is
/// wider than the one before, if that was short of room.
type Opening = [(Preparation, usize, usize)];

const USUAL: &Opening = &[
    (Preparation::KeepRoughDuals, 8, 3),
    (Preparation::SolveLp, 8, 3),
    (Preparation::FindScarceDuals(0.005), 24, 4),
];
/// When the fleet might cover everything, duals near 0 fix hardly any arcs, which makes
/// label ascent dear.
const SATURATED: &Opening = &[
    (Preparation::KeepRoughDuals, 16, 0),
    (Preparation::FindScarceDuals(0.02), 32, 0),
    (Preparation::SolveLp, 128, 0),
];
const MOST_STEPS: usize = 10;
/// Beyond this width, a saturated instance gains more from label ascent than from room.
const WIDEST_PLAIN: usize = 4000;
/// A pass wider than this follows passes that failed, most likely among ties.
const NARROW: usize = 20;
/// With more sensors, neighbourhoods are searched after each wide pass that was short of room.
const LARGE_FLEET: usize = 40;
/// With more, the LP takes seconds, so neighbourhoods are searched from the first pass on.
const HUGE_FLEET: usize = 250;

/// The shares of the time left that the first duals, the LP and the scarce duals may each take.
/// Passes find the plans, so no one phase may starve them.
const ASCENT_TIME: f64 = 0.4;
const LP_TIME: f64 = 0.5;
const SCARCE_TIME: f64 = 0.2;
/// Duals for a fleet that lacks more than this share say little about the real one.
const MOST_SHORTAGE: f64 = 0.3;
/// How far above the bound the first ceiling lies, in mean points. Most optima lie below it.
const FIRST_REACH: f64 = 1.0 / 3.0;
/// What the reach is multiplied by after a pass that ran out of network, and after one that ran out of room.
const REACH_GROWTH: (f64, f64) = (2.0, 1.3);
/// With this, all the passes before the last cost half of what it does.
const WIDTH_GROWTH: usize = 3;
/// The width and the ascent steps at which a saturated instance starts again.
const RESTART: (usize, usize) = (24, 4);
/// A difference too small to steer by, in mean points: the LP's slack, and the noise in a rank.
const NEGLIGIBLE: f64 = 1.0 / 50.0;
/// The least that an ascent step aims to gain, in mean points, so that it moves at all among ties.
const LEAST_STRIDE: f64 = 1.0 / 100.0;
/// About what a neighbourhood costs for each point, against a pass for each label and sensor.
const NEIGHBOURHOOD_COST: usize = 30;

/// Searches until the plan is proved, or the next pass would be wider than `widest`. Returns its duals.
pub(super) fn close_gap(
    incumbent: &mut Incumbent,
    widest: usize,
    budget: &Budget,
) -> Result<Vec<f64>, Stop> {
    let line = incumbent.line;
    incumbent.report(budget);
    let complete = Network::complete(line, budget)?;
    let mut lp = ColumnGeneration::new(line, &complete, &budget.portion(ASCENT_TIME));
    let mut shared = SharedDuals::new(line, &complete, lp.rough_duals().to_vec());
    let saturated = lp.least_loss() <= 0.0;
    shared.scarce = saturated.then(|| lp.ascent_duals.clone());
    let mut opening = if saturated { SATURATED } else { USUAL }.iter();

    let packing = Packing::new(line);
    let mean_point = line.mean_point();
    // How far above the bound a pass's network holds every plan.
    let mut reach = match incumbent.proof {
        // A certificate is one pass, which must see every plan within the cutoff.
        Some(_) => f64::INFINITY,
        None => mean_point * FIRST_REACH,
    };
    let (mut dual_bound, mut width, mut steps) = (0.0, 0, 0);
    let (sensors, mut rng) = (line.fleet().count(), Rng::new([0; 32]));
    loop {
        if let Some(&(preparation, first_width, first_steps)) = opening.next() {
            lp.cutoff = incumbent.cutoff();
            prepare(
                preparation,
                &mut lp,
                &mut shared,
                mean_point * NEGLIGIBLE,
                budget,
            );
            dual_bound = shared.spread(&lp.mean_windows);
            incumbent.prove(dual_bound);
            let cutoff = incumbent.cutoff();
            if let Some(proof) = &mut incumbent.proof {
                (proof.duals, proof.labels) = (shared.written(cutoff), Vec::new());
            }
            (width, steps) = (first_width, first_steps);
        } else if steps == 0 && width > WIDEST_PLAIN {
            (width, steps) = RESTART;
        } else if steps > 0 {
            steps = MOST_STEPS.min(steps + 1);
        }
        if incumbent.is_proved() || width > widest {
            return Ok(shared.centre);
        }
        incumbent.report(budget);
        budget.on_time()?;

        if width > NARROW {
            // Let in plans that miss the bound by one unit, so that a near miss is not a dead end.
            reach = reach.max(line.scale.step().min(mean_point));
        }
        let ceiling = incumbent
            .cutoff()
            .min((incumbent.least_loss + reach).floor());
        let network = shared.reduced(ceiling);
        let bytes = complete.bytes() + Pass::bytes(incumbent, &network, &packing, width);
        budget.fits(bytes, "a wider search", "raise the limit to go on")?;
        let stride = ((incumbent.cutoff() - dual_bound) / 2.0)
            .min(2.0 * lp.grain)
            .max(mean_point * LEAST_STRIDE);
        let noise = if width > NARROW {
            mean_point * NEGLIGIBLE
        } else {
            0.0
        };
        let reached = Pass::new(
            line,
            &network,
            &packing,
            &shared.duals,
            Effort {
                width,
                steps,
                stride,
                noise,
            },
            budget,
        )?
        .run(incumbent, budget)?;
        incumbent.prove(reached.min(ceiling + 1.0));
        let due = sensors > HUGE_FLEET || (sensors > LARGE_FLEET && width > NARROW);
        if due && !incumbent.windows().is_empty() && reached <= ceiling {
            // A pass costs more with its width and its levels, and a part with its points.
            let patience = width * sensors * sensors / (NEIGHBOURHOOD_COST * line.points());
            let budget = budget.beside(complete.bytes() + network.bytes());
            search_neighbourhoods(incumbent, &mut rng, patience, &budget)?;
        }
        if incumbent.is_proved() {
            return Ok(shared.centre);
        }
        if reached > ceiling {
            reach *= REACH_GROWTH.0;
        } else {
            (width, reach) = (width * WIDTH_GROWTH, reach * REACH_GROWTH.1);
        }
    }
}

/// An LP that runs out of time or memory still leaves duals, and any duals will do.
fn prepare(
    preparation: Preparation,
    lp: &mut ColumnGeneration,
    shared: &mut SharedDuals,
    slack: f64,
    budget: &Budget,
) {
    match preparation {
        Preparation::KeepRoughDuals => {}
        Preparation::SolveLp => {
            lp.scale_fleet(1.0);
            let _ = lp.converge(slack, &budget.portion(LP_TIME));
            shared.centre = lp.duals().to_vec();
        }
        Preparation::FindScarceDuals(mut shortage) => {
            let budget = budget.portion(SCARCE_TIME);
            lp.cutoff = lp.total();
            loop {
                lp.scale_fleet(1.0 - shortage);
                if lp.converge(slack, &budget).is_err()
                    || lp.least_loss() > 0.0
                    || shortage > MOST_SHORTAGE
                {
                    break;
                }
                shortage *= 2.0;
            }
            shared.scarce = Some(lp.duals().to_vec());
        }
    }
}
