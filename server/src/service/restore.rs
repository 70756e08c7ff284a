//! Receives archived batches. Their plans are the sender's to check, as a worker's are.

use super::{streaming::compute, validate};
use crate::{
    error::{Error, Result, refuse},
    identity::random,
    store::{
        BatchId, Store, batches,
        restores::{self, Hidden, Restored},
        uploads,
    },
};
use mpscl_proto::{
    limits::MAX_ALGORITHMS,
    wire::{self, archive_part::Part, input, source},
};
use mpscl_solver::Recipe;
use std::{collections::BTreeSet, sync::Arc};
use tonic::{Status, Streaming};

/// Each replaced import leaves a gap in the sequence numbers. Deleting a batch walks over all of them.
const MOST_GAPS: u64 = 100_000_000;

#[derive(Default)]
struct Restoration {
    hidden: Vec<Hidden>,
    current: Option<Arriving>,
    claims: u64,
}

/// The batch whose entries are coming.
struct Arriving {
    id: BatchId,
    told: Arc<Told>,
    instances: u64,
    results: u64,
    features: BTreeSet<String>,
}

/// What a batch's first part said.
struct Told {
    batch: wire::Batch,
    /// How many of its algorithms make tasks. They come first.
    submitted: u64,
}

pub(super) async fn receive(
    store: Store,
    parts: Streaming<wire::ArchivePart>,
) -> Result<wire::RestoreResponse, Status> {
    let mut restoration = Restoration::default();
    let outcome = restoration.take_all(&store, parts).await;
    let mut shown = Vec::new();
    for id in restoration.hidden.iter().map(|hidden| hidden.id) {
        if outcome.is_ok() {
            let batch = store.read(move |db| batches::describe_with(db, id, "''"));
            shown.push(batch.await?);
        } else if store
            .write(move |db| uploads::abandon(db, id))
            .await
            .is_ok()
        {
            // If this fails too, the reaper will try again.
            let _ = store.purge(id).await;
        }
    }
    outcome.map(|()| wire::RestoreResponse { batches: shown })
}

impl Restoration {
    async fn take_all(
        &mut self,
        store: &Store,
        mut parts: Streaming<wire::ArchivePart>,
    ) -> Result<(), Status> {
        loop {
            match parts.message().await?.and_then(|message| message.part) {
                Some(Part::Batch(batch)) => self.begin(store, batch).await?,
                Some(Part::Entries(page)) => self.take(store, page.entries).await?,
                Some(Part::End(_)) => break,
                None => refuse!("the archive stopped before its end, so nothing was restored"),
            }
        }
        self.end_batch()?;
        let (hidden, claims) = (self.hidden.clone(), self.claims);
        store
            .write(move |db| restores::publish(db, &hidden, claims))
            .await?;
        tracing::info!(batches = self.hidden.len(), claims, "archive restored");
        Ok(())
    }

    async fn begin(&mut self, store: &Store, mut batch: wire::Batch) -> Result<()> {
        self.end_batch()?;
        let (header, imported) = header(&batch)?;
        batch.algorithms = [&header.algorithms[..], &imported].concat();
        let (salt, submitted) = (
            u32::from_le_bytes(random()?),
            header.algorithms.len() as u64,
        );
        let first = self.hidden.first().map(|hidden| hidden.id);
        let id = store
            .write(move |db| restores::begin(db, &header, &imported, salt, first))
            .await?;
        self.hidden.push(Hidden {
            id,
            features: Vec::new(),
            created_at: batch.created_at,
            ended_at: batch.ended_at,
        });
        self.current = Some(Arriving {
            id,
            told: Arc::new(Told { batch, submitted }),
            instances: 0,
            results: 0,
            features: BTreeSet::new(),
        });
        Ok(())
    }

    async fn take(&mut self, store: &Store, entries: Vec<wire::Entry>) -> Result<()> {
        let Some(current) = &mut self.current else {
            refuse!("an archive starts with a batch");
        };
        let (told, first) = (current.told.clone(), current.instances);
        current.instances += entries.len() as u64;
        let (part, results) = compute(move || unpack(&told, first, entries)).await?;
        current.results += results.len() as u64;
        self.claims += results.iter().filter(|it| it.is_claimed).count() as u64;
        for (input, _) in &part.inputs {
            current.features.extend(input.details.features.clone());
        }
        let ids = [self.hidden[0].id, current.id];
        store
            .write(move |db| restores::append(db, ids, &part, results))
            .await
    }

    fn end_batch(&mut self) -> Result<()> {
        let (Some(arrived), Some(hidden)) = (self.current.take(), self.hidden.last_mut()) else {
            return Ok(());
        };
        let told = &arrived.told.batch;
        if (arrived.instances, arrived.results) != (told.instances, told.results()) {
            refuse!("the batch `{}` does not hold what it says", told.name);
        }
        hidden.features = Vec::from_iter(arrived.features);
        Ok(())
    }
}

/// A batch as if it were submitted, and the algorithms whose plans were imported.
fn header(batch: &wire::Batch) -> Result<(uploads::Header, Vec<wire::BatchAlgorithm>)> {
    let all = batch.algorithms.iter().cloned();
    let (mut imported, submitted): (Vec<_>, Vec<_>) = all.partition(|it| it.imported);
    let names: BTreeSet<_> = batch.algorithms.iter().map(|it| &it.name).collect();
    let times = [batch.created_at].into_iter().chain(batch.ended_at);
    if submitted.is_empty()
        || batch.instances == 0
        || names.len() != batch.algorithms.len().min(MAX_ALGORITHMS)
        || !times.into_iter().all(is_moment)
    {
        refuse!("the batch `{}` is none that a store could hold", batch.name);
    }
    for algorithm in &mut imported {
        validate::imported_name(&algorithm.name)?;
        (algorithm.bounds_cooperation, algorithm.program_digest) = (false, None);
    }
    let program = |algorithm: &wire::BatchAlgorithm| {
        let (name, digest) = (algorithm.name.clone(), algorithm.program_digest.clone()?);
        Some(wire::Program { name, digest })
    };
    let header = validate::header(wire::SubmitHeader {
        name: batch.name.clone(),
        programs: submitted.iter().filter_map(program).collect(),
        algorithms: submitted.into_iter().map(|it| it.name).collect(),
        limits: batch.limits,
        origin: batch.origin.clone(),
        ..Default::default()
    })?;
    Ok((header, imported))
}

/// From 1970 to the year 9999, as far as dates can be written.
fn is_moment(seconds: f64) -> bool {
    (0.0..2.5e11).contains(&seconds)
}

/// Names and fingerprints are worked out from the instances, as in a submission.
fn unpack(
    told: &Told,
    first: u64,
    mut entries: Vec<wire::Entry>,
) -> Result<(uploads::Part, Vec<Restored>)> {
    let instances = entries.iter_mut().map(|entry| entry.instance.take());
    let part = validate::part(inputs(instances)?, first, told.submitted)?;
    let members = part.inputs.iter().flat_map(|(input, _)| {
        let indices = input.indices.clone();
        indices.map(|index| input.member(index))
    });
    let batch = &told.batch;
    let gaps = match batch.algorithms.iter().any(|it| it.imported) {
        true => MOST_GAPS,
        false => 0,
    };
    let mut restored = Vec::new();
    for (member, entry) in members.zip(entries) {
        let mut seen = BTreeSet::new();
        for result in entry.results {
            let mut algorithms = batch.algorithms.iter();
            let index = algorithms.position(|it| it.name == result.algorithm);
            let finished_at = result.provenance.as_ref().map(|it| it.finished_at);
            let is_sound = (1..=batch.results().saturating_add(gaps)).contains(&result.sequence)
                && finished_at.is_none_or(is_moment);
            let Some(index) = index.filter(|&index| is_sound && seen.insert(index)) else {
                refuse!(
                    "the result of `{}` for `{}` has no place in its batch",
                    result.algorithm,
                    member.name
                );
            };
            let is_proved = entry.verified && !batch.algorithms[index].bounds_cooperation;
            restored.push(Restored {
                member: member.clone(),
                algorithm_index: index as u64,
                is_claimed: !is_proved && result.outcome.iter().any(wire::Outcome::needs_proof),
                result,
            });
        }
    }
    Ok((part, restored))
}

/// Recipes that differ only in a rising repeat number become a series again.
fn inputs(
    instances: impl Iterator<Item = Option<wire::BatchInstance>>,
) -> Result<Vec<wire::Input>> {
    let (mut kinds, mut next_in_series) = (Vec::new(), None);
    for instance in instances.map(Option::unwrap_or_default) {
        let (name, sensor_names, tags) = (instance.name, instance.sensor_names, instance.tags);
        let expected = next_in_series.take();
        let problem = match instance.source.and_then(|source| source.kind) {
            Some(source::Kind::Recipe(text)) => {
                let recipe = text.parse::<Recipe>();
                let mut recipe = recipe.map_err(|error| Error::Invalid(error.to_string()))?;
                next_in_series = recipe.repeat.checked_add(1).map(|repeat| {
                    recipe.repeat = repeat;
                    recipe.to_string()
                });
                match kinds.last_mut() {
                    Some(input::Kind::Series(series)) if expected.as_ref() == Some(&text) => {
                        series.count += 1
                    }
                    _ => kinds.push(input::Kind::Series(wire::Series {
                        first: text,
                        count: 1,
                    })),
                }
                continue;
            }
            Some(source::Kind::Problem(problem)) => problem,
            Some(source::Kind::Instance(instance)) => wire::Problem {
                instance: Some(instance),
                ..Default::default()
            },
            None => refuse!("the instance `{name}` is of a kind that this release does not know"),
        };
        kinds.push(input::Kind::Problem(wire::NamedProblem {
            name,
            problem: Some(problem),
            sensor_names,
            tags,
        }));
    }
    let kinds = kinds.into_iter();
    Ok(kinds.map(|kind| wire::Input { kind: Some(kind) }).collect())
}
