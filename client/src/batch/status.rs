//! `status`: how far one batch is.

use std::io::{self, Write};

use anyhow::Result;
use bytesize::ByteSize;
use mpscl_proto::wire::{self, BatchState};
use mpscl_session::Wait;
use serde_json::{Map, Value, json};

use super::wording;
use crate::exit::note;
use crate::output::Format;
use crate::session::SessionArgs;
use mpscl_formats::text::{count, duration, printable};

/// Show how far a batch is
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  mpscl-client status last\n  mpscl-client status 3 --format jsonl"
)]
pub struct Args {
    /// An id, a name or `last`
    #[arg(default_value = "last")]
    batch: String,

    /// How to print it
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,

    #[command(flatten)]
    session: SessionArgs,
}

pub async fn run(args: Args) -> Result<()> {
    let session = args.session.open().await?;
    let batch = session.batch(&args.batch).await?;
    match args.format {
        Format::Text => write_text(&batch, &mut io::stdout())?,
        Format::Jsonl => writeln!(io::stdout(), "{}", json(&batch))?,
    }
    let progress = wording::progress(&batch);
    let wait = Wait::of(&progress);
    if progress.state() == BatchState::Cancelled || wait.is_some() && session.is_embedded() {
        note!(
            "Nothing is working on it. Resume with: {}",
            session.command_for("resume", batch.id)
        );
    } else if let Some(wait) = wait {
        note!("note: {}", wording::wait(&wait));
    }
    Ok(())
}

fn write_text(batch: &wire::Batch, out: &mut impl Write) -> io::Result<()> {
    let (progress, limits) = (wording::progress(batch), batch.limits.unwrap_or_default());
    let if_running = |number| match progress.state() {
        BatchState::Running => count(number),
        _ => String::new(),
    };
    let if_any = |number| {
        if number > 0 {
            count(number)
        } else {
            String::new()
        }
    };
    writeln!(
        out,
        "{}: {}",
        wording::title(batch),
        wording::state(&progress)
    )?;
    let rows = [
        ("done", wording::done(&progress)),
        ("results", wording::statuses(&progress)),
        ("reused", if_any(progress.reused)),
        ("imported", if_any(progress.imported)),
        ("leased", if_running(progress.leased)),
        ("workers", if_running(progress.workers.into())),
        ("instances", count(batch.instances)),
        ("features", batch.features.join(", ")),
        ("algorithms", algorithms(batch).join(", ")),
        (
            "limits",
            format!(
                "{} and {} a task",
                duration(limits.seconds),
                ByteSize(limits.memory_bytes)
            ),
        ),
        ("submitted", wording::moment(batch.created_at)),
        ("elapsed", wording::elapsed(batch)),
    ];
    for (label, value) in rows.iter().filter(|(_, value)| !value.is_empty()) {
        writeln!(out, "  {label:10}  {}", printable(value))?;
    }
    Ok(())
}

fn algorithms(batch: &wire::Batch) -> Vec<&str> {
    batch
        .algorithms
        .iter()
        .map(|algorithm| algorithm.name.as_str())
        .collect()
}

/// A batch as scripts see it.
pub(super) fn json(batch: &wire::Batch) -> Value {
    let (progress, limits) = (wording::progress(batch), batch.limits.unwrap_or_default());
    let statuses: Map<_, _> = wording::tallies(&progress)
        .map(|(status, number)| (status, number.into()))
        .collect();
    json!({
        "batch": batch.id,
        "name": batch.name,
        "state": wording::state(&progress),
        "tasks": progress.tasks,
        "done": progress.done,
        "leased": progress.leased,
        "reused": progress.reused,
        "imported": progress.imported,
        "statuses": statuses,
        "workers": progress.workers,
        "instances": batch.instances,
        "features": batch.features,
        "algorithms": algorithms(batch),
        "time_limit_seconds": limits.seconds,
        "memory_limit_bytes": limits.memory_bytes,
        "created_at": wording::moment(batch.created_at),
        "ended_at": batch.ended_at.map(wording::moment),
    })
}
