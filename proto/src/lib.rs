//! The gRPC API of mpscl, and the way to connect to it.
//!
//! [`wire`] is generated from the `.proto` files, whose comments define the protocol. Its messages convert to and
//! from the model's types with `From` and `TryFrom`. A coordinator's [`Access`] file opens a [`Connection`].

mod access;
mod access_source;
mod connection;
mod error;
#[cfg(test)]
mod growth;
pub mod limits;
mod logging;
mod pinning;
mod random;
mod signals;
pub mod v1;
pub mod wire;

pub use access::{Access, AccessError, Token};
pub use access_source::AccessSource;
pub use connection::{Channel, ConnectError, Connection, is_transient};
pub use error::ConvertError;
pub use logging::LogFormat;
// Shared by the three programs, and no part of the API.
#[doc(hidden)]
pub use {
    random::{random, unique_key},
    signals::stop_signal,
};

/// The version of the protocol that this release speaks.
pub const PROTOCOL: u32 = 1;

/// The metadata key under which a caller states its [`PROTOCOL`].
pub const PROTOCOL_KEY: &str = "mpscl-protocol";

/// The metadata key under which a client lists the features of problems that it understands, with commas between.
pub const FEATURES_KEY: &str = "mpscl-features";

/// The name in every certificate that a coordinator makes for itself.
pub const SERVER_NAME: &str = "mpscl";

/// The API's encoded `FileDescriptorSet`, for reflection.
pub const DESCRIPTORS: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/current/descriptors.bin"));
