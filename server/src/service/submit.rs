//! Receives a submission.

use super::{streaming::compute, validate};
use crate::{
    error::{Error, Result, refuse},
    identity::random,
    shared::Shared,
    store::{
        BatchId, Store, batches,
        inputs::Member,
        reuse,
        uploads::{self, Header, Part},
    },
};
use mpscl_proto::v1::{self, submit_request};
use std::sync::Arc;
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
    /// Counted only in a dry run.
    reusable: u64,
}

pub(super) async fn receive(
    shared: Arc<Shared>,
    mut parts: Streaming<v1::SubmitRequest>,
) -> Result<v1::Batch, Status> {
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
        reusable: 0,
    };
    if is_dry_run {
        upload.take_all(parts).await?;
        return Ok(upload.forecast());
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
    Ok(store
        .read(move |db| batches::describe(db, published))
        .await?)
}

impl Upload {
    async fn publish(
        &mut self,
        hidden: BatchId,
        parts: Streaming<v1::SubmitRequest>,
    ) -> Result<BatchId, Status> {
        self.take_all(parts).await?;
        let header = self.header.clone();
        let batch = self
            .store
            .write(move |db| uploads::publish(db, hidden, header.key.as_deref()))
            .await?;
        tracing::info!(
            batch = batch.0,
            name = self.header.name,
            tasks = self.tasks(),
            "batch submitted"
        );
        Ok(batch)
    }

    async fn take_all(&mut self, mut parts: Streaming<v1::SubmitRequest>) -> Result<(), Status> {
        loop {
            match parts.message().await?.map(|request| request.part) {
                Some(Some(submit_request::Part::Inputs(inputs))) => {
                    self.take(inputs.inputs).await?
                }
                Some(Some(submit_request::Part::End(_))) if self.instances == 0 => {
                    refuse!("the submission has no instance")
                }
                Some(Some(submit_request::Part::End(_))) => return Ok(()),
                Some(_) => refuse!("after its header, a submission takes only inputs and its end"),
                // A client that is interrupted can look just like one that has finished.
                None => refuse!("the submission stopped before its `end`, so no batch was made"),
            }
        }
    }

    async fn take(&mut self, inputs: Vec<v1::Input>) -> Result<(), Error> {
        let mut inputs = inputs.into_iter();
        while inputs.len() > 0 {
            let step = inputs.by_ref().take(STEP).collect();
            let (so_far, algorithms) = (self.instances, self.header.algorithms.len() as u64);
            let part = Arc::new(compute(move || validate::part(step, so_far, algorithms)).await?);
            self.instances = part
                .inputs
                .last()
                .map_or(so_far, |(input, _)| input.indices.end);
            if let Some(batch) = self.batch {
                let part = part.clone();
                self.store
                    .write(move |db| uploads::append(db, batch, &part))
                    .await?;
            }
            if self.reuse {
                self.reuse_results(&part).await?;
            }
        }
        Ok(())
    }

    async fn reuse_results(&mut self, part: &Part) -> Result<()> {
        let step = (STEP / self.header.algorithms.len()).max(1);
        let mut members = Vec::new();
        for (input, _) in &part.inputs {
            for index in input.indices.clone() {
                members.push(input.member(index));
                if members.len() == step || index + 1 == self.instances {
                    self.reuse_for(std::mem::take(&mut members)).await?;
                }
            }
        }
        Ok(())
    }

    async fn reuse_for(&mut self, members: Vec<Member>) -> Result<()> {
        let header = self.header.clone();
        match self.batch {
            Some(batch) => {
                self.store
                    .write(move |db| reuse::copy(db, batch, &header, &members))
                    .await?
            }
            None => {
                self.reusable += self
                    .store
                    .read(move |db| reuse::count(db, &header, &members))
                    .await?
            }
        }
        Ok(())
    }

    fn tasks(&self) -> u64 {
        self.instances * self.header.algorithms.len() as u64
    }

    /// The batch that a dry run would have made.
    fn forecast(&self) -> v1::Batch {
        v1::Batch {
            name: self.header.name.clone(),
            algorithms: self.header.algorithms.clone(),
            limits: Some(self.header.limits),
            instances: self.instances,
            progress: Some(v1::Progress {
                tasks: self.tasks(),
                done: self.reusable,
                reused: self.reusable,
                ..Default::default()
            }),
            ..Default::default()
        }
    }
}
