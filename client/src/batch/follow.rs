//! Staying with a batch until it ends: what `submit`, `resume` and `watch` have in common.

use std::io::{self, Write};
use std::time::Duration;

use anyhow::{Result, anyhow, bail};
use mpscl_proto::v1::{self, BatchState};
use mpscl_worker::Allocation;

use super::follower::Follower;
use super::local_workers::LocalWorkers;
use super::{Format, wording};
use crate::analysis::{compare, show};
use crate::exit::{is_closed_pipe, note};
use crate::output::text::counted;
use crate::session::{Session, batch_request};

/// A batch of this many instances or fewer, none generated, is a planner's: it ends with its plans.
const MOST_PLANS: u64 = 10;

/// Comparing takes memory for each result, so for a larger batch it waits until it is asked for.
const MOST_COMPARED_TASKS: u64 = 50_000;

/// How long Ctrl-C waits for a store that does not answer.
const CANCEL_TIMEOUT: Duration = Duration::from_secs(2);

/// Prints a batch's results as they come, solving them here if there is an `allocation`.
pub async fn follow(
    session: &Session,
    batch: &v1::Batch,
    allocation: Option<Allocation>,
    format: Format,
    stop: impl Future<Output = ()>,
) -> Result<()> {
    let mut stop = std::pin::pin!(stop);
    let allocation = allocation.filter(|_| wording::progress(batch).state() == BatchState::Running);
    let works_here = allocation.is_some();
    let mut workers = LocalWorkers::start(session, batch.id, allocation);
    let mut follower = Follower::new(session, batch, format, works_here)?;
    let ending = tokio::select! {
        ending = follower.follow() => ending,
        error = workers.failure() => Err(error),
        () = &mut stop => Err(anyhow!("interrupted")),
    };
    follower.close().await;
    workers.stop().await;
    let progress = match ending {
        Ok(progress) => progress,
        Err(error) => {
            if works_here && session.is_embedded() {
                let _ = tokio::time::timeout(CANCEL_TIMEOUT, cancel_if_unserved(session, batch.id))
                    .await;
                note!(
                    "The finished results are kept. Resume with: {}",
                    session.command_for("resume", batch.id)
                );
            } else if !session.is_embedded() && !is_closed_pipe(&error) {
                note!(
                    "The batch stays with the coordinator. Resume watching with: {}",
                    session.command_for("watch", batch.id)
                );
                note!("Stop it with: {}", session.command_for("cancel", batch.id));
            }
            return Err(error);
        }
    };
    tokio::select! {
        ending = conclude(session, batch, progress, format) => ending,
        () = stop => bail!("interrupted"),
    }
}

/// Cancels a batch that has lost its last worker, so that it does not look as if it ran.
async fn cancel_if_unserved(session: &Session, batch: u64) -> Result<()> {
    let mut client = session.client();
    let found = client.get_batch(batch_request(batch)).await?.into_inner();
    if wording::progress(&found).workers == 0 {
        client.cancel(batch_request(batch)).await?;
    }
    Ok(())
}

async fn conclude(
    session: &Session,
    batch: &v1::Batch,
    progress: v1::Progress,
    format: Format,
) -> Result<()> {
    let title = wording::title(batch);
    if progress.state() != BatchState::Finished {
        bail!(
            "{title} was cancelled with {} done. Resume with: {}",
            wording::done(&progress),
            session.command_for("resume", batch.id)
        );
    }
    let ended = session.batch(&batch.id.to_string()).await?;
    note!(
        "{title} finished in {}: {}",
        wording::elapsed(&ended),
        wording::statuses(&progress)
    );
    if format == Format::Text {
        print_findings(session, &ended, &mut io::stdout()).await?;
    }
    match wording::failed(&progress) {
        0 => Ok(()),
        failed => bail!(
            "{} failed. For the reasons: {}",
            counted(failed as usize, "task"),
            session.command_for("results", batch.id)
        ),
    }
}

async fn print_findings(session: &Session, batch: &v1::Batch, out: &mut impl Write) -> Result<()> {
    let has_sweep = batch
        .origin
        .as_ref()
        .is_some_and(|origin| !origin.sweeps.is_empty());
    let shows_plans = !has_sweep && batch.instances <= MOST_PLANS;
    if shows_plans {
        writeln!(out)?;
        show::print_best_plans(session, batch.id, out).await?;
    }
    if wording::progress(batch).tasks > MOST_COMPARED_TASKS {
        note!(
            "Compare the algorithms with: {}",
            session.command_for("compare", batch.id)
        );
    } else if batch.algorithms.len() > 1 || !shows_plans {
        writeln!(out)?;
        compare::print_summary(session, batch.id, out).await?;
    }
    Ok(())
}
