//! What counts as the same task, and what a look at earlier batches costs.

use super::harness::*;
use futures_util::stream;
use mpscl_proto::wire::{self, Status, submit_request::Part};

fn reusing(header: wire::SubmitHeader) -> wire::SubmitHeader {
    wire::SubmitHeader {
        reuse: true,
        ..header
    }
}

#[tokio::test]
async fn options_match_in_any_spelling_and_the_solving_release_is_named() {
    let harness = Harness::new().await;
    harness
        .submit(
            header(&[
                "velocity-rounding:alpha=2",
                "random-rounding:seed=7:engine=columns",
            ]),
            vec![road("a")],
        )
        .await;
    harness.finish_with(|_| feasible(1.0)).await;
    let spellings = [
        "random-rounding:engine=columns:seed=7",
        "velocity-rounding",
        "velocity-rounding:alpha=2",
    ];
    for dry_run in [true, false] {
        let header = wire::SubmitHeader {
            dry_run,
            ..reusing(header(
                &[&spellings[..], &["velocity-rounding:alpha=3"]].concat(),
            ))
        };
        let parts = [
            Part::Header(header),
            Part::Inputs(wire::Inputs {
                inputs: vec![road("b")],
            }),
            Part::End(wire::SubmitEnd {}),
        ];
        let requests = stream::iter(parts.map(|part| wire::SubmitRequest { part: Some(part) }));
        let response = harness
            .client()
            .submit(requests)
            .await
            .unwrap()
            .into_inner();
        assert_eq!(
            response.reused_releases,
            [wire::ReleaseCount {
                version: "9.9".into(),
                count: 3
            }]
        );
    }
    let copies = harness.results("last").await;
    assert!(copies.iter().map(|copy| &copy.algorithm).eq(spellings));
}

#[tokio::test]
async fn a_programs_results_are_copied_only_for_the_same_digest() {
    let harness = Harness::new().await;
    harness.submit(with_program(&[], ""), vec![road("a")]).await;
    harness.finish_with(|_| feasible(1.0)).await;
    for (digest, copies) in [("edited", 0), ("", 0), ("v1", 1)] {
        let batch = harness
            .submit(reusing(with_program(&[], digest)), vec![road("a")])
            .await;
        assert_eq!(batch.progress.unwrap().reused, copies, "{digest}");
    }
}

/// Walking these repeats would take hours.
#[tokio::test]
async fn a_huge_sweep_is_matched_or_refused_without_a_walk_through_its_repeats() {
    let harness = Harness::new().await;
    harness
        .submit(
            header(&["greedy"]),
            vec![series(3, 2), series(600_000_000, 3)],
        )
        .await;
    harness.finish_with(|_| feasible(1.0)).await;
    for dry_run in [true, false] {
        let header = wire::SubmitHeader {
            dry_run,
            ..reusing(header(&["greedy"]))
        };
        let batch = patiently(harness.submit(header.clone(), vec![series(4, 999_999_999)])).await;
        assert_eq!(batch.progress.unwrap().reused, 4);
        let refusal = patiently(harness.try_submit(header, vec![series(0, 400_000); 3000])).await;
        assert!(
            refusal
                .unwrap_err()
                .message()
                .contains("the limit is 1000000000")
        );
    }
}

#[tokio::test]
async fn knowledge_of_a_much_solved_instance_is_kept_until_a_result_comes_or_goes() {
    let harness = Harness::new().await;
    harness
        .submit(header(&["greedy"]), (0..20).map(|_| road("same")).collect())
        .await;
    harness.finish_with(|_| feasible(1.0)).await;
    let best = async || {
        harness.results("1").await[0]
            .knowledge
            .unwrap()
            .best_weight()
    };
    assert_eq!(best().await, 1.0);
    // Behind the coordinator's back, to show that the rows are not read again.
    harness.run("UPDATE results SET weight = 2").await;
    assert_eq!(best().await, 1.0);
    harness.submit(header(&["exact"]), vec![road("same")]).await;
    harness
        .finish_with(|_| outcome(Status::Optimal, Some(4.0), Some(4.0)))
        .await;
    assert_eq!(best().await, 4.0);
    harness.client().delete(named("2")).await.unwrap();
    assert_eq!(best().await, 2.0);
}
