//! A store that release 0.1.0 wrote opens whole.

use super::harness::*;
use crate::Embedded;
use mpscl_proto::wire;
use serde_json::{Value, json};
use std::{fs, os::unix::fs::PermissionsExt, sync::Arc};
use tonic::Code;

const STORE: &[u8] = include_bytes!("../../tests/release-0.1.0/store.db");
const PRINTED: &str = include_str!("../../tests/release-0.1.0/results.jsonl");

fn released_store() -> Arc<TestStore> {
    let store = TestStore::sqlite();
    fs::write(&store.location, STORE).unwrap();
    store
}

/// Holds every result against the line that the released client printed for it.
async fn assert_reads_as_released(harness: &Harness) {
    let results = [
        harness.results("finished").await,
        harness.results("half-reused").await,
    ]
    .concat();
    assert_eq!(results.len(), PRINTED.lines().count());
    for (result, line) in results.into_iter().zip(PRINTED.lines()) {
        let printed: Value = serde_json::from_str(line).unwrap();
        if !result.series.is_empty() {
            assert_eq!(recipe_of(&result).name(), result.instance);
        }
        assert!(result.knowledge.unwrap().optimum.is_some());
        let (outcome, provenance) = (result.outcome.unwrap(), result.provenance.unwrap());
        let placements = outcome.placements.iter();
        let placements: Vec<_> = placements
            .map(|it| json!({"sensor": it.sensor, "start": it.start, "end": it.end}))
            .collect();
        let read = json!({
            "batch": result.batch, "instance": result.instance, "algorithm": result.algorithm,
            "status": outcome.status().as_str_name()["STATUS_".len()..].to_lowercase(),
            "weight": outcome.weight, "bound": outcome.bound, "seconds": outcome.seconds, "placements": placements,
            "points": result.points, "sensors": result.sensors, "imported": result.imported, "reused": result.reused,
            "cpu_model": provenance.machine.map(|machine| machine.cpu_model),
            "peak_memory_bytes": provenance.usage.unwrap().peak_memory_bytes, "finished_at": provenance.finished_at,
        });
        for (key, value) in read.as_object().unwrap() {
            assert_eq!(value, &printed[key], "{key} of {line}");
        }
    }
    let instance = Some(wire::get_instance_request::Instance::Name("road".into()));
    let request = wire::GetInstanceRequest {
        batch: "finished".into(),
        instance,
    };
    let found = harness
        .client()
        .get_instance(request)
        .await
        .unwrap()
        .into_inner();
    let Some(wire::source::Kind::Instance(road)) = found.instance.unwrap().source.unwrap().kind
    else {
        panic!("expected the road itself")
    };
    assert_eq!(
        (road.weights, found.results.len()),
        (vec![1.0, 2.0, 4.0], 4)
    );
    let batch = harness
        .client()
        .get_batch(named("finished"))
        .await
        .unwrap()
        .into_inner();
    assert!(batch.origin.unwrap().sweeps[0].text.contains("repeats = 2"));
}

#[test]
fn the_first_migration_is_as_it_was_released() {
    assert_eq!(
        blake3::hash(include_bytes!("../../migrations/1.sql"))
            .to_hex()
            .as_str(),
        "9f0c6796877d983d38a4887d394b393fe584e54eb5f0c1876770f28a1febf43b"
    );
}

/// Fails if the schema, a recipe's text or a fingerprint changes with no migration.
#[tokio::test]
async fn a_released_store_is_read_resumed_and_reused() {
    let harness = Harness::on(released_store()).await;
    assert_reads_as_released(&harness).await;

    // One task was never leased, and one had come back.
    let mut worker = harness.worker("w").await;
    for batch in ["half-reused", "taken-back"] {
        harness.client().resume(named(batch)).await.unwrap();
        let task = worker.one_task().await;
        worker.finish([(&task, feasible(1.0))]).await;
        assert_eq!(
            harness.progress(batch).await.state(),
            wire::BatchState::Finished
        );
    }

    let again = wire::SubmitHeader {
        reuse: true,
        ..header(&["exact", "velocity-rounding"])
    };
    let batch = harness
        .submit(again, vec![series(0, 2), road("renamed")])
        .await;
    assert_eq!(batch.progress.unwrap().reused, 6);
}

#[tokio::test]
async fn a_read_only_store_of_any_release_is_read_with_nothing_made_beside_it() {
    for is_migrated in [false, true] {
        let store = released_store();
        if is_migrated {
            Embedded::start(&store.location, false)
                .await
                .unwrap()
                .stop()
                .await;
        }
        let before = fs::read(&store.location).unwrap();
        fs::set_permissions(&store.location, PermissionsExt::from_mode(0o444)).unwrap();
        let harness = Harness::on(store.clone()).await;
        assert_reads_as_released(&harness).await;
        let refusal = harness
            .client()
            .delete(named("finished"))
            .await
            .unwrap_err();
        assert!(
            refusal.code() == Code::InvalidArgument && refusal.message().contains("read-only"),
            "{refusal}"
        );
        assert_eq!(fs::read_dir(store.folder.path()).unwrap().count(), 1);
        assert!(fs::read(&store.location).unwrap() == before);
    }
}
