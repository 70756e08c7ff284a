//! The service for clients.

use super::{
    export, import, instances, restore, results,
    streaming::{Stream, detached, stream},
    submit,
};
use crate::{
    error::Result,
    shared::Shared,
    store::{BatchId, Db, batches, cursor::Cursor, pages::Position, workers},
};
use mpscl_model::Problem;
use mpscl_proto::wire::{self, batches_server::Batches};
use std::sync::Arc;
use tonic::{Request, Response, Status, Streaming};

type Reply<T> = Result<Response<T>, Status>;

pub(crate) struct BatchesService(pub Arc<Shared>);

impl BatchesService {
    async fn resolve(&self, reference: String) -> Result<BatchId> {
        self.0
            .store
            .read(move |db| batches::resolve(db, &reference))
            .await
    }

    /// Refuses a caller that would be handed problems of which it would drop a part.
    async fn check_understood<T>(&self, id: BatchId, request: &Request<T>) -> Result<()> {
        let named = request
            .metadata()
            .get(mpscl_proto::FEATURES_KEY)
            .and_then(|names| names.to_str().ok());
        let understood: Vec<_> = named
            .unwrap_or_default()
            .split(',')
            .map(|name| name.trim().to_owned())
            .collect();
        self.0
            .store
            .read(move |db| batches::check_understood(db, id, &understood))
            .await
    }

    async fn steer(
        &self,
        request: Request<wire::BatchRequest>,
        change: fn(&mut Db, BatchId) -> Result<()>,
    ) -> Result<wire::Batch> {
        let id = self.resolve(request.into_inner().batch).await?;
        let batch = self
            .0
            .store
            .write(move |db| change(db, id).and_then(|()| batches::describe(db, id)))
            .await?;
        self.0.queue_changed.notify_one();
        Ok(batch)
    }
}

#[tonic::async_trait]
impl Batches for BatchesService {
    type ListBatchesStream = Stream<wire::Batch>;
    type ReadResultsStream = Stream<wire::ResultPage>;
    type ReadInstancesStream = Stream<wire::InstancePage>;
    type ExportStream = Stream<wire::ArchivePart>;

    async fn describe(&self, _: Request<wire::DescribeRequest>) -> Reply<wire::DescribeResponse> {
        // A coordinator that has lost its store turns callers away here, so that they go on to one that has not.
        self.0.store.read(|_| Ok(())).await?;
        Ok(Response::new(wire::DescribeResponse {
            version: crate::VERSION.into(),
            protocol: mpscl_proto::PROTOCOL,
            features: [Problem::FEATURES, &["tags", "programs", "archives"]]
                .concat()
                .into_iter()
                .map(String::from)
                .collect(),
        }))
    }

    async fn submit(
        &self,
        request: Request<Streaming<wire::SubmitRequest>>,
    ) -> Reply<wire::SubmitResponse> {
        detached(submit::receive(self.0.clone(), request.into_inner()))
            .await
            .map(Response::new)
    }

    async fn get_batch(&self, request: Request<wire::BatchRequest>) -> Reply<wire::Batch> {
        let id = self.resolve(request.into_inner().batch).await?;
        Ok(Response::new(
            self.0
                .store
                .read(move |db| batches::describe(db, id))
                .await?,
        ))
    }

    async fn list_batches(
        &self,
        _: Request<wire::ListBatchesRequest>,
    ) -> Reply<Stream<wire::Batch>> {
        Ok(stream(&self.0, |shared, outlet| async move {
            let mut after = BatchId(0);
            loop {
                let page = shared
                    .store
                    .read(move |db| batches::list(db, after))
                    .await?;
                let Some(last) = page.last() else {
                    return Ok(());
                };
                after = BatchId(last.id);
                for batch in page {
                    outlet.send(batch).await?;
                }
            }
        }))
    }

    async fn cancel(&self, request: Request<wire::BatchRequest>) -> Reply<wire::Batch> {
        Ok(Response::new(self.steer(request, batches::cancel).await?))
    }

    async fn resume(&self, request: Request<wire::BatchRequest>) -> Reply<wire::Batch> {
        Ok(Response::new(self.steer(request, batches::resume).await?))
    }

    async fn delete(&self, request: Request<wire::BatchRequest>) -> Reply<wire::Batch> {
        let (shared, id) = (
            self.0.clone(),
            self.resolve(request.into_inner().batch).await?,
        );
        let batch = detached(async move {
            let batch = shared.store.write(move |db| batches::hide(db, id)).await?;
            shared.queue_changed.notify_one();
            shared.store.purge(id).await.map(|()| batch)
        })
        .await?;
        tracing::info!(batch = id.0, "batch deleted");
        Ok(Response::new(batch))
    }

    async fn read_results(
        &self,
        request: Request<wire::ReadResultsRequest>,
    ) -> Reply<Stream<wire::ResultPage>> {
        let cursor = Cursor::parse(&request.get_ref().cursor)?;
        // By now a name may mean a newer batch.
        let batch = match cursor {
            Some(cursor) => cursor.batch(),
            None => self.resolve(request.get_ref().batch.clone()).await?,
        };
        self.check_understood(batch, &request).await?;
        let request = request.into_inner();
        let position = Position {
            batch,
            after: request.after,
            cursor,
        };
        Ok(stream(&self.0, |shared, outlet| {
            results::send(shared, position, request, outlet)
        }))
    }

    async fn get_instance(
        &self,
        request: Request<wire::GetInstanceRequest>,
    ) -> Reply<wire::GetInstanceResponse> {
        let id = self.resolve(request.get_ref().batch.clone()).await?;
        self.check_understood(id, &request).await?;
        Ok(Response::new(
            instances::get(&self.0, id, request.into_inner().instance).await?,
        ))
    }

    async fn read_instances(
        &self,
        request: Request<wire::BatchRequest>,
    ) -> Reply<Stream<wire::InstancePage>> {
        let id = self.resolve(request.get_ref().batch.clone()).await?;
        self.check_understood(id, &request).await?;
        Ok(stream(&self.0, |shared, outlet| async move {
            instances::send_all(&shared.store, id, outlet).await
        }))
    }

    async fn import(
        &self,
        request: Request<Streaming<wire::ImportRequest>>,
    ) -> Reply<wire::ImportResponse> {
        import::receive(&self.0.store, request.into_inner())
            .await
            .map(Response::new)
    }

    async fn export(
        &self,
        request: Request<wire::BatchRequest>,
    ) -> Reply<Stream<wire::ArchivePart>> {
        let id = self.resolve(request.get_ref().batch.clone()).await?;
        self.check_understood(id, &request).await?;
        Ok(stream(&self.0, |shared, outlet| async move {
            export::send(&shared.store, id, outlet).await
        }))
    }

    async fn restore(
        &self,
        request: Request<Streaming<wire::ArchivePart>>,
    ) -> Reply<wire::RestoreResponse> {
        detached(restore::receive(self.0.store.clone(), request.into_inner()))
            .await
            .map(Response::new)
    }

    async fn list_workers(
        &self,
        _: Request<wire::ListWorkersRequest>,
    ) -> Reply<wire::ListWorkersResponse> {
        Ok(Response::new(wire::ListWorkersResponse {
            workers: self.0.store.read(workers::list).await?,
        }))
    }
}
