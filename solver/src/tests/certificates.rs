//! Every true claim can be certified, and no false one passes.

use std::time::Duration;

use mpscl_certify::{Certificate, Verdict, verify};
use mpscl_model::{Answer, Limits, Minimised, Options, Problem, Question, Status};
use serde_json::Value;

use super::cases::{Case, rng};
use super::generated;
use super::ruled_cases::RuledCase;
use super::rules::minimising;
use crate::algorithms::{Dominance, PLANTED_DOMINANCE};
use crate::random::Rng;
use crate::{Algorithm, answer, certify};

fn certified(problem: &Problem) -> (Answer, Certificate) {
    let found = answer(problem, &Algorithm::default(), &Options::default());
    let written = certify(problem, &found, &Options::default())
        .unwrap_or_else(|error| panic!("{error} on {problem:?}"));
    (
        found,
        Certificate::from_json(written.to_json().as_bytes()).unwrap(),
    )
}

fn accept(problem: &Problem) -> Verdict {
    let (found, certificate) = certified(problem);
    let verdict = verify(problem, &certificate)
        .unwrap_or_else(|refusal| panic!("{refusal}: {certificate:?} on {problem:?}"));
    let claimed = (
        found.value.or(found.weight),
        found.status == Status::Infeasible,
    );
    assert_eq!(
        (verdict.optimum, verdict.infeasible),
        claimed,
        "{problem:?}"
    );
    verdict
}

fn questions(seed: u64) -> [Question; 4] {
    let per_cent = [100, 80, 50][seed as usize % 3];
    let limit = Question::with_at_most(seed as usize % 5);
    [
        Question::default(),
        limit,
        minimising(Minimised::Sensors, per_cent),
        minimising(Minimised::Period, per_cent),
    ]
}

#[test]
fn every_rule_and_question_is_certified() {
    for (seed, case) in (0..500)
        .map(RuledCase::small)
        .chain((0..40).map(RuledCase::medium))
        .enumerate()
    {
        for question in questions(seed as u64) {
            assert_eq!(accept(&case.problem().asking(question)).tolerance, 0.0);
        }
    }
}

#[test]
fn weights_with_no_unit_are_certified_to_a_stated_tolerance() {
    let verdicts = (0..500)
        .map(Case::small)
        .chain((0..60).map(Case::medium))
        .map(|case| accept(&case.instance().into()));
    assert!(verdicts.filter(|verdict| verdict.tolerance > 0.0).count() > 50);
}

#[test]
fn a_solve_that_was_cut_short_certifies_a_true_bound() {
    let problem = generated("points=600 sensors=20", 0).into();
    let optimum = accept(&problem).optimum.unwrap();
    let mut cut_short = answer(
        &problem,
        &"derandomized".parse().unwrap(),
        &Options::default(),
    );
    cut_short.status = Status::TimeLimit;
    let verdict = verify(
        &problem,
        &certify(&problem, &cut_short, &Options::default()).unwrap(),
    )
    .unwrap();
    assert!(
        verdict.optimum.is_none() && (optimum..optimum * 1.02).contains(&verdict.bound.unwrap())
    );
    let no_time = Limits {
        time: Duration::ZERO,
        ..Limits::default()
    };
    let unbounded = answer(&problem, &Algorithm::default(), &no_time.into());
    assert!(
        certify(&problem, &unbounded, &Options::default())
            .unwrap_err()
            .to_string()
            .contains("no bound")
    );
}

#[test]
fn a_false_optimum_gets_no_certificate() {
    let problem = generated("points=600 sensors=20", 0).into();
    let mut greedy = answer(&problem, &"greedy".parse().unwrap(), &Options::default());
    greedy.status = Status::Optimal;
    assert!(
        certify(&problem, &greedy, &Options::default())
            .unwrap_err()
            .to_string()
            .contains("better plan")
    );
}

/// Changes one number, or drops or repeats one item of a list, anywhere in the value.
fn alter(value: &mut Value, rng: &mut Rng) {
    match value {
        Value::Array(items) if !items.is_empty() => match (rng.below(items.len()), rng.below(8)) {
            (index, 0) => drop(items.remove(index)),
            (index, 1) => items.push(items[index].clone()),
            (index, _) => alter(&mut items[index], rng),
        },
        Value::Object(fields) => {
            let index = rng.below(fields.len());
            alter(fields.values_mut().nth(index).unwrap(), rng);
        }
        Value::Number(number) => {
            let old = number.as_f64().unwrap();
            let new = [
                old + 1.0,
                old - 1.0,
                old * 2.0,
                (old / 2.0).floor(),
                0.0,
                1e18,
            ][rng.below(6)];
            *value = if number.is_u64() && new >= 0.0 {
                (new as u64).into()
            } else {
                new.into()
            };
        }
        _ => *value = ["points", "required", "weight"][rng.below(3)].into(),
    }
}

#[test]
fn whatever_is_accepted_after_alterations_is_true_by_brute_force() {
    let (mut accepted, mut refused) = (0, 0);
    for seed in 0..500 {
        let (original, rng) = (RuledCase::small(seed), &mut rng(seed));
        let question = questions(seed)[seed as usize / 3 % 4];
        let genuine: Value =
            serde_json::from_str(&certified(&original.problem().asking(question)).1.to_json())
                .unwrap();
        for _ in 0..30 {
            let (mut case, mut text) = (original.clone(), genuine.clone());
            for _ in 0..=rng.below(2) {
                match rng.below(6) {
                    0 | 1 => case.alter(rng),
                    2 => alter(&mut text["bound"], rng),
                    3 => alter(&mut text["plan"], rng),
                    _ => alter(&mut text["refutation"], rng),
                }
            }
            let certificate = Certificate::from_json(text.to_string().as_bytes());
            let Ok(verdict) = certificate
                .and_then(|certificate| verify(&case.problem().asking(question), &certificate))
            else {
                refused += 1;
                continue;
            };
            accepted += 1;
            let best = case.best(question);
            let near = |a: f64, b: f64| (a - b).abs() <= 1e-12 * a.abs();
            let is_true = best.map_or(verdict.weight.is_none(), |best| {
                !verdict.infeasible
                    && verdict.optimum.is_none_or(|optimum| near(optimum, best))
                    && verdict.bound.is_none_or(|bound| bound >= best)
                    && verdict
                        .value_bound
                        .is_none_or(|bound| bound <= best || near(bound, best))
            });
            assert!(
                is_true,
                "{verdict:?}, but the best is {best:?}: {text} on {case:?}"
            );
        }
    }
    assert!(
        accepted > 1000 && refused > 1000,
        "{accepted} and {refused}"
    );
}

/// Small instances seldom need labels, so these are larger, and claim a unit less than the optimum.
#[test]
fn no_alteration_of_the_labels_proves_a_false_bound() {
    let mut labelled = 0;
    for seed in 0..150 {
        let (problem, rng) = (RuledCase::medium(seed).problem(), &mut rng(seed));
        let mut claim: Value = serde_json::from_str(&certified(&problem).1.to_json()).unwrap();
        if claim["refutation"]["lines"][0]["labels"][1].is_null() || claim["plan"].is_null() {
            continue;
        }
        labelled += 1;
        (claim["plan"], claim["bound"]) =
            (Value::Null, (claim["bound"].as_f64().unwrap() - 1.0).into());
        for _ in 0..100 {
            let mut text = claim.clone();
            (0..rng.below(4)).for_each(|_| alter(&mut text["refutation"]["lines"], rng));
            let certificate = Certificate::from_json(text.to_string().as_bytes());
            assert!(
                certificate
                    .and_then(|certificate| verify(&problem, &certificate))
                    .is_err(),
                "seed {seed}: {text}"
            );
        }
    }
    assert!(labelled >= 10, "{labelled}");
}

#[test]
fn unsound_pruning_in_the_search_is_caught() {
    let rules: [Dominance; 3] = [
        |_, _| true,
        |nodes, _| nodes[0] >= nodes[1],
        |_, lost| lost[0] <= lost[1],
    ];
    for (index, rule) in rules.into_iter().enumerate() {
        let mut caught = 0;
        for repeat in 0..60 {
            let problem =
                generated("points=200 sensors=16 family=few-speeds speeds=6", repeat).into();
            let optimum = answer(&problem, &Algorithm::default(), &Options::default()).weight;
            PLANTED_DOMINANCE.set(Some(rule));
            let found = answer(&problem, &Algorithm::default(), &Options::default());
            let certificate = certify(&problem, &found, &Options::default());
            PLANTED_DOMINANCE.set(None);
            match certificate.map(|certificate| verify(&problem, &certificate)) {
                Ok(Ok(verdict)) => assert_eq!(verdict.optimum, optimum),
                Ok(Err(_)) => caught += usize::from(found.weight < optimum),
                Err(_) => {}
            }
        }
        assert!(caught > 0, "rule {index} led to no false optimum");
    }
}

#[test]
fn a_damaged_file_is_refused_with_the_cause() {
    let text = certified(&generated("points=50 sensors=4", 0).into())
        .1
        .to_json();
    let refusal = |text: &str| {
        Certificate::from_json(text.as_bytes())
            .unwrap_err()
            .to_string()
    };
    assert!(refusal(&text[..text.len() / 2]).contains("cut short"));
    assert!(
        refusal(&text.replace("certificate 1", "certificate 2")).contains("this release reads")
    );
    assert!(refusal(&"[".repeat(100_000)).contains("no certificate"));
}
