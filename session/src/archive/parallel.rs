//! Work on a page's entries, on every core.

use std::sync::{Mutex, PoisonError};
use std::thread;

use crate::error::{Error, Result};

/// The outcomes in the order of the items. Each thread takes the next, since their costs differ widely.
pub(super) fn map<T: Send, R: Send>(items: &mut [T], work: impl Fn(&mut T) -> R + Sync) -> Vec<R> {
    let threads = thread::available_parallelism().map_or(1, usize::from);
    let mut outcomes: Vec<Option<R>> = items.iter().map(|_| None).collect();
    let (helpers, queue) = (
        threads.min(items.len()).saturating_sub(1),
        Mutex::new(items.iter_mut().zip(&mut outcomes)),
    );
    let next = || queue.lock().unwrap_or_else(PoisonError::into_inner).next();
    let serve = || {
        while let Some((item, outcome)) = next() {
            *outcome = Some(work(item));
        }
    };
    thread::scope(|scope| {
        for _ in 0..helpers {
            // Without it, the others do its share.
            let _ = thread::Builder::new().spawn_scoped(scope, serve);
        }
        serve();
    });
    outcomes.into_iter().flatten().collect()
}

/// Runs `work` where it cannot hold up the runtime.
pub(super) async fn blocking<T: Send + 'static>(
    work: impl FnOnce() -> Result<T> + Send + 'static,
) -> Result<T> {
    let joined = tokio::task::spawn_blocking(work).await;
    joined.map_err(|panic| Error::Failed(panic.to_string()))?
}
