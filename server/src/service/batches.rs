//! The service for clients.

use super::{
    import, instances, results,
    streaming::{Stream, detached, stream},
    submit,
};
use crate::{
    error::Result,
    shared::Shared,
    store::{BatchId, Db, batches, workers},
};
use mpscl_proto::v1::{self, batches_server::Batches};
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

    async fn steer(
        &self,
        request: Request<v1::BatchRequest>,
        change: fn(&mut Db, BatchId) -> Result<()>,
    ) -> Result<v1::Batch> {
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
    type ListBatchesStream = Stream<v1::Batch>;
    type ReadResultsStream = Stream<v1::ResultPage>;
    type ReadInstancesStream = Stream<v1::InstancePage>;

    async fn describe(&self, _: Request<v1::DescribeRequest>) -> Reply<v1::DescribeResponse> {
        // A coordinator that has lost its store turns callers away here, so that they go on to one that has not.
        self.0.store.read(|_| Ok(())).await?;
        Ok(Response::new(v1::DescribeResponse {
            version: crate::VERSION.into(),
            protocol: mpscl_proto::PROTOCOL,
        }))
    }

    async fn submit(
        &self,
        request: Request<Streaming<v1::SubmitRequest>>,
    ) -> Reply<v1::SubmitResponse> {
        let batch = detached(submit::receive(self.0.clone(), request.into_inner())).await?;
        Ok(Response::new(v1::SubmitResponse { batch: Some(batch) }))
    }

    async fn get_batch(&self, request: Request<v1::BatchRequest>) -> Reply<v1::Batch> {
        let id = self.resolve(request.into_inner().batch).await?;
        Ok(Response::new(
            self.0
                .store
                .read(move |db| batches::describe(db, id))
                .await?,
        ))
    }

    async fn list_batches(&self, _: Request<v1::ListBatchesRequest>) -> Reply<Stream<v1::Batch>> {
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

    async fn cancel(&self, request: Request<v1::BatchRequest>) -> Reply<v1::Batch> {
        Ok(Response::new(self.steer(request, batches::cancel).await?))
    }

    async fn resume(&self, request: Request<v1::BatchRequest>) -> Reply<v1::Batch> {
        Ok(Response::new(self.steer(request, batches::resume).await?))
    }

    async fn delete(&self, request: Request<v1::BatchRequest>) -> Reply<v1::Batch> {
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
        request: Request<v1::ReadResultsRequest>,
    ) -> Reply<Stream<v1::ResultPage>> {
        let request = request.into_inner();
        let id = self.resolve(request.batch.clone()).await?;
        Ok(stream(&self.0, |shared, outlet| {
            results::send(shared, id, request, outlet)
        }))
    }

    async fn get_instance(
        &self,
        request: Request<v1::GetInstanceRequest>,
    ) -> Reply<v1::GetInstanceResponse> {
        let request = request.into_inner();
        let id = self.resolve(request.batch).await?;
        Ok(Response::new(
            instances::get(&self.0.store, id, request.instance).await?,
        ))
    }

    async fn read_instances(
        &self,
        request: Request<v1::BatchRequest>,
    ) -> Reply<Stream<v1::InstancePage>> {
        let id = self.resolve(request.into_inner().batch).await?;
        Ok(stream(&self.0, |shared, outlet| async move {
            instances::send_all(&shared.store, id, outlet).await
        }))
    }

    async fn import(
        &self,
        request: Request<Streaming<v1::ImportRequest>>,
    ) -> Reply<v1::ImportResponse> {
        import::receive(&self.0.store, request.into_inner())
            .await
            .map(Response::new)
    }

    async fn list_workers(
        &self,
        _: Request<v1::ListWorkersRequest>,
    ) -> Reply<v1::ListWorkersResponse> {
        Ok(Response::new(v1::ListWorkersResponse {
            workers: self.0.store.read(workers::list).await?,
        }))
    }
}
