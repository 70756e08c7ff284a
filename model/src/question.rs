//! What is asked about an instance.

use std::fmt;
use std::str::FromStr;

use crate::spelling::advice;
use crate::text::printable;

/// What is asked. The default is the most weight that the whole fleet covers.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Question {
    minimised: Option<(Minimised, f64)>,
    sensor_limit: Option<usize>,
}

/// What a question makes as small as it can.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Minimised {
    /// The number of the fleet's sensors in use.
    Sensors,
    /// The period. The instance's own is ignored.
    Period,
}

/// Why some values are no [`Question`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct QuestionError(String);

impl Question {
    /// The most weight that at most this many of the fleet's sensors cover: one point of the curve.
    pub fn with_at_most(sensors: usize) -> Self {
        Self {
            minimised: None,
            sensor_limit: Some(sensors),
        }
    }

    /// The fewest sensors or the shortest period that cover a share, from 0 to 1, of the weight.
    pub fn minimise(what: Minimised, cover: f64) -> Result<Self, QuestionError> {
        if !(0.0..=1.0).contains(&cover) {
            return Err(QuestionError(format!(
                "the share to cover is {cover}, but must be from 0 to 1; write ninety per cent as 90% or 0.9"
            )));
        }
        Ok(Self {
            minimised: Some((what, cover + 0.0)),
            sensor_limit: None,
        })
    }

    /// Reads a share such as `90%` or `0.9`, exactly as typed.
    pub fn parse_cover(text: &str) -> Result<f64, QuestionError> {
        let share = match text.trim().strip_suffix('%') {
            // Dividing by 100 could miss the float nearest to the decimal.
            Some(per_cent) => format!("{}e-2", per_cent.trim_end()).parse(),
            None => text.trim().parse(),
        };
        let valid = share.ok().filter(|share| (0.0..=1.0).contains(share));
        valid.ok_or_else(|| {
            QuestionError(format!(
                "`{}` is no share of the weight; write one from 0% to 100%, such as 90% or 0.9",
                printable(text)
            ))
        })
    }

    /// What is minimised, if anything.
    pub fn minimised(&self) -> Option<Minimised> {
        self.minimised.map(|(what, _)| what)
    }

    /// The share of the weight to cover, where something is minimised.
    pub fn cover(&self) -> Option<f64> {
        self.minimised.map(|(_, cover)| cover)
    }

    /// Its name among a problem's features; `None` for the default.
    pub fn feature(&self) -> Option<&'static str> {
        match self.minimised() {
            Some(Minimised::Sensors) => Some("minimise-sensors"),
            Some(Minimised::Period) => Some("minimise-period"),
            None => self.sensor_limit.map(|_| "sensor-limit"),
        }
    }

    /// The most sensors that a plan may use, for a point of the curve.
    pub fn sensor_limit(&self) -> Option<usize> {
        self.sensor_limit
    }
}

impl Minimised {
    /// The name that results and the store use.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Sensors => "sensors",
            Self::Period => "period",
        }
    }
}

impl fmt::Display for Minimised {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

impl FromStr for Minimised {
    type Err = QuestionError;

    fn from_str(text: &str) -> Result<Self, QuestionError> {
        let all = [Self::Sensors, Self::Period];
        let named = all.into_iter().find(|what| what.as_str() == text);
        named.ok_or_else(|| {
            let advice = advice(text, &all.map(Self::as_str));
            QuestionError(format!("cannot minimise `{}`; {advice}", printable(text)))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_share_is_read_as_typed() {
        for (text, share) in [("90%", 0.9), ("33.3 %", 0.333), ("0.07", 0.07), ("1", 1.0)] {
            assert_eq!(Question::parse_cover(text), Ok(share));
        }
        for text in ["90", "101%", "-1%", "nan", "%", "1e1%"] {
            assert!(Question::parse_cover(text).is_err(), "{text}");
        }
    }
}
