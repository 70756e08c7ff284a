//! Reads a batch's instances for clients, a page at a time.

use super::{
    ids::BatchId,
    inputs::{Content, Inputs, PAGE_BYTES},
    problems,
    sql::{Db, values},
};
use crate::error::{Error, Result};
use mpscl_proto::wire;
use std::ops::Range;

/// The instances from the start of `indices`: at least one, and then as many as fit a page.
pub(crate) fn read(
    db: &mut Db,
    batch: BatchId,
    indices: Range<u64>,
) -> Result<Vec<wire::BatchInstance>> {
    let (mut inputs, horizon) = (Inputs::of(batch), indices.end);
    let (mut page, mut bytes) = (Vec::new(), 0);
    for index in indices {
        let input = inputs.holding(db, index, horizon)?;
        bytes += input.message_bytes() + input.details.tag_bytes();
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
        page.push(wire::BatchInstance {
            index,
            name: input.member(index).name,
            source: Some(problems::source(db, input.reference(index))?),
            sensor_names: serde_json::from_str(names.as_deref().unwrap_or("[]"))
                .map_err(Error::damaged)?,
            tags: input.details.tags.clone(),
        });
    }
    Ok(page)
}
