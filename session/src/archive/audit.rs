//! Reading an archive and checking all that is in it, with no store.

use std::path::Path;

use mpscl_proto::wire::{self, archive_part::Part};

use super::file::Reader;
use super::{claims, parallel};
use crate::error::Result;

/// What an archive holds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Contents {
    /// Its batches.
    pub batches: u64,
    /// Their instances.
    pub instances: u64,
    /// Their results.
    pub results: u64,
    /// The results that have a plan.
    pub plans: u64,
    /// The instances whose optimum, or infeasibility, has a certificate.
    pub certificates: u64,
    /// The results that claim an optimum or a bound which no certificate bears out.
    pub unproved_claims: u64,
}

impl Contents {
    pub(super) fn count(&mut self, entry: &wire::Entry, is_certified: bool) {
        self.instances += 1;
        self.certificates += u64::from(is_certified);
        for result in &entry.results {
            let outcome = result.outcome.as_ref();
            let is_proved = is_certified && !claims::bounds_cooperation(result);
            self.results += 1;
            self.plans += u64::from(outcome.is_some_and(|outcome| outcome.weight.is_some()));
            self.unproved_claims +=
                u64::from(!is_proved && outcome.is_some_and(wire::Outcome::needs_proof));
        }
    }
}

/// Checks every plan and every certificate in an archive, and every optimum and bound that has one. It blocks.
///
/// A file that cannot be opened is [`NotFound`](crate::Error::NotFound), and one that is damaged or says anything
/// false is [`Invalid`](crate::Error::Invalid).
pub fn verify_archive(path: &Path) -> Result<Contents> {
    let mut audit = Audit::open(path)?;
    while audit.next()?.is_some() {}
    Ok(audit.contents)
}

/// An archive's parts, each of which is handed on only once it has been checked.
pub(super) struct Audit {
    reader: Reader,
    pub contents: Contents,
    /// The batch that is being read, and the contents before it.
    current: Option<(wire::Batch, Contents)>,
}

impl Audit {
    pub fn open(path: &Path) -> Result<Self> {
        Ok(Self {
            reader: Reader::open(path)?,
            contents: Contents::default(),
            current: None,
        })
    }

    pub fn next(&mut self) -> Result<Option<Part>> {
        let mut part = self.reader.next()?;
        let checked = match &mut part {
            Some(Part::Batch(batch)) => self.end_batch().map(|()| {
                self.contents.batches += 1;
                self.current = Some((batch.clone(), self.contents));
            }),
            Some(Part::Entries(page)) => self.check(&mut page.entries),
            Some(Part::End(_)) => Err("it has an end in its middle".into()),
            None => self.end_batch(),
        };
        checked.map_err(|cause| self.reader.refusal(cause))?;
        Ok(part)
    }

    fn check(&mut self, entries: &mut [wire::Entry]) -> Result<(), String> {
        let (batch, _) = self.current.as_ref().ok_or("it starts with no batch")?;
        let verdicts = parallel::map(entries, |entry| claims::verify(entry));
        for (entry, verdict) in entries.iter_mut().zip(verdicts) {
            entry.verified = verdict.map_err(|cause| {
                let name = entry.instance.as_ref().map_or("", |it| &it.name);
                format!("batch `{}`, instance `{name}`: {cause}", batch.name)
            })?;
            entry.certificate = String::new();
            self.contents.count(entry, entry.verified);
        }
        Ok(())
    }

    fn end_batch(&mut self) -> Result<(), String> {
        let Some((batch, before)) = self.current.take() else {
            return Ok(());
        };
        let instances = self.contents.instances - before.instances;
        let results = self.contents.results - before.results;
        match (instances, results) == (batch.instances, batch.results()) {
            true => Ok(()),
            false => Err(format!("batch `{}` does not hold what it says", batch.name)),
        }
    }
}
