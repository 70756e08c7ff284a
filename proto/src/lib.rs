//! The gRPC API of mpscl, and the way to connect to it.
//!
//! [`v1`] is generated from the `.proto` files, whose comments define the protocol. Its messages convert to and
//! from the solver's types with `From` and `TryFrom`. A coordinator's [`Access`] file opens a [`Connection`].

mod access;
mod access_source;
mod connection;
mod convert;
pub mod limits;
mod logging;
mod pinning;
mod random;
mod signals;

pub use access::{Access, AccessError, Token};
pub use access_source::AccessSource;
pub use connection::{Channel, ConnectError, Connection, is_transient};
pub use convert::ConvertError;
pub use logging::LogFormat;
// Shared by the three programs, and no part of the API.
#[doc(hidden)]
pub use {
    random::{random, unique_key},
    signals::stop_signal,
};

/// Version 1 of the API.
#[allow(
    missing_docs,
    reason = "the generator leaves some of its own items undocumented"
)]
pub mod v1 {
    tonic::include_proto!("mpscl.v1");
}

/// The version of the protocol that this release speaks.
pub const PROTOCOL: u32 = 1;

/// The metadata key under which a caller states its [`PROTOCOL`].
pub const PROTOCOL_KEY: &str = "mpscl-protocol";

/// The name in every certificate that a coordinator makes for itself.
pub const SERVER_NAME: &str = "mpscl";

/// The API's encoded `FileDescriptorSet`, for reflection.
pub const DESCRIPTORS: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/descriptors.bin"));
