//! Sends a batch whole, for an archive.

use super::streaming::Outlet;
use crate::{
    error::{Error, Result},
    store::{BatchId, Store, entries},
};
use mpscl_proto::wire::{self, archive_part::Part};

pub(super) async fn send(
    store: &Store,
    id: BatchId,
    outlet: Outlet<wire::ArchivePart>,
) -> Result<()> {
    let send = |part| outlet.send(wire::ArchivePart { part: Some(part) });
    let (batch, snapshot) = store.read(move |db| entries::snapshot(db, id)).await?;
    let (instances, expected) = (batch.instances, batch.results());
    send(Part::Batch(batch)).await?;
    let (mut next, mut results) = (0, 0);
    while next < instances {
        let entries = store
            .read(move |db| entries::read(db, snapshot, next))
            .await?;
        next += entries.len() as u64;
        results += entries.iter().map(|it| it.results.len()).sum::<usize>();
        send(Part::Entries(wire::Entries { entries })).await?;
    }
    if results as u64 != expected {
        return Err(Error::Unavailable(format!(
            "batch {} was deleted, or some of its imported plans were replaced, while it was read; try again",
            id.0
        )));
    }
    send(Part::End(wire::SubmitEnd {})).await
}
