//! Submits, follows and reads batches of mpscl, on a cluster or on a coordinator inside this process.
//!
//! A [`Session`] is opened at a [`Location`]. It takes a [`Submission`], follows it as a [`Run`], and reads
//! its [`Results`]. Every call waits for a coordinator that has gone away, and makes sure that a batch is
//! still the one that was meant. Nothing here prints: what a person should hear comes as a [`Notice`].
//!
//! The calls need a Tokio runtime. `examples/library` is a whole program.

mod archive;
mod batches;
mod cursor;
mod error;
mod instances;
mod lineup;
mod link;
mod local_workers;
mod location;
mod notice;
mod results;
mod run;
mod session;
mod submission;
mod upload;
mod wait;

pub use archive::{Contents, verify_archive};
pub use error::Error;
pub use instances::{Instances, Which};
pub use local_workers::LocalWorkers;
pub use location::Location;
pub use mpscl_worker::{Program, ProgramError};
pub use notice::Notice;
pub use results::{Detail, Results};
pub use run::{Run, Update};
pub use session::{Options, Session};
pub use submission::Submission;
pub use wait::Wait;
