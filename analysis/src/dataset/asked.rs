//! A question, as results are sorted by it.

use std::fmt;

use mpscl_formats::text::{counted, number};
use mpscl_model::{Minimised, Question};

/// Unlike a [`Question`], it can be a key of a map.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Asked {
    pub minimised: Option<Minimised>,
    pub sensor_limit: Option<usize>,
    cover_bits: u64,
}

impl From<Question> for Asked {
    fn from(question: Question) -> Self {
        Self {
            minimised: question.minimised(),
            sensor_limit: question.sensor_limit(),
            cover_bits: question.cover().map_or(0, f64::to_bits),
        }
    }
}

impl fmt::Display for Asked {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let cover = number(f64::from_bits(self.cover_bits) * 100.0);
        match (self.minimised, self.sensor_limit) {
            (Some(Minimised::Sensors), _) => write!(f, "fewest sensors for {cover}%"),
            (Some(Minimised::Period), _) => write!(f, "shortest period for {cover}%"),
            (None, Some(limit)) => write!(f, "most weight with {}", counted(limit, "sensor")),
            (None, None) => f.write_str("most weight"),
        }
    }
}
