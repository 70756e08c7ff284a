//! Finding, listing and steering batches.

use mpscl_proto::wire::{self, import_request::Part};
use tokio_stream::{Stream, StreamExt};
use tonic::Response;

use crate::error::{Error, Result};
use crate::link::request_for;
use crate::notice::Notice;
use crate::session::Session;

impl Session {
    /// Finds a batch by its id, its name (the newest of that name) or `last`.
    pub async fn batch(&self, batch: &str) -> Result<wire::Batch> {
        let request = || wire::BatchRequest {
            batch: batch.to_owned(),
        };
        let found = self
            .link
            .call(|mut client| async move { client.get_batch(request()).await })
            .await?;
        if found.unproved_claims > 0 {
            self.link.listener.tell(Notice::UnprovedClaims {
                batch: found.id,
                results: found.unproved_claims,
            });
        }
        Ok(found)
    }

    /// A batch that was found before, as it is now.
    pub async fn refresh(&self, batch: &wire::Batch) -> Result<wire::Batch> {
        self.link.refresh(batch).await
    }

    /// Every batch, oldest first, without the text of its sweep files.
    pub async fn batches(&self) -> Result<Vec<wire::Batch>> {
        let listing = self.link.call(|mut client| async move {
            let batches = client.list_batches(wire::ListBatchesRequest {}).await?;
            let batches: Result<_, _> = batches.into_inner().collect().await;
            batches.map(Response::new)
        });
        listing.await
    }

    /// The workers that are connected to any coordinator of the store.
    pub async fn workers(&self) -> Result<Vec<wire::Worker>> {
        let listing = self.link.call(|mut client| async move {
            client.list_workers(wire::ListWorkersRequest {}).await
        });
        Ok(listing.await?.workers)
    }

    /// Stops a batch, kills its running solves and keeps its results.
    pub async fn cancel(&self, batch: &wire::Batch) -> Result<wire::Batch> {
        self.link
            .call_about(batch, |mut client| async move {
                client.cancel(request_for(batch)).await
            })
            .await
    }

    /// Lets a cancelled batch go on.
    pub async fn resume(&self, batch: &wire::Batch) -> Result<wire::Batch> {
        self.link
            .call_about(batch, |mut client| async move {
                client.resume(request_for(batch)).await
            })
            .await
    }

    /// Removes a batch with its results, even a running one, and gives it as it was.
    pub async fn delete(&self, batch: &wire::Batch) -> Result<wire::Batch> {
        let deletion = self.link.call_about(batch, |mut client| async move {
            client.delete(request_for(batch)).await
        });
        match deletion.await {
            // An earlier try got through unheard.
            Err(Error::BatchGone(_) | Error::NotFound(_)) => Ok(batch.clone()),
            deleted => deleted,
        }
    }

    /// Scores outside plans, and stores the valid ones in `batch` under the name `algorithm`.
    ///
    /// `plans` travel as they come, best at about a megabyte at a time. They cannot be read twice,
    /// so this call alone ends at an outage.
    pub async fn import(
        &self,
        batch: &wire::Batch,
        algorithm: &str,
        replace: bool,
        plans: impl Stream<Item = Vec<wire::Plan>> + Send + 'static,
    ) -> Result<wire::ImportResponse> {
        self.refresh(batch).await?;
        let header = Part::Header(wire::ImportHeader {
            batch: batch.id.to_string(),
            algorithm: algorithm.to_owned(),
            replace,
        });
        let parts = tokio_stream::once(header)
            .chain(plans.map(|plans| Part::Plans(wire::Plans { plans })))
            .map(|part| wire::ImportRequest { part: Some(part) });
        let answer = self.link.client().import(parts).await;
        answer.map(Response::into_inner).map_err(Error::from_status)
    }
}
