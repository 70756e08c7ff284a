//! `import`: plans from an outside program, scored by our checker and stored beside a batch's own.

use std::io::BufRead;
use std::path::PathBuf;

use anyhow::{Context, Result};
use mpscl_formats::text::{count, counted, printable};
use mpscl_formats::{InputFile, PlanLine, open_text};
use mpscl_proto::wire;
use mpscl_session::Which;
use tokio::sync::mpsc;
use tokio_stream::wrappers::ReceiverStream;

use super::read;
use crate::exit::{bad_input, note, refuse};
use crate::session::{Session, SessionArgs};

const EXAMPLES: &str = r#"Each line of FILE is one plan; `seconds` is optional, and other fields are ignored:
  {"instance": "i90", "placements": [{"sensor": 0, "start": 0.1, "end": 0.3}], "seconds": 0.02}
With several lines, each placement has its `line`. On a ring, `"convoy": [0, 2]` names the sensors that circle it.
For a curve, `sensor_limit` says which of its points a plan is for.

Invalid plans are listed with the reason and the valid ones are stored; the exit status is then 2.

Example:
  mpscl-client generate --batch last | python3 heuristic.py > plans.jsonl
  mpscl-client import last plans.jsonl --name mine
  mpscl-client compare last"#;

/// Plans travel in messages made from about this many bytes of the file.
const CHUNK_BYTES: usize = 1 << 20;
/// How many rejections are spelled out.
const SHOWN: usize = 1000;
/// How many plans are held against their instances' points.
const SAMPLED: usize = 8;

/// Add the plans of your own algorithm to a batch
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The batch whose instances the plans are for: an id, a name or `last`
    batch: String,

    /// The plans, as JSON Lines; `-` is standard input
    file: PathBuf,

    /// The algorithm's name in `compare` and `report`
    #[arg(long)]
    name: String,

    /// Let these plans take the place of those imported earlier under this name
    #[arg(long)]
    replace: bool,

    #[command(flatten)]
    session: SessionArgs,
}

pub async fn run(args: Args) -> Result<()> {
    let input = InputFile::open(&args.file).map_err(bad_input)?;
    let file = &input.label;
    let mut lines = open_text(&input.path)
        .with_context(|| format!("cannot read {file}"))
        .map_err(bad_input)?;
    if lines.fill_buf()?.trim_ascii_start().starts_with(b"[") {
        refuse!("{file} is a JSON array; write one plan a line, as `jq -c '.[]'` does");
    }
    let session = args.session.open().await?;
    let batch = session.batch(&args.batch).await?;
    let (sender, receiver) = mpsc::channel(2);
    let plans = ReceiverStream::new(receiver);
    let (response, reading) = tokio::join!(
        session.import(&batch, &args.name, args.replace, plans),
        send(lines, sender)
    );
    let response = response?;
    let stored = counted(response.stored as usize, "plan");
    note!(
        "Stored {stored} as `{}` in batch {}.",
        printable(&args.name),
        batch.id
    );
    let reading = reading
        .with_context(|| format!("cannot read {file} to its end"))
        .map_err(bad_input)?;

    let rejected = reading.unreadable + response.rejected as usize;
    let mut rejections = reading.reasons;
    for wire::Rejection {
        line,
        instance,
        reason,
    } in response.rejections
    {
        rejections.push((line, format!("`{instance}`: {reason}")));
    }
    rejections.sort();
    for (line, reason) in rejections.iter().take(SHOWN) {
        note!("{file}, line {line}: {}", printable(reason));
    }
    // Another seed can also give the same points and other speeds, which only rejections show.
    let from_sweep = batch.origin.iter().any(|origin| !origin.sweeps.is_empty());
    if warn_of_other_points(&session, &batch, reading.sample).await
        || (from_sweep && response.rejected > 0)
    {
        name_the_instances(&session, &batch);
    }
    match rejected {
        0 if response.stored == 0 => refuse!("{file} holds no plan"),
        0 => Ok(()),
        1..=SHOWN => refuse!("rejected {}", counted(rejected, "plan")),
        _ => refuse!(
            "rejected {}, of which the first are listed",
            counted(rejected, "plan")
        ),
    }
}

/// What reading the file found, apart from the plans that it sent on.
#[derive(Default)]
struct Reading {
    /// How many lines are no plans at all.
    unreadable: usize,
    /// The first of those, each with its number and the reason.
    reasons: Vec<(u64, String)>,
    /// The first plans that place a sensor.
    sample: Vec<PlanLine>,
}

async fn send(lines: impl BufRead, sender: mpsc::Sender<Vec<wire::Plan>>) -> Result<Reading> {
    let mut reading = Reading::default();
    let (mut plans, mut bytes) = (Vec::new(), 0);
    for (line, text) in (1..).zip(lines.lines()) {
        let text = text.with_context(|| format!("line {line}"))?;
        if text.trim().is_empty() {
            continue;
        }
        match text.parse::<PlanLine>() {
            Ok(read) => {
                if reading.sample.len() < SAMPLED && !read.plan.placements.is_empty() {
                    reading.sample.push(read.clone());
                }
                plans.push(to_wire(line, read));
            }
            Err(reason) => {
                reading.unreadable += 1;
                if reading.unreadable <= SHOWN {
                    reading.reasons.push((line, reason.to_string()));
                }
            }
        }
        bytes += text.len();
        if bytes >= CHUNK_BYTES {
            bytes = 0;
            // A closed channel means that the call has failed, and the call's own error says why.
            if sender.send(std::mem::take(&mut plans)).await.is_err() {
                break;
            }
        }
    }
    let _ = sender.send(plans).await;
    Ok(reading)
}

fn to_wire(line: u64, read: PlanLine) -> wire::Plan {
    wire::Plan {
        instance: read.instance,
        seconds: read.seconds.unwrap_or(0.0),
        line,
        sensor_limit: read.sensor_limit.map(|limit| limit as u64),
        ..read.plan.into()
    }
}

/// A plan names its instance and says no more of it, and a name holds no seed. So only the plan
/// itself can show that it was made for other points. Returns whether it warned.
async fn warn_of_other_points(
    session: &Session,
    batch: &wire::Batch,
    sample: Vec<PlanLine>,
) -> bool {
    let (mut stretches, mut on_points) = (0, 0);
    for line in sample {
        // A name that the batch lacks has been listed among the rejections.
        if let Ok(stored) = read::instance(session, batch, Which::Name(line.instance)).await {
            stretches += line.plan.placements.len();
            on_points += stored.stretches_on_points(&line.plan);
        }
    }
    let warned = 2 * on_points < stretches;
    if warned {
        note!(
            "warning: these plans look made for other instances of the same names: in the first \
             of them, {} of {} stretches neither begin nor end on a point. If so, import the \
             right ones with --replace.",
            count((stretches - on_points) as u64),
            count(stretches as u64)
        );
    }
    warned
}

/// Says which instances the batch has, and how to get them.
fn name_the_instances(session: &Session, batch: &wire::Batch) {
    for sweep in batch.origin.iter().flat_map(|origin| &origin.sweeps) {
        note!(
            "Batch {} has {} with seed {}.",
            batch.id,
            printable(&sweep.path),
            sweep.seed
        );
    }
    note!(
        "For its own instances: {}",
        session.command_for("generate --batch", batch.id)
    );
}
