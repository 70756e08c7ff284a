//! Gives clients a batch's instances.

use super::streaming::Outlet;
use crate::{
    error::{Error, Result, refuse},
    shared::Shared,
    store::{
        BatchId, Store, batches,
        inputs::{self, Member},
        instance_pages, pages,
    },
};
use mpscl_proto::wire::{self, get_instance_request::Instance};
use std::{ops::ControlFlow, sync::Arc};

/// How many instances one transaction reads.
const STEP: u64 = 4096;

async fn count(store: &Store, batch: BatchId) -> Result<u64> {
    Ok(store
        .read(move |db| batches::describe(db, batch))
        .await?
        .instances)
}

pub(super) async fn send_all(
    store: &Store,
    batch: BatchId,
    outlet: Outlet<wire::InstancePage>,
) -> Result<()> {
    let (mut next, count) = (0, count(store, batch).await?);
    while next < count {
        let instances = store
            .read(move |db| instance_pages::read(db, batch, next..count.min(next + STEP)))
            .await?;
        next += instances.len() as u64;
        outlet.send(wire::InstancePage { instances }).await?;
    }
    Ok(())
}

/// Shows each of a batch's instances to `visit`, until that breaks with a value. Generated names are stored nowhere
/// before there are results, so this is the way to search them.
pub(super) async fn scan<T>(
    store: &Store,
    batch: BatchId,
    mut visit: impl FnMut((Member, Option<u64>)) -> ControlFlow<T>,
) -> Result<Option<T>> {
    let count = count(store, batch).await?;
    for start in (0..count).step_by(STEP as usize) {
        let members = store
            .read(move |db| inputs::members(db, batch, start..count.min(start + STEP)))
            .await?;
        if let ControlFlow::Break(found) = members.into_iter().try_for_each(&mut visit) {
            return Ok(Some(found));
        }
    }
    Ok(None)
}

pub(super) async fn get(
    shared: &Arc<Shared>,
    batch: BatchId,
    which: Option<Instance>,
) -> Result<wire::GetInstanceResponse> {
    let (store, reader) = (&shared.store, shared.clone());
    let index = match which {
        Some(Instance::Index(index)) => index.min(u64::MAX - 1),
        Some(Instance::Name(name)) => find(store, batch, &name).await?,
        None => refuse!("say which instance, by its name or its index"),
    };
    let read = store.read(move |db| {
        let instance = instance_pages::read(db, batch, index..index + 1)?.pop();
        Ok(wire::GetInstanceResponse {
            instance,
            results: pages::of_instance(db, &reader.knowledge, batch, index)?,
        })
    });
    read.await
}

async fn find(store: &Store, batch: BatchId, name: &str) -> Result<u64> {
    let mut some_names = Vec::new();
    let found = scan(store, batch, |(member, _)| {
        if member.name == name {
            return ControlFlow::Break(member.index);
        }
        if member.index < STEP {
            some_names.push(member.name);
        }
        ControlFlow::Continue(())
    });
    found.await?.ok_or_else(|| {
        let hint = match mpscl_model::nearest(name, some_names.iter().map(String::as_str)) {
            Some(nearest) => format!("did you mean `{nearest}`?"),
            None => format!(
                "its first is `{}`",
                some_names.first().map_or("", String::as_str)
            ),
        };
        Error::NotFound(format!(
            "batch {} has no instance `{name}`; {hint}",
            batch.0
        ))
    })
}
