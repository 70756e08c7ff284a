//! A program written against release 0.1.0's public Rust items. It must compile and pass unchanged for ever.
//!
//! Struct literals and matches are spelled out on purpose: a new field or variant would break them.

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::num::NonZeroU16;
use std::path::Path;
use std::str::FromStr;
use std::time::Duration;

use mpscl_proto::{
    Access, AccessError, AccessSource, Channel, ConnectError, Connection, ConvertError, LogFormat,
    Token, limits, v1,
};
use mpscl_server::Embedded;
use mpscl_solver::{
    Algorithm, AlgorithmError, Cell, Coverage, Instance, InstanceError, Limits, Model, ModelFormat,
    Outcome, Placement, PlanError, Recipe, RecipeError, Share, Status, UnknownStatus,
};
use mpscl_worker::{Allocation, Worker};

fn is_value<T: Clone + Debug + PartialEq + Send + Sync + Unpin + 'static>() {}
fn is_copy<T: Copy + Debug + PartialEq + Send + Sync>() {}
fn is_key<T: Eq + Hash>() {}
fn is_text<T: Display + FromStr<Err = E>, E: Clone + Eq>() {}
fn is_error<T: std::error::Error + Send + Sync + 'static>() {}
fn is_unwind_safe<T: std::panic::UnwindSafe + std::panic::RefUnwindSafe>() {}

#[test]
fn the_solvers_items_work_as_released() {
    let _ = (
        is_value::<Instance>,
        is_value::<Algorithm>,
        is_value::<Outcome>,
        is_value::<Coverage>,
        is_value::<Recipe>,
    );
    let _ = (
        is_value::<Cell>,
        is_value::<PlanError>,
        is_value::<InstanceError>,
        is_key::<Recipe>,
        is_key::<Cell>,
        is_key::<Status>,
    );
    let _ = (
        is_copy::<Placement>,
        is_copy::<Limits>,
        is_copy::<Status>,
        is_copy::<Share>,
        is_copy::<Model>,
        is_copy::<ModelFormat>,
    );
    let _ = (
        is_text::<Algorithm, AlgorithmError>,
        is_text::<Recipe, RecipeError>,
        is_text::<Status, UnknownStatus>,
    );
    let _ = (
        is_error::<PlanError>,
        is_error::<InstanceError>,
        is_error::<AlgorithmError>,
        is_error::<RecipeError>,
        is_error::<UnknownStatus>,
    );
    let _ = (
        is_unwind_safe::<Instance>,
        is_unwind_safe::<Recipe>,
        is_unwind_safe::<Outcome>,
    );

    let road = Instance::new(
        vec![0.1, 0.3, 7.0],
        Some(vec![5.0, 1.0, 2.5]),
        vec![0.4],
        1.0,
    )
    .unwrap();
    let _: [&[f64]; 3] = [road.positions(), road.weights(), road.velocities()];
    assert_eq!((road.period(), road.total_weight()), (1.0, 8.5));
    assert_eq!(road.fingerprint()[..4], [15, 47, 98, 116]);
    let limits = Limits {
        time: Duration::from_secs(60),
        memory_bytes: 2 << 30,
    };
    assert_eq!(limits, Limits::default());
    let exact = Algorithm::default();
    assert_eq!(
        (
            exact.guaranteed_share(),
            exact.uses_cbc(),
            exact.bounds_cooperation()
        ),
        (Some(1.0), false, false)
    );
    let outcome = mpscl_solver::solve(&road, &exact, &limits);
    let expected = Outcome {
        status: Status::Optimal,
        weight: Some(6.0),
        bound: Some(6.0),
        placements: vec![Placement {
            sensor: 0,
            start: 0.1,
            end: 0.3,
        }],
        message: None,
        elapsed: outcome.elapsed,
    };
    assert_eq!(outcome, expected);
    let Coverage {
        weight,
        covered,
        shares,
        ..
    } = mpscl_solver::check(&road, &outcome.placements).unwrap();
    assert_eq!(
        (weight, covered, shares[0].points, shares[0].weight),
        (6.0, vec![true, true, false], 2, 6.0)
    );
    let all: [Status; 7] = Status::ALL;
    for status in all {
        match status {
            Status::Optimal
            | Status::Feasible
            | Status::Bound
            | Status::TimeLimit
            | Status::MemoryLimit
            | Status::Unsupported
            | Status::Failed => {
                assert_eq!(status.as_str().parse(), Ok(status));
            }
        }
    }
    assert!(all.is_sorted());
    assert!(matches!(
        Instance::new(vec![f64::NAN], None, vec![], 1.0),
        Err(InstanceError::BadValue {
            field: "positions",
            index: 0,
            value: _,
            expected: _
        })
    ));
    let _ = [
        InstanceError::BadPeriod(0.0),
        InstanceError::LengthMismatch {
            positions: 1,
            weights: 2,
        },
        InstanceError::TotalWeightOverflows,
    ];
    assert_eq!(
        mpscl_solver::nearest("zzz", Algorithm::names().take(1)),
        Some("exact")
    );
    assert_eq!(mpscl_solver::tolerance(1.0), 1e-9);
    for (model, format) in [
        (Model::Paper, ModelFormat::Lp),
        (Model::Flow, ModelFormat::Mps),
    ] {
        let mut text = String::new();
        mpscl_solver::export(&road, model, format, &mut text).unwrap();
        assert!(text.contains("y_0_0"));
    }

    let cell = Cell::new(&[("points", "9"), ("sensors", "2")])
        .unwrap()
        .unwrap();
    assert_eq!((cell.points(), cell.sensors()), (9, 2));
    assert_eq!(cell.parameters()[0], (Cell::KEYS[0], "uniform".to_owned()));
    let recipe = Recipe {
        cell,
        seed: 1,
        repeat: 0,
    };
    assert_eq!(recipe.name(), "n9-m2-v5-50-integer-r0");
    assert_eq!(recipe.fingerprint()[..4], [77, 136, 38, 46]);
    assert_eq!(recipe.generate().fingerprint()[..4], [122, 186, 114, 140]);

    let source = v1::Source {
        kind: Some(v1::source::Kind::Recipe(recipe.to_string())),
    };
    assert_eq!(Instance::try_from(source).unwrap(), recipe.generate());
    assert_eq!(Instance::try_from(v1::Instance::from(&road)).unwrap(), road);
    assert_eq!(Limits::try_from(v1::Limits::from(limits)).unwrap(), limits);
    assert_eq!(
        Status::try_from(v1::Status::from(Status::Bound)).unwrap(),
        Status::Bound
    );
    assert_eq!(
        Placement::from(v1::Placement::from(outcome.placements[0])),
        outcome.placements[0]
    );
    assert_eq!(
        Outcome::try_from(v1::Outcome::from(outcome))
            .unwrap()
            .weight,
        Some(6.0)
    );
    let _ = [
        v1::Input::series(&recipe, 2),
        v1::Input::instance("road".into(), &road, Vec::new()),
    ];
}

#[tokio::test]
async fn the_clusters_items_work_as_released() {
    let _ = (
        is_error::<AccessError>,
        is_error::<ConnectError>,
        is_error::<ConvertError>,
        is_value::<Access>,
        is_value::<Token>,
    );
    let _ = (
        is_error::<mpscl_server::Error>,
        is_error::<mpscl_worker::Error>,
        is_value::<Allocation>,
        is_copy::<LogFormat>,
    );
    let _ = [
        ConnectError::Unreachable(String::new()),
        ConnectError::Refused(String::new()),
    ];
    let _ = (
        ConvertError::Instance,
        ConvertError::Recipe,
        ConvertError::Field,
    );
    let _: [fn(String) -> mpscl_server::Error; 5] = {
        use mpscl_server::Error::*;
        [Invalid, NotFound, Full, Unavailable, Damaged]
    };
    let _ = {
        use mpscl_worker::Error::*;
        (Access, Refused, Unreachable, System)
    };
    let _: [usize; 5] = [
        limits::MAX_POINTS,
        limits::MAX_SENSORS,
        limits::MAX_ALGORITHMS,
        limits::MAX_NAME_BYTES,
        limits::MAX_MESSAGE_BYTES,
    ];
    let _: (u64, Duration, Duration) = (
        limits::MAX_TASKS,
        limits::KEEPALIVE_INTERVAL,
        limits::KEEPALIVE_TIMEOUT,
    );
    let _: (u32, &str, &str, &[u8]) = (
        mpscl_proto::PROTOCOL,
        mpscl_proto::PROTOCOL_KEY,
        mpscl_proto::SERVER_NAME,
        mpscl_proto::DESCRIPTORS,
    );
    let _: fn(LogFormat, &str) = LogFormat::install;
    let _: fn() = mpscl_worker::serve_if_solver_process;
    let _: fn(&Instance, &Algorithm, &Limits) -> Outcome = mpscl_worker::solve_in_child;
    assert_eq!(
        ("json".parse(), LogFormat::default()),
        (Ok(LogFormat::Json), LogFormat::Text)
    );
    assert!(matches!(
        Access::read(Path::new("/no/such/file")),
        Err(AccessError::Unreadable { path: _, cause: _ })
    ));
    assert_eq!(Token::new("a".into()).bearer(), "Bearer a");

    let folder = tempfile::tempdir().unwrap();
    let store = folder.path().join("store.db");
    let coordinator = Embedded::start(store.to_str().unwrap(), true)
        .await
        .unwrap();
    let Access {
        addresses,
        token,
        certificate,
    } = coordinator.access().clone();
    let source = AccessSource::Given(Access {
        addresses,
        token,
        certificate,
    });
    let (AccessSource::Given(_) | AccessSource::File(_)) = &source;
    let access = source.read().unwrap();
    let connection = Connection::open(&access).await.unwrap();
    assert!(access.to_json().contains(connection.address()));
    let _: v1::work_client::WorkClient<Channel> = connection.work();
    let mut batches: v1::batches_client::BatchesClient<Channel> = connection.batches();
    let v1::DescribeResponse {
        version: _,
        protocol,
    } = batches
        .describe(v1::DescribeRequest {})
        .await
        .unwrap()
        .into_inner();
    assert_eq!(protocol, 1);
    let missing = batches
        .get_batch(v1::BatchRequest {
            batch: "last".into(),
        })
        .await
        .unwrap_err();
    assert!(!mpscl_proto::is_transient(&missing));

    let mut allocation = Allocation::detect();
    (
        allocation.slots,
        allocation.memory_bytes,
        allocation.wall_time,
        allocation.job,
    ) = (NonZeroU16::MIN, None, None, String::new());
    let mut worker = Worker::new(source, allocation);
    (worker.idle_timeout, worker.only_batch) = (Some(Duration::ZERO), None::<u64>);
    let _: (&AccessSource, &Allocation) = (&worker.access, &worker.allocation);
    // Not awaited: a test's executable cannot serve as a solver process.
    fn runs(_: impl Future<Output = Result<(), mpscl_worker::Error>> + Send) {}
    runs(worker.run(async {}));
    drop((batches, connection));
    coordinator.stop().await;
}
