//! What is needed to repeat a run.

use std::time::{Duration, UNIX_EPOCH};

use bytesize::ByteSize;
use maud::{Markup, html};
use mpscl_proto::wire;

use crate::dataset::Dataset;
use crate::table::Table;
use mpscl_formats::text::{count, number, printable};

/// A longer command or sweep file is cut, so that the report stays small.
const MOST_CHARACTERS: usize = 50_000;

pub fn html(dataset: &Dataset) -> Markup {
    let machine = |((cpu, version), results): (&(String, String), &usize)| {
        vec![cpu.clone(), version.clone(), count(*results as u64)]
    };
    let machines = Table {
        header: ["Processor", "Worker release", "Results"]
            .map(String::from)
            .into(),
        name_columns: 2,
        rows: dataset.machines.iter().map(machine).collect(),
        notes: Vec::new(),
    };
    html! {
        @for entry in &dataset.batches { (batch(entry)) }
        @if !machines.rows.is_empty() {
            h3 { "Machines" }
            (machines.html(&[]))
        }
    }
}

pub fn title(batch: &wire::Batch) -> String {
    if batch.name.is_empty() {
        format!("Batch {}", batch.id)
    } else {
        printable(&batch.name).into_owned()
    }
}

fn batch(batch: &wire::Batch) -> Markup {
    let origin = batch.origin.clone().unwrap_or_default();
    let limits = batch.limits.unwrap_or_default();
    let progress = batch.progress.clone().unwrap_or_default();
    let created = UNIX_EPOCH + Duration::from_secs(batch.created_at as u64);
    let names = |imported: bool| {
        let algorithms = batch
            .algorithms
            .iter()
            .filter(|algorithm| algorithm.imported == imported);
        algorithms
            .map(|algorithm| printable(&algorithm.name))
            .collect::<Vec<_>>()
            .join(", ")
    };
    html! {
        h3 { (title(batch)) }
        dl {
            dt { "Batch" } dd { (batch.id) ", submitted " (humantime::format_rfc3339_seconds(created)) }
            @if !origin.version.is_empty() { dt { "Release" } dd { "mpscl " (printable(&origin.version)) } }
            dt { "Algorithms" } dd { (names(false)) }
            @if !names(true).is_empty() { dt { "Imported" } dd { (names(true)) " (made outside; times are as reported)" } }
            dt { "Limits" } dd { (number(limits.seconds)) " s and " (ByteSize(limits.memory_bytes)) " a task, on one thread" }
            dt { "Tasks" } dd {
                (count(progress.done)) " of " (count(progress.tasks)) " done"
                @if progress.reused > 0 { ", " (count(progress.reused)) " of them copied from earlier batches" }
            }
        }
        @if !origin.command.is_empty() { (listing(&origin.command)) }
        @for sweep in &origin.sweeps {
            p { code { (printable(&sweep.path)) } ", with seed " (sweep.seed) ". It generates the same instances on every machine." }
            (listing(&sweep.text))
        }
    }
}

/// A file or a command as it was typed. Only line ends and tabs keep their effect.
fn listing(text: &str) -> Markup {
    let (shown, cut) = match text.char_indices().nth(MOST_CHARACTERS) {
        None => (text.trim_end(), ""),
        Some((end, _)) => (&text[..end], "\n… (cut; the store has all of it)"),
    };
    let line = |line: &str| {
        line.split('\t')
            .map(printable)
            .collect::<Vec<_>>()
            .join("\t")
    };
    html! { pre { (shown.lines().map(line).collect::<Vec<_>>().join("\n")) (cut) } }
}
