//! Following a batch to its end, with or without workers of our own.

use std::time::{Duration, Instant};

use mpscl_proto::wire::{self, BatchState};

use crate::error::{Error, Result};
use crate::link::{ensure_same, request_for};
use crate::local_workers::{LocalWorkers, Working};
use crate::results::{Detail, Results};
use crate::session::Session;
use crate::wait::Wait;

/// Workers may be missing this long, as after a coordinator's restart, before it is worth a word.
const WORKER_GRACE: Duration = Duration::from_secs(3);

/// A batch that is being followed. Call [`Run::stop`] however it ends.
#[must_use]
pub struct Run<'a> {
    session: &'a Session,
    batch: wire::Batch,
    results: Results<'a>,
    working: Option<Working>,
    /// When a wait becomes worth reporting, if the batch is waiting.
    grace_ends: Option<Instant>,
    has_ended: bool,
}

/// News of a [`Run`]. It comes at least every second.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Update {
    /// The results since the last update.
    pub results: Vec<wire::TaskResult>,
    /// How far the batch is, which may be ahead of the results.
    pub progress: wire::Progress,
    /// What the batch waits for, as long as it waits.
    pub wait: Option<Wait>,
}

impl Session {
    /// Follows a batch from its first result, and solves its tasks here if there are `workers`.
    pub fn follow(
        &self,
        batch: &wire::Batch,
        detail: Detail,
        workers: Option<LocalWorkers>,
    ) -> Run<'_> {
        let state = batch.progress.as_ref().map(wire::Progress::state);
        Run {
            session: self,
            batch: batch.clone(),
            results: Results::new(&self.link, batch, detail, true),
            // On a cluster, a batch that has no worker from the start is worth a word at once.
            grace_ends: (!self.is_embedded() && workers.is_none()).then(Instant::now),
            working: workers
                .filter(|_| state == Some(BatchState::Running))
                .map(|workers| workers.start(self.link.access.clone(), batch.id)),
            has_ended: false,
        }
    }
}

impl Run<'_> {
    /// The next update, or `None` once the batch is finished or cancelled and every result has come.
    /// Dropping the future loses no result.
    pub async fn next(&mut self) -> Result<Option<Update>> {
        let page = match &mut self.working {
            None => self.results.next().await?,
            Some(working) => tokio::select! {
                biased;
                page = self.results.next() => page?,
                error = working.failure() => return Err(error),
            },
        };
        let Some(page) = page else {
            self.has_ended = true;
            return Ok(None);
        };
        let progress = page.progress.unwrap_or_default();
        let wait = self.lasting_wait(&progress);
        // No worker can find a coordinator of our own, so that wait would be for ever.
        match &wait {
            _ if !self.session.is_embedded() || !page.results.is_empty() => {}
            Some(Wait::Capabilities(lacking)) => {
                let lacking = lacking.join(" and ");
                return Err(Error::Failed(format!("the workers here lack {lacking}")));
            }
            Some(_) => return Err(Error::Unserved),
            None => {}
        }
        self.batch.progress = Some(progress.clone());
        Ok(Some(Update {
            results: page.results,
            progress,
            wait,
        }))
    }

    fn lasting_wait(&mut self, progress: &wire::Progress) -> Option<Wait> {
        // A local worker is about to connect, and has no wall time.
        let lasts = |wait: &Wait| self.working.is_none() || matches!(wait, Wait::Capabilities(_));
        let Some(wait) = Wait::of(progress).filter(lasts) else {
            self.grace_ends = None;
            return None;
        };
        let now = Instant::now();
        (now >= *self.grace_ends.get_or_insert(now + WORKER_GRACE)).then_some(wait)
    }

    /// Whether this process is what solves the batch's tasks, so that the batch stops with it.
    pub fn ends_with_this_process(&self) -> bool {
        self.working.is_some() && self.session.is_embedded()
    }

    /// Kills the local workers' solves, and stores those that have finished. A store that does not answer
    /// holds this up for two seconds.
    ///
    /// A batch that [ends with this process](Self::ends_with_this_process) is cancelled, so that it does not
    /// look as if it ran. An error says that the store could not be seen to hold the batch still.
    pub async fn stop(self) -> Result<()> {
        let must_cancel = self.ends_with_this_process() && !self.has_ended;
        let (link, batch) = (&self.session.link, &self.batch);
        if let Some(working) = self.working
            && (self.has_ended || link.probe().await)
        {
            working.stop().await;
        }
        if !must_cancel {
            return Ok(());
        }
        let mut client = link.client();
        let found = link
            .call_briefly(client.get_batch(request_for(batch)))
            .await;
        let found = ensure_same(batch, found.map_err(|it| it.about_known_batch(batch.id))?)?;
        // Another process may work on the same store.
        if found.progress.is_some_and(|progress| progress.workers == 0) {
            // On a full disk this fails, and the batch can be resumed all the same.
            let _ = link.call_briefly(client.cancel(request_for(batch))).await;
        }
        Ok(())
    }
}
