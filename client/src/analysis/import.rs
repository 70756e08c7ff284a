//! `import`: plans from an outside program, scored by our checker and stored beside a batch's own.

use std::io::BufRead;
use std::path::PathBuf;

use anyhow::{Context, Result};
use mpscl_proto::wire;
use serde::Deserialize;
use tokio::sync::mpsc;
use tokio_stream::wrappers::ReceiverStream;

use crate::exit::{bad_input, note, refuse};
use crate::input::{InputFile, open_text};
use crate::output::text::{counted, printable};
use crate::session::SessionArgs;

const EXAMPLES: &str = r#"Each line of FILE is one plan; `seconds` is optional, and other fields are ignored:
  {"instance": "i90", "placements": [{"sensor": 0, "start": 0.1, "end": 0.3}], "seconds": 0.02}

Invalid plans are listed with the reason and the valid ones are stored; the exit status is then 2.

Example:
  mpscl-client generate sweep.toml | python3 heuristic.py > plans.jsonl
  mpscl-client import last plans.jsonl --name mine
  mpscl-client compare last"#;

/// Plans travel in messages made from about this many bytes of the file.
const CHUNK_BYTES: usize = 1 << 20;
/// How many rejections are spelled out.
const SHOWN: usize = 1000;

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
    let (response, unreadable) = tokio::join!(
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
    let unreadable = unreadable
        .with_context(|| format!("cannot read {file} to its end"))
        .map_err(bad_input)?;

    let rejected = unreadable.count + response.rejected as usize;
    let mut rejections = unreadable.first;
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

/// The lines that are no plans at all.
#[derive(Default)]
struct Unreadable {
    count: usize,
    first: Vec<(u64, String)>,
}

async fn send(lines: impl BufRead, sender: mpsc::Sender<Vec<wire::Plan>>) -> Result<Unreadable> {
    let mut unreadable = Unreadable::default();
    let (mut plans, mut bytes) = (Vec::new(), 0);
    for (line, text) in (1..).zip(lines.lines()) {
        let text = text.with_context(|| format!("line {line}"))?;
        if text.trim().is_empty() {
            continue;
        }
        match parse(line, &text) {
            Ok(plan) => plans.push(plan),
            Err(reason) => {
                unreadable.count += 1;
                unreadable
                    .first
                    .extend((unreadable.count <= SHOWN).then_some((line, reason)));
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
    Ok(unreadable)
}

#[derive(Deserialize)]
#[serde(expecting = "an object with `instance` and `placements`")]
struct PlanLine {
    instance: String,
    placements: Vec<PlacementFields>,
    seconds: Option<f64>,
    status: Option<String>,
}

#[derive(Deserialize)]
#[serde(expecting = "an object with `sensor`, `start` and `end`")]
struct PlacementFields {
    /// MATLAB and NumPy write an index as `3.0`.
    sensor: f64,
    start: f64,
    end: f64,
}

fn parse(line: u64, text: &str) -> Result<wire::Plan, String> {
    // The parser sees one line at a time, so its own line number would mislead.
    let plan: PlanLine = serde_json::from_str(text)
        .map_err(|error| error.to_string().replace(" at line 1 column", " at column"))?;
    // Stored as it is, a result without a plan would count as a plan that covers nothing.
    if let Some(status) = plan
        .status
        .filter(|status| !matches!(status.as_str(), "optimal" | "feasible"))
        && plan.placements.is_empty()
    {
        return Err(format!(
            "`{}`: the status is `{status}`, and there is no plan",
            plan.instance
        ));
    }
    let placement = |&PlacementFields { sensor, start, end }| match sensor as u32 {
        index if f64::from(index) == sensor => Ok(wire::Placement {
            sensor: index,
            start,
            end,
            line: None,
        }),
        _ => Err(format!(
            "`{}`: sensor {sensor} is no index into the velocities",
            plan.instance
        )),
    };
    let placements = plan
        .placements
        .iter()
        .map(placement)
        .collect::<Result<_, _>>()?;
    Ok(wire::Plan {
        instance: plan.instance,
        placements,
        seconds: plan.seconds.unwrap_or(0.0),
        line,
        convoy: Vec::new(),
    })
}
