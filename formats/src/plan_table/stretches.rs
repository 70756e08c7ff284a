//! The sheet of stretches.

use std::io;

use mpscl_model::{Stretch, check};

use super::cell::{Cell, Keys, Sink, Solved, sensor_cell};
use crate::table::source::TableSource;

/// A row for each sensor at work, or one that says why an instance has none.
pub fn stretches(plans: &[Solved], sink: Sink) -> io::Result<()> {
    let keys = Keys::of(plans);
    let has_lines = plans.iter().any(|plan| {
        plan.answer
            .plan
            .placements
            .iter()
            .any(|placement| placement.line.is_some())
    });
    let unit_of = |plan: &'_ Solved| {
        plan.item
            .table()
            .and_then(TableSource::unit)
            .map(str::to_owned)
    };
    let minutes_of = |plan: &Solved| plan.item.table().and_then(TableSource::minutes);
    let unit = plans.first().and_then(unit_of).filter(|unit| {
        plans
            .iter()
            .all(|plan| unit_of(plan).as_ref() == Some(unit))
    });
    let in_unit = |name: &str| {
        unit.as_ref()
            .map_or(name.to_owned(), |unit| format!("{name} ({unit})"))
    };
    let in_minutes = plans.iter().all(|plan| minutes_of(plan).is_some());

    let mut header: Vec<_> = keys
        .names()
        .chain(["sensor", "speed"])
        .chain(has_lines.then_some("line"))
        .map(Cell::text)
        .collect();
    header.extend(["start", "end", "length"].map(in_unit).map(Cell::text));
    header.extend(
        [
            if in_minutes {
                "round trip (min)"
            } else {
                "round trip"
            },
            "weight",
            "status",
        ]
        .map(Cell::text),
    );
    sink(&header)?;
    for plan in plans {
        let (problem, answer) = (plan.item.problem(), &plan.answer);
        let (velocities, ring) = (
            problem.instance().velocities(),
            problem.rules().circumference,
        );
        let time = minutes_of(plan).filter(|_| in_minutes).unwrap_or(1.0);
        let mut write = |sensors: &[usize], line: Option<&str>, numbers: [Option<f64>; 5]| {
            let slowest = sensors
                .iter()
                .min_by(|&&a, &&b| velocities[a].total_cmp(&velocities[b]));
            let speed = |&sensor: &usize| {
                plan.item
                    .table()
                    .and_then(|table| table.speed(sensor))
                    .map_or(Cell::of(velocities[sensor]), Cell::text)
            };
            let mut cells: Vec<_> = keys.cells(plan).collect();
            cells.extend([
                sensor_cell(plan, sensors),
                slowest.map(speed).unwrap_or_default(),
            ]);
            cells.extend(has_lines.then(|| line.map(Cell::text).unwrap_or_default()));
            cells.extend(numbers.map(|number| {
                number
                    .filter(|number| number.is_finite())
                    .map(Cell::rounded)
                    .unwrap_or_default()
            }));
            cells.push(Cell::text(answer.status.to_string()));
            sink(&cells)
        };
        let shares = check(&problem, &answer.plan)
            .map(|coverage| coverage.shares)
            .unwrap_or_default();
        for (index, placement) in answer.plan.placements.iter().enumerate() {
            let length = Stretch::new(placement.start, placement.end, ring).length();
            let trip = if length == 0.0 {
                0.0
            } else {
                2.0 * length / velocities[placement.sensor] * time
            };
            let weight = shares.get(index).map(|share| share.weight);
            write(
                &[placement.sensor],
                placement.line.as_deref(),
                [
                    Some(placement.start),
                    Some(placement.end),
                    Some(length),
                    Some(trip),
                    weight,
                ],
            )?;
        }
        let convoy = &answer.plan.convoy;
        if let Some(speed) = convoy
            .iter()
            .map(|&sensor| velocities[sensor])
            .reduce(f64::min)
        {
            write(
                convoy,
                None,
                [
                    Some(0.0),
                    ring,
                    ring,
                    ring.map(|lap| lap / speed * time),
                    answer.weight,
                ],
            )?;
        } else if answer.plan.placements.is_empty() {
            write(&[], None, [None; 5])?;
        }
    }
    Ok(())
}
