//! Adding an archive's batches to a store, while they are checked.

use std::path::Path;

use mpscl_proto::wire::{self, archive_part::Part};
use tokio::sync::mpsc;
use tokio_stream::wrappers::ReceiverStream;

use super::audit::{Audit, Contents};
use super::parallel;
use crate::error::{Error, Result};
use crate::session::Session;

impl Session {
    /// Adds an archive's batches as new ones, all or none, and gives them. An unfinished one arrives cancelled.
    ///
    /// It refuses what [`verify_archive`](crate::verify_archive) refuses. An optimum or a bound that no certificate
    /// bears out counts only within these batches, and is never reused. This call ends at an outage.
    pub async fn restore(&self, path: &Path) -> Result<(Vec<wire::Batch>, Contents)> {
        self.ensure_archives()?;
        let path = path.to_owned();
        let mut audit = parallel::blocking(move || Audit::open(&path)).await?;
        let (sender, receiver) = mpsc::channel(1);
        // Without its end, a stream restores nothing.
        let reading = parallel::blocking(move || {
            let send = |part| {
                sender
                    .blocking_send(wire::ArchivePart { part: Some(part) })
                    .is_ok()
            };
            while let Some(part) = audit.next()? {
                if !send(part) {
                    return Ok(audit.contents);
                }
            }
            send(Part::End(wire::SubmitEnd {}));
            Ok(audit.contents)
        });
        let mut client = self.link.client();
        let (contents, answer) =
            tokio::join!(reading, client.restore(ReceiverStream::new(receiver)));
        let contents = contents?;
        let response = answer.map_err(Error::from_status)?.into_inner();
        Ok((response.batches, contents))
    }
}
