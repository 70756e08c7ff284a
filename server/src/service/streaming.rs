//! Runs a call as a task of its own, and streams what it produces.

use crate::{
    error::{Error, Result},
    shared::Shared,
};
use std::sync::Arc;
use tokio::sync::mpsc;
use tokio_stream::wrappers::ReceiverStream;
use tonic::{Response, Status};

pub(super) type Stream<T> = ReceiverStream<Result<T, Status>>;

/// The sending end of a [`Stream`]. It holds one message, so a slow reader costs no memory.
pub(super) struct Outlet<T>(mpsc::Sender<Result<T, Status>>);

impl<T> Outlet<T> {
    pub(super) async fn send(&self, message: T) -> Result<()> {
        self.0
            .send(Ok(message))
            .await
            .map_err(|_| Error::Unavailable("the caller has left".into()))
    }
}

/// Answers with what `produce` sends, and then with its error if it has one.
pub(super) fn stream<T, F>(
    shared: &Arc<Shared>,
    produce: impl FnOnce(Arc<Shared>, Outlet<T>) -> F,
) -> Response<Stream<T>>
where
    T: Send + 'static,
    F: Future<Output = Result<()>> + Send + 'static,
{
    let (sender, receiver) = mpsc::channel(1);
    let (stopping, production) = (
        shared.stopping.clone(),
        produce(shared.clone(), Outlet(sender.clone())),
    );
    // A task of its own, so that a panic cannot pass for the end of the stream.
    let production = detached(async move {
        stopping
            .run_until_cancelled(production)
            .await
            .unwrap_or(Err(Error::stopping()))
    });
    tokio::spawn(async move {
        if let Err(error) = production.await {
            let _ = sender.send(Err(error.into())).await;
        }
    });
    Response::new(ReceiverStream::new(receiver))
}

/// Runs `work` to its end even if the caller hangs up, which would otherwise drop it half done.
pub(super) async fn detached<T: Send + 'static, E: From<Error> + Send + 'static>(
    work: impl Future<Output = Result<T, E>> + Send + 'static,
) -> Result<T, E> {
    tokio::spawn(work).await.map_err(broke_off)?
}

/// Runs a computation where it cannot delay a heartbeat.
pub(super) async fn compute<T: Send + 'static>(
    work: impl FnOnce() -> Result<T> + Send + 'static,
) -> Result<T> {
    tokio::task::spawn_blocking(work).await.map_err(broke_off)?
}

fn broke_off(error: tokio::task::JoinError) -> Error {
    Error::Unavailable(format!("the call broke off: {error}"))
}
