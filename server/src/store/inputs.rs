//! A batch's instances. A series of generated ones is one row, however long it is.

use super::{
    ids::BatchId,
    input_details::{self, Details},
    sql::{Db, values},
};
use crate::error::{Error, Result};
use mpscl_solver::Recipe;
use std::{collections::BTreeMap, ops::Range, sync::OnceLock};

/// A message takes no more items once it holds about this much: well under the 4 MiB that gRPC libraries accept by default.
pub(super) const PAGE_BYTES: u64 = 1 << 20;

/// The same for the same instance in every batch.
pub(crate) type Fingerprint = [u8; 32];

/// One instance's place in its batch.
#[derive(Clone)]
pub(crate) struct Member {
    pub index: u64,
    pub name: String,
    pub fingerprint: Fingerprint,
}

/// Where an instance is to be had.
#[derive(Debug)]
pub(crate) enum Reference {
    Recipe(String),
    Stored(Fingerprint),
}

impl Reference {
    pub(crate) fn stored(&self) -> Option<Fingerprint> {
        match self {
            Self::Recipe(_) => None,
            Self::Stored(fingerprint) => Some(*fingerprint),
        }
    }
}

/// A row of the table `inputs`.
pub(crate) struct Input {
    pub indices: Range<u64>,
    pub points: u64,
    pub sensors: u64,
    pub content: Content,
    pub details: Details,
}

pub(crate) enum Content {
    Series(Box<Series>),
    Named {
        name: String,
        fingerprint: Fingerprint,
    },
}

pub(crate) struct Series {
    pub text: String,
    pub first: Recipe,
    /// The fingerprint of repeat 0, which most readers never need.
    stem: OnceLock<Fingerprint>,
}

impl Series {
    pub(crate) fn new(text: String, first: Recipe) -> Box<Self> {
        Box::new(Self {
            text,
            first,
            stem: OnceLock::new(),
        })
    }

    fn recipe(&self, offset: u64) -> Recipe {
        let mut recipe = self.first.clone();
        recipe.repeat += offset as u32;
        recipe
    }

    /// The repeats of a cell differ only in the last four bytes. That keeps them together in the index of
    /// fingerprints, where unrelated hashes would touch a page each.
    fn fingerprint(&self, repeat: u32) -> Fingerprint {
        let mut fingerprint = *self.stem.get_or_init(|| {
            Recipe {
                repeat: 0,
                ..self.recipe(0)
            }
            .fingerprint()
        });
        fingerprint[28..].copy_from_slice(&repeat.to_be_bytes());
        fingerprint
    }

    /// How many repeats after the first the instance with one of this series' fingerprints comes.
    pub(super) fn offset_of(&self, fingerprint: Fingerprint) -> u64 {
        let [.., a, b, c, d] = fingerprint;
        u64::from(u32::from_be_bytes([a, b, c, d]) - self.first.repeat)
    }
}

impl Input {
    pub(crate) fn member(&self, index: u64) -> Member {
        match &self.content {
            Content::Named { name, fingerprint } => Member {
                index,
                name: name.clone(),
                fingerprint: *fingerprint,
            },
            Content::Series(series) => {
                let recipe = series.recipe(index - self.indices.start);
                Member {
                    index,
                    name: recipe.name(),
                    fingerprint: series.fingerprint(recipe.repeat),
                }
            }
        }
    }

    pub(crate) fn reference(&self, index: u64) -> Reference {
        match &self.content {
            Content::Named { fingerprint, .. } => Reference::Stored(*fingerprint),
            Content::Series(series) => {
                Reference::Recipe(series.recipe(index - self.indices.start).to_string())
            }
        }
    }

    /// About how much one of its instances adds to a message.
    pub(crate) fn message_bytes(&self) -> u64 {
        match self.content {
            Content::Named { .. } => {
                256 + self
                    .details
                    .problem_bytes
                    .unwrap_or(16 * self.points + 8 * self.sensors)
            }
            Content::Series(_) => 256,
        }
    }
}

/// Finds the inputs of one batch, and remembers their neighbours, because lookups come in runs.
pub(crate) struct Inputs {
    batch: BatchId,
    by_first_index: BTreeMap<u64, Input>,
}

impl Inputs {
    pub(crate) fn of(batch: BatchId) -> Self {
        Self {
            batch,
            by_first_index: BTreeMap::new(),
        }
    }

    /// The input that holds the instance at `index`. The rows up to `horizon` are likely to be wanted next.
    pub(crate) fn holding(&mut self, db: &mut Db, index: u64, horizon: u64) -> Result<&Input> {
        if self.known(index).is_none() {
            let sql = format!("SELECT first_index, instances, points, sensors, {}, first_recipe, name, fingerprint FROM inputs
                WHERE batch = ?1 AND first_index <= ?3
                  AND first_index >= (SELECT MAX(first_index) FROM inputs WHERE batch = ?1 AND first_index <= ?2)
                ORDER BY first_index LIMIT 128", input_details::COLUMNS);
            db.visit(
                &sql,
                &values![self.batch, index, horizon.max(index)],
                &mut |row| {
                    let (first, count, points, sensors): (u64, u64, _, _) =
                        (row.take()?, row.take()?, row.take()?, row.take()?);
                    let details = Details::read(row)?;
                    let content = match row.take::<Option<String>>()? {
                        Some(text) => {
                            let recipe = text.parse().map_err(Error::damaged)?;
                            Content::Series(Series::new(text, recipe))
                        }
                        None => Content::Named {
                            name: row.take()?,
                            fingerprint: row.take()?,
                        },
                    };
                    self.by_first_index.insert(
                        first,
                        Input {
                            indices: first..first + count,
                            points,
                            sensors,
                            content,
                            details,
                        },
                    );
                    Ok(())
                },
            )?;
        }
        self.known(index).ok_or_else(|| {
            Error::NotFound(format!("batch {} has no instance {index}", self.batch.0))
        })
    }

    fn known(&self, index: u64) -> Option<&Input> {
        let (_, input) = self.by_first_index.range(..=index).next_back()?;
        input.indices.contains(&index).then_some(input)
    }
}

/// Each with its limit on sensors, if it is a point of a curve.
pub(crate) fn members(
    db: &mut Db,
    batch: BatchId,
    indices: Range<u64>,
) -> Result<Vec<(Member, Option<u64>)>> {
    let (mut inputs, horizon) = (Inputs::of(batch), indices.end);
    indices
        .map(|index| {
            let input = inputs.holding(db, index, horizon)?;
            Ok((input.member(index), input.details.sensor_limit()))
        })
        .collect()
}
