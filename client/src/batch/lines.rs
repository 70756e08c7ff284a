//! One line on standard output for each result.

use std::fs::File;
use std::io::{self, IsTerminal, Write};
use std::os::fd::AsFd;
use std::sync::Arc;
use std::time::Duration;

use anyhow::Result;
use indicatif::ProgressBar;
use mpscl_model::Status;
use mpscl_proto::wire;
use tokio::task::JoinSet;

use super::wording;
use crate::output::Format;
use mpscl_formats::Record;
use mpscl_formats::text::{counted, duration, number, printable};

/// On a terminal, a larger batch has its progress bar, and lines for its failures alone.
const MOST_LINES_ON_A_TERMINAL: u64 = 40;

/// How long Ctrl-C waits for a reader that has stopped reading.
const LAST_WRITE_TIMEOUT: Duration = Duration::from_millis(500);

pub struct Lines {
    format: Format,
    failures_only: bool,
    algorithm_width: usize,
    /// Standard output without its lock, which a stuck write would hold at exit.
    out: Arc<File>,
    /// The progress bar, if it shares the screen with these lines.
    bar: Option<ProgressBar>,
    /// Writes happen on a thread of their own, so that a full pipe does not hold up Ctrl-C.
    writing: JoinSet<io::Result<()>>,
}

impl Lines {
    pub fn new(batch: &wire::Batch, format: Format, bar: ProgressBar) -> io::Result<Self> {
        let on_terminal = io::stdout().is_terminal();
        Ok(Self {
            format,
            failures_only: on_terminal && wording::progress(batch).tasks > MOST_LINES_ON_A_TERMINAL,
            algorithm_width: batch
                .algorithms
                .iter()
                .map(|it| it.name.len())
                .max()
                .unwrap_or(0),
            out: Arc::new(io::stdout().as_fd().try_clone_to_owned()?.into()),
            bar: on_terminal.then_some(bar),
            writing: JoinSet::new(),
        })
    }

    pub async fn print(&mut self, results: Vec<wire::TaskResult>) -> Result<()> {
        let mut text = Vec::new();
        for result in results {
            let record = Record::from_wire(result)?;
            match self.format {
                Format::Jsonl => record.write_json_line(&mut text)?,
                Format::Text if self.failures_only && record.status != Status::Failed => {}
                Format::Text => self.write_text_line(&record, &mut text)?,
            }
        }
        if text.is_empty() {
            return Ok(());
        }
        let (out, bar) = (self.out.clone(), self.bar.clone());
        self.writing.spawn_blocking(move || match bar {
            Some(bar) => bar.suspend(|| (&*out).write_all(&text)),
            None => (&*out).write_all(&text),
        });
        while let Some(written) = self.writing.join_next().await {
            written??;
        }
        Ok(())
    }

    fn write_text_line(&self, record: &Record, out: &mut impl Write) -> io::Result<()> {
        let (algorithm, width) = (printable(&record.algorithm), self.algorithm_width);
        let status = record.status.to_string();
        write!(
            out,
            "{}  {algorithm:width$}  {status:8}  {:>7}",
            printable(&record.instance),
            duration(record.seconds)
        )?;
        if let Some(limit) = record.question.sensor_limit() {
            write!(out, "  at most {}", counted(limit, "sensor"))?;
        }
        if let Some((what, value)) = record.question.minimised().zip(record.value) {
            write!(out, "  {what} {}", number(value))?;
        }
        if let Some(bound) = record
            .value_bound
            .filter(|_| record.status != Status::Optimal)
        {
            write!(out, "  at least {}", number(bound))?;
        }
        if let Some(weight) = record.weight {
            write!(out, "  weight {}", number(weight))?;
        }
        if let Some(bound) = record.bound.filter(|_| record.status != Status::Optimal) {
            write!(out, "  bound {}", number(bound))?;
        }
        if let Some(message) = &record.message {
            write!(out, "  {}", printable(message))?;
        }
        writeln!(out)
    }

    pub async fn close(mut self) {
        let _ = tokio::time::timeout(LAST_WRITE_TIMEOUT, self.writing.join_next()).await;
    }
}
