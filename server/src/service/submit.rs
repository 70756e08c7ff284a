//! Receives a submission.

use super::{streaming::compute, validate};
use crate::{
    error::{Error, Result, refuse},
    identity::random,
    shared::Shared,
    store::{
        BatchId, Store, batches,
        inputs::{Input, Member},
        reuse::{self, Releases},
        uploads::{self, Header},
    },
};
use mpscl_proto::wire::{self, submit_request};
use std::{collections::BTreeSet, sync::Arc};
use tonic::{Status, Streaming};

/// The most inputs written, and the most tasks looked up for reuse, in one transaction. Running batches wait meanwhile.
const STEP: usize = 2000;

struct Upload {
    store: Store,
    header: Arc<Header>,
    reuse: bool,
    /// None in a dry run.
    batch: Option<BatchId>,
    instances: u64,
    features: BTreeSet<String>,
    /// Kept for reuse, which starts only when the whole submission has proved valid.
    inputs: Vec<Arc<Input>>,
    reused: Releases,
}

pub(super) async fn receive(
    shared: Arc<Shared>,
    mut parts: Streaming<wire::SubmitRequest>,
) -> Result<wire::SubmitResponse, Status> {
    let Some(submit_request::Part::Header(header)) =
        parts.message().await?.and_then(|request| request.part)
    else {
        refuse!("a submission starts with its header");
    };
    let (reuse, is_dry_run, store) = (header.reuse, header.dry_run, &shared.store);
    let header = Arc::new(validate::header(header)?);
    let mut upload = Upload {
        store: store.clone(),
        header: header.clone(),
        reuse,
        batch: None,
        instances: 0,
        features: BTreeSet::new(),
        inputs: Vec::new(),
        reused: Releases::new(),
    };
    if is_dry_run {
        upload.take_all(parts).await?;
        return Ok(upload.response(upload.forecast()));
    }
    let key = header.key.clone();
    let published = match store
        .read(move |db| uploads::find(db, key.as_deref()))
        .await?
    {
        Some(earlier) => earlier,
        None => {
            let salt = u32::from_le_bytes(random()?);
            let hidden = store
                .write(move |db| uploads::begin(db, &header, salt))
                .await?;
            upload.batch = Some(hidden);
            let outcome = upload.publish(hidden, parts).await;
            if outcome.as_ref().ok() != Some(&hidden)
                && store
                    .write(move |db| uploads::abandon(db, hidden))
                    .await
                    .is_ok()
            {
                // If this fails too, the reaper will try again.
                let _ = store.purge(hidden).await;
            }
            outcome?
        }
    };
    shared.queue_changed.notify_one();
    let batch = store
        .read(move |db| batches::describe(db, published))
        .await?;
    Ok(upload.response(batch))
}

impl Upload {
    async fn publish(
        &mut self,
        hidden: BatchId,
        parts: Streaming<wire::SubmitRequest>,
    ) -> Result<BatchId, Status> {
        self.take_all(parts).await?;
        let (header, features) = (self.header.clone(), Vec::from_iter(self.features.clone()));
        let batch = self
            .store
            .write(move |db| uploads::publish(db, hidden, header.key.as_deref(), &features))
            .await?;
        tracing::info!(
            batch = batch.0,
            name = self.header.name,
            tasks = self.tasks(),
            "batch submitted"
        );
        Ok(batch)
    }

    async fn take_all(&mut self, mut parts: Streaming<wire::SubmitRequest>) -> Result<(), Status> {
        loop {
            match parts.message().await?.map(|request| request.part) {
                Some(Some(submit_request::Part::Inputs(inputs))) => {
                    self.take(inputs.inputs).await?
                }
                Some(Some(submit_request::Part::End(_))) if self.instances == 0 => {
                    refuse!("the submission has no instance")
                }
                Some(Some(submit_request::Part::End(_))) => {
                    return Ok(self.reuse_results().await?);
                }
                Some(_) => refuse!("after its header, a submission takes only inputs and its end"),
                // A client that is interrupted can look just like one that has finished.
                None => refuse!("the submission stopped before its `end`, so no batch was made"),
            }
        }
    }

    async fn take(&mut self, inputs: Vec<wire::Input>) -> Result<(), Error> {
        let mut inputs = inputs.into_iter();
        while inputs.len() > 0 {
            let step = inputs.by_ref().take(STEP).collect();
            let (so_far, algorithms) = (self.instances, self.header.algorithms.len() as u64);
            let mut part = compute(move || validate::part(step, so_far, algorithms)).await?;
            self.instances = part
                .inputs
                .last()
                .map_or(so_far, |(input, _)| input.indices.end);
            if let Some(batch) = self.batch {
                part = self
                    .store
                    .write(move |db| uploads::append(db, batch, &part).map(|()| part))
                    .await?;
            }
            for (mut input, _) in part.inputs {
                self.features
                    .extend(std::mem::take(&mut input.details.features));
                if self.reuse {
                    input.details.tags.clear();
                    self.inputs.push(Arc::new(input));
                }
            }
        }
        Ok(())
    }

    async fn reuse_results(&mut self) -> Result<()> {
        let step = (STEP / self.header.algorithms.len()).max(1);
        let mut members = Vec::new();
        for input in std::mem::take(&mut self.inputs) {
            let mut index = input.indices.start;
            while index < input.indices.end {
                if members.is_empty() && input.indices.end - index > step as u64 {
                    let input = input.clone();
                    match self
                        .store
                        .read(move |db| reuse::next_candidate(db, &input, index))
                        .await?
                    {
                        Some(next) => index = next,
                        None => break,
                    }
                }
                members.push(input.member(index));
                index += 1;
                if members.len() == step {
                    self.reuse_for(std::mem::take(&mut members)).await?;
                }
            }
        }
        self.reuse_for(members).await
    }

    async fn reuse_for(&mut self, members: Vec<Member>) -> Result<()> {
        let header = self.header.clone();
        let found = match self.batch {
            _ if members.is_empty() => return Ok(()),
            Some(batch) => {
                self.store
                    .write(move |db| reuse::copy(db, batch, &header, &members))
                    .await?
            }
            None => {
                self.store
                    .read(move |db| reuse::count(db, &header, &members))
                    .await?
            }
        };
        for (release, count) in found {
            *self.reused.entry(release).or_default() += count;
        }
        Ok(())
    }

    fn response(&self, batch: wire::Batch) -> wire::SubmitResponse {
        let releases = self.reused.clone().into_iter();
        wire::SubmitResponse {
            batch: Some(batch),
            reused_releases: releases
                .map(|(version, count)| wire::ReleaseCount { version, count })
                .collect(),
        }
    }

    fn tasks(&self) -> u64 {
        self.instances * self.header.algorithms.len() as u64
    }

    /// The batch that a dry run would have made.
    fn forecast(&self) -> wire::Batch {
        let reusable = self.reused.values().sum();
        wire::Batch {
            features: self.features.iter().cloned().collect(),
            name: self.header.name.clone(),
            algorithms: self.header.algorithms.clone(),
            limits: Some(self.header.limits),
            instances: self.instances,
            progress: Some(wire::Progress {
                tasks: self.tasks(),
                done: reusable,
                reused: reusable,
                ..Default::default()
            }),
            ..Default::default()
        }
    }
}
