//! Holds the rules and the questions against brute force, against CBC, and against known answers.

use std::ops::Range;
use std::time::Duration;

use mpscl_model::{
    Answer, Instance, Limits, Minimised, Problem, Question, Rules, Status, Zone, check,
};
use serde_json::Value;

use super::ruled_cases::RuledCase;
use crate::algorithms::exact_by_search_alone;
use crate::{Algorithm, Recipe, answer};

fn named(names: &[&str]) -> Vec<Algorithm> {
    names.iter().map(|name| name.parse().unwrap()).collect()
}

fn both_exact() -> Vec<Algorithm> {
    vec![Algorithm::default(), exact_by_search_alone()]
}

pub(super) fn minimising(what: Minimised, per_cent: i64) -> Question {
    Question::minimise(what, per_cent as f64 / 100.0).unwrap()
}

/// The weight, or the value where something is minimised.
fn figure(found: &Answer) -> Option<f64> {
    found.value.or(found.weight)
}

/// Whatever an algorithm says must be true of `best`, which is `None` if there is no plan.
fn hold(problem: &Problem, algorithm: &Algorithm, time: Duration, best: Option<f64>) -> Status {
    let limits = Limits {
        time,
        ..Limits::default()
    };
    let found = answer(problem, algorithm, &limits.into());
    let sign = if problem.question().minimised().is_some() {
        -1.0
    } else {
        1.0
    };
    let beyond = |figure: f64, other: f64| sign * (figure - other) > 1e-12 * other.abs();
    let true_to_its_status = match found.status {
        Status::Optimal => best
            .zip(figure(&found))
            .is_some_and(|(best, own)| !beyond(best, own)),
        Status::Infeasible => best.is_none() && found.message.is_some(),
        Status::Failed => false,
        _ => true,
    };
    let plan_is_possible =
        figure(&found).is_none_or(|own| best.is_some_and(|best| !beyond(own, best)));
    let bound_is_true = (found.value_bound.or(found.bound).zip(best))
        .is_none_or(|(bound, best)| !beyond(best, bound) || algorithm.uses_cbc());
    assert!(
        true_to_its_status && plan_is_possible && bound_is_true,
        "{algorithm}: the best is {best:?}, but {found:?} on {problem:?}"
    );
    if problem.question().minimised() == Some(Minimised::Period) && found.value > Some(0.0) {
        assert_eq!(
            check(&problem.at_period(found.value.unwrap()), &found.plan)
                .unwrap()
                .weight,
            found.weight.unwrap()
        );
    }
    found.status
}

fn hold_each(problem: &Problem, algorithms: &[Algorithm], best: Option<f64>) {
    for algorithm in algorithms {
        let status = hold(problem, algorithm, Limits::default().time, best);
        let takes_all = problem.features().all(|feature| algorithm.takes(feature));
        if !takes_all {
            assert_eq!(status, Status::Unsupported, "{algorithm} on {problem:?}");
        } else if algorithm.guaranteed_share() == Some(1.0) && algorithm.takes("zones") {
            assert!(
                matches!(status, Status::Optimal | Status::Infeasible),
                "{algorithm}: {status} on {problem:?}"
            );
        }
    }
}

fn against_brute_force(seeds: Range<u64>, algorithms: &[Algorithm]) {
    for seed in seeds {
        let (case, per_cent) = (RuledCase::small(seed), [100, 80, 50][seed as usize % 3]);
        let curve = (0..=case.sensors.len()).map(Question::with_at_most);
        let least = [Minimised::Sensors, Minimised::Period].map(|what| minimising(what, per_cent));
        for question in curve.chain(least).chain([Question::default()]) {
            hold_each(
                &case.problem().asking(question),
                algorithms,
                case.best(question),
            );
        }
    }
}

fn against_cbc(seeds: Range<u64>) {
    for seed in seeds {
        let case = RuledCase::medium(seed);
        let questions = [
            Question::default(),
            Question::with_at_most(case.sensors.len() / 2),
            minimising(Minimised::Sensors, 50),
        ];
        for problem in questions.map(|question| case.problem().asking(question)) {
            let cbc = answer(&problem, &"ip".parse().unwrap(), &Default::default());
            assert!(
                matches!(cbc.status, Status::Optimal | Status::Infeasible),
                "seed {seed}: {cbc:?}"
            );
            hold_each(&problem, &both_exact(), figure(&cbc));
            for microseconds in [0, 50, 200, 800] {
                hold(
                    &problem,
                    &Algorithm::default(),
                    Duration::from_micros(microseconds),
                    figure(&cbc),
                );
            }
        }
    }
}

#[test]
fn each_algorithm_honours_every_rule_or_says_that_it_cannot() {
    against_brute_force(
        0..600,
        &[both_exact(), named(&["greedy", "class-dp", "lp"])].concat(),
    );
    against_brute_force(0..40, &named(&["ip", "ip:model=flow"]));
}

#[test]
fn the_search_agrees_with_cbc_under_rules_and_stays_true_when_cut_short() {
    against_cbc(0..12);
}

#[test]
fn a_plan_that_is_cut_short_may_pass_more_points_than_it_counts_on() {
    for problem in (0..300).map(|seed| RuledCase::medium(seed).problem()) {
        let best = figure(&answer(
            &problem,
            &Algorithm::default(),
            &Default::default(),
        ));
        hold(&problem, &Algorithm::default(), Duration::ZERO, best);
    }
}

#[test]
fn rotating_a_ring_and_reordering_points_and_sensors_change_no_answer() {
    for seed in 0..40 {
        let case = RuledCase::medium(seed);
        let mut restated = case.clone();
        restated.points.reverse();
        restated.sensors.reverse();
        if let Some(ring) = case.ring {
            let turns = restated.turnarounds.iter_mut().flatten().flatten();
            for at in restated
                .points
                .iter_mut()
                .map(|point| &mut point.at)
                .chain(turns)
            {
                *at = (*at + ring / 3) % ring;
            }
        }
        for question in [
            Question::default(),
            minimising(Minimised::Sensors, 40),
            minimising(Minimised::Period, 80),
        ] {
            let found = answer(
                &case.problem().asking(question),
                &Algorithm::default(),
                &Default::default(),
            );
            hold_each(
                &restated.problem().asking(question),
                &both_exact(),
                figure(&found),
            );
        }
    }
}

fn read(known: &Value) -> Problem {
    fn field<T: serde::de::DeserializeOwned>(value: &Value) -> T {
        serde_json::from_value(value.clone()).unwrap()
    }
    let instance = Instance::new(
        field(&known["positions"]),
        field(&known["weights"]),
        field(&known["velocities"]),
        field(&known["period"]),
    );
    let mut rules = Rules::default();
    rules.lines = field::<Option<Vec<String>>>(&known["lines"]).map(FromIterator::from_iter);
    (rules.circumference, rules.required) =
        (field(&known["circumference"]), field(&known["required"]));
    let zone = |zone: &Value| {
        Zone::new(
            field(&zone["line"]),
            field(&zone["from"]),
            field(&zone["to"]),
        )
    };
    rules.zones = known["zones"]
        .as_array()
        .map(|zones| zones.iter().map(zone).collect());
    rules.turnarounds = match &known["turnarounds"] {
        Value::Object(lines) => lines
            .iter()
            .map(|(name, list)| (Some(name.clone()), field(list)))
            .collect(),
        list => field::<Option<_>>(list)
            .map(|list| (None, list))
            .into_iter()
            .collect(),
    };
    Problem::new(instance.unwrap(), rules).unwrap()
}

/// The answers are from another brute force, in exact decimals.
#[test]
fn known_answers_are_met() {
    for line in include_str!("known_rules.jsonl").lines() {
        let known: Value = serde_json::from_str(line).unwrap();
        let hold = |question, best: &Value| {
            hold_each(&read(&known).asking(question), &both_exact(), best.as_f64())
        };
        hold(Question::default(), &known["optimum"]);
        for (limit, weight) in (1..).zip(known["curve"].as_array().unwrap()) {
            hold(Question::with_at_most(limit), weight);
        }
        for (what, key) in [
            (Minimised::Sensors, "fewest_sensors"),
            (Minimised::Period, "shortest_period"),
        ] {
            for (share, value) in known[key].as_object().unwrap() {
                hold(
                    Question::minimise(what, Question::parse_cover(share).unwrap()).unwrap(),
                    value,
                );
            }
        }
    }
}

#[test]
fn infeasible_says_why() {
    let road =
        r#""positions": [0, 10, 20], "weights": [5, 1, 2], "velocities": [0, 0], "period": 1"#;
    for (rules, question, reason) in [
        (
            r#""required": [false, true, false], "zones": [{"to": 5}, {"from": 11}]"#,
            Question::default(),
            "no sensor can reach the required point at 10",
        ),
        (
            r#""required": [true, true, true]"#,
            Question::default(),
            "the fleet covers at most 2 of the 3 required places at once",
        ),
        (
            r#""tags": {}"#,
            minimising(Minimised::Sensors, 90),
            "the whole fleet covers at most 7 of 8, or 87.5% of the weight",
        ),
        (
            r#""zones": [{"to": -1}, {"to": -1}]"#,
            minimising(Minimised::Period, 90),
            "at any period the fleet covers at most 0 of 8, or 0% of the weight",
        ),
    ] {
        let problem = read(&serde_json::from_str(&format!("{{{road}, {rules}}}")).unwrap());
        let found = answer(
            &problem.asking(question),
            &Algorithm::default(),
            &Default::default(),
        );
        assert_eq!(
            (found.status, found.message.unwrap().as_str()),
            (Status::Infeasible, reason)
        );
    }
}

#[test]
fn a_recipe_keeps_its_shape_and_its_question_as_text() {
    for (keys, features) in [
        ("shape=ring", "ring"),
        ("lines=3 minimise=period cover=0.9", "lines minimise-period"),
        ("shape=line lines=1 sensor_limit=2", "sensor-limit"),
    ] {
        let recipe: Recipe = format!("seed=1 repeat=0 points=50 sensors=4 {keys}")
            .parse()
            .unwrap();
        assert_eq!(recipe.to_string().parse(), Ok(recipe.clone()));
        assert_eq!(Vec::from_iter(recipe.features()).join(" "), features);
        assert!(recipe.problem().features().eq(recipe.features()));
        let unasked = recipe.clone().asking(Question::default());
        assert_eq!(
            unasked.generate().positions(),
            recipe.generate().positions()
        );
    }
}

#[test]
#[ignore = "takes minutes"]
fn long_run_of_rules_against_brute_force() {
    against_brute_force(0..100_000, &[both_exact(), named(&["greedy"])].concat());
}

#[test]
#[ignore = "takes minutes"]
fn long_run_of_rules_against_cbc() {
    against_cbc(0..1000);
}
