//! What clients read back.

use super::harness::*;
use futures_util::TryStreamExt;
use mpscl_proto::wire::{self, Status, get_instance_request::Instance};
use tonic::Code;

#[tokio::test]
async fn a_result_comes_back_to_the_bit_with_its_provenance() {
    let harness = Harness::new().await;
    harness
        .submit(header(&["greedy"]), vec![series(5, 1)])
        .await;
    let mut worker = harness.worker("w").await;
    let task = worker.one_task().await;
    let placements = vec![wire::Placement {
        sensor: 1,
        start: 0.1 + 0.2,
        end: 1e300,
        line: None,
    }];
    let sent = wire::Outcome {
        placements,
        seconds: 1e-7,
        message: Some("é".into()),
        ..outcome(Status::TimeLimit, Some(1.0 / 3.0), Some(7.0))
    };
    let limits = Some(wire::Limits {
        seconds: 60.0,
        memory_bytes: 1 << 20,
    });
    let usage = Some(wire::Usage {
        limits,
        cpu_seconds: Some(0.5),
        peak_memory_bytes: Some(1 << 40),
    });
    let finished = vec![wire::Finished {
        id: task.id,
        outcome: Some(sent.clone()),
        usage,
    }];
    worker
        .report(wire::Report {
            finished,
            ..Default::default()
        })
        .await;

    let [result] = harness.results("last").await.try_into().unwrap();
    let recipe = recipe_of(&result);
    assert_eq!(
        task.source.unwrap().kind,
        Some(wire::source::Kind::Recipe(recipe.to_string()))
    );
    assert_eq!(
        (
            result.instance,
            result.repeat,
            result.points,
            result.sensors
        ),
        (recipe.name(), 5, 8, 2)
    );
    assert_eq!(result.outcome, Some(sent));
    let provenance = result.provenance.unwrap();
    assert_eq!(
        (&*provenance.machine.unwrap().host, provenance.usage),
        ("host-w", usage)
    );
    let [brief] = harness
        .read(wire::ReadResultsRequest {
            batch: "last".into(),
            ..Default::default()
        })
        .await
        .unwrap()
        .try_into()
        .unwrap();
    assert_eq!(
        (
            brief.outcome.unwrap().placements,
            brief.provenance,
            brief.knowledge
        ),
        (vec![], None, None)
    );
}

#[tokio::test]
async fn a_cursor_goes_on_where_it_stopped() {
    let harness = Harness::new().await;
    harness
        .submit(
            header(&["greedy"]),
            (0..300).map(|repeat| series(repeat, 1)).collect(),
        )
        .await;
    harness.finish_with(|_| feasible(1.0)).await;
    let all = harness.results("last").await;
    assert!(all.iter().map(|result| result.repeat).eq(0..300));
    for after in [100, 300, 999] {
        let rest = harness
            .read(wire::ReadResultsRequest {
                after,
                follow: true,
                ..everything("last")
            })
            .await
            .unwrap();
        assert_eq!(rest, all[all.len().min(after as usize)..]);
    }
}

#[tokio::test]
async fn following_ends_when_the_batch_is_cancelled() {
    let harness = Harness::new().await;
    harness.sweep(1).await;
    let request = wire::ReadResultsRequest {
        follow: true,
        ..everything("last")
    };
    let mut pages = harness
        .client()
        .read_results(request)
        .await
        .unwrap()
        .into_inner();
    assert_eq!(
        pages
            .message()
            .await
            .unwrap()
            .unwrap()
            .progress
            .unwrap()
            .workers,
        0
    );
    harness.client().cancel(named("last")).await.unwrap();
    let mut rest: Vec<_> = patiently(pages.try_collect()).await.unwrap();
    assert_eq!(
        rest.pop().unwrap().progress.unwrap().state(),
        wire::BatchState::Cancelled
    );
}

#[tokio::test]
async fn knowledge_spans_batches_keeps_cooperation_apart_and_goes_with_a_deleted_batch() {
    let harness = Harness::new().await;
    harness
        .submit(
            header(&["greedy", "lp", "cooperative-bound"]),
            vec![road("a"), series(0, 2)],
        )
        .await;
    let answer = |task: &wire::Task| match &*task.algorithm {
        "greedy" => feasible(3.0),
        "lp" => outcome(Status::Bound, None, Some(6.0)),
        "cooperative-bound" => outcome(Status::Bound, None, Some(5.0)),
        _ => outcome(Status::Optimal, Some(4.0), Some(4.0)),
    };
    harness.finish_with(answer).await;
    harness
        .submit(
            header(&["exact"]),
            vec![series(1, 1), road("the same under another name")],
        )
        .await;
    harness.finish_with(answer).await;

    let unproved = wire::Knowledge {
        optimum: None,
        best_weight: Some(3.0),
        best_bound: Some(6.0),
        cooperative_bound: Some(5.0),
        ..Default::default()
    };
    let proved = wire::Knowledge {
        optimum: Some(4.0),
        best_weight: Some(4.0),
        best_bound: Some(4.0),
        ..unproved
    };
    let knowledge = async || {
        harness
            .results("1")
            .await
            .iter()
            .step_by(3)
            .map(|result| result.knowledge.unwrap())
            .collect::<Vec<_>>()
    };
    assert_eq!(knowledge().await, [proved, unproved, proved]);
    assert_eq!(
        harness.results("1").await[2]
            .outcome
            .as_ref()
            .unwrap()
            .bound,
        Some(5.0)
    );
    harness.client().delete(named("2")).await.unwrap();
    assert_eq!(knowledge().await, [unproved; 3]);
}

#[tokio::test]
async fn instances_are_listed_in_order_and_found_by_name_or_index() {
    let harness = Harness::new().await;
    harness
        .submit(
            header(&["greedy", "exact"]),
            vec![series(0, 2), road("main street")],
        )
        .await;
    harness.finish_with(|_| feasible(1.0)).await;
    let pages: Vec<_> = harness
        .client()
        .read_instances(named("last"))
        .await
        .unwrap()
        .into_inner()
        .try_collect()
        .await
        .unwrap();
    let all: Vec<_> = pages.into_iter().flat_map(|page| page.instances).collect();
    assert_eq!(
        (all.len(), &all[2].sensor_names[..]),
        (3, &["van".to_owned()][..])
    );
    let get = async |instance| {
        harness
            .client()
            .get_instance(wire::GetInstanceRequest {
                batch: "last".into(),
                instance: Some(instance),
            })
            .await
    };
    for listed in all {
        for key in [
            Instance::Name(listed.name.clone()),
            Instance::Index(listed.index),
        ] {
            let found = get(key).await.unwrap().into_inner();
            assert_eq!(
                (found.instance.as_ref(), found.results.len()),
                (Some(&listed), 2)
            );
        }
    }
    assert!(
        get(Instance::Name("main stret".into()))
            .await
            .unwrap_err()
            .message()
            .contains("`main street`")
    );
    for index in [3, u64::MAX] {
        assert_eq!(
            get(Instance::Index(index)).await.unwrap_err().code(),
            Code::NotFound
        );
    }
}
