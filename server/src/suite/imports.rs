//! Outside plans.

use super::harness::*;
use mpscl_model::{Instance, Problem, Question, Tags};
use mpscl_proto::wire::{self, import_request::Part};
use tonic::{Code, Status};

/// Each plan is an instance's name and the stretch of its sensor 0.
async fn import(
    harness: &Harness,
    algorithm: &str,
    replace: bool,
    plans: &[(&str, f64, f64)],
) -> Result<wire::ImportResponse, Status> {
    let plans = plans
        .iter()
        .zip(1..)
        .map(|(&(instance, start, end), line)| wire::Plan {
            instance: instance.into(),
            placements: vec![wire::Placement {
                sensor: 0,
                start,
                end,
                line: None,
            }],
            line,
            ..Default::default()
        });
    import_plans(harness, algorithm, replace, plans.collect()).await
}

async fn import_plans(
    harness: &Harness,
    algorithm: &str,
    replace: bool,
    plans: Vec<wire::Plan>,
) -> Result<wire::ImportResponse, Status> {
    let header = wire::ImportHeader {
        batch: "last".into(),
        algorithm: algorithm.into(),
        replace,
    };
    let parts = [Part::Header(header), Part::Plans(wire::Plans { plans })];
    let requests =
        futures_util::stream::iter(parts.map(|part| wire::ImportRequest { part: Some(part) }));
    Ok(harness.client().import(requests).await?.into_inner())
}

async fn weights(harness: &Harness) -> Vec<f64> {
    harness
        .results("last")
        .await
        .into_iter()
        .filter(|result| result.imported)
        .map(|result| result.outcome.unwrap().weight())
        .collect()
}

#[tokio::test]
async fn valid_plans_are_scored_by_the_checker_and_the_rest_rejected_with_a_reason() {
    let harness = Harness::new().await;
    harness
        .submit(
            header(&["greedy"]),
            vec![road("a"), road("b"), road("twin"), road("twin")],
        )
        .await;
    let plans = [
        ("a", 0.0, 1.0),
        ("b", 0.0, 10.0),
        ("c", 0.0, 1.0),
        ("twin", 0.0, 1.0),
        ("a", 10.0, 10.0),
        ("b", 10.0, 10.0),
    ];
    let response = import(&harness, "mine", false, &plans).await.unwrap();
    assert_eq!((response.stored, response.rejected), (2, 4));
    for (rejection, (line, cause)) in response.rejections.iter().zip([
        (2, "range"),
        (3, "no instance"),
        (4, "several"),
        (5, "earlier"),
    ]) {
        assert!(
            rejection.line == line && rejection.reason.contains(cause),
            "{rejection:?}"
        );
    }
    assert_eq!(weights(&harness).await, [3.0, 4.0]);
    harness.finish_with(|_| feasible(1.0)).await;
    let progress = harness.progress("last").await;
    assert_eq!(
        (progress.tasks, progress.done, progress.imported),
        (4, 4, 2)
    );
}

#[tokio::test]
async fn an_earlier_import_gives_way_only_when_asked_and_only_to_a_valid_plan() {
    let harness = Harness::new().await;
    harness.submit(header(&["greedy"]), vec![road("a")]).await;
    for (replace, (start, end), stored, weight) in [
        (false, (0.0, 1.0), 1, 3.0),
        (false, (10.0, 10.0), 0, 3.0),
        (true, (0.0, 10.0), 0, 3.0),
        (true, (10.0, 10.0), 1, 4.0),
    ] {
        assert_eq!(
            import(&harness, "mine", replace, &[("a", start, end)])
                .await
                .unwrap()
                .stored,
            stored
        );
        assert_eq!(
            (
                weights(&harness).await,
                harness.progress("last").await.imported
            ),
            (vec![weight], 1)
        );
    }
}

#[tokio::test]
async fn plans_cannot_pass_for_a_built_in_algorithm() {
    let harness = Harness::new().await;
    harness.submit(header(&["greedy"]), vec![road("a")]).await;
    for name in ["exact", ""] {
        assert_eq!(
            import(&harness, name, false, &[("a", 0.0, 1.0)])
                .await
                .unwrap_err()
                .code(),
            Code::InvalidArgument
        );
    }
}

#[tokio::test]
async fn a_plan_finds_its_point_of_a_curve_by_its_sensor_limit() {
    let harness = Harness::new().await;
    let road = Problem::from(Instance::new(vec![0.0, 9.0], None, vec![1.0; 2], 1.0).unwrap());
    let point = |limit| {
        let problem = road.clone().asking(Question::with_at_most(limit));
        wire::Input::problem("road".into(), &problem, Vec::new(), &Tags::new())
    };
    harness
        .submit(header(&["exact"]), vec![point(1), point(2)])
        .await;
    let plan = |(sensor_limit, sensors)| wire::Plan {
        instance: "road".into(),
        placements: (0..sensors)
            .map(|sensor| {
                mpscl_model::Placement::new(sensor, 9.0 * sensor as f64, 9.0 * sensor as f64).into()
            })
            .collect(),
        sensor_limit,
        ..Default::default()
    };
    let plans = [
        (None, 1),
        (Some(3), 1),
        (Some(1), 2),
        (Some(1), 1),
        (Some(2), 2),
    ];
    let response = import_plans(&harness, "mine", false, plans.map(plan).into())
        .await
        .unwrap();
    assert_eq!((response.stored, response.rejected), (2, 3));
    assert!(response.rejections[0].reason.contains("is a curve"));
    assert_eq!(weights(&harness).await, [1.0, 2.0]);
}
