//! Puts a coordinator's parts together, and takes them apart.

use crate::{
    auth::AuthInterceptor,
    dispatch,
    error::{Error, Result},
    identity::Identity,
    listener::connections,
    monitor, reaper,
    service::{BatchesService, WorkService},
    shared::Shared,
    store::{Store, WorkerId},
};
use mpscl_proto::{
    DESCRIPTORS,
    limits::{KEEPALIVE_INTERVAL, KEEPALIVE_TIMEOUT, MAX_MESSAGE_BYTES},
    wire::{batches_server::BatchesServer, work_server::WorkServer},
};
use std::{sync::Arc, time::Duration};
use tokio::{
    net::TcpListener,
    sync::mpsc,
    task::{JoinHandle, JoinSet},
    time::timeout,
};
use tokio_util::sync::DropGuard;
use tonic::service::interceptor::InterceptedService;

/// How long stopping waits for the store. What it cuts short is as safe as after a kill.
const STOP_TIMEOUT: Duration = Duration::from_secs(5);

/// A running coordinator. Dropping it stops it too, without waiting.
pub(crate) struct Coordinator {
    pub shared: Arc<Shared>,
    dispatcher: JoinHandle<Vec<WorkerId>>,
    background: JoinSet<()>,
    _stop_on_drop: DropGuard,
}

/// What becomes of the workers that are attached when a coordinator stops.
#[derive(PartialEq)]
pub(crate) enum Workers {
    /// They keep their leases, and find another coordinator.
    LiveOn,
    /// Their leases go back to the queue.
    EndToo,
}

impl Coordinator {
    pub(crate) fn start(
        store: Store,
        lease: Duration,
        identity: &Identity,
        listener: TcpListener,
        monitor: Option<TcpListener>,
    ) -> Result<Self> {
        let shared = Arc::new(Shared::new(store, lease));
        let auth = AuthInterceptor::new(&identity.access.token);
        let (events, inbox) = mpsc::channel(dispatch::BACKLOG);
        let batches = BatchesServer::new(BatchesService(shared.clone()))
            .max_decoding_message_size(MAX_MESSAGE_BYTES);
        let work = WorkServer::new(WorkService {
            shared: shared.clone(),
            events,
        })
        .max_decoding_message_size(MAX_MESSAGE_BYTES);
        let reflection = || {
            tonic_reflection::server::Builder::configure()
                .register_encoded_file_descriptor_set(DESCRIPTORS)
                .register_encoded_file_descriptor_set(tonic_health::pb::FILE_DESCRIPTOR_SET)
        };
        let (health, health_service) = tonic_health::server::health_reporter();
        let routes = identity
            .server()?
            .http2_keepalive_interval(Some(KEEPALIVE_INTERVAL))
            .http2_keepalive_timeout(Some(KEEPALIVE_TIMEOUT))
            .add_service(health_service)
            .add_service(InterceptedService::new(batches, auth.clone()))
            .add_service(InterceptedService::new(work, auth.clone()))
            .add_service(InterceptedService::new(
                reflection()
                    .build_v1()
                    .expect("the descriptors are built in"),
                auth.clone(),
            ))
            .add_service(InterceptedService::new(
                reflection()
                    .build_v1alpha()
                    .expect("the descriptors are built in"),
                auth.clone(),
            ));
        let incoming = Box::pin(connections(listener));
        let stopping = shared.stopping.clone();
        let mut background = JoinSet::new();
        background.spawn(async move {
            if let Err(error) = routes
                .serve_with_incoming_shutdown(incoming, stopping.cancelled())
                .await
            {
                tracing::error!("cannot go on serving: {error}");
            }
        });
        background.spawn(reaper::watch_workers(shared.clone(), health));
        background.spawn(reaper::watch_leftovers(shared.clone()));
        if let Some(listener) = monitor {
            background.spawn(monitor::serve(listener, shared.clone(), auth));
        }
        Ok(Self {
            dispatcher: tokio::spawn(dispatch::run(shared.clone(), inbox)),
            background,
            _stop_on_drop: shared.stopping.clone().drop_guard(),
            shared,
        })
    }

    /// Returns if a part has ended by itself, which none should: better a restart than a coordinator that only seems to work.
    pub(crate) async fn broken(&mut self) -> Error {
        tokio::select! {
            _ = &mut self.dispatcher => {}
            _ = self.background.join_next() => {}
        }
        Error::Unavailable("a part of the coordinator has stopped".into())
    }

    pub(crate) async fn stop(mut self, workers: Workers) {
        self.shared.stopping.cancel();
        let wind_up = async {
            let attached = self.dispatcher.await.unwrap_or_default();
            self.background.shutdown().await;
            for worker in attached.into_iter().filter(|_| workers == Workers::EndToo) {
                // If this fails, the leases expire instead.
                let _ = self.shared.deregister(worker).await;
            }
            self.shared.store.close().await;
        };
        let _ = timeout(STOP_TIMEOUT, wind_up).await;
    }
}
