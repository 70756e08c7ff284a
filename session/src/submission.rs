//! What to run as a batch.

use mpscl_formats::{Inputs, SweepFile};
use mpscl_model::Limits;
use mpscl_proto::limits::MAX_NAME_BYTES;
use mpscl_proto::wire;
use mpscl_solver::Algorithm;

use crate::error::{Error, Result};

/// A batch to be made: every one of some algorithms on every one of some instances.
#[derive(Clone)]
#[must_use]
pub struct Submission {
    pub(crate) inputs: Inputs,
    pub(crate) header: wire::SubmitHeader,
}

impl Submission {
    /// Refuses what is over any limit of a batch, with no need for a store.
    ///
    /// With no `name`, the batch takes that of its inputs. No algorithm means the default one.
    pub fn new(
        name: Option<&str>,
        inputs: Inputs,
        algorithms: &[Algorithm],
        limits: Limits,
    ) -> Result<Self> {
        let name = match name {
            Some(name) => name.to_owned(),
            None if is_reserved(&inputs.name()) => format!("batch-{}", inputs.name()),
            None => inputs.name(),
        };
        check_name(&name).map_err(Error::Invalid)?;
        inputs
            .check_batch(algorithms.len().max(1))
            .map_err(|error| Error::Invalid(error.to_string()))?;
        let header = wire::SubmitHeader {
            name,
            algorithms: algorithms.iter().map(ToString::to_string).collect(),
            limits: Some(limits.into()),
            origin: Some(wire::Origin {
                version: env!("CARGO_PKG_VERSION").to_owned(),
                sweeps: inputs.sweep_files().into_iter().map(sweep_file).collect(),
                ..Default::default()
            }),
            ..Default::default()
        };
        Ok(Self { inputs, header })
    }

    /// Whether to copy the results that the store already has, and run only the rest. The default is not to.
    pub fn reuse(mut self, reuse: bool) -> Self {
        self.header.reuse = reuse;
        self
    }

    /// Records how the batch was made, for a report to show. It is never run.
    pub fn command(mut self, command: &str) -> Self {
        self.header.origin.get_or_insert_default().command = command.to_owned();
        self
    }
}

fn sweep_file(file: SweepFile) -> wire::SweepFile {
    wire::SweepFile {
        path: file.path,
        text: file.text,
        seed: file.seed,
    }
}

fn is_reserved(name: &str) -> bool {
    name == "last" || name.parse::<u64>().is_ok()
}

fn check_name(name: &str) -> Result<(), String> {
    match name.len() {
        _ if is_reserved(name) => Err(format!(
            "the name `{name}` would be taken for an id or for the last batch; choose another"
        )),
        _ if name.contains('\0') => Err(format!("the batch's name ({name:?}) holds a zero byte")),
        0..=MAX_NAME_BYTES => Ok(()),
        bytes => Err(format!(
            "the batch's name is {bytes} bytes long, and the limit is {MAX_NAME_BYTES}"
        )),
    }
}
