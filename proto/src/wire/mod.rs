//! The whole API. Its structs gain fields and its enums gain variants from release to release, so end each struct
//! literal with `..Default::default()` and each `match` with `_`. [`v1`](crate::v1) never changes.

#![allow(
    missing_docs,
    reason = "the generator leaves some of its own items undocumented"
)]
#![allow(
    clippy::large_enum_variant,
    reason = "the generator lays the enums out"
)]

include!(concat!(env!("OUT_DIR"), "/current/mpscl.v1.rs"));

mod answers;
mod batches;
mod inputs;
mod problems;

pub use inputs::{tags_from_wire, tags_to_wire};
