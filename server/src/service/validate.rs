//! Checks a submission against the rules and the limits, and puts it in the store's terms.

use crate::{
    error::{Error, Result, refuse},
    store::{
        inputs::{Content, Input, Series},
        uploads::{Header, Part},
    },
};
use mpscl_proto::{
    limits::{MAX_ALGORITHMS, MAX_NAME_BYTES, MAX_POINTS, MAX_SENSORS, MAX_TASKS},
    v1::{self, input::Kind},
};
use mpscl_solver::{Algorithm, Instance, Limits, Recipe};
use prost::Message;

pub(super) fn header(header: v1::SubmitHeader) -> Result<Header> {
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
        algorithms: algorithms(&header.algorithms)?,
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

fn algorithms(names: &[String]) -> Result<Vec<v1::BatchAlgorithm>> {
    if names.len() > MAX_ALGORITHMS {
        refuse!(
            "the batch has {} algorithms, and the limit is {MAX_ALGORITHMS}",
            names.len()
        );
    }
    let parsed = names.iter().map(|name| {
        name.parse::<Algorithm>()
            .map_err(|error| Error::Invalid(error.to_string()))
    });
    let mut algorithms = Vec::new();
    for algorithm in parsed.chain(names.is_empty().then(|| Ok(Algorithm::default()))) {
        let algorithm = algorithm?;
        let entry = v1::BatchAlgorithm {
            name: algorithm.to_string(),
            imported: false,
            bounds_cooperation: algorithm.bounds_cooperation(),
        };
        if !algorithms.contains(&entry) {
            algorithms.push(entry);
        }
    }
    Ok(algorithms)
}

fn limits(given: v1::Limits) -> Result<v1::Limits> {
    let default = v1::Limits::from(Limits::default());
    let limits = v1::Limits {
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
pub(super) fn part(inputs: Vec<v1::Input>, instances_so_far: u64, algorithms: u64) -> Result<Part> {
    let (mut part, mut next) = (Part::default(), instances_so_far);
    for input in inputs {
        let (input, sensor_names) = match input.kind {
            Some(Kind::Series(series)) => (self::series(&series, next)?, Vec::new()),
            Some(Kind::Instance(named)) => {
                name(&format!("the name of instance {next}"), &named.name)?;
                let instance = instance(
                    &named.name,
                    named.instance.unwrap_or_default(),
                    named.sensor_names.len(),
                )?;
                let (points, sensors) = (
                    instance.positions().len() as u64,
                    instance.velocities().len() as u64,
                );
                let fingerprint = instance.fingerprint();
                part.instances
                    .push((fingerprint, v1::Instance::from(&instance).encode_to_vec()));
                let content = Content::Named {
                    name: named.name,
                    fingerprint,
                };
                (
                    Input {
                        indices: next..next + 1,
                        points,
                        sensors,
                        content,
                    },
                    named.sensor_names,
                )
            }
            None => refuse!("input {next} is neither an instance nor a series"),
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

fn instance(name: &str, message: v1::Instance, sensor_names: usize) -> Result<Instance> {
    let sensors = message.velocities.len();
    size(message.positions.len(), sensors)
        .map_err(|excess| Error::Invalid(format!("instance `{name}` {excess}")))?;
    if sensor_names != 0 && sensor_names != sensors {
        refuse!("instance `{name}` has {sensors} sensors and {sensor_names} names for them");
    }
    message
        .try_into()
        .map_err(|error| Error::Invalid(format!("instance `{name}`: {error}")))
}

fn series(series: &v1::Series, first_index: u64) -> Result<Input> {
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
    let indices = first_index..first_index + u64::from(series.count);
    Ok(Input {
        indices,
        points: points as u64,
        sensors: sensors as u64,
        content: Content::Series(Series::new(first.to_string(), first)),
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
