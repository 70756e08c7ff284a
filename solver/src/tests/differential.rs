//! Holds the algorithms against brute force, against each other, and against known optima.

use std::ops::Range;
use std::time::Duration;

use serde_json::Value;

use super::cases::Case;
use super::run;
use crate::algorithms::exact_by_search_alone;
use crate::{Algorithm, Instance, Limits, Outcome, Status, solve};

const WITHOUT_CBC: [&str; 9] = [
    "exact",
    "uniform-dp",
    "class-dp",
    "velocity-rounding",
    "velocity-rounding:alpha=3",
    "lp",
    "random-rounding",
    "derandomized",
    "greedy",
];
const WITH_CBC: [&str; 5] = [
    "ip",
    "ip:model=flow",
    "lp:engine=cbc",
    "random-rounding:engine=cbc",
    "derandomized:engine=cbc",
];

/// No plan above the optimum, no bound below it, and no claim that is not kept.
fn judge(
    outcome: &Outcome,
    algorithm: &Algorithm,
    optimum: f64,
    tolerance: f64,
) -> Result<(), &'static str> {
    let finished = matches!(outcome.status, Status::Optimal | Status::Feasible);
    let least = if finished {
        algorithm.guaranteed_share().unwrap_or(0.0) * optimum
    } else {
        0.0
    };
    // A bound that is no whole number of units is itself rounded.
    let rounding = if outcome.status == Status::Optimal {
        0.0
    } else {
        1e-15 * optimum
    };
    if outcome.status == Status::Failed {
        Err("it failed")
    } else if outcome
        .weight
        .is_some_and(|weight| weight > optimum + tolerance)
    {
        Err("its plan is above the optimum")
    } else if outcome
        .bound
        .is_some_and(|bound| bound < optimum - tolerance - rounding)
    {
        Err("its bound is false")
    } else if outcome.weight.unwrap_or(0.0) < least - tolerance {
        Err("it breaks its guarantee")
    } else {
        Ok(())
    }
}

fn hold(
    instance: &Instance,
    algorithm: &Algorithm,
    limits: &Limits,
    optimum: f64,
    tolerance: f64,
) -> Outcome {
    let outcome = solve(instance, algorithm, limits);
    let tolerance = if algorithm.uses_cbc() {
        tolerance.max(1e-7 * instance.total_weight())
    } else {
        tolerance
    };
    if let Err(fault) = judge(&outcome, algorithm, optimum, tolerance) {
        panic!("{algorithm}: {fault}: the optimum is {optimum}, but {outcome:?} on {instance:?}");
    }
    outcome
}

fn hold_each(instance: &Instance, algorithms: &[&str], optimum: f64, tolerance: f64) {
    let equal_speeds = instance
        .velocities()
        .windows(2)
        .all(|pair| pair[0] == pair[1]);
    for algorithm in algorithms
        .iter()
        .map(|name| name.parse().unwrap())
        .chain([exact_by_search_alone()])
    {
        let expected = match algorithm.to_string().as_str() {
            "uniform-dp" if !equal_speeds => Status::Unsupported,
            _ if algorithm.guaranteed_share() == Some(1.0) => Status::Optimal,
            name if name.starts_with("lp") => Status::Bound,
            _ => Status::Feasible,
        };
        assert_eq!(
            hold(instance, &algorithm, &Limits::default(), optimum, tolerance).status,
            expected,
            "{algorithm} on {instance:?}"
        );
    }
}

/// Wherever the limit happens to strike, what comes back must be true.
fn hold_when_cut_short(instance: &Instance, optimum: f64, tolerance: f64) {
    for microseconds in [0, 30, 100, 300, 1000] {
        let limits = Limits {
            time: Duration::from_micros(microseconds),
            ..Limits::default()
        };
        let outcome = hold(
            instance,
            &exact_by_search_alone(),
            &limits,
            optimum,
            tolerance,
        );
        assert!(
            outcome.weight.is_some() && outcome.bound.is_some(),
            "{outcome:?}"
        );
        hold(
            instance,
            &"derandomized".parse().unwrap(),
            &limits,
            optimum,
            tolerance,
        );
    }
}

fn hold_lp_engines_together(instance: &Instance) {
    let [columns, cbc] = ["lp", "lp:engine=cbc"].map(|engine| run(instance, engine).bound.unwrap());
    assert!(
        (columns - cbc).abs() <= 1e-7 * instance.total_weight(),
        "{columns} and {cbc} on {instance:?}"
    );
}

fn against_brute_force(seeds: Range<u64>, algorithms: &[&str]) {
    for case in seeds.map(Case::small) {
        hold_each(
            &case.instance(),
            algorithms,
            case.brute_force(),
            case.tolerance(),
        );
    }
}

fn against_class_dp(seeds: Range<u64>) {
    for case in seeds.map(Case::medium) {
        let instance = case.instance();
        let optimum = run(&instance, "class-dp").weight.unwrap();
        hold_each(
            &instance,
            &["lp", "derandomized", "velocity-rounding"],
            optimum,
            case.tolerance(),
        );
        hold_when_cut_short(&instance, optimum, case.tolerance());
    }
}

fn against_cbc(cases: impl Iterator<Item = Case>) {
    for case in cases {
        let instance = case.instance();
        let (cbc, tolerance) = (
            run(&instance, "ip:model=flow"),
            1e-7 * instance.total_weight(),
        );
        assert_eq!(cbc.status, Status::Optimal, "{case:?}");
        hold_each(&instance, &["exact"], cbc.weight.unwrap(), tolerance);
        // CBC's tolerance is the wider, so its plan can be a hair worse but never better.
        assert!(
            run(&instance, "exact").weight.unwrap() >= cbc.weight.unwrap() - case.tolerance(),
            "{case:?}"
        );
        hold_lp_engines_together(&instance);
    }
}

#[test]
fn every_algorithm_keeps_its_claims_against_brute_force() {
    against_brute_force(0..3000, &WITHOUT_CBC);
    against_brute_force(0..150, &WITH_CBC);
}

#[test]
fn the_search_agrees_with_the_dp_and_stays_true_when_cut_short() {
    against_class_dp(0..200);
}

#[test]
fn the_search_and_the_lp_agree_with_cbc_even_beyond_128_sensors() {
    against_cbc((0..12).map(Case::medium).chain((0..2).map(Case::crowded)));
}

/// Every beam runs into a dead end here, some 15 points short. The optimum is CBC's.
#[test]
fn a_large_fleet_on_few_points_of_one_weight_is_proved() {
    let mut case = Case::crowded(7);
    case.weights.fill(1.0);
    let outcome = run(&case.instance(), "exact");
    assert_eq!(
        (outcome.status, outcome.weight),
        (Status::Optimal, Some(316.0))
    );
}

/// The optima are from brute force in exact decimals.
#[test]
fn known_optima_are_met_and_the_lp_engines_agree() {
    for line in include_str!("known_optima.jsonl").lines() {
        let known: Value = serde_json::from_str(line).unwrap();
        let list =
            |key: &str| serde_json::from_value::<Option<Vec<f64>>>(known[key].clone()).unwrap();
        let number = |key: &str| known[key].as_f64().unwrap();
        let instance = Instance::new(
            list("positions").unwrap(),
            list("weights"),
            list("velocities").unwrap(),
            number("period"),
        )
        .unwrap();
        hold_each(
            &instance,
            &[&WITHOUT_CBC[..], &WITH_CBC].concat(),
            number("optimum"),
            1e-9,
        );
        hold_lp_engines_together(&instance);
    }
}

#[test]
#[ignore = "takes a minute"]
fn long_run_against_brute_force_and_the_dp() {
    against_brute_force(0..200_000, &WITHOUT_CBC);
    against_class_dp(0..10_000);
}

#[test]
#[ignore = "takes several minutes"]
fn long_run_against_cbc() {
    against_cbc((0..1000).map(Case::medium));
}

/// Some of these have too many near ties for a proof, but no answer may be false or far off.
#[test]
#[ignore = "takes several minutes"]
fn long_run_of_large_fleets_against_cbc() {
    let limits = Limits {
        time: Duration::from_secs(10),
        ..Limits::default()
    };
    for seed in 0..100 {
        let instance = Case::crowded(seed).instance();
        let cbc = run(&instance, "ip:model=flow");
        assert_eq!(cbc.status, Status::Optimal, "seed {seed}");
        let (optimum, tolerance) = (cbc.weight.unwrap(), 1e-7 * instance.total_weight());
        let exact = "exact".parse().unwrap();
        let outcome = hold(&instance, &exact, &limits, optimum, tolerance);
        let share = outcome.weight.unwrap() / optimum;
        if outcome.status != Status::Optimal {
            println!(
                "seed {seed} ({} points) is not proved, at {share} of CBC's plan",
                instance.positions().len()
            );
        }
        assert!(share > 0.995, "seed {seed}: {share}");
        hold_lp_engines_together(&instance);
    }
}
