//! Between the released messages and the released types. What arrives is validated on the way in.

use crate::{
    error::{ConvertError, duration},
    v1,
};
use mpscl_solver::{Instance, Limits, Outcome, Placement, Recipe, Status};

impl From<&Instance> for v1::Instance {
    fn from(instance: &Instance) -> Self {
        Self {
            positions: instance.positions().to_vec(),
            weights: instance.weights().to_vec(),
            velocities: instance.velocities().to_vec(),
            period: instance.period(),
        }
    }
}

impl TryFrom<v1::Instance> for Instance {
    type Error = ConvertError;

    fn try_from(message: v1::Instance) -> Result<Self, ConvertError> {
        let weights = Some(message.weights).filter(|weights| !weights.is_empty());
        Ok(Self::new(
            message.positions,
            weights,
            message.velocities,
            message.period,
        )?)
    }
}

/// Generates the instance if the source is a recipe.
impl TryFrom<v1::Source> for Instance {
    type Error = ConvertError;

    fn try_from(source: v1::Source) -> Result<Self, ConvertError> {
        match source.kind.ok_or(ConvertError::Field("source"))? {
            v1::source::Kind::Instance(instance) => instance.try_into(),
            v1::source::Kind::Recipe(text) => {
                let recipe: Recipe = text.parse()?;
                let feature = recipe.features().next();
                feature.map_or_else(
                    || Ok(recipe.generate()),
                    |name| Err(ConvertError::Feature(name.into())),
                )
            }
        }
    }
}

impl From<Placement> for v1::Placement {
    fn from(Placement { sensor, start, end }: Placement) -> Self {
        // An index too large for the field must stay out of range, not wrap round to a real sensor.
        Self {
            sensor: sensor.try_into().unwrap_or(u32::MAX),
            start,
            end,
        }
    }
}

impl From<v1::Placement> for Placement {
    fn from(v1::Placement { sensor, start, end }: v1::Placement) -> Self {
        Self {
            sensor: sensor as usize,
            start,
            end,
        }
    }
}

impl From<Limits> for v1::Limits {
    fn from(limits: Limits) -> Self {
        Self {
            seconds: limits.time.as_secs_f64(),
            memory_bytes: limits.memory_bytes,
        }
    }
}

impl TryFrom<v1::Limits> for Limits {
    type Error = ConvertError;

    fn try_from(message: v1::Limits) -> Result<Self, ConvertError> {
        Ok(Self {
            time: duration(message.seconds)?,
            memory_bytes: message.memory_bytes,
        })
    }
}

const STATUSES: [(Status, v1::Status); 7] = [
    (Status::Optimal, v1::Status::Optimal),
    (Status::Feasible, v1::Status::Feasible),
    (Status::Bound, v1::Status::Bound),
    (Status::TimeLimit, v1::Status::TimeLimit),
    (Status::MemoryLimit, v1::Status::MemoryLimit),
    (Status::Unsupported, v1::Status::Unsupported),
    (Status::Failed, v1::Status::Failed),
];

impl From<Status> for v1::Status {
    fn from(status: Status) -> Self {
        STATUSES
            .iter()
            .find(|pair| pair.0 == status)
            .map_or(Self::Unspecified, |pair| pair.1)
    }
}

impl TryFrom<v1::Status> for Status {
    type Error = ConvertError;

    fn try_from(status: v1::Status) -> Result<Self, ConvertError> {
        STATUSES
            .iter()
            .find(|pair| pair.1 == status)
            .map(|pair| pair.0)
            .ok_or(ConvertError::Field("status"))
    }
}

impl From<Outcome> for v1::Outcome {
    fn from(outcome: Outcome) -> Self {
        Self {
            status: v1::Status::from(outcome.status).into(),
            weight: outcome.weight,
            bound: outcome.bound,
            seconds: outcome.elapsed.as_secs_f64(),
            placements: outcome.placements.into_iter().map(Into::into).collect(),
            message: outcome.message,
        }
    }
}

impl TryFrom<v1::Outcome> for Outcome {
    type Error = ConvertError;

    fn try_from(message: v1::Outcome) -> Result<Self, ConvertError> {
        Ok(Self {
            status: message.status().try_into()?,
            weight: message.weight,
            bound: message.bound,
            elapsed: duration(message.seconds)?,
            placements: message.placements.into_iter().map(Into::into).collect(),
            message: message.message,
        })
    }
}

impl v1::Input {
    /// One instance under a name, with a name for each sensor or for none.
    pub fn instance(name: String, instance: &Instance, sensor_names: Vec<String>) -> Self {
        let named = v1::NamedInstance {
            name,
            instance: Some(instance.into()),
            sensor_names,
        };
        Self {
            kind: Some(v1::input::Kind::Instance(named)),
        }
    }

    /// `count` generated instances, whose repeat numbers count up from that of `first`.
    pub fn series(first: &Recipe, count: u32) -> Self {
        Self {
            kind: Some(v1::input::Kind::Series(v1::Series {
                first: first.to_string(),
                count,
            })),
        }
    }
}
