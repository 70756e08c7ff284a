//! Seeded random instances. What a recipe generates never changes: stores keep only the recipe.

mod cell;
mod draw;

use std::fmt;
use std::str::FromStr;

pub use cell::{Cell, RecipeError};
use mpscl_model::{Answer, Instance, Limits, Problem, Question};

use self::cell::Shape;
use crate::budget::Budget;
use crate::line::Line;

/// All that a generated instance depends on.
///
/// Its text form, such as `seed=1 repeat=0 points=200 sensors=5 …`, reads back as the same recipe.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Recipe {
    /// The parameters.
    pub cell: Cell,
    /// The sweep's seed.
    pub seed: u64,
    /// Which of the cell's instances this is.
    pub repeat: u32,
}

impl Recipe {
    /// A name that no other recipe with the same seed has, such as `n200-m5-v5-50-integer-r0`.
    pub fn name(&self) -> String {
        format!("{}-r{}", self.cell.name(), self.repeat)
    }

    /// The same instance with another question. It keeps its name, and gets another fingerprint.
    pub fn asking(mut self, question: Question) -> Self {
        self.cell.question = question;
        self
    }

    /// What is asked.
    pub fn question(&self) -> Question {
        self.cell.question
    }

    /// The [features](Problem::features) of its problem, without generating it.
    pub fn features(&self) -> impl Iterator<Item = &'static str> + use<> {
        let shape = match self.cell.shape {
            Shape::Line => None,
            Shape::Ring => Some("ring"),
            Shape::Lines(_) => Some("lines"),
        };
        shape.into_iter().chain(self.question().feature())
    }

    /// The problem, the same on every machine and in every release.
    pub fn problem(&self) -> Problem {
        let seed = self.clone().asking(Question::default()).fingerprint();
        draw::problem(&self.cell, seed).asking(self.question())
    }

    /// The problem; or, if it would not fit in memory, the answer that says so.
    pub fn problem_within(&self, limits: &Limits) -> Result<Problem, Box<Answer>> {
        match Line::room(self.cell.points, &Budget::start(*limits)) {
            Ok(_) => Ok(self.problem()),
            Err(stop) => Err(Answer::new(stop.status).because(stop.message).into()),
        }
    }

    /// The points and the fleet of the [problem](Self::problem), which are all of a plain one.
    pub fn generate(&self) -> Instance {
        self.problem().instance().clone()
    }

    /// A hash that identifies the problem without generating it.
    pub fn fingerprint(&self) -> [u8; 32] {
        blake3::derive_key("mpscl recipe 1", self.to_string().as_bytes())
    }
}

impl fmt::Display for Recipe {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "seed={} repeat={} {}",
            self.seed,
            self.repeat,
            self.cell.text()
        )?;
        let question = self.question();
        if let Some((what, cover)) = question.minimised().zip(question.cover()) {
            write!(f, " minimise={what} cover={cover}")?;
        }
        question
            .sensor_limit()
            .map_or(Ok(()), |limit| write!(f, " sensor_limit={limit}"))
    }
}

impl FromStr for Recipe {
    type Err = RecipeError;

    fn from_str(text: &str) -> Result<Self, RecipeError> {
        let malformed = || RecipeError(format!("`{text}` is not a recipe"));
        let pairs: Vec<_> = text
            .split(' ')
            .map(|pair| pair.split_once('='))
            .collect::<Option<_>>()
            .ok_or_else(malformed)?;
        let [("seed", seed), ("repeat", repeat), parameters @ ..] = &pairs[..] else {
            return Err(malformed());
        };
        let (parameters, question) = match parameters {
            [rest @ .., ("minimise", what), ("cover", cover)] => {
                let asked = what.parse().ok().zip(cover.parse().ok());
                (
                    rest,
                    asked.and_then(|(what, cover)| Question::minimise(what, cover).ok()),
                )
            }
            [rest @ .., ("sensor_limit", limit)] => {
                (rest, limit.parse().ok().map(Question::with_at_most))
            }
            _ => (parameters, Some(Question::default())),
        };
        let mut cell = Cell::new(parameters)?.ok_or_else(malformed)?;
        cell.question = question.ok_or_else(malformed)?;
        Ok(Self {
            cell,
            seed: seed.parse().map_err(|_| malformed())?,
            repeat: repeat.parse().map_err(|_| malformed())?,
        })
    }
}
