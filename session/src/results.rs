//! A batch's results as one stream, however often the connection breaks.

use mpscl_proto::wire::{self, BatchState};
use tonic::{Status, Streaming};

use crate::cursor::{Cursor, Diverged};
use crate::error::{Error, Result};
use crate::link::{Link, Outage};
use crate::session::Session;

/// What to read with each result. What is not asked for is not looked up, which makes reading faster.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[must_use]
pub struct Detail {
    placements: bool,
    provenance: bool,
    knowledge: bool,
}

impl Detail {
    /// Its plan too.
    pub fn placements(mut self) -> Self {
        self.placements = true;
        self
    }

    /// Who found it, and with what.
    pub fn provenance(mut self) -> Self {
        self.provenance = true;
        self
    }

    /// What the whole store knows about its instance.
    pub fn knowledge(mut self) -> Self {
        self.knowledge = true;
        self
    }
}

/// A batch's results in the order in which they were stored, each once.
pub struct Results<'a> {
    link: &'a Link,
    batch: wire::Batch,
    detail: Detail,
    /// Whether to go on until the batch is finished or cancelled.
    follow: bool,
    pages: Option<Streaming<wire::ResultPage>>,
    cursor: Cursor,
    outage: Outage,
}

impl Session {
    /// The results that a batch has so far. [`Session::follow`] waits for the rest too.
    pub fn results(&self, batch: &wire::Batch, detail: Detail) -> Results<'_> {
        Results::new(&self.link, batch, detail, false)
    }
}

impl<'a> Results<'a> {
    pub(crate) fn new(link: &'a Link, batch: &wire::Batch, detail: Detail, follow: bool) -> Self {
        Self {
            link,
            batch: batch.clone(),
            detail,
            follow,
            pages: None,
            cursor: Cursor::new(batch),
            outage: Outage::default(),
        }
    }

    /// The next page, which may be empty, or `None` after the last. Dropping the future loses no result.
    pub async fn next(&mut self) -> Result<Option<wire::ResultPage>> {
        let id = self.batch.id;
        self.read()
            .await
            .map_err(|error| error.about_known_batch(id))
    }

    async fn read(&mut self) -> Result<Option<wire::ResultPage>> {
        loop {
            let Some(pages) = &mut self.pages else {
                self.pages = Some(self.open().await?);
                continue;
            };
            let status = match pages.message().await {
                Ok(Some(mut page)) => {
                    if let Err(Diverged) = self.cursor.advance(&mut page) {
                        return Err(Error::StoreChanged(self.batch.id));
                    }
                    if !page.results.is_empty() || self.expects_more() {
                        self.outage = Outage::default();
                    }
                    return Ok(Some(page));
                }
                Ok(None) if self.has_read_all() => return Ok(None),
                // A stream that is cut short can look as if it had ended.
                Ok(None) => Status::unavailable("it ended the stream"),
                Err(status) => status,
            };
            self.pages = None;
            self.link.retry(&mut self.outage, status).await?;
        }
    }

    async fn open(&mut self) -> Result<Streaming<wire::ResultPage>> {
        let request = &wire::ReadResultsRequest {
            batch: self.batch.id.to_string(),
            after: self.cursor.restart(),
            cursor: self.cursor.token(),
            follow: self.follow,
            placements: self.detail.placements,
            provenance: self.detail.provenance,
            knowledge: self.detail.knowledge,
        };
        self.link
            .call_about(&self.batch, |mut client| async move {
                client.read_results(request.clone()).await
            })
            .await
    }

    fn expects_more(&self) -> bool {
        self.follow && self.cursor.progress().state() == BatchState::Running
    }

    fn has_read_all(&self) -> bool {
        match self.follow {
            true => !self.expects_more() && self.cursor.has_reached(self.cursor.progress()),
            false => self
                .cursor
                .has_reached(&self.batch.progress.clone().unwrap_or_default()),
        }
    }
}
