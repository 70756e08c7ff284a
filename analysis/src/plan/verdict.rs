//! What is proved of a plan.

use mpscl_model::{Minimised, Status, tolerance};

use super::figures::{figure, percent, rounded_up};
use super::view::PlanView;

pub const SEPARATE: &str = "plan that gives each sensor one stretch of its own";
const UNPROVED: &str =
    "This plan is not proved optimal; the algorithm `exact` finds one that is.\n";

/// What is proved of the plan, among its own kind and among all schedules.
pub fn verdict(plan: &PlanView, weight: f64) -> String {
    let rivals = rivals(plan);
    let proved = match (plan.problem.question().minimised(), plan.answer.status) {
        (None, _) => most_weight(plan, weight, &rivals),
        (Some(Minimised::Sensors), Status::Optimal) => {
            format!("Optimal means proved: no {rivals} does it with fewer.\n")
        }
        (Some(Minimised::Period), Status::Optimal) => {
            format!("Optimal means proved: no {rivals} does it in a shorter period.\n")
        }
        _ => UNPROVED.to_owned(),
    };
    match plan.piece_length() {
        Some(_) => {
            proved
                + "All this is about the pieces: a stretch that may end within one could do slightly better.\n"
        }
        None => proved,
    }
}

/// The plans that a proof is about.
fn rivals(plan: &PlanView) -> String {
    let rules = plan.rules();
    let restricted =
        rules.required.is_some() || rules.zones.is_some() || !rules.turnarounds.is_empty();
    let convoy = rules.circumference.map(|_| ", and no convoy,");
    let within = if restricted { " within the rules" } else { "" };
    format!("{SEPARATE}{within}{}", convoy.unwrap_or_default())
}

fn most_weight(plan: &PlanView, weight: f64, rivals: &str) -> String {
    let optimal = plan.answer.status == Status::Optimal;
    let ceiling = ceiling(plan, weight);
    let unbeatable = ceiling.is_some_and(|ceiling| ceiling - weight <= tolerance(weight));
    let proof = match plan.answer.bound {
        _ if optimal => format!("Optimal means proved: no {rivals} covers more.\n"),
        _ if unbeatable => return "No schedule of any kind covers more.\n".to_owned(),
        Some(bound) => format!(
            "No {rivals} covers more than {}.\nThis one reaches {} of that bound.\n",
            figure(bound),
            percent(weight, bound)
        ),
        None => UNPROVED.to_owned(),
    };
    let gain = match optimal {
        true => "Cooperation between sensors",
        false => "A better plan and cooperation together",
    };
    match ceiling {
        _ if unbeatable => format!("{proof}{gain} could add nothing.\n"),
        Some(ceiling) => format!(
            "{proof}{gain} could add at most {}: no schedule of any kind exceeds {}.\n",
            figure(rounded_up(ceiling - weight)),
            figure(rounded_up(ceiling))
        ),
        None if optimal => format!("{proof}{gain} on one stretch might cover more.\n"),
        None => proof,
    }
}

/// The least weight known that no schedule of any kind exceeds.
fn ceiling(plan: &PlanView, weight: f64) -> Option<f64> {
    let instance = plan.instance();
    let total = instance.total_weight();
    // On one bare line, sensors of one speed gain nothing by cooperating, so a bound on plans bounds
    // every schedule. That is not proved under rules.
    let one_speed = plan.problem.is_plain()
        && instance
            .velocities()
            .windows(2)
            .all(|pair| pair[0] == pair[1]);
    let known = [
        plan.cooperative_bound,
        plan.answer.bound.filter(|_| one_speed),
        (weight >= total).then_some(total),
    ];
    let bound = known.into_iter().flatten().reduce(f64::min)?;
    Some(
        match instance
            .weights()
            .iter()
            .all(|weight| weight.fract() == 0.0)
        {
            true => (bound + tolerance(total)).floor().min(bound.ceil()),
            false => bound,
        },
    )
}
