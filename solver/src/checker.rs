//! Scores a plan from the instance as given. It shares only the range rule with the algorithms.

use crate::instance::Instance;
use crate::range::Range;
use crate::weight_sum::WeightSum;

/// The stretch that one sensor patrols.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Placement {
    /// The index into the instance's velocities.
    pub sensor: usize,
    /// The first point covered.
    pub start: f64,
    /// The last point covered.
    pub end: f64,
}

/// What a valid plan covers.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Coverage {
    /// The weight of the covered points, each counted once.
    pub weight: f64,
    /// For each point of the instance, whether it is covered.
    pub covered: Vec<bool>,
    /// What each placement adds. Where stretches overlap, the one that starts first has the point.
    pub shares: Vec<Share>,
}

/// What one placement covers.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Share {
    /// How many points.
    pub points: usize,
    /// Their weight.
    pub weight: f64,
}

/// Why a plan is not valid for its instance.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("placement {placement} (sensor {sensor}): {cause}")]
pub struct PlanError {
    placement: usize,
    sensor: usize,
    cause: String,
}

/// How far two weights of about `weight_scale` may differ by rounding alone.
///
/// Where the weights share no decimal unit, `optimal` is proved to the tolerance of their total.
pub fn tolerance(weight_scale: f64) -> f64 {
    weight_scale.abs() * 1e-9
}

/// Validates a plan and counts what it covers.
pub fn check(instance: &Instance, placements: &[Placement]) -> Result<Coverage, PlanError> {
    let mut placed = vec![false; instance.velocities().len()];
    for (index, placement) in placements.iter().enumerate() {
        validate(instance, placement, &mut placed).map_err(|cause| PlanError {
            placement: index,
            sensor: placement.sensor,
            cause,
        })?;
    }

    let mut order: Vec<usize> = (0..placements.len()).collect();
    order.sort_by(|&a, &b| placements[a].start.total_cmp(&placements[b].start));
    let mut furthest = vec![f64::NEG_INFINITY];
    for &index in &order {
        furthest.push(placements[index].end.max(furthest[furthest.len() - 1]));
    }
    furthest.push(f64::INFINITY);

    let mut total = WeightSum::default();
    let mut shares = vec![(0, WeightSum::default()); placements.len()];
    let mut covered = vec![false; instance.positions().len()];
    let mut rank = 0;
    for (point, (&position, &weight)) in instance
        .positions()
        .iter()
        .zip(instance.weights())
        .enumerate()
    {
        // Only the first stretch to get as far as the point can hold it. In sorted input that
        // is mostly the same stretch as for the point before.
        if !(furthest[rank] < position && position <= furthest[rank + 1]) {
            rank = furthest[1..].partition_point(|&end| end < position);
        }
        if let Some(&index) = order
            .get(rank)
            .filter(|&&index| placements[index].start <= position)
        {
            covered[point] = true;
            total.add(weight);
            shares[index].0 += 1;
            shares[index].1.add(weight);
        }
    }
    let shares = shares
        .into_iter()
        .map(|(points, sum)| Share {
            points,
            weight: sum.value(),
        })
        .collect();
    Ok(Coverage {
        weight: total.value(),
        covered,
        shares,
    })
}

fn validate(instance: &Instance, placement: &Placement, placed: &mut [bool]) -> Result<(), String> {
    let Placement { sensor, start, end } = *placement;
    let Some(&velocity) = instance.velocities().get(sensor) else {
        return Err(format!(
            "no such sensor: the instance has {}, numbered from 0",
            placed.len()
        ));
    };
    if std::mem::replace(&mut placed[sensor], true) {
        return Err("the sensor is placed twice".to_owned());
    }
    if !(start.is_finite() && end.is_finite() && start <= end) {
        return Err(format!(
            "{start} to {end} is not a stretch: both must be finite, and the start not after the end"
        ));
    }
    let range = Range::of_sensor(velocity, instance.period());
    if !range.spans(start, end) {
        return Err(format!(
            "the stretch from {start} to {end} is longer than the sensor's range of {}",
            range.length()
        ));
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn score(stretches: &[(usize, f64, f64)]) -> Result<Coverage, PlanError> {
        let road = Instance::new(
            vec![3.0, 0.0, 1.0, 1.0, 9.0],
            Some(vec![4.0, 0.1, 0.2, 0.0, 8.0]),
            vec![6.0, 2.0],
            1.0,
        )
        .unwrap();
        let plan: Vec<_> = stretches
            .iter()
            .map(|&(sensor, start, end)| Placement { sensor, start, end })
            .collect();
        check(&road, &plan)
    }

    #[test]
    fn a_point_under_two_sensors_counts_once() {
        let coverage = score(&[(1, 1.0, 1.0), (0, 0.0, 3.0)]).unwrap();
        assert_eq!(coverage.weight, 4.3);
        assert_eq!(coverage.covered, [true, true, true, true, false]);
        assert_eq!(
            (coverage.shares[0].points, coverage.shares[1].points),
            (0, 4)
        );
    }

    #[test]
    fn decimal_weights_add_up_as_typed() {
        assert_eq!(score(&[(1, 0.0, 1.0)]).unwrap().weight, 0.3);
    }

    #[test]
    fn each_kind_of_invalid_plan_is_refused_with_its_cause() {
        for (plan, cause) in [
            (&[(2, 0.0, 0.0)][..], "no such sensor"),
            (&[(0, 0.0, 0.0), (0, 9.0, 9.0)], "placed twice"),
            (&[(0, 3.0, 1.0)], "not a stretch"),
            (&[(0, f64::NAN, 1.0)], "not a stretch"),
            (&[(1, 1.0, 3.0)], "longer than the sensor's range of 1"),
        ] {
            assert!(
                score(plan).unwrap_err().to_string().contains(cause),
                "{cause}"
            );
        }
    }
}
