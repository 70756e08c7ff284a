//! What to run as a batch.

use mpscl_formats::{Inputs, SolveOptions, SweepFile};
use mpscl_model::Limits;
use mpscl_proto::limits::MAX_NAME_BYTES;
use mpscl_proto::wire;
use mpscl_solver::Algorithm;
use mpscl_worker::Program;

use crate::error::{Error, Result};
use crate::lineup::Lineup;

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
        let lineup = Lineup {
            algorithms: algorithms.iter().map(ToString::to_string).collect(),
            programs: Vec::new(),
            limits,
        };
        Self::of(name, inputs, lineup)
    }

    /// The same with users' programs, and with the limits of `options`, else the sweep files, else the defaults.
    ///
    /// `names` lists algorithms and programs, in order. If it is empty, the batch runs the algorithms that
    /// [`Inputs::resolve`] gives, and then every program. A program with a command is run only by workers whose own
    /// has the same [digest](Program::digest): give it to the [`LocalWorkers`](crate::LocalWorkers) too.
    pub fn with_programs(
        name: Option<&str>,
        inputs: Inputs,
        options: &SolveOptions,
        names: &[String],
        programs: &[Program],
    ) -> Result<Self> {
        let lineup = Lineup::resolve(&inputs, options, names, programs)?;
        Self::of(name, inputs, lineup)
    }

    fn of(name: Option<&str>, inputs: Inputs, lineup: Lineup) -> Result<Self> {
        let name = match name {
            Some(name) => name.to_owned(),
            None if is_reserved(&inputs.name()) => format!("batch-{}", inputs.name()),
            None => inputs.name(),
        };
        check_name(&name).map_err(Error::Invalid)?;
        inputs
            .check_batch(lineup.algorithms.len().max(1))
            .map_err(|error| Error::Invalid(error.to_string()))?;
        let header = wire::SubmitHeader {
            name,
            algorithms: lineup.algorithms,
            programs: lineup.programs,
            limits: Some(lineup.limits.into()),
            origin: Some(wire::Origin {
                version: env!("CARGO_PKG_VERSION").to_owned(),
                sweeps: inputs.sweep_files().into_iter().map(sweep_file).collect(),
                ..Default::default()
            }),
            ..Default::default()
        };
        Ok(Self { inputs, header })
    }

    /// The algorithms and programs that it runs, as results name them.
    pub fn algorithms(&self) -> &[String] {
        &self.header.algorithms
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
