//! The API as release 0.1.0 had it, whose structs and enums never change. [`wire`](crate::wire) has the whole of it.

#![allow(
    missing_docs,
    reason = "the generator leaves some of its own items undocumented"
)]

include!(concat!(env!("OUT_DIR"), "/released/mpscl.v1.rs"));

mod convert;
