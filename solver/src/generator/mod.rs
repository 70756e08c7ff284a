//! Seeded random instances. What a recipe generates never changes: stores keep only the recipe.

mod cell;
mod draw;

use std::fmt;
use std::str::FromStr;

pub use cell::Cell;
pub(crate) use draw::Dice;

use crate::instance::Instance;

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

/// A grid key or value that describes no instance.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct RecipeError(String);

impl Recipe {
    /// A name that no other recipe with the same seed has, such as `n200-m5-v5-50-integer-r0`.
    pub fn name(&self) -> String {
        format!("{}-r{}", self.cell.name(), self.repeat)
    }

    /// The instance, the same on every machine and in every release.
    pub fn generate(&self) -> Instance {
        draw::instance(&self.cell, self.fingerprint())
    }

    /// A hash that identifies the instance without generating it.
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
        )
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
        Ok(Self {
            cell: Cell::new(parameters)?.ok_or_else(malformed)?,
            seed: seed.parse().map_err(|_| malformed())?,
            repeat: repeat.parse().map_err(|_| malformed())?,
        })
    }
}
