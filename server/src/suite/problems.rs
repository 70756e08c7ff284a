//! Rules, questions and tags on their way through the coordinator.

use super::harness::*;
use futures_util::{TryStreamExt, stream};
use mpscl_model::{Minimised, Problem, Question, Rules, Tag, Tags};
use mpscl_proto::{
    v1,
    wire::{self, Status, import_request::Part},
};
use tonic::Code;

fn fewest(problem: Problem) -> Problem {
    problem.asking(Question::minimise(Minimised::Sensors, 0.7).unwrap())
}

#[tokio::test]
async fn a_problem_its_tags_and_its_answer_come_back_whole() {
    let harness = Harness::new().await;
    let mut rules = Rules::default();
    rules.lines = Some(["I-5", "I \"90\"", "I-5"].into_iter().collect());
    let problem = fewest(Problem::new(ring().instance().clone(), rules).unwrap());
    let tags = Tags::from([
        ("alpha".into(), Tag::Number(0.1 + 0.2)),
        ("source".into(), Tag::Text("1".into())),
    ]);
    let input = wire::Input::problem("state".into(), &problem, Vec::new(), &tags);
    let batch = harness.submit(header(&["exact"]), vec![input]).await;
    assert_eq!(batch.features, ["lines", "minimise-sensors"]);
    let sent = wire::Outcome {
        placements: vec![wire::Placement {
            sensor: 1,
            start: 1.0,
            end: 1.0,
            line: Some("I \"90\"".into()),
        }],
        convoy: vec![0],
        value: Some(2.0),
        value_bound: Some(1.0),
        ..outcome(Status::TimeLimit, Some(6.0), None)
    };
    harness
        .finish_with(|task| {
            assert_eq!(
                Problem::try_from(task.source.clone().unwrap()).unwrap(),
                problem
            );
            sent.clone()
        })
        .await;

    let [result] = harness.results("last").await.try_into().unwrap();
    assert_eq!(result.outcome, Some(sent));
    assert_eq!(result.fingerprint, problem.fingerprint());
    assert_eq!(
        wire::Question::read(result.question).unwrap(),
        problem.question()
    );
    assert_eq!(
        (wire::tags_from_wire(result.tags), result.features),
        (tags.clone(), batch.features)
    );
    let known = wire::Knowledge {
        best_value: Some(2.0),
        best_value_bound: Some(1.0),
        ..Default::default()
    };
    assert_eq!(result.knowledge, Some(known));
    let mut pages = harness
        .client()
        .read_instances(named("last"))
        .await
        .unwrap()
        .into_inner();
    let listed = pages.try_next().await.unwrap().unwrap().instances.remove(0);
    assert_eq!(Problem::try_from(listed.source.unwrap()).unwrap(), problem);
    assert_eq!(wire::tags_from_wire(listed.tags), tags);
}

#[tokio::test]
async fn infeasible_is_a_result_and_answers_only_its_own_question() {
    let harness = Harness::new().await;
    harness
        .submit(header(&["exact"]), vec![input(&fewest(ring()))])
        .await;
    harness
        .finish_with(|_| outcome(Status::Infeasible, None, None))
        .await;
    assert_eq!(
        harness.progress("1").await.statuses[0].status(),
        Status::Infeasible
    );
    let problems = [ring().instance().clone().into(), ring(), fewest(ring())];
    let again = wire::SubmitHeader {
        reuse: true,
        ..header(&["exact"])
    };
    harness
        .submit(again, problems.iter().map(input).collect())
        .await;
    let [copy] = harness.results("2").await.try_into().unwrap();
    assert!(copy.instance_index == 2 && copy.knowledge.unwrap().infeasible);
}

#[tokio::test]
async fn an_imported_plan_is_held_to_the_rules_and_gets_its_value() {
    let harness = Harness::new().await;
    harness
        .submit(header(&["exact"]), vec![input(&fewest(ring()))])
        .await;
    // Only the faster sensor gets round in time.
    let plans = [0, 1].map(|sensor| wire::Plan {
        instance: "problem".into(),
        convoy: vec![sensor],
        ..Default::default()
    });
    let header = wire::ImportHeader {
        batch: "last".into(),
        algorithm: "theirs".into(),
        replace: false,
    };
    let parts = [
        Part::Header(header),
        Part::Plans(wire::Plans {
            plans: plans.into(),
        }),
    ];
    let requests = stream::iter(parts.map(|part| wire::ImportRequest { part: Some(part) }));
    let response = harness
        .client()
        .import(requests)
        .await
        .unwrap()
        .into_inner();
    assert_eq!((response.stored, response.rejected), (1, 1));
    let outcome = harness.results("last").await.remove(0).outcome.unwrap();
    assert_eq!(
        (outcome.weight, outcome.value, outcome.convoy),
        (Some(7.0), Some(1.0), vec![1])
    );
}

#[tokio::test]
async fn a_released_client_is_refused_a_batch_with_rules_and_told_why() {
    let harness = Harness::new().await;
    harness
        .submit(header(&["exact"]), vec![road("plain"), input(&ring())])
        .await;
    let (mut released, batch) = (harness.connection.batches(), || "last".to_owned());
    let instance = Some(v1::get_instance_request::Instance::Index(1));
    for refusal in [
        released
            .read_results(v1::ReadResultsRequest {
                batch: batch(),
                ..Default::default()
            })
            .await
            .unwrap_err(),
        released
            .read_instances(v1::BatchRequest { batch: batch() })
            .await
            .unwrap_err(),
        released
            .get_instance(v1::GetInstanceRequest {
                batch: batch(),
                instance,
            })
            .await
            .unwrap_err(),
    ] {
        assert!(
            refusal.code() == Code::FailedPrecondition && refusal.message().contains("`ring`"),
            "{refusal}"
        );
    }
    released
        .cancel(v1::BatchRequest { batch: batch() })
        .await
        .unwrap();
}

#[tokio::test]
async fn bad_rules_tags_and_names_are_refused_with_no_escape_character() {
    let harness = Harness::new().await;
    let name = "a\x1b[2J";
    let broken = |change: fn(&mut wire::NamedProblem)| {
        let mut named = wire::NamedProblem {
            name: name.into(),
            problem: Some((&ring()).into()),
            ..Default::default()
        };
        change(&mut named);
        vec![wire::Input {
            kind: Some(wire::input::Kind::Problem(named)),
        }]
    };
    let off_the_ring = broken(|named| {
        named
            .problem
            .as_mut()
            .unwrap()
            .rules
            .as_mut()
            .unwrap()
            .circumference = Some(5.0)
    });
    let empty_tag = broken(|named| _ = named.tags.insert("\x1b".into(), wire::Tag::default()));
    let unknown_rule = broken(|named| {
        named
            .problem
            .as_mut()
            .unwrap()
            .features
            .push("depots".into())
    });
    let builtin = wire::SubmitHeader {
        programs: vec![wire::Program {
            name: "exact".into(),
            digest: String::new(),
        }],
        ..header(&["exact"])
    };
    for (refusal, cause) in [
        (harness.try_submit(header(&[]), off_the_ring).await, "ring"),
        (harness.try_submit(header(&[]), empty_tag).await, "the tag"),
        (
            harness.try_submit(header(&[]), unknown_rule).await,
            "`depots`",
        ),
        (
            harness.try_submit(header(&[name]), vec![road("a")]).await,
            "algorithm",
        ),
        (
            harness.try_submit(builtin, vec![road("a")]).await,
            "built-in",
        ),
        (
            harness
                .client()
                .get_batch(named(name))
                .await
                .map(|reply| reply.into_inner()),
            "no batch",
        ),
    ] {
        let message = refusal.unwrap_err().message().to_owned();
        assert!(
            message.contains(cause) && !message.contains('\x1b'),
            "{message:?}"
        );
    }
}
