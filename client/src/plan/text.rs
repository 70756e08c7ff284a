//! A plan as text for a terminal.

use mpscl_solver::{Algorithm, Coverage, Status, tolerance};

use super::{Plan, percent};
use crate::output::table::Table;
use crate::output::text::{count, listed, number, printable};

const HEAVIEST_SHOWN: usize = 5;
const IDLE_NAMED: usize = 10;

pub fn describe(plan: &Plan, coverage: &Coverage) -> String {
    let mut heading = format!(
        "{}: {} ({})\n",
        printable(plan.name),
        plan.status,
        printable(plan.algorithm)
    );
    if let Some(message) = plan.message {
        heading += &format!("{}\n", printable(message));
    }
    if !plan.exists() {
        return format!("{heading}No plan.{}\n", bare_bound(plan));
    }
    let sections = [
        Some(format!("{heading}{}.\n", plan.summary(coverage))),
        stretches(plan, coverage),
        idle(plan),
        left_out(plan, coverage),
        Some(proof(plan, coverage.weight) + &cooperation(plan, coverage.weight)),
    ];
    sections
        .into_iter()
        .flatten()
        .collect::<Vec<_>>()
        .join("\n")
}

fn bare_bound(plan: &Plan) -> String {
    let Some(bound) = plan.bound else {
        return String::new();
    };
    let algorithm = plan.algorithm.parse::<Algorithm>();
    let scope = match algorithm.is_ok_and(|algorithm| algorithm.bounds_cooperation()) {
        true => "schedules of any kind",
        false => "plans that give each sensor one stretch of its own",
    };
    format!(" Upper bound: {}, on {scope}.", number(bound))
}

fn table(header: &[&str], name_columns: usize, rows: Vec<Vec<String>>) -> Option<String> {
    let header = header.iter().map(|&title| title.to_owned()).collect();
    (!rows.is_empty()).then(|| {
        Table {
            header,
            name_columns,
            rows,
            notes: Vec::new(),
        }
        .text()
    })
}

fn stretches(plan: &Plan, coverage: &Coverage) -> Option<String> {
    let rows = plan
        .stretches(coverage)
        .into_iter()
        .map(|(placement, share)| {
            let velocity = plan.instance.velocities()[placement.sensor];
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
    let period = number(plan.instance.period());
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

fn idle(plan: &Plan) -> Option<String> {
    let mut is_idle = vec![true; plan.instance.velocities().len()];
    for placement in plan.placements {
        is_idle[placement.sensor] = false;
    }
    let idle: Vec<_> = (0..is_idle.len())
        .filter(|&sensor| is_idle[sensor])
        .collect();
    let labels = idle.iter().map(|&sensor| plan.sensor_label(sensor));
    (!idle.is_empty()).then(|| format!("Idle: {}.\n", listed(labels, IDLE_NAMED)))
}

/// Points at one position count together, as they do for a sensor.
fn left_out(plan: &Plan, coverage: &Coverage) -> Option<String> {
    let points = plan
        .instance
        .positions()
        .iter()
        .zip(plan.instance.weights());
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

fn proof(plan: &Plan, weight: f64) -> String {
    match (plan.status, plan.bound) {
        (Status::Optimal, _) => {
            "Optimal means proved: no plan that gives each sensor one stretch of its own covers more.\n".to_owned()
        }
        _ if weight >= plan.instance.total_weight() => String::new(),
        (_, Some(bound)) => format!(
            "No plan that gives each sensor one stretch of its own covers more than {}.\nThis one reaches {} of that bound.\n",
            number(bound),
            percent(weight, bound)
        ),
        (_, None) => "This plan is not proved optimal; the algorithm `exact` finds one that is.\n".to_owned(),
    }
}

fn cooperation(plan: &Plan, weight: f64) -> String {
    let total = plan.instance.total_weight();
    let optimal = plan.status == Status::Optimal;
    let one_speed = plan
        .instance
        .velocities()
        .windows(2)
        .all(|pair| pair[0] == pair[1]);
    let weights = plan.instance.weights();
    let attainable = |bound: f64| match weights.iter().all(|weight| weight.fract() == 0.0) {
        true => (bound + tolerance(total)).floor().min(bound.ceil()),
        false => bound,
    };
    match plan.cooperative_bound.map(attainable) {
        _ if weight >= total => {
            "It covers all the weight, so cooperation between sensors could add nothing.\n"
                .to_owned()
        }
        _ if optimal && one_speed => {
            "With equal speeds, cooperation between sensors could add nothing.\n".to_owned()
        }
        Some(bound) if bound - weight <= tolerance(total) => {
            "Cooperation between sensors could add nothing.\n".to_owned()
        }
        Some(bound) => format!(
            "{} could add at most {}: no schedule of any kind exceeds {}.\n",
            if optimal {
                "Cooperation between sensors"
            } else {
                "A better plan and cooperation together"
            },
            number(rounded_up(bound - weight)),
            number(rounded_up(bound))
        ),
        None if optimal => {
            "Cooperation between sensors on one stretch might cover more.\n".to_owned()
        }
        None => String::new(),
    }
}

/// A bound to about six digits. It stays a bound, rounding error aside.
fn rounded_up(bound: f64) -> f64 {
    let unit = 10_f64.powf(bound.log10().floor() - 5.0).min(1.0);
    let rounded = (bound / unit - 1e-3).ceil() * unit;
    if rounded.is_finite() { rounded } else { bound }
}
