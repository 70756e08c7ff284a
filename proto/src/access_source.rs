//! Where a caller finds its [`Access`] each time that it connects.

use crate::{Access, AccessError};
use std::path::PathBuf;

/// An access file, or what one would hold.
#[derive(Clone, Debug)]
pub enum AccessSource {
    /// A file, which coordinators rewrite as they come and move.
    File(PathBuf),
    /// The access to a coordinator in this process.
    Given(Access),
}

impl AccessSource {
    /// The access as it is now.
    pub fn read(&self) -> Result<Access, AccessError> {
        match self {
            Self::File(path) => Access::read(path),
            Self::Given(access) => Ok(access.clone()),
        }
    }
}
