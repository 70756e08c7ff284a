//! Streams a batch's results from a cursor into the store.

use super::streaming::Outlet;
use crate::{
    error::Result,
    shared::Shared,
    store::pages::{self, Detail, Page, Position},
};
use mpscl_proto::wire;
use prost::Message;
use std::{sync::Arc, time::Duration};
use tokio::time::{Instant, sleep};

/// How soon results stored by another coordinator are noticed.
const POLL_INTERVAL: Duration = Duration::from_millis(100);

/// The longest that a follower goes without a page.
const MAX_SILENCE: Duration = Duration::from_millis(800);

const MIN_ROWS: u64 = 64;

pub(super) async fn send(
    shared: Arc<Shared>,
    mut position: Position,
    request: wire::ReadResultsRequest,
    outlet: Outlet<wire::ResultPage>,
) -> Result<()> {
    let detail = Detail {
        placements: request.placements,
        provenance: request.provenance,
        knowledge: request.knowledge,
    };
    let (mut stored, mut full_disk) = (
        shared.results_stored.subscribe(),
        shared.store.watch_full_disk(),
    );
    let mut rows = MIN_ROWS;
    let mut end = None;
    let mut last_sent: Option<(Instant, wire::Progress)> = None;
    loop {
        stored.mark_unchanged();
        let reader = shared.clone();
        let Page {
            results,
            progress,
            last_sequence,
            cursor,
        } = shared
            .store
            .read(move |db| pages::after(db, &reader.knowledge, position, rows, detail))
            .await?;
        if request.follow {
            // Judged afresh each time, because a cancelled batch may be resumed while its results are being read.
            end = Some(last_sequence).filter(|_| progress.state() != wire::BatchState::Running);
        } else {
            end.get_or_insert(last_sequence);
        }
        position.cursor = Some(cursor);
        position.after = results
            .last()
            .map_or(position.after.max(last_sequence), |last| last.sequence);
        // Pages are cut by size, so ask for little more than fitted last time.
        rows = (results.len() as u64 * 5 / 4).max(rows / 2).max(MIN_ROWS);
        let is_news = last_sent
            .as_ref()
            .is_none_or(|(when, earlier)| *earlier != progress || when.elapsed() >= MAX_SILENCE);
        if is_news || !results.is_empty() {
            last_sent = Some((Instant::now(), progress.clone()));
            outlet
                .send(wire::ResultPage {
                    results,
                    progress: Some(progress),
                    cursor: cursor.encode_to_vec(),
                })
                .await?;
        }
        if end.is_some_and(|end| position.after >= end) {
            return Ok(());
        }
        if position.after >= last_sequence {
            tokio::select! {
                _ = stored.changed() => {}
                _ = full_disk.changed() => return full_disk.borrow().clone().map_or(Ok(()), Err),
                () = sleep(POLL_INTERVAL) => {}
            }
        }
    }
}
