//! Plans from outside programs, one JSON object a line.

use mpscl_model::{Placement, Plan, printable};
use serde::de::{Deserialize, Deserializer, Error as _};

/// One line of an outside program's output. Nothing in it has been checked against an instance.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct PlanLine {
    /// The name of the instance that it is for.
    pub instance: String,
    /// Which point of that instance's curve it is for.
    pub sensor_limit: Option<usize>,
    /// What the sensors do.
    pub plan: Plan,
    /// How long the program took, if it says.
    pub seconds: Option<f64>,
}

/// Why a line is no plan.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PlanLineError(String);

impl std::fmt::Display for PlanLineError {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&printable(&self.0))
    }
}

impl std::error::Error for PlanLineError {}

impl std::str::FromStr for PlanLine {
    type Err = PlanLineError;

    fn from_str(line: &str) -> Result<Self, PlanLineError> {
        let written: Written = serde_json::from_str(line).map_err(explain)?;
        let plan = written
            .plan()
            .map_err(|cause| PlanLineError(format!("`{}`: {cause}", written.instance)))?;
        Ok(Self {
            instance: written.instance,
            sensor_limit: written.sensor_limit,
            plan,
            seconds: written.seconds,
        })
    }
}

/// Readers that put their key before an error, which the parser leaves out.
macro_rules! keyed {
    ($($key:ident)*) => {$(
        fn $key<'de, D: Deserializer<'de>, T: Deserialize<'de>>(value: D) -> Result<T, D::Error> {
            T::deserialize(value)
                .map_err(|error| D::Error::custom(format!("`{}`: {error}", stringify!($key))))
        }
    )*};
}
keyed!(instance placements convoy sensor_limit seconds status sensor line start end);

#[derive(serde::Deserialize)]
#[serde(expecting = "an object with `instance` and `placements`")]
struct Written {
    #[serde(deserialize_with = "instance")]
    instance: String,
    #[serde(default, deserialize_with = "placements")]
    placements: Option<Vec<WrittenPlacement>>,
    #[serde(default, deserialize_with = "sensor_limit")]
    sensor_limit: Option<usize>,
    #[serde(default, deserialize_with = "seconds")]
    seconds: Option<f64>,
    #[serde(default, deserialize_with = "status")]
    status: Option<String>,
    #[serde(default, deserialize_with = "convoy")]
    convoy: Option<Vec<f64>>,
}

#[derive(serde::Deserialize)]
#[serde(expecting = "an object with `sensor`, `start` and `end`")]
struct WrittenPlacement {
    #[serde(deserialize_with = "sensor")]
    sensor: f64,
    #[serde(deserialize_with = "start")]
    start: f64,
    #[serde(deserialize_with = "end")]
    end: f64,
    #[serde(default, deserialize_with = "line")]
    line: Option<String>,
}

impl Written {
    fn plan(&self) -> Result<Plan, String> {
        if self.placements.is_none() && self.convoy.is_none() {
            return Err("missing field `placements`".to_owned());
        }
        let placement = |written: &WrittenPlacement| {
            let placement = Placement::new(index(written.sensor)?, written.start, written.end);
            Ok(placement.on_line(written.line.clone()))
        };
        let placements = self.placements.iter().flatten().map(placement);
        let mut plan = Plan::from(placements.collect::<Result<Vec<_>, String>>()?);
        let convoy = self.convoy.iter().flatten().copied().map(index);
        plan.convoy = convoy.collect::<Result<_, _>>()?;
        match self.status.as_deref() {
            None | Some("optimal" | "feasible") => Ok(plan),
            // Stored as it is, a result without a plan would count as a plan that covers nothing.
            Some(status) if plan.sensors() == 0 => {
                Err(format!("the status is `{status}`, and there is no plan"))
            }
            Some(_) => Ok(plan),
        }
    }
}

/// MATLAB and NumPy write an index as `3.0`.
fn index(sensor: f64) -> Result<usize, String> {
    match sensor as u32 {
        index if f64::from(index) == sensor => Ok(index as usize),
        _ => Err(format!("sensor {sensor} is no index into the velocities")),
    }
}

fn explain(error: serde_json::Error) -> PlanLineError {
    // The parser sees one line at a time, so its own line number would mislead.
    PlanLineError(crate::input::json::explain(&error).replace(" at line 1 column", " at column"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_value_of_the_wrong_type_is_named_by_its_key() {
        let placed = |placement| format!(r#"{{"instance": "a", "placements": [{placement}]}}"#);
        for (line, key, expected) in [
            (
                placed(r#"{"sensor": "0", "start": 0, "end": 1}"#),
                "`sensor`",
                "a number",
            ),
            (
                placed(r#"{"sensor": 0, "start": null, "end": 1}"#),
                "`start`",
                "a number",
            ),
            (
                placed(r#"{"sensor": 0, "start": 0, "end": NaN}"#),
                "`end`",
                "no NaN",
            ),
            (placed("7"), "`placements`", "an object with `sensor`"),
            (
                r#"{"instance": 3, "placements": []}"#.into(),
                "`instance`",
                "a string",
            ),
            (
                r#"{"instance": "a", "placements": [], "seconds": "1"}"#.into(),
                "`seconds`",
                "a number",
            ),
        ] {
            let error = line.parse::<PlanLine>().unwrap_err().to_string();
            assert!(error.contains(key) && error.contains(expected), "{error}");
            assert_eq!(error.matches("at column").count(), 1, "{error}");
        }
    }

    #[test]
    fn lines_and_convoys_are_kept() {
        let line = r#"{"instance": "a", "convoy": [1, 2.0], "placements": [{"sensor": 0, "line": "I-5", "start": 0, "end": 1}]}"#;
        let plan = line.parse::<PlanLine>().unwrap().plan;
        assert_eq!(plan.convoy, [1, 2]);
        assert_eq!(plan.placements[0].line.as_deref(), Some("I-5"));
    }

    #[test]
    fn an_escape_character_is_spelled_out() {
        let line = r#"{"instance": "\u001b[2J", "status": "\u001b", "placements": []}"#;
        let error = line.parse::<PlanLine>().unwrap_err().to_string();
        assert!(
            error.contains("no plan") && !error.contains('\u{1b}'),
            "{error}"
        );
    }
}
