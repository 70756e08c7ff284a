//! A SQLite store as a file: whether it can be written, whether it is still there, and what holds it.

use crate::error::{Error, Result};
use rustix::fs::{Access, access};
use std::{
    fs::Metadata,
    os::unix::fs::MetadataExt,
    path::{Path, PathBuf},
    sync::OnceLock,
};

pub(crate) struct SqliteFile {
    pub(crate) path: PathBuf,
    /// Its device and inode when it was first opened.
    identity: OnceLock<(u64, u64)>,
}

/// Tells whether a file has been written to: its length, and the time of its last change.
pub(super) type Revision = (u64, i64, i64);

impl SqliteFile {
    pub(crate) fn new(path: PathBuf) -> Self {
        Self {
            path,
            identity: OnceLock::new(),
        }
    }

    pub(super) fn has_been_opened(&self) -> bool {
        self.identity.get().is_some()
    }

    /// SQLite goes on writing to a file that has lost its name, and says nothing.
    pub(super) fn check(&self) -> Result<Revision> {
        let lost = |how| {
            Error::Lost(format!(
                "the store {} was {how} while it was in use, and what this run stored has gone with it",
                self.path.display()
            ))
        };
        let found = match self.path.metadata() {
            Ok(found) => found,
            Err(error) if error.kind() == std::io::ErrorKind::NotFound => {
                return Err(lost("removed or moved"));
            }
            Err(error) => {
                return Err(Error::Unavailable(format!(
                    "cannot reach the store's file: {error}"
                )));
            }
        };
        let identity = (found.dev(), found.ino());
        if *self.identity.get_or_init(|| identity) != identity {
            return Err(lost("replaced by another file"));
        }
        Ok((found.len(), found.mtime(), found.mtime_nsec()))
    }

    /// The journal and the log's two files lie beside the file that any link leads to.
    fn beside(&self, suffix: &str) -> PathBuf {
        let mut name = self
            .path
            .canonicalize()
            .unwrap_or_else(|_| self.path.clone())
            .into_os_string();
        name.push(suffix);
        name.into()
    }

    /// Whether some of the store's content may be in a side file.
    pub(super) fn has_journal(&self) -> bool {
        let holds_data = |suffix| {
            self.beside(suffix)
                .metadata()
                .is_ok_and(|file: Metadata| file.len() > 0)
        };
        holds_data("-wal") || holds_data("-journal")
    }

    /// Writing needs the folder too, for the side files.
    pub(super) fn is_read_only(&self) -> bool {
        let log = self.beside("-wal");
        self.path.is_file()
            && (is_protected(&self.path) || !log.exists() && log.parent().is_some_and(is_denied))
    }

    /// A side file that keeps a writable store from being written, as another program's read of a read-only one leaves.
    pub(super) fn protected_side_file(&self) -> Option<PathBuf> {
        ["-shm", "-wal"]
            .map(|suffix| self.beside(suffix))
            .into_iter()
            .find(|side| side.exists() && is_denied(side))
    }

    /// The name of the network file system that holds the file, if one does.
    pub(crate) fn network_file_system(&self) -> Option<&'static str> {
        #[cfg(target_os = "linux")]
        return network_file_system_of(rustix::fs::statfs(&self.path).ok()?.f_type as u32);
        #[cfg(not(target_os = "linux"))]
        None
    }
}

fn is_denied(path: &Path) -> bool {
    access(path, Access::WRITE_OK).is_err()
}

/// Root may write to any file, but should not to one that was made read-only.
fn is_protected(path: &Path) -> bool {
    is_denied(path)
        || path
            .metadata()
            .is_ok_and(|file| file.permissions().readonly())
}

#[cfg(target_os = "linux")]
fn network_file_system_of(magic: u32) -> Option<&'static str> {
    Some(match magic {
        0x6969 => "NFS",
        0x0BD0_0BD0 => "Lustre",
        0x4750_4653 => "GPFS",
        0x1983_0326 => "BeeGFS",
        0x00C3_6400 => "Ceph",
        0xAAD7_AAEA => "PanFS",
        0x1803_1977 => "WekaFS",
        0x0116_1970 => "GFS2",
        0x7461_636F => "OCFS2",
        0x5346_414F | 0x6B41_4653 => "AFS",
        0x517B | 0xFF53_4D42 | 0xFE53_4D42 => "SMB",
        0x0102_1997 => "9P",
        0x6573_5546 => "FUSE",
        _ => return None,
    })
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::*;

    #[test]
    fn shared_file_systems_are_told_from_local_ones() {
        let magics = [
            rustix::fs::NFS_SUPER_MAGIC as u32,
            0x18031977,
            0x01161970,
            0x7461636f,
            0xEF53,
        ];
        assert_eq!(
            magics.map(network_file_system_of),
            [
                Some("NFS"),
                Some("WekaFS"),
                Some("GFS2"),
                Some("OCFS2"),
                None
            ]
        );
    }
}
