//! The generator. Stores keep only recipes, so its output may never change.

use super::{generated, run};
use crate::{Cell, Recipe};

#[test]
fn the_output_of_every_family_is_pinned() {
    let instance = generated("points=3 sensors=2", 0);
    assert_eq!(
        (
            instance.positions(),
            instance.weights(),
            instance.velocities()
        ),
        (
            &[82.797642, 358.291348, 463.279366][..],
            &[59.0, 27.0, 73.0][..],
            &[46.394278, 25.496215][..]
        )
    );
    let families = [
        "points=200 sensors=9 weights=real",
        "family=saturated points=200 sensors=9 weights=unit",
        "family=clustered points=200 sensors=9",
        "family=few-speeds points=200 sensors=9",
        "family=partition",
    ];
    let hashes = families
        .map(|keys| u64::from_le_bytes(*generated(keys, 3).fingerprint().first_chunk().unwrap()));
    assert_eq!(
        hashes,
        [
            9375067075074035461,
            2583137405596975433,
            17432995168301994601,
            970195626487136765,
            4965856230022750896
        ]
    );
}

#[test]
fn a_recipe_does_not_depend_on_how_its_cell_was_spelled() {
    let recipe = |keys: &[(&str, &str)]| Recipe {
        cell: Cell::new(keys).unwrap().unwrap(),
        seed: 1,
        repeat: 0,
    };
    let plain = recipe(&[("points", "20"), ("sensors", "3")]);
    assert_eq!(
        plain.generate(),
        recipe(&[("sensors", "3.0"), ("length", "5e2"), ("points", "20")]).generate()
    );
    assert_eq!(plain.to_string().parse(), Ok(plain));
}

#[test]
fn a_bad_cell_is_refused_with_its_cause() {
    for (keys, cause) in [
        ("point=5", "did you mean `points`?"),
        ("points=5", "needs `sensors`"),
        ("points=5.5 sensors=1", "whole number"),
        ("points=5 sensors=1 v_min=-1", "from 0"),
        ("points=5 sensors=1 clusters=2", "does not apply"),
        (
            "points=5 sensors=4 family=saturated",
            "less than the 5 points",
        ),
    ] {
        let message = format!("seed=1 repeat=0 {keys}")
            .parse::<Recipe>()
            .unwrap_err()
            .to_string();
        assert!(message.contains(cause), "{message}");
    }
}

/// A group is covered only by sizes that add up to its own, so not every draw can be covered whole.
#[test]
fn the_partition_family_has_both_answers() {
    let covered_whole = |repeat| {
        let instance = generated("family=partition groups=3", repeat);
        run(&instance, "exact").weight == Some(instance.total_weight())
    };
    assert!((0..40).any(covered_whole) && !(0..40).all(covered_whole));
}
