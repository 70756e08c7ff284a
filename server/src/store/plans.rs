//! A plan in the columns `placements` and `joint_plan`.

use crate::error::{Error, Result};
use mpscl_proto::wire;
use serde_json::{Value, json};

#[derive(Clone, Default)]
pub(super) struct StoredPlan {
    /// Empty if the column was not read.
    pub placements: String,
    pub joint: Option<String>,
}

impl StoredPlan {
    pub fn of(outcome: &wire::Outcome) -> Self {
        let all = outcome.placements.iter();
        let placements = if all.clone().all(|it| it.line.is_none()) {
            serde_json::to_string(
                &all.map(|it| (it.sensor, it.start, it.end))
                    .collect::<Vec<_>>(),
            )
        } else {
            serde_json::to_string(
                &all.map(|it| (it.sensor, it.start, it.end, &it.line))
                    .collect::<Vec<_>>(),
            )
        };
        Self {
            placements: placements.expect("numbers and texts always serialise"),
            joint: (!outcome.convoy.is_empty())
                .then(|| json!({"convoy": outcome.convoy}).to_string()),
        }
    }

    pub fn bytes(&self) -> usize {
        self.placements.len() + self.joint.as_ref().map_or(0, String::len)
    }

    /// An outcome that holds this plan and nothing else.
    pub fn read(&self) -> Result<wire::Outcome> {
        self.parse().map_err(Error::damaged)
    }

    fn parse(&self) -> serde_json::Result<wire::Outcome> {
        let mut outcome = wire::Outcome::default();
        let placement = |(sensor, start, end, line)| wire::Placement {
            sensor,
            start,
            end,
            line,
        };
        if self.placements.contains('"') {
            let entries: Vec<_> = serde_json::from_str(&self.placements)?;
            outcome.placements = entries.into_iter().map(placement).collect();
        } else if !self.placements.is_empty() {
            let entries: Vec<_> = serde_json::from_str(&self.placements)?;
            outcome.placements = entries
                .into_iter()
                .map(|(sensor, start, end)| placement((sensor, start, end, None)))
                .collect();
        }
        if let Some(joint) = &self.joint
            && let Some(convoy) = serde_json::from_str::<Value>(joint)?.get_mut("convoy")
        {
            outcome.convoy = serde_json::from_value(convoy.take())?;
        }
        Ok(outcome)
    }
}
