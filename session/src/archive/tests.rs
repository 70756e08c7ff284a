//! Files that no release writes: damaged ones, and forged ones whose checksums are right.

use std::fs;
use std::path::Path;

use mpscl_model::{Answer, Instance, Placement, Problem, Status};
use mpscl_proto::wire::{self, archive_part::Part};

use super::file::Writer;
use super::verify_archive;
use crate::{Detail, Error, Location, Options, Session};

/// A batch of one instance, on which `exact` is said to find 2 the optimum. It is 5.
fn false_optimum() -> (wire::Batch, wire::Entry) {
    let road = Instance::new(vec![0.0, 7.0], Some(vec![5.0, 2.0]), vec![2.0], 1.0).unwrap();
    let mut answer = Answer::new(Status::Optimal);
    (answer.weight, answer.bound) = (Some(2.0), Some(2.0));
    answer.plan = vec![Placement::new(0, 7.0, 7.0)].into();
    let batch = wire::Batch {
        name: "study".into(),
        algorithms: vec![wire::BatchAlgorithm {
            name: "exact".into(),
            ..Default::default()
        }],
        instances: 1,
        progress: Some(wire::Progress {
            done: 1,
            ..Default::default()
        }),
        ..Default::default()
    };
    let entry = wire::Entry {
        instance: Some(wire::BatchInstance {
            name: "road".into(),
            source: Some((&Problem::from(road)).into()),
            ..Default::default()
        }),
        results: vec![wire::TaskResult {
            sequence: 1,
            algorithm: "exact".into(),
            outcome: Some(answer.into()),
            ..Default::default()
        }],
        certificate: String::new(),
        verified: true,
    };
    (batch, entry)
}

fn write(path: &Path, batches: impl IntoIterator<Item = (wire::Batch, wire::Entry)>) {
    let mut writer = Writer::new(Vec::new()).unwrap();
    for (batch, entry) in batches {
        writer.write(Part::Batch(batch)).unwrap();
        let entries = vec![entry];
        writer
            .write(Part::Entries(wire::Entries { entries }))
            .unwrap();
    }
    fs::write(path, writer.finish().unwrap()).unwrap();
}

async fn store_in(folder: &Path) -> Session {
    let location = Location::Store(folder.join("store.db").to_str().unwrap().into());
    let opening = Session::open(&location, Options::default().create(true));
    opening.await.unwrap()
}

#[test]
fn every_cut_and_every_changed_byte_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("study.mpscl");
    write(&path, [false_optimum()]);
    assert_eq!(verify_archive(&path).unwrap().results, 1);
    let whole = fs::read(&path).unwrap();
    let refusal = |bytes: &[u8]| {
        fs::write(&path, bytes).unwrap();
        match verify_archive(&path) {
            Err(Error::Invalid(reason)) => reason,
            other => panic!("{other:?}"),
        }
    };
    for place in 0..whole.len() {
        let mut changed = whole.clone();
        changed[place] ^= 1 << (place % 8);
        refusal(&changed);
        refusal(&whole[..place]);
    }
    assert!(refusal(&[&whole[..], b"\n"].concat()).contains("more follows"));
    assert!(refusal(b"mpscl archive 2\n").contains("upgrade"));
    assert!(refusal(b"mpscl archive 1\n\xff\xff\xff\xff").contains("larger than"));
}

#[tokio::test]
async fn a_fault_in_the_last_batch_restores_none() {
    let folder = tempfile::tempdir().unwrap();
    let (path, session) = (
        folder.path().join("study.mpscl"),
        store_in(folder.path()).await,
    );
    type Forgery = fn(&mut wire::Batch, &mut wire::Entry);
    let forgeries: [(Forgery, &str); 7] = [
        (
            |_, entry| entry.results[0].outcome.as_mut().unwrap().weight = Some(7.0),
            "misstates",
        ),
        (|_, entry| entry.certificate = "{}".into(), "certificate"),
        (|batch, _| batch.instances = 2, "does not hold"),
        (|batch, _| batch.created_at = f64::NAN, "could hold"),
        (
            |batch, _| batch.algorithms[0].name = "future".into(),
            "future",
        ),
        (|_, entry| entry.results[0].sequence = u64::MAX, "no place"),
        (
            |_, entry| entry.results[0].algorithm = "greedy".into(),
            "no place",
        ),
    ];
    for (forge, cause) in forgeries {
        let (mut batch, mut entry) = false_optimum();
        forge(&mut batch, &mut entry);
        write(&path, [false_optimum(), (batch, entry)]);
        let error = session.restore(&path).await.unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
        assert_eq!(session.batches().await.unwrap(), []);
    }
}

#[tokio::test]
async fn a_claim_counts_only_among_the_batches_that_came_with_it() {
    let folder = tempfile::tempdir().unwrap();
    let (path, session) = (
        folder.path().join("study.mpscl"),
        store_in(folder.path()).await,
    );
    let modest = || {
        let (batch, mut entry) = false_optimum();
        let outcome = entry.results[0].outcome.as_mut().unwrap();
        (outcome.status, outcome.bound) = (wire::Status::Feasible.into(), None);
        (batch, entry)
    };
    write(&path, [false_optimum(), modest()]);
    let (together, contents) = session.restore(&path).await.unwrap();
    assert_eq!(
        (contents.unproved_claims, together[1].unproved_claims),
        (1, 1)
    );
    write(&path, [modest()]);
    let (apart, _) = session.restore(&path).await.unwrap();
    for (batch, optimum) in [(&together[1], Some(2.0)), (&apart[0], None)] {
        let mut results = session.results(batch, Detail::default().knowledge());
        let page = results.next().await.unwrap().unwrap();
        assert_eq!(page.results[0].knowledge.unwrap().optimum, optimum);
    }
}
