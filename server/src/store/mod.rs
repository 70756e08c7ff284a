//! The store, which is also the queue. It holds all state that matters, so a coordinator may die at any moment.
//!
//! The submodules are plain blocking functions on a connection, and [`Store`] runs them in transactions.
//! Whatever changes a batch's tasks or results first locks that batch's [`BatchRow`](batch_row::BatchRow), and a transaction
//! locks only one. So coordinators neither race nor deadlock, and both databases behave alike.

mod algorithms;
mod batch_row;
pub(crate) mod batches;
pub(crate) mod cursor;
pub(crate) mod entries;
mod handle;
mod ids;
pub(crate) mod imports;
pub(crate) mod input_details;
pub(crate) mod inputs;
pub(crate) mod instance_pages;
pub(crate) mod knowledge;
pub(crate) mod leases;
mod location;
pub(crate) mod pages;
mod plans;
mod pool;
pub(crate) mod problems;
mod progress;
pub(crate) mod purge;
pub(crate) mod reports;
pub(crate) mod restores;
mod results;
pub(crate) mod reuse;
mod schema;
mod sql;
pub(crate) mod uploads;
pub(crate) mod workers;

pub(crate) use handle::Store;
pub(crate) use ids::{BatchId, WorkerId};
pub(crate) use sql::Db;
#[cfg(test)]
pub(crate) use sql::explain_lookups;
