//! What must not change when an instance is only restated, or solved on another processor.

use super::cases::{Case, rng};
use super::{generated, run};
use crate::simd::WIDEST_BITS;
use crate::{Instance, Outcome};

#[test]
fn shuffling_shifting_and_mirroring_change_neither_the_optimum_nor_the_lp_value() {
    for seed in 0..150 {
        let (case, rng) = (Case::medium(seed), &mut rng(!seed));
        let mut shuffled = case.clone();
        for index in 1..case.positions.len() {
            let other = rng.below(index + 1);
            shuffled.positions.swap(index, other);
            shuffled.weights.swap(index, other);
            shuffled
                .ranges
                .swap(index % case.ranges.len(), other % case.ranges.len());
        }
        let moved = |change: fn(&i64) -> i64| Case {
            positions: case.positions.iter().map(change).collect(),
            ..case.clone()
        };
        let values = |case: &Case| {
            ["exact", "lp"].map(|algorithm| run(&case.instance(), algorithm).bound.unwrap())
        };
        let [optimum, lp] = values(&case);
        for restated in [shuffled, moved(|at| at + 123_456_789), moved(|at| -at)] {
            let [same_optimum, same_lp] = values(&restated);
            assert!(
                (same_optimum - optimum).abs() <= case.tolerance(),
                "{restated:?}"
            );
            assert!((same_lp - lp).abs() <= 1e-8 * lp, "{restated:?}");
        }
    }
}

#[test]
fn every_instruction_set_gives_the_same_plan_and_bound() {
    for repeat in 0..6 {
        let instance = generated("points=300 sensors=18", repeat);
        for algorithm in ["exact", "derandomized", "velocity-rounding"] {
            let [widest, middle, portable] = [512, 256, 128].map(|bits| {
                WIDEST_BITS.set(bits);
                Outcome {
                    elapsed: Default::default(),
                    ..run(&instance, algorithm)
                }
            });
            assert!(portable.weight.unwrap() > 0.0);
            assert_eq!((&widest, &middle), (&portable, &portable));
        }
    }
}

#[test]
fn the_cooperative_bound_is_the_lp_value_at_twice_the_speeds() {
    for case in (0..40).map(Case::medium) {
        let doubled = Case {
            ranges: case.ranges.iter().map(|range| 2 * range).collect(),
            ..case.clone()
        };
        let (bound, lp) = (
            run(&case.instance(), "cooperative-bound").bound.unwrap(),
            run(&doubled.instance(), "lp").bound.unwrap(),
        );
        assert!((bound - lp).abs() <= 1e-8 * lp, "{case:?}");
    }
}

#[test]
fn extreme_numbers_give_a_result() {
    let extremes = [0.0, 5e-324, 1e-300, 1.0, 3.0, 1e300, f64::MAX];
    for seed in 0..2000 {
        let rng = &mut rng(seed);
        let mut draw = |count: usize| -> Vec<f64> {
            (0..count)
                .map(|_| extremes[rng.below(extremes.len())])
                .collect()
        };
        let positions = draw(8)
            .into_iter()
            .zip([1.0, -1.0].into_iter().cycle())
            .map(|(size, sign)| size * sign)
            .collect();
        let Ok(instance) = Instance::new(positions, Some(draw(8)), draw(3), draw(1)[0]) else {
            continue;
        };
        let (optimum, tolerance) = (
            run(&instance, "class-dp").weight.unwrap(),
            1e-9 * instance.total_weight(),
        );
        for algorithm in [
            "exact",
            "lp",
            "derandomized",
            "random-rounding",
            "velocity-rounding",
            "greedy",
        ] {
            let outcome = run(&instance, algorithm);
            assert!(
                algorithm == "lp" || outcome.weight.unwrap() - tolerance <= optimum,
                "{algorithm} on {instance:?}"
            );
            assert!(
                ["velocity-rounding", "greedy"].contains(&algorithm)
                    || outcome.bound.unwrap() >= optimum - tolerance,
                "{algorithm} on {instance:?}"
            );
        }
    }
}
