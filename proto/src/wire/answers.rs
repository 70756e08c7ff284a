//! Between messages and answers.

use crate::{
    error::{ConvertError, duration},
    wire,
};
use mpscl_model::{Answer, Limits, Placement, Plan, Status};

const STATUSES: [(Status, wire::Status); 9] = [
    (Status::Optimal, wire::Status::Optimal),
    (Status::Feasible, wire::Status::Feasible),
    (Status::Bound, wire::Status::Bound),
    (Status::Infeasible, wire::Status::Infeasible),
    (Status::TimeLimit, wire::Status::TimeLimit),
    (Status::MemoryLimit, wire::Status::MemoryLimit),
    (Status::Interrupted, wire::Status::Interrupted),
    (Status::Unsupported, wire::Status::Unsupported),
    (Status::Failed, wire::Status::Failed),
];

impl From<Status> for wire::Status {
    fn from(status: Status) -> Self {
        STATUSES
            .iter()
            .find(|pair| pair.0 == status)
            .map_or(Self::Unspecified, |pair| pair.1)
    }
}

impl TryFrom<wire::Status> for Status {
    type Error = ConvertError;

    fn try_from(status: wire::Status) -> Result<Self, ConvertError> {
        let pair = STATUSES.iter().find(|pair| pair.1 == status);
        pair.map(|pair| pair.0).ok_or(ConvertError::Field("status"))
    }
}

impl From<Limits> for wire::Limits {
    fn from(limits: Limits) -> Self {
        Self {
            seconds: limits.time.as_secs_f64(),
            memory_bytes: limits.memory_bytes,
        }
    }
}

impl TryFrom<wire::Limits> for Limits {
    type Error = ConvertError;

    fn try_from(message: wire::Limits) -> Result<Self, ConvertError> {
        Ok(Self {
            time: duration(message.seconds)?,
            memory_bytes: message.memory_bytes,
        })
    }
}

/// An index too large for the field must stay out of range, not wrap round to a real sensor.
fn sensor_field(sensor: usize) -> u32 {
    sensor.try_into().unwrap_or(u32::MAX)
}

impl From<Placement> for wire::Placement {
    fn from(
        Placement {
            sensor,
            line,
            start,
            end,
            ..
        }: Placement,
    ) -> Self {
        Self {
            sensor: sensor_field(sensor),
            start,
            end,
            line,
        }
    }
}

impl From<wire::Placement> for Placement {
    fn from(message: wire::Placement) -> Self {
        Self::new(message.sensor as usize, message.start, message.end).on_line(message.line)
    }
}

fn plan(placements: Vec<wire::Placement>, convoy: Vec<u32>) -> Plan {
    let mut plan = Plan::from(
        placements
            .into_iter()
            .map(Placement::from)
            .collect::<Vec<_>>(),
    );
    plan.convoy = convoy.into_iter().map(|sensor| sensor as usize).collect();
    plan
}

/// Leaves the instance's name, the time and the line number for the caller to fill in.
impl From<Plan> for wire::Plan {
    fn from(plan: Plan) -> Self {
        Self {
            placements: plan.placements.into_iter().map(Into::into).collect(),
            convoy: plan.convoy.into_iter().map(sensor_field).collect(),
            ..Self::default()
        }
    }
}

impl From<wire::Plan> for Plan {
    fn from(message: wire::Plan) -> Self {
        plan(message.placements, message.convoy)
    }
}

impl From<Answer> for wire::Outcome {
    fn from(answer: Answer) -> Self {
        let wire::Plan {
            placements, convoy, ..
        } = answer.plan.into();
        Self {
            status: wire::Status::from(answer.status).into(),
            weight: answer.weight,
            bound: answer.bound,
            seconds: answer.elapsed.as_secs_f64(),
            placements,
            message: answer.message,
            value: answer.value,
            value_bound: answer.value_bound,
            convoy,
        }
    }
}

impl TryFrom<wire::Outcome> for Answer {
    type Error = ConvertError;

    fn try_from(message: wire::Outcome) -> Result<Self, ConvertError> {
        let mut answer = Self::new(message.status().try_into()?);
        (answer.weight, answer.bound) = (message.weight, message.bound);
        (answer.value, answer.value_bound) = (message.value, message.value_bound);
        answer.plan = plan(message.placements, message.convoy);
        answer.message = message.message;
        answer.elapsed = duration(message.seconds)?;
        Ok(answer)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_answer_of_any_status_comes_back_whole() {
        for &status in Status::ALL {
            let mut answer = Answer::new(status).because("why");
            (
                answer.weight,
                answer.bound,
                answer.value,
                answer.value_bound,
            ) = (Some(1.0), Some(2.0), Some(4.0), Some(3.0));
            answer.plan = vec![Placement::new(1, 0.5, 2.0).on_line(Some("I-5".into()))].into();
            answer.plan.convoy = vec![0, 2];
            assert_eq!(
                Answer::try_from(wire::Outcome::from(answer.clone())).unwrap(),
                answer
            );
        }
    }
}
