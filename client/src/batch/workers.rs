//! `workers`: who is connected.

use anyhow::Result;
use bytesize::ByteSize;
use mpscl_proto::wire;
use serde_json::{Value, json};

use super::listing::{self, Listed};
use super::wording;
use crate::output::Format;
use crate::session::SessionArgs;
use mpscl_formats::text::{count, duration};

/// List the workers that are connected to any coordinator of the store
#[derive(clap::Args)]
#[command(after_help = "Example:\n  mpscl-client workers --access-file access.json")]
pub struct Args {
    /// How to print them
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,

    #[command(flatten)]
    session: SessionArgs,
}

pub async fn run(args: Args) -> Result<()> {
    let session = args.session.open().await?;
    Ok(listing::print(&session.workers().await?, args.format)?)
}

fn memory_bytes(worker: &wire::Worker) -> Option<u64> {
    Some(worker.memory_bytes).filter(|&bytes| bytes > 0)
}

impl Listed<8> for wire::Worker {
    const HEADER: [&str; 8] = [
        "Worker",
        "Host",
        "Job",
        "Version",
        "Slots",
        "Leased",
        "Memory",
        "Time left",
    ];
    const NAME_COLUMNS: usize = 4;
    const WHEN_EMPTY: &str = "No worker is connected.";

    fn row(&self) -> [String; 8] {
        let machine = self.machine.clone().unwrap_or_default();
        [
            self.id.to_string(),
            machine.host,
            self.job.clone(),
            machine.version,
            count(self.slots.into()),
            count(self.leased),
            memory_bytes(self)
                .map(|bytes| ByteSize(bytes).to_string())
                .unwrap_or_default(),
            self.seconds_left.map(duration).unwrap_or_default(),
        ]
    }

    fn json(&self) -> Value {
        let machine = self.machine.clone().unwrap_or_default();
        json!({
            "worker": self.id,
            "host": machine.host,
            "cpu_model": machine.cpu_model,
            "version": machine.version,
            "job": Some(&self.job).filter(|job| !job.is_empty()),
            "slots": self.slots,
            "leased": self.leased,
            "memory_bytes": memory_bytes(self),
            "seconds_left": self.seconds_left,
            "connected_at": wording::moment(self.connected_at),
            "seen_at": wording::moment(self.seen_at),
        })
    }
}
