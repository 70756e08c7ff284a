//! Checks a submission against the rules and the limits, and puts it in the store's terms.

use crate::{
    error::{Error, Result, refuse},
    store::{
        input_details::Details,
        inputs::{Content, Input, Series},
        problems,
        uploads::{Header, Part},
    },
};
use mpscl_model::{Limits, Problem};
use mpscl_proto::{
    limits::{MAX_ALGORITHMS, MAX_NAME_BYTES, MAX_POINTS, MAX_SENSORS, MAX_TAGS, MAX_TASKS},
    wire::{self, input::Kind, tag},
};
use mpscl_solver::{Algorithm, Recipe};
use std::collections::BTreeMap;

pub(super) fn header(header: wire::SubmitHeader) -> Result<Header> {
    name("the batch's name", &header.name)?;
    name("the submission's key", &header.key)?;
    if header.name == "last" || header.name.parse::<u64>().is_ok() {
        refuse!(
            "a batch cannot be named `{}`, which already means another batch: choose a name that is not a number or `last`",
            header.name
        );
    }
    Ok(Header {
        key: Some(header.key).filter(|key| !key.is_empty()),
        name: header.name,
        algorithms: algorithms(&header.algorithms, &header.programs)?,
        limits: limits(header.limits.unwrap_or_default())?,
        origin: header.origin.unwrap_or_default(),
    })
}

pub(super) fn name(what: &str, name: &str) -> Result<()> {
    if name.len() > MAX_NAME_BYTES {
        refuse!(
            "{what} is {} bytes long, and the limit is {MAX_NAME_BYTES}",
            name.len()
        );
    }
    if name.contains('\0') {
        refuse!("{what} ({name:?}) holds a zero byte");
    }
    Ok(())
}

pub(super) fn imported_name(algorithm: &str) -> Result<()> {
    name("the algorithm's name", algorithm)?;
    if algorithm.trim().is_empty() {
        refuse!("imported plans need a name to appear under");
    }
    if algorithm.parse::<Algorithm>().is_ok() {
        refuse!("`{algorithm}` is a built-in algorithm: import under another name");
    }
    Ok(())
}

fn algorithms(names: &[String], programs: &[wire::Program]) -> Result<Vec<wire::BatchAlgorithm>> {
    if names.len() > MAX_ALGORITHMS {
        refuse!(
            "the batch has {} algorithms, and the limit is {MAX_ALGORITHMS}",
            names.len()
        );
    }
    let default = names.is_empty().then(|| Algorithm::default().to_string());
    let mut algorithms = Vec::new();
    for name in names.iter().chain(&default) {
        let entry = match programs.iter().find(|program| program.name == *name) {
            Some(named) => program(named)?,
            None => {
                let algorithm = name
                    .parse::<Algorithm>()
                    .map_err(|error| Error::Invalid(error.to_string()))?;
                wire::BatchAlgorithm {
                    name: algorithm.to_string(),
                    bounds_cooperation: algorithm.bounds_cooperation(),
                    ..Default::default()
                }
            }
        };
        if !algorithms.contains(&entry) {
            algorithms.push(entry);
        }
    }
    Ok(algorithms)
}

fn program(program: &wire::Program) -> Result<wire::BatchAlgorithm> {
    name("a program's name", &program.name)?;
    name("a program's digest", &program.digest)?;
    if program.name.trim().is_empty() || program.name.parse::<Algorithm>().is_ok() {
        refuse!(
            "a program cannot be named `{}`: choose a name that is not a built-in algorithm's",
            program.name
        );
    }
    Ok(wire::BatchAlgorithm {
        name: program.name.clone(),
        program_digest: Some(program.digest.clone()),
        ..Default::default()
    })
}

fn limits(given: wire::Limits) -> Result<wire::Limits> {
    let default = wire::Limits::from(Limits::default());
    let limits = wire::Limits {
        seconds: if given.seconds == 0.0 {
            default.seconds
        } else {
            given.seconds
        },
        memory_bytes: if given.memory_bytes == 0 {
            default.memory_bytes
        } else {
            given.memory_bytes
        },
    };
    if Limits::try_from(limits).is_err() {
        refuse!("{} seconds is no time limit", given.seconds);
    }
    Ok(limits)
}

/// Validates inputs that follow `instances_so_far` others.
pub(super) fn part(
    inputs: Vec<wire::Input>,
    instances_so_far: u64,
    algorithms: u64,
) -> Result<Part> {
    let (mut part, mut next) = (Part::default(), instances_so_far);
    for input in inputs {
        let (input, sensor_names) = match input.kind {
            Some(Kind::Series(cell)) => (series(&cell, next)?, Vec::new()),
            Some(Kind::Instance(plain)) => {
                let wire::NamedInstance {
                    name,
                    instance,
                    sensor_names,
                    tags,
                } = plain;
                let problem = Some(wire::Problem {
                    instance,
                    ..Default::default()
                });
                named(
                    wire::NamedProblem {
                        name,
                        problem,
                        sensor_names,
                        tags,
                    },
                    next,
                    &mut part,
                )?
            }
            Some(Kind::Problem(problem)) => named(problem, next, &mut part)?,
            None => refuse!(
                "input {next} is neither an instance nor a series. If a newer client sent it, upgrade the coordinator"
            ),
        };
        next = input.indices.end;
        if next * algorithms > MAX_TASKS {
            refuse!(
                "the batch has at least {} tasks, and the limit is {MAX_TASKS}: split it",
                next * algorithms
            );
        }
        part.inputs.push((input, sensor_names));
    }
    Ok(part)
}

/// Adds the problem itself to `part`.
fn named(named: wire::NamedProblem, index: u64, part: &mut Part) -> Result<(Input, Vec<String>)> {
    name(&format!("the name of instance {index}"), &named.name)?;
    let invalid = |why: String| Error::Invalid(format!("instance `{}`{why}", named.name));
    let message = named.problem.unwrap_or_default();
    let (points, sensors) = message
        .instance
        .as_ref()
        .map_or((0, 0), |it| (it.positions.len(), it.velocities.len()));
    let names = named.sensor_names.len();
    size(points, sensors).map_err(|excess| invalid(format!(" {excess}")))?;
    if names != 0 && names != sensors {
        return Err(invalid(format!(
            " has {sensors} sensors and {names} names for them"
        )));
    }
    tags(&named.tags).map_err(|error| invalid(format!(": {error}")))?;
    let problem = Problem::try_from(message).map_err(|error| invalid(format!(": {error}")))?;
    let (fingerprint, data) = (problem.fingerprint(), problems::encode(&problem));
    let details = Details {
        features: problem.features().map(String::from).collect(),
        question: wire::Question::of(problem.question()),
        tags: named.tags,
        problem_bytes: (!problem.is_plain()).then_some(data.len() as u64),
    };
    part.instances.push((fingerprint, data));
    let input = Input {
        indices: index..index + 1,
        points: points as u64,
        sensors: sensors as u64,
        content: Content::Named {
            name: named.name,
            fingerprint,
        },
        details,
    };
    Ok((input, named.sensor_names))
}

fn tags(tags: &BTreeMap<String, wire::Tag>) -> Result<()> {
    if tags.len() > MAX_TAGS {
        refuse!("it has {} tags, and the limit is {MAX_TAGS}", tags.len());
    }
    for (key, tag) in tags {
        name("a tag's name", key)?;
        match &tag.kind {
            Some(tag::Kind::Text(text)) => name(&format!("the tag `{key}`"), text)?,
            Some(tag::Kind::Number(number)) if number.is_finite() => {}
            _ => refuse!("the tag `{key}` is neither a text nor a finite number"),
        }
    }
    Ok(())
}

fn series(series: &wire::Series, first_index: u64) -> Result<Input> {
    name("a recipe", &series.first)?;
    let invalid = |why: String| Error::Invalid(format!("the series `{}` {why}", series.first));
    let first = series
        .first
        .parse::<Recipe>()
        .map_err(|error| invalid(format!("is invalid: {error}")))?;
    let (points, sensors) = (first.cell.points(), first.cell.sensors());
    size(points, sensors).map_err(invalid)?;
    if series
        .count
        .checked_sub(1)
        .and_then(|more| first.repeat.checked_add(more))
        .is_none()
    {
        return Err(invalid(format!("cannot have {} repeats", series.count)));
    }
    let details = Details {
        features: first.features().map(String::from).collect(),
        question: wire::Question::of(first.question()),
        ..Details::default()
    };
    let indices = first_index..first_index + u64::from(series.count);
    Ok(Input {
        indices,
        points: points as u64,
        sensors: sensors as u64,
        content: Content::Series(Series::new(first.to_string(), first)),
        details,
    })
}

fn size(points: usize, sensors: usize) -> Result<(), String> {
    let excess = [
        (points, MAX_POINTS, "points"),
        (sensors, MAX_SENSORS, "sensors"),
    ]
    .into_iter()
    .find(|(count, limit, _)| count > limit);
    excess.map_or(Ok(()), |(count, limit, what)| {
        Err(format!("has {count} {what}, and the limit is {limit}"))
    })
}
