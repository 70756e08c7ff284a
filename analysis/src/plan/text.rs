//! A plan as text for a terminal.

use mpscl_model::{Answer, Coverage, Status, tolerance};
use mpscl_solver::Algorithm;

use super::view::{PlanView, has_plan, percent};
use crate::error::Error;
use crate::table::Table;
use mpscl_formats::text::{count, listed, number, printable};

const HEAVIEST_SHOWN: usize = 5;
const IDLE_NAMED: usize = 10;
const SEPARATE: &str = "plan that gives each sensor one stretch of its own";

impl PlanView<'_> {
    /// Each sensor's stretch, the heaviest points left out, and what is proved.
    pub fn text(&self) -> Result<String, Error> {
        match Self::text_without_plan(self.name, self.algorithm, self.answer) {
            Some(text) => Ok(text),
            None => Ok(describe(self, &self.coverage()?)),
        }
    }

    /// The text of an answer that has no plan. It needs no problem, which may not fit in memory.
    pub fn text_without_plan(name: &str, algorithm: &str, answer: &Answer) -> Option<String> {
        (!has_plan(answer)).then(|| {
            let heading = heading(name, algorithm, answer);
            format!("{heading}No plan.{}\n", bare_bound(algorithm, answer))
        })
    }
}

fn heading(name: &str, algorithm: &str, answer: &Answer) -> String {
    let mut heading = format!(
        "{}: {} ({})\n",
        printable(name),
        answer.status,
        printable(algorithm)
    );
    if let Some(message) = &answer.message {
        heading += &format!("{}\n", printable(message));
    }
    heading
}

fn describe(plan: &PlanView, coverage: &Coverage) -> String {
    let heading = heading(plan.name, plan.algorithm, plan.answer);
    let sections = [
        Some(format!("{heading}{}.\n", plan.summary(coverage))),
        stretches(plan, coverage),
        idle(plan),
        left_out(plan, coverage),
        Some(verdict(plan, coverage.weight)),
    ];
    sections
        .into_iter()
        .flatten()
        .collect::<Vec<_>>()
        .join("\n")
}

fn bare_bound(algorithm: &str, answer: &Answer) -> String {
    let Some(bound) = answer.bound else {
        return String::new();
    };
    let algorithm = algorithm.parse::<Algorithm>();
    let scope = match algorithm.is_ok_and(|algorithm| algorithm.bounds_cooperation()) {
        true => "schedule of any kind",
        false => SEPARATE,
    };
    format!(" Upper bound: {}, on every {scope}.", number(bound))
}

fn table(header: &[&str], name_columns: usize, rows: Vec<Vec<String>>) -> Option<String> {
    (!rows.is_empty()).then(|| Table::new(header, name_columns, rows).text())
}

fn stretches(plan: &PlanView, coverage: &Coverage) -> Option<String> {
    let rows = plan
        .stretches(coverage)
        .into_iter()
        .map(|(placement, share)| {
            let velocity = plan.instance().velocities()[placement.sensor];
            let length = placement.end - placement.start;
            let round_trip = if length > 0.0 {
                2.0 * (length / velocity)
            } else {
                0.0
            };
            vec![
                plan.sensor_label(placement.sensor),
                number(velocity),
                // In full, so that the stretch is the one that was checked.
                position(placement.start),
                position(placement.end),
                count(share.points as u64),
                number(share.weight),
                number(format!("{round_trip:.3e}").parse().unwrap_or(round_trip)),
            ]
        });
    let header = [
        "Sensor",
        "Speed",
        "From",
        "To",
        "Points",
        "Weight",
        "Round trip",
    ];
    let period = number(plan.instance().period());
    table(&header, 1, rows.collect())
        .map(|table| format!("{table}Each round trip is within the period of {period}.\n"))
}

fn position(value: f64) -> String {
    let short = number(value);
    if short.parse() == Ok(value) {
        short
    } else {
        format!("{value:?}")
    }
}

fn idle(plan: &PlanView) -> Option<String> {
    let mut is_idle = vec![true; plan.instance().velocities().len()];
    for placement in &plan.answer.plan.placements {
        is_idle[placement.sensor] = false;
    }
    let idle: Vec<_> = (0..is_idle.len())
        .filter(|&sensor| is_idle[sensor])
        .collect();
    let labels = idle.iter().map(|&sensor| plan.sensor_label(sensor));
    (!idle.is_empty()).then(|| format!("Idle: {}.\n", listed(labels, IDLE_NAMED)))
}

/// Points at one position count together, as they do for a sensor.
fn left_out(plan: &PlanView, coverage: &Coverage) -> Option<String> {
    let points = plan
        .instance()
        .positions()
        .iter()
        .zip(plan.instance().weights());
    let mut missed: Vec<_> = points
        .zip(&coverage.covered)
        .filter(|(_, covered)| !**covered)
        .map(|(point, _)| point)
        .collect();
    missed.sort_by(|a, b| a.0.total_cmp(b.0));
    let mut places: Vec<(f64, usize, f64)> = missed
        .chunk_by(|a, b| a.0 == b.0)
        .map(|points| {
            (
                *points[0].0,
                points.len(),
                points.iter().map(|point| point.1).sum(),
            )
        })
        .filter(|&(_, _, weight)| weight > 0.0)
        .collect();
    places.sort_by(|a, b| b.2.total_cmp(&a.2));
    let rows = places
        .iter()
        .take(HEAVIEST_SHOWN)
        .map(|&(at, points, weight)| vec![position(at), count(points as u64), number(weight)]);
    table(&["Position", "Points", "Weight"], 0, rows.collect())
        .map(|table| format!("Heaviest points left out:\n{table}"))
}

/// What is proved of the plan, among its own kind and among all schedules.
fn verdict(plan: &PlanView, weight: f64) -> String {
    let optimal = plan.answer.status == Status::Optimal;
    let ceiling = ceiling(plan, weight);
    let unbeatable = ceiling.is_some_and(|ceiling| ceiling - weight <= tolerance(weight));
    let proof = match plan.answer.bound {
        _ if optimal => format!("Optimal means proved: no {SEPARATE} covers more.\n"),
        _ if unbeatable => return "No schedule of any kind covers more.\n".to_owned(),
        Some(bound) => format!(
            "No {SEPARATE} covers more than {}.\nThis one reaches {} of that bound.\n",
            number(bound),
            percent(weight, bound)
        ),
        None => {
            "This plan is not proved optimal; the algorithm `exact` finds one that is.\n".to_owned()
        }
    };
    let gain = match optimal {
        true => "Cooperation between sensors",
        false => "A better plan and cooperation together",
    };
    match ceiling {
        _ if unbeatable => format!("{proof}{gain} could add nothing.\n"),
        Some(ceiling) => format!(
            "{proof}{gain} could add at most {}: no schedule of any kind exceeds {}.\n",
            number(rounded_up(ceiling - weight)),
            number(rounded_up(ceiling))
        ),
        None if optimal => format!("{proof}{gain} on one stretch might cover more.\n"),
        None => proof,
    }
}

/// The least weight known that no schedule of any kind exceeds.
fn ceiling(plan: &PlanView, weight: f64) -> Option<f64> {
    let instance = plan.instance();
    let total = instance.total_weight();
    // Sensors of one speed gain nothing by cooperating, so a bound on plans bounds every schedule.
    let one_speed = instance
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

/// A bound to about six digits. It stays a bound, rounding error aside.
fn rounded_up(bound: f64) -> f64 {
    let unit = 10_f64.powf(bound.log10().floor() - 5.0).min(1.0);
    let rounded = (bound / unit - 1e-3).ceil() * unit;
    if rounded.is_finite() { rounded } else { bound }
}
