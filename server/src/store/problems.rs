//! The table `instances`: the problems that were spelled out, once each.

use super::{
    inputs::{Fingerprint, Reference},
    sql::{Db, Value},
};
use crate::error::{Error, Result};
use mpscl_model::Problem;
use mpscl_proto::wire::{self, source::Kind};
use prost::Message;
use std::collections::{BTreeSet, HashMap};

/// No encoded message starts so, and so a coordinator of release 0.1.0 cannot take what follows for a plain instance.
const HAS_FEATURES: u8 = 0;

pub(crate) fn encode(problem: &Problem) -> Vec<u8> {
    if problem.is_plain() {
        return wire::Instance::from(problem.instance()).encode_to_vec();
    }
    let mut data = vec![HAS_FEATURES];
    wire::Problem::from(problem)
        .encode(&mut data)
        .expect("a vector grows");
    data
}

fn decode(data: &[u8]) -> Result<Kind> {
    match data {
        [HAS_FEATURES, problem @ ..] => wire::Problem::decode(problem).map(Kind::Problem),
        instance => wire::Instance::decode(instance).map(Kind::Instance),
    }
    .map_err(Error::damaged)
}

/// Stored problems, as they travel.
#[derive(Default)]
pub(crate) struct Loaded(HashMap<Fingerprint, Kind>);

impl Loaded {
    pub(crate) fn read(db: &mut Db, fingerprints: &BTreeSet<Fingerprint>) -> Result<Self> {
        let sql = "SELECT fingerprint, data FROM instances WHERE fingerprint = ANY(?1)";
        let rows = db.all(sql, &[Value::list(fingerprints)], |row| {
            Ok((row.take()?, decode(&row.take::<Vec<u8>>()?)?))
        })?;
        Ok(Self(rows.into_iter().collect()))
    }

    pub(crate) fn source(&self, reference: Reference) -> Result<wire::Source> {
        match reference {
            Reference::Recipe(text) => Ok(wire::Source {
                kind: Some(Kind::Recipe(text)),
            }),
            Reference::Stored(fingerprint) => match self.0.get(&fingerprint) {
                Some(kind) => Ok(wire::Source {
                    kind: Some(kind.clone()),
                }),
                None => Err(Error::NotFound(
                    "the instance has been deleted with its batch".into(),
                )),
            },
        }
    }
}

pub(crate) fn source(db: &mut Db, reference: Reference) -> Result<wire::Source> {
    Loaded::read(db, &reference.stored().into_iter().collect())?.source(reference)
}
