//! Waiting for a coordinator, or its store, to come back.

use std::time::{Duration, Instant};

use anyhow::{Result, bail};
use mpscl_proto::{ConnectError, is_transient};
use tonic::Status;

use super::Session;
use crate::exit::note;

/// Long enough for a restart of a coordinator, of PostgreSQL or of their machine.
const PATIENCE: Duration = Duration::from_secs(300);

const SLOWEST_RETRY: Duration = Duration::from_secs(2);

/// A run of failed calls. Replace it with the default once a call succeeds.
#[derive(Default)]
pub struct Outage {
    since: Option<Instant>,
}

impl Outage {
    /// Returns when the call that ended with `status` is worth making again.
    pub async fn retry(&mut self, session: &Session, status: Status) -> Result<()> {
        if !is_transient(&status) {
            return Err(status.into());
        }
        let mut trouble = status.message().to_owned();
        let since = *self.since.get_or_insert_with(|| {
            note!("warning: lost the coordinator ({trouble}); trying again");
            Instant::now()
        });
        while since.elapsed() < PATIENCE {
            let pause = Duration::from_millis(50) + since.elapsed() / 4;
            tokio::time::sleep(pause.min(SLOWEST_RETRY)).await;
            match session.reconnect().await {
                Ok(()) => return Ok(()),
                Err(refusal @ ConnectError::Refused(_)) => return Err(refusal.into()),
                Err(error) => trouble = error.to_string(),
            }
        }
        bail!(
            "gave up after {}: {trouble}",
            humantime::format_duration(PATIENCE)
        )
    }
}
