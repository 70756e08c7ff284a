//! Awkward random instances, and a brute force that shares nothing with the algorithms.

use std::collections::HashSet;

use crate::Instance;
use crate::random::Rng;

/// Positions and ranges are whole tenths, so that many points lie exactly on the end of a range.
#[derive(Clone, Debug)]
pub(super) struct Case {
    pub positions: Vec<i64>,
    pub weights: Vec<f64>,
    pub ranges: Vec<i64>,
}

pub(super) fn rng(seed: u64) -> Rng {
    Rng::new(blake3::hash(&seed.to_le_bytes()).into())
}

impl Case {
    /// Up to 13 points and 6 sensors.
    pub fn small(seed: u64) -> Self {
        let rng = &mut rng(seed);
        let (points, sensors, length) = (rng.below(14), rng.below(7), 1 + rng.below(80));
        Self::draw(rng, points, sensors, length)
    }

    /// Up to 150 points and from 6 to 13 sensors.
    pub fn medium(seed: u64) -> Self {
        let rng = &mut rng(seed);
        let (points, sensors, length) =
            (30 + rng.below(121), 6 + rng.below(8), 100 + rng.below(3000));
        Self::draw(rng, points, sensors, length)
    }

    /// More sensors than one or two words have bits.
    pub fn crowded(seed: u64) -> Self {
        let rng = &mut rng(seed);
        let sensors = [65, 129][seed as usize % 2] + rng.below(10);
        let (points, length) = (2 * sensors + rng.below(sensors), 40_000 + rng.below(40_000));
        Self::draw(rng, points, sensors, length)
    }

    fn draw(rng: &mut Rng, points: usize, sensors: usize, length: usize) -> Self {
        let offset = [0, -40, 10_000_000][rng.below(3)];
        let positions = (0..points)
            .map(|_| offset + rng.below(length) as i64)
            .collect();
        let kind = rng.below(8);
        let weights = (0..points)
            .map(|_| match kind {
                0 => 1.0,
                1 => rng.below(4) as f64,
                2 => (1 + rng.below(100)) as f64,
                3 => rng.below(10_000) as f64 / 1e4,
                4 => rng.below(50) as f64 / 1e9,
                5 => 1e12 + rng.below(3) as f64,
                6 => rng.fraction() * 10f64.powi(rng.below(22) as i32 - 9),
                _ => rng.fraction(),
            })
            .collect();
        // From a fleet that holds little to one that can just cover everything.
        let longest =
            2 + (length as f64 / (1 + sensors) as f64 * (0.1 + 1.6 * rng.fraction())) as usize;
        let coarseness = [1, 1, 1 + longest / 4][rng.below(3)];
        let ranges = (0..sensors)
            .map(|_| (rng.below(longest) / coarseness * coarseness) as i64)
            .collect();
        Self {
            positions,
            weights,
            ranges,
        }
    }

    pub fn instance(&self) -> Instance {
        let tenths = |values: &[i64]| values.iter().map(|&value| value as f64 / 10.0).collect();
        Instance::new(
            tenths(&self.positions),
            Some(self.weights.clone()),
            tenths(&self.ranges),
            2.0,
        )
        .unwrap()
    }

    /// Tries every start for every sensor.
    pub fn brute_force(&self) -> f64 {
        let points = || self.positions.iter().enumerate();
        let mut coverings = HashSet::from([0u32]);
        for range in &self.ranges {
            let window = |start: i64| {
                points()
                    .filter(|(_, at)| (start..=start + range).contains(at))
                    .map(|(point, _)| 1 << point)
                    .sum()
            };
            let windows: HashSet<u32> = self
                .positions
                .iter()
                .map(|&start| window(start))
                .chain([0])
                .collect();
            coverings = coverings
                .iter()
                .flat_map(|covered| windows.iter().map(move |window| covered | window))
                .collect();
        }
        let weight = |covered: &u32| {
            points()
                .filter(|(point, _)| covered >> point & 1 == 1)
                .map(|(point, _)| self.weights[point])
                .sum()
        };
        coverings.iter().map(weight).fold(0.0, f64::max)
    }

    /// How far a proved optimum may lie from the true one. Whole weights leave no room at all.
    pub fn tolerance(&self) -> f64 {
        if self.weights.iter().all(|weight| weight.fract() == 0.0) {
            0.0
        } else {
            1e-9 * self.weights.iter().sum::<f64>()
        }
    }
}
