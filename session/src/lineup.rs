//! Which built-in algorithms and users' programs a batch runs.

use mpscl_formats::{Inputs, SolveOptions, parse_algorithm};
use mpscl_model::Limits;
use mpscl_proto::wire;
use mpscl_worker::Program;

use crate::error::{Error, Result};

pub(crate) struct Lineup {
    /// Each once, in order.
    pub algorithms: Vec<String>,
    /// Those among them that are programs.
    pub programs: Vec<wire::Program>,
    pub limits: Limits,
}

fn invalid(error: impl ToString) -> Error {
    Error::Invalid(error.to_string())
}

impl Lineup {
    pub fn resolve(
        inputs: &Inputs,
        options: &SolveOptions,
        names: &[String],
        programs: &[Program],
    ) -> Result<Self> {
        let program_names = || programs.iter().map(Program::name);
        Program::check_names(program_names()).map_err(invalid)?;
        let (mut options, mut algorithms) = (options.clone(), Vec::new());
        for name in names.iter().map(|name| name.trim()) {
            let spelled = match program_names().any(|program| program == name) {
                true => name.to_owned(),
                false => parse_algorithm(name).map_err(invalid)?.to_string(),
            };
            if !algorithms.contains(&spelled) {
                algorithms.push(spelled);
            }
        }
        if !names.is_empty() {
            // The sweep files' own lists then do not count, and may differ.
            options.algorithms = vec![Default::default()];
        }
        let (built_in, limits) = inputs.resolve(&options).map_err(invalid)?;
        if names.is_empty() {
            algorithms.extend(built_in.iter().map(ToString::to_string));
            algorithms.extend(program_names().map(str::to_owned));
        }
        let is_listed = |program: &&Program| algorithms.iter().any(|name| name == program.name());
        Ok(Self {
            programs: programs.iter().filter(is_listed).map(Into::into).collect(),
            algorithms,
            limits,
        })
    }
}
