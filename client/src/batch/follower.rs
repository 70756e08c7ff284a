//! A batch's results as one stream, however often the connection breaks.

use std::time::{Duration, Instant};

use anyhow::{Result, bail};
use mpscl_proto::v1::{self, BatchState};
use tonic::Status;

use super::lines::Lines;
use super::meter::Meter;
use super::{Format, wording};
use crate::session::{Outage, Session};

/// Workers may be missing this long, as after a coordinator's restart, before it is worth a word.
const WORKER_GRACE: Duration = Duration::from_secs(3);

pub struct Follower<'a> {
    session: &'a Session,
    batch: u64,
    /// Its `after` is the last result that was printed, which is why each is printed once.
    request: v1::ReadResultsRequest,
    progress: v1::Progress,
    lines: Lines,
    meter: Meter,
    works_here: bool,
    unserved_since: Option<Instant>,
    has_warned: bool,
}

impl<'a> Follower<'a> {
    pub fn new(
        session: &'a Session,
        batch: &v1::Batch,
        format: Format,
        works_here: bool,
    ) -> Result<Self> {
        let progress = wording::progress(batch);
        let meter = Meter::new(&progress);
        Ok(Self {
            session,
            batch: batch.id,
            request: v1::ReadResultsRequest {
                batch: batch.id.to_string(),
                follow: true,
                placements: format == Format::Jsonl,
                provenance: format == Format::Jsonl,
                ..Default::default()
            },
            lines: Lines::new(batch, format, meter.bar())?,
            meter,
            progress,
            works_here,
            // A batch that has no worker from the start is worth a word at once.
            unserved_since: Instant::now()
                .checked_sub(WORKER_GRACE)
                .filter(|_| !session.is_embedded()),
            has_warned: false,
        })
    }

    /// Prints every result, and gives the progress with which the batch finished or was cancelled.
    pub async fn follow(&mut self) -> Result<v1::Progress> {
        let mut outage = Outage::default();
        loop {
            match self.read_stream(&mut outage).await? {
                Ok(()) if self.has_printed_all() => {
                    return Ok(self.progress.clone());
                }
                ending => {
                    let status = ending
                        .err()
                        .unwrap_or(Status::unavailable("it ended the stream"));
                    self.meter.step_aside();
                    outage.retry(self.session, status).await?;
                }
            }
        }
    }

    /// Progress runs ahead of the results, and a stream that is cut short can look as if it had ended.
    fn has_printed_all(&self) -> bool {
        self.progress.state() != BatchState::Running && self.request.after >= self.progress.done
    }

    /// The outer error is ours, and the inner one is the stream's.
    async fn read_stream(&mut self, outage: &mut Outage) -> Result<Result<(), Status>> {
        let mut pages = match self
            .session
            .client()
            .read_results(self.request.clone())
            .await
        {
            Ok(response) => response.into_inner(),
            Err(status) => return Ok(Err(status)),
        };
        loop {
            let page = match pages.message().await {
                Ok(Some(page)) => page,
                ending => return Ok(ending.map(drop)),
            };
            *outage = Outage::default();
            self.request.after = page
                .results
                .last()
                .map_or(self.request.after, |last| last.sequence);
            self.progress = page.progress.unwrap_or_default();
            self.lines.print(page.results).await?;
            self.meter.show(&self.progress);
            self.check_workers()?;
        }
    }

    fn check_workers(&mut self) -> Result<()> {
        let Some(warning) = wording::lack_of_workers(&self.progress).filter(|_| !self.works_here)
        else {
            (self.unserved_since, self.has_warned) = (None, false);
            return Ok(());
        };
        if self.has_warned
            || self
                .unserved_since
                .get_or_insert_with(Instant::now)
                .elapsed()
                < WORKER_GRACE
        {
            return Ok(());
        }
        if self.session.is_embedded() {
            // No worker can find a coordinator of our own, so waiting would be for ever.
            bail!(
                "nothing is working on this batch. Resume with: {}",
                self.session.command_for("resume", self.batch)
            );
        }
        self.has_warned = true;
        self.meter.note(warning);
        Ok(())
    }

    /// Clears the progress bar, and lets the last line out whole.
    pub async fn close(mut self) {
        self.lines.close().await;
        self.meter.step_aside();
    }
}
