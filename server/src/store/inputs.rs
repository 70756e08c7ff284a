//! A batch's instances. A series of generated ones is one row, however long it is.

use super::{
    ids::BatchId,
    sql::{Db, Value, values},
};
use crate::error::{Error, Result};
use mpscl_proto::v1::{self, source::Kind};
use mpscl_solver::Recipe;
use prost::Message;
use std::{
    collections::{BTreeMap, BTreeSet, HashMap},
    ops::Range,
    sync::OnceLock,
};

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
            Content::Named { .. } => 256 + 16 * self.points + 8 * self.sensors,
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
            let sql = "SELECT first_index, instances, points, sensors, first_recipe, name, fingerprint FROM inputs
                WHERE batch = ?1 AND first_index <= ?3
                  AND first_index >= (SELECT MAX(first_index) FROM inputs WHERE batch = ?1 AND first_index <= ?2)
                ORDER BY first_index LIMIT 128";
            db.visit(
                sql,
                &values![self.batch, index, horizon.max(index)],
                &mut |row| {
                    let (first, count, points, sensors): (u64, u64, _, _) =
                        (row.take()?, row.take()?, row.take()?, row.take()?);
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

pub(crate) fn members(db: &mut Db, batch: BatchId, indices: Range<u64>) -> Result<Vec<Member>> {
    let (mut inputs, horizon) = (Inputs::of(batch), indices.end);
    indices
        .map(|index| Ok(inputs.holding(db, index, horizon)?.member(index)))
        .collect()
}

/// Stored instances, as they travel.
#[derive(Default)]
pub(crate) struct Loaded(HashMap<Fingerprint, v1::Instance>);

impl Loaded {
    pub(crate) fn read(db: &mut Db, fingerprints: &BTreeSet<Fingerprint>) -> Result<Self> {
        let sql = "SELECT fingerprint, data FROM instances WHERE fingerprint = ANY(?1)";
        let rows = db.all(sql, &[Value::list(fingerprints)], |row| {
            let (fingerprint, data): (_, Vec<u8>) = (row.take()?, row.take()?);
            let instance = v1::Instance::decode(data.as_slice()).map_err(Error::damaged)?;
            Ok((fingerprint, instance))
        })?;
        Ok(Self(rows.into_iter().collect()))
    }

    pub(crate) fn source(&self, reference: Reference) -> Result<v1::Source> {
        let kind = match reference {
            Reference::Recipe(text) => Kind::Recipe(text),
            Reference::Stored(fingerprint) => {
                let instance = self.0.get(&fingerprint).ok_or_else(|| {
                    Error::NotFound("the instance has been deleted with its batch".into())
                })?;
                Kind::Instance(instance.clone())
            }
        };
        Ok(v1::Source { kind: Some(kind) })
    }
}

pub(crate) fn source(db: &mut Db, reference: Reference) -> Result<v1::Source> {
    Loaded::read(db, &reference.stored().into_iter().collect())?.source(reference)
}

/// The instances from the start of `indices`: at least one, and then as many as fit a page.
pub(crate) fn page(
    db: &mut Db,
    batch: BatchId,
    indices: Range<u64>,
) -> Result<Vec<v1::BatchInstance>> {
    let (mut inputs, horizon) = (Inputs::of(batch), indices.end);
    let (mut page, mut bytes) = (Vec::new(), 0);
    for index in indices {
        let input = inputs.holding(db, index, horizon)?;
        bytes += input.message_bytes();
        if bytes > PAGE_BYTES && !page.is_empty() {
            break;
        }
        let names: Option<String> = match input.content {
            Content::Series(_) => None,
            Content::Named { .. } => db.one(
                "SELECT sensor_names FROM inputs WHERE batch = ?1 AND first_index = ?2",
                &values![batch, index],
            )?,
        };
        page.push(v1::BatchInstance {
            index,
            name: input.member(index).name,
            source: Some(source(db, input.reference(index))?),
            sensor_names: serde_json::from_str(names.as_deref().unwrap_or("[]"))
                .map_err(Error::damaged)?,
        });
    }
    Ok(page)
}
