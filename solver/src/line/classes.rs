//! The fleet in classes of sensors that can stand in for each other.

use mpscl_model::{Problem, Range, laps};

use super::layout::{Bounds, Layout};

/// The sensors of one speed and one zone.
#[derive(Clone)]
pub(crate) struct Class {
    pub range: Range,
    pub zone: Bounds,
    pub sensors: Vec<usize>,
}

/// Zone by zone, from the shortest range to the longest. Each zone keeps only its `most` fastest
/// sensors, which can do all that slower ones can.
pub(super) fn classes(problem: &Problem, layout: Option<&Layout>, most: usize) -> Vec<Class> {
    let (velocities, rules) = (problem.instance().velocities(), problem.rules());
    let zones: Vec<_> = rules
        .zones
        .iter()
        .flatten()
        .map(|zone| Bounds::of(zone, rules))
        .collect();
    let zone = |sensor: usize| zones.get(sensor).unwrap_or(&Bounds::ANYWHERE);
    let mut sensors = fastest_first(velocities);
    if !zones.is_empty() {
        sensors.sort_by(|&a, &b| zone(a).partial_cmp(zone(b)).expect("no zone has NaN"));
    }
    let mut classes = Vec::new();
    for in_zone in sensors.chunk_by(|&a, &b| zone(a) == zone(b)) {
        let zone = *zone(in_zone[0]);
        if layout.is_some_and(|layout| !layout.spots.iter().any(|spot| zone.holds(spot))) {
            continue;
        }
        let fastest = &in_zone[..most.min(in_zone.len())];
        let speeds = fastest.chunk_by(|&a, &b| velocities[a] == velocities[b]);
        classes.extend(speeds.rev().map(|same| Class {
            range: Range::of_sensor(velocities[same[0]], problem.instance().period()),
            zone,
            sensors: same.to_vec(),
        }));
    }
    classes
}

fn fastest_first(velocities: &[f64]) -> Vec<usize> {
    let mut sensors: Vec<usize> = (0..velocities.len()).collect();
    sensors.sort_by(|&a, &b| velocities[b].total_cmp(&velocities[a]));
    sensors
}

/// The smallest convoy that covers a ring, if the fleet and the question allow one.
pub(crate) fn smallest_convoy(problem: &Problem) -> Option<Vec<usize>> {
    let (instance, length) = (problem.instance(), problem.rules().circumference?);
    let mut sensors = fastest_first(instance.velocities());
    sensors.truncate(problem.question().sensor_limit().unwrap_or(usize::MAX));
    let circles = |&size: &usize| {
        laps(
            size,
            instance.velocities()[sensors[size - 1]],
            instance.period(),
            length,
        )
    };
    let size = (1..=sensors.len()).find(circles)?;
    sensors.truncate(size);
    sensors.sort_unstable();
    Some(sensors)
}
