//! Draws an instance, with only operations whose results are the same on every platform.

use mpscl_model::{Instance, Problem, Rules};

use super::cell::{Cell, Family, GROUP_POINTS, GROUP_SUM, Shape};
use crate::random::{Rng, six_decimals};

pub(super) fn problem(cell: &Cell, seed: [u8; 32]) -> Problem {
    let rng = &mut Rng::new(seed);
    let mut positions = sorted(positions(cell, rng));
    let rules = bend(cell, &mut positions);
    let weights = (0..cell.points)
        .map(|_| match cell.weights {
            "integer" => (1 + rng.below(100)) as f64,
            "real" => (1 + rng.below(10_000)) as f64 / 1e4,
            _ => 1.0,
        })
        .collect();
    let instance = Instance::new(positions, Some(weights), velocities(cell, rng), cell.period);
    let instance = instance.expect("a cell's limits keep every number finite");
    Problem::new(instance, rules).expect("every point is on the ring")
}

/// Closes the line into a ring, or cuts it into equal lines that each start at 0.
fn bend(cell: &Cell, positions: &mut [f64]) -> Rules {
    let mut rules = Rules::default();
    let rounded = |position: f64| (position * 1e6).round() / 1e6;
    match cell.shape {
        Shape::Line => {}
        Shape::Ring => {
            rules.circumference = Some(cell.length);
            for position in positions {
                *position = rounded(position.rem_euclid(cell.length)).min(cell.length);
            }
        }
        Shape::Lines(lines) => {
            let length = cell.length / lines as f64;
            let names = positions.iter_mut().map(|position| {
                let line = ((*position / length) as usize).min(lines - 1);
                *position = rounded(*position - line as f64 * length);
                format!("L{}", line + 1)
            });
            rules.lines = Some(names.collect());
        }
    }
    rules
}

fn positions(cell: &Cell, rng: &mut Rng) -> Vec<f64> {
    let points = 0..cell.points;
    match cell.family {
        Family::Clustered { clusters } => {
            let centres: Vec<_> = (0..clusters)
                .map(|_| (rng.between(0.0, cell.length), rng.between(1.0, 10.0)))
                .collect();
            points
                .map(|_| {
                    let (centre, deviation) = centres[rng.below(clusters)];
                    six_decimals(centre + deviation * rng.normal())
                })
                .collect()
        }
        // The paper's Theorem 1, stretched by 2B + 1 so that every position is a whole number.
        Family::Partition { .. } => points
            .map(|point| {
                (GROUP_SUM * (point / GROUP_POINTS * 2 * (GROUP_POINTS - 1) + point % GROUP_POINTS))
                    as f64
            })
            .collect(),
        _ => points.map(|_| rng.between(0.0, cell.length)).collect(),
    }
}

/// In the order of `f64::total_cmp`, but twice as fast: each number becomes an integer once, and
/// not at every comparison.
fn sorted(numbers: Vec<f64>) -> Vec<f64> {
    let mirror_negative = |bits: i64| if bits < 0 { bits ^ i64::MAX } else { bits };
    let key = |number: f64| mirror_negative(number.to_bits().cast_signed());
    let number = |key: i64| f64::from_bits(mirror_negative(key).cast_unsigned());
    let mut keys: Vec<i64> = numbers.into_iter().map(key).collect();
    keys.sort_unstable();
    keys.into_iter().map(number).collect()
}

fn velocities(cell: &Cell, rng: &mut Rng) -> Vec<f64> {
    let mut draw = |count| -> Vec<f64> {
        (0..count)
            .map(|_| rng.between(cell.v_min, cell.v_max))
            .collect()
    };
    match cell.family {
        Family::Uniform | Family::Clustered { .. } => draw(cell.sensors),
        Family::FewSpeeds { speeds } => draw(speeds)
            .into_iter()
            .cycle()
            .take(cell.sensors)
            .collect(),
        Family::Saturated { saturation } => {
            let drawn = draw(cell.sensors);
            let ranges =
                cell.length * (1.0 - saturation * cell.sensors as f64 / cell.points as f64);
            let sum = drawn.iter().sum::<f64>().max(1e-6);
            drawn
                .iter()
                .map(|speed| six_decimals(speed / sum * 2.0 * ranges / cell.period))
                .collect()
        }
        Family::Partition { groups } => partition_sizes(groups, rng)
            .into_iter()
            .map(|size| (size * (GROUP_POINTS - 1)) as f64)
            .collect(),
    }
}

/// Sizes from 8 to 15 with the right sum. They may or may not split into equal triples.
fn partition_sizes(groups: usize, rng: &mut Rng) -> Vec<usize> {
    let mut sizes = vec![8; 3 * groups];
    let mut missing = groups * (GROUP_SUM - 3 * 8);
    while missing > 0 {
        let size = &mut sizes[rng.below(3 * groups)];
        if *size < 15 {
            *size += 1;
            missing -= 1;
        }
    }
    sizes
}

#[cfg(test)]
mod tests {
    #[test]
    fn positions_left_of_the_line_sort_too() {
        assert_eq!(
            super::sorted(vec![2.5, -0.25, 0.0, -7.0, 1e-6]),
            [-7.0, -0.25, 0.0, 1e-6, 2.5]
        );
    }
}
