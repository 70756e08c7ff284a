//! The mpscl coordinator: it queues tasks, leases them to workers and stores their results.
//!
//! It runs as the program `mpscl-server`, or [`Embedded`] in another. Both serve the API of [`mpscl_proto`] over TLS.
//!
//! Inside, `service` answers the calls, `dispatch` serves the workers in rounds, and `store` holds all state and
//! every rule about it.

mod auth;
mod capabilities;
mod coordinator;
mod dispatch;
mod embedded;
mod error;
mod identity;
mod listener;
mod metrics;
mod monitor;
mod reaper;
mod service;
mod shared;
mod standalone;
mod store;
#[cfg(test)]
mod suite;

pub use embedded::Embedded;
pub use error::Error;
#[doc(hidden)]
pub use standalone::main;

const VERSION: &str = env!("CARGO_PKG_VERSION");
