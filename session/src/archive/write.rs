//! Writing batches to an archive, and certifying their optima on the way.

use std::io;
use std::path::Path;

use mpscl_formats::OutputFile;
use mpscl_model::{Limits, Options, Status, printable};
use mpscl_proto::limits::MAX_MESSAGE_BYTES;
use mpscl_proto::wire::{self, archive_part::Part};
use prost::Message;

use super::audit::Contents;
use super::file::Writer;
use super::{claims, parallel};
use crate::error::{Error, Result};
use crate::link::request_for;
use crate::notice::{Listener, Notice};
use crate::session::Session;

/// The size at which a block is written.
const BLOCK_BYTES: usize = 4 << 20;

/// How many certificates are made, and so held in memory, at once.
const CERTIFIED_AT_ONCE: usize = 256;

/// After this many, the count of unproved claims tells the rest.
const MOST_NOTICES: usize = 10;

struct Archiver {
    writer: Writer<OutputFile>,
    contents: Contents,
    listener: Listener,
    notices: usize,
}

impl Session {
    /// Writes batches to one file, each as it is when its turn comes. The file appears whole or not at all.
    ///
    /// With `certify`, each optimum gets a certificate, made on this machine within its batch's limits or the default
    /// ones, whichever are greater. This call ends at an outage.
    pub async fn archive(
        &self,
        batches: &[wire::Batch],
        path: &Path,
        certify: bool,
    ) -> Result<Contents> {
        self.ensure_archives()?;
        let shown = printable(&path.to_string_lossy()).into_owned();
        let unwritable = |error: io::Error| format!("cannot write {shown}: {error}");
        let writer = OutputFile::create(path).and_then(Writer::new);
        let mut archiver = Archiver {
            writer: writer.map_err(|error| Error::Invalid(unwritable(error)))?,
            contents: Contents::default(),
            listener: self.link.listener.clone(),
            notices: 0,
        };
        for batch in batches {
            let limits = certify.then(|| limits_of(batch));
            let export = self.link.call_about(batch, |mut client| async move {
                client.export(request_for(batch)).await
            });
            let mut parts = export.await?;
            loop {
                let message = parts.message().await.map_err(Error::from_status)?;
                let part = match message.and_then(|message| message.part) {
                    Some(Part::End(_)) => break,
                    Some(part) => part,
                    None => return Err(Error::Unavailable("the coordinator broke off".into())),
                };
                let written;
                (written, archiver) =
                    parallel::blocking(move || Ok((archiver.add(part, limits), archiver))).await?;
                written.map_err(|error| Error::Failed(unwritable(error)))?;
            }
        }
        let finished = archiver.writer.finish().and_then(OutputFile::finish);
        finished.map_err(|error| Error::Failed(unwritable(error)))?;
        Ok(archiver.contents)
    }

    pub(super) fn ensure_archives(&self) -> Result<()> {
        match self.link.current().supports("archives") {
            true => Ok(()),
            false => Err(Error::Invalid(
                "the coordinator knows no archives: upgrade mpscl-server".into(),
            )),
        }
    }
}

fn limits_of(batch: &wire::Batch) -> Limits {
    let (own, least) = (batch.limits.unwrap_or_default(), Limits::default());
    let own = Limits::try_from(own).unwrap_or(least);
    Limits {
        time: own.time.max(least.time),
        memory_bytes: own.memory_bytes.max(least.memory_bytes),
    }
}

impl Archiver {
    fn add(&mut self, part: Part, certify_within: Option<Limits>) -> io::Result<()> {
        let Part::Entries(page) = part else {
            self.contents.batches += 1;
            return self.writer.write(part);
        };
        let (mut waiting, mut block, mut bytes) = (page.entries.into_iter(), Vec::new(), 0);
        while waiting.len() > 0 {
            let mut entries: Vec<_> = waiting.by_ref().take(CERTIFIED_AT_ONCE).collect();
            if let Some(limits) = certify_within {
                self.certify_all(&mut entries, limits);
            }
            for entry in entries {
                self.contents.count(&entry, !entry.certificate.is_empty());
                bytes += entry.encoded_len();
                block.push(entry);
                if bytes >= BLOCK_BYTES {
                    self.write_block(std::mem::take(&mut block))?;
                    bytes = 0;
                }
            }
        }
        self.write_block(block)
    }

    fn write_block(&mut self, entries: Vec<wire::Entry>) -> io::Result<()> {
        match entries.is_empty() {
            true => Ok(()),
            false => self.writer.write(Part::Entries(wire::Entries { entries })),
        }
    }

    fn certify_all(&mut self, entries: &mut [wire::Entry], limits: Limits) {
        let outcomes = parallel::map(entries, |entry| certify(entry, limits));
        for (entry, outcome) in entries.iter().zip(outcomes) {
            if let Err(reason) = outcome
                && self.notices < MOST_NOTICES
            {
                self.notices += 1;
                let instance = entry.instance.iter().map(|it| it.name.as_str()).collect();
                self.listener.tell(Notice::Uncertified { instance, reason });
            }
        }
    }
}

/// Adds a certificate, if a result claims the optimum or that there is no plan.
fn certify(entry: &mut wire::Entry, limits: Limits) -> Result<(), String> {
    let answers = entry.results.iter();
    let settling = answers
        .filter(|result| !claims::bounds_cooperation(result))
        .filter_map(|result| claims::answer(result).ok())
        .filter(|answer| matches!(answer.status, Status::Optimal | Status::Infeasible));
    // Optima that were proved to a tolerance may differ, and only the best can be certified.
    let rank = |answer: &mpscl_model::Answer| answer.value.map(|value| -value).or(answer.weight);
    let best = settling.reduce(|a, b| if rank(&b) > rank(&a) { b } else { a });
    let Some(answer) = best else {
        return Ok(());
    };
    let certificate =
        mpscl_solver::certify(&claims::problem(entry)?, &answer, &Options::from(limits));
    let json = certificate.map_err(|error| error.to_string())?.to_json();
    if entry.encoded_len() + json.len() + 2 * BLOCK_BYTES > MAX_MESSAGE_BYTES {
        return Err("its certificate is too large for an archive".into());
    }
    entry.certificate = json;
    Ok(())
}
