//! Scores a plan from the problem as given. It shares only the range rule with the algorithms.

use crate::plan::Plan;
use crate::problem::Problem;
use crate::question::Minimised;
use crate::rules::on_ring;
use crate::text::printable;
use crate::validity::{PlanError, validate};
use crate::weight_sum::WeightSum;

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
    /// Where something is minimised: the sensors that the plan uses, or the least period at which it works.
    pub value: Option<f64>,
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

/// How far two weights of about `weight_scale` may differ by rounding alone.
///
/// Where the weights share no decimal unit, `optimal` is proved to the tolerance of their total.
pub fn tolerance(weight_scale: f64) -> f64 {
    weight_scale.abs() * 1e-9
}

/// Validates a plan against every rule and the question, and counts what it covers.
pub fn check(problem: &Problem, plan: &Plan) -> Result<Coverage, PlanError> {
    let (lines, least_period) = validate(problem, plan)?;
    let mut coverage = count(problem, plan, &lines);
    does_what_is_asked(problem, &coverage).map_err(PlanError)?;
    coverage.value = problem.question().minimised().map(|what| match what {
        Minimised::Sensors => plan.sensors() as f64,
        Minimised::Period => least_period,
    });
    Ok(coverage)
}

/// A line and a position on it. In this order the lines lie one after another.
type Place = (usize, f64);

fn count(problem: &Problem, plan: &Plan, lines: &[usize]) -> Coverage {
    let (instance, rules) = (problem.instance(), problem.rules());
    let mut pieces: Vec<(Place, Place, usize)> = Vec::with_capacity(lines.len());
    for (index, (placement, &line)) in plan.placements.iter().zip(lines).enumerate() {
        let (start, end) = (
            placement.start + 0.0,
            on_ring(placement.end, rules.circumference),
        );
        if placement.start <= placement.end && end == placement.end {
            pieces.push(((line, start), (line, end), index));
        } else {
            pieces.push(((line, start), (line, f64::MAX), index));
            pieces.push(((line, 0.0), (line, end), index));
        }
    }
    pieces.sort_by(|(a, ..), (b, ..)| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
    let mut furthest: Vec<Place> = vec![(0, f64::NEG_INFINITY)];
    for &(_, end, _) in &pieces {
        let before = furthest[furthest.len() - 1];
        furthest.push(if end > before { end } else { before });
    }
    furthest.push((usize::MAX, f64::INFINITY));

    let mut total = WeightSum::default();
    let mut shares = vec![(0, WeightSum::default()); lines.len()];
    let mut covered = vec![false; instance.positions().len()];
    let (mut rank, circled) = (0, !plan.convoy.is_empty());
    for (point, (&position, &weight)) in instance
        .positions()
        .iter()
        .zip(instance.weights())
        .enumerate()
    {
        let line = rules
            .lines
            .as_ref()
            .map_or(0, |lines| lines.of_points()[point]);
        let place = (line as usize, on_ring(position, rules.circumference));
        // Only the first piece to get as far as the point can hold it. In sorted input that
        // is mostly the same piece as for the point before.
        if !(furthest[rank] < place && place <= furthest[rank + 1]) {
            rank = furthest[1..].partition_point(|&end| end < place);
        }
        let holder = pieces.get(rank).filter(|(start, ..)| *start <= place);
        if let Some(&(.., index)) = holder {
            shares[index].0 += 1;
            shares[index].1.add(weight);
        }
        if holder.is_some() || circled {
            covered[point] = true;
            total.add(weight);
        }
    }
    let shares = shares.into_iter().map(|(points, sum)| Share {
        points,
        weight: sum.value(),
    });
    Coverage {
        weight: total.value(),
        covered,
        shares: shares.collect(),
        value: None,
    }
}

fn does_what_is_asked(problem: &Problem, coverage: &Coverage) -> Result<(), String> {
    let (instance, rules) = (problem.instance(), problem.rules());
    let mut required = rules.required.iter().flatten().zip(&coverage.covered);
    if let Some(point) = required.position(|(&required, &covered)| required && !covered) {
        let line = rules
            .lines
            .as_ref()
            .map(|lines| format!(" on `{}`", printable(lines.name_of(point))));
        return Err(format!(
            "the plan leaves out the required point {point}, at {}{}",
            instance.positions()[point],
            line.unwrap_or_default()
        ));
    }
    let total = instance.total_weight();
    let falls_short = |&cover: &f64| match cover {
        // Everything means every point, however light.
        1.0 => (instance.weights().iter().zip(&coverage.covered))
            .any(|(&weight, &covered)| weight > 0.0 && !covered),
        _ => coverage.weight < cover * total - tolerance(total),
    };
    match problem.question().cover().filter(falls_short) {
        Some(cover) => Err(format!(
            "the plan covers {} of {total}, less than the share of {cover} that is asked for",
            coverage.weight
        )),
        None => Ok(()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Instance, Placement};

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
            .map(|&(sensor, start, end)| Placement::new(sensor, start, end))
            .collect();
        check(&road.into(), &plan.into())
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
            (&[(1, 0.1, 0.1 + 1.0f64.next_up())], "only by rounding"),
        ] {
            assert!(
                score(plan).unwrap_err().to_string().contains(cause),
                "{cause}"
            );
        }
    }
}
