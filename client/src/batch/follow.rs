//! Following a batch until it ends: what `submit`, `resume` and `watch` have in common.

use std::io::{self, Write};

use anyhow::{Result, anyhow, bail};
use mpscl_proto::wire::{self, BatchState};
use mpscl_session::{Detail, Error, LocalWorkers, Run};

use super::lines::Lines;
use super::meter::Meter;
use super::wording;
use crate::analysis::{compare, show};
use crate::exit::{is_closed_pipe, note};
use crate::output::Format;
use crate::session::Session;
use mpscl_formats::text::counted;

/// A batch of this many instances or fewer, none generated, is a planner's: it ends with its plans.
const MOST_PLANS: u64 = 10;

/// Comparing takes memory for each result, so for a larger batch it waits until it is asked for.
const MOST_COMPARED_TASKS: u64 = 50_000;

/// Prints a batch's results as they come, solving them here if there are `workers`. The comparison
/// at its end is paired too, if there is an algorithm to hold the others `against`.
pub async fn follow(
    session: &Session,
    batch: &wire::Batch,
    workers: Option<LocalWorkers>,
    format: Format,
    against: Option<&str>,
    stop: impl Future<Output = ()>,
) -> Result<()> {
    let mut stop = std::pin::pin!(stop);
    let detail = match format {
        Format::Text => Detail::default(),
        Format::Jsonl => Detail::default().placements().provenance(),
    };
    let mut meter = Meter::new(&wording::progress(batch));
    let mut lines = Lines::new(batch, format, meter.bar())?;
    let mut run = session.follow(batch, detail, workers);
    let ending = tokio::select! {
        ending = print_results(&mut run, &mut lines, &mut meter) => ending,
        () = &mut stop => Err(anyhow!("interrupted")),
    };
    lines.close().await;
    meter.close();
    let was_solved_here = run.ends_with_this_process();
    let stopped = run.stop().await;
    match ending {
        Ok(progress) => tokio::select! {
            ending = conclude(session, batch, progress, format, against) => ending,
            () = stop => bail!("interrupted"),
        },
        Err(error) => Err(advise(session, batch.id, error, was_solved_here, stopped)),
    }
}

/// Gives the progress with which the batch finished or was cancelled.
async fn print_results(
    run: &mut Run<'_>,
    lines: &mut Lines,
    meter: &mut Meter,
) -> Result<wire::Progress> {
    let mut progress = wire::Progress::default();
    while let Some(update) = run.next().await? {
        lines.print(update.results).await?;
        meter.show(&update.progress, update.wait);
        progress = update.progress;
    }
    Ok(progress)
}

/// Says how to go on after `error`, if there is anything left to go on with, and gives the error to end with.
fn advise(
    session: &Session,
    batch: u64,
    error: anyhow::Error,
    was_solved_here: bool,
    stopped: Result<(), Error>,
) -> anyhow::Error {
    let command = |command| session.command_for(command, batch);
    match (error.downcast_ref(), stopped) {
        (Some(cause), _) if Error::is_loss(cause) => {}
        (_, Err(cause)) if cause.is_loss() => return cause.into(),
        (Some(Error::Unserved), _) => {
            return anyhow!("{error}. Resume with: {}", command("resume"));
        }
        _ if was_solved_here => {
            note!(
                "The finished results are kept. Resume with: {}",
                command("resume")
            );
        }
        _ if session.is_embedded() || is_closed_pipe(&error) => {}
        _ => {
            note!(
                "The batch stays with the coordinator. Resume watching with: {}",
                command("watch")
            );
            note!("Stop it with: {}", command("cancel"));
        }
    }
    error
}

async fn conclude(
    session: &Session,
    batch: &wire::Batch,
    progress: wire::Progress,
    format: Format,
    against: Option<&str>,
) -> Result<()> {
    // Deleting a batch cancels it first, so only the store can say that there is something to resume.
    let mut seen = batch.clone();
    seen.progress = Some(progress.clone());
    let ended = session.refresh(&seen).await?;
    let title = wording::title(batch);
    if progress.state() != BatchState::Finished {
        bail!(
            "{title} was cancelled with {} done. Resume with: {}",
            wording::done(&progress),
            session.command_for("resume", batch.id)
        );
    }
    note!(
        "{title} finished in {}: {}",
        wording::elapsed(&ended),
        wording::statuses(&progress)
    );
    if format == Format::Text {
        print_findings(session, &ended, against, &mut io::stdout()).await?;
        // The findings were read by the id alone.
        session.refresh(&ended).await?;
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

async fn print_findings(
    session: &Session,
    batch: &wire::Batch,
    against: Option<&str>,
    out: &mut impl Write,
) -> Result<()> {
    let has_sweep = batch
        .origin
        .as_ref()
        .is_some_and(|origin| !origin.sweeps.is_empty());
    let shows_plans = !has_sweep && show::has_at_most(session, batch, MOST_PLANS).await?;
    if shows_plans {
        writeln!(out)?;
        show::print_best_plans(session, batch.id, out).await?;
    }
    if against.is_none() && wording::progress(batch).tasks > MOST_COMPARED_TASKS {
        note!(
            "Compare the algorithms with: {}",
            session.command_for("compare", batch.id)
        );
    } else if batch.algorithms.len() > 1 || !shows_plans {
        writeln!(out)?;
        compare::print_summary(session, batch.id, against, out).await?;
    }
    Ok(())
}
