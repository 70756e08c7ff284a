//! The gRPC services. They validate what comes in and shape what goes out; the rules are the store's.

mod batches;
mod export;
mod import;
mod instances;
mod restore;
mod results;
mod streaming;
mod submit;
mod validate;
mod work;

pub(crate) use batches::BatchesService;
pub(crate) use work::WorkService;
