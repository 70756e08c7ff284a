//! A file that appears whole or not at all.

use std::fs::{self, File, Metadata};
use std::io::{self, BufWriter, Read, Seek, Write};
use std::os::unix::fs::{MetadataExt, OpenOptionsExt, fchown};
use std::path::{Path, PathBuf};

const BUFFER_BYTES: usize = 1 << 16;

/// A buffered writer to a file that has no name until [`OutputFile::finish`].
///
/// So a run that breaks off, even by a signal, leaves no half of a file, no damaged earlier one and no
/// temporary one. A file that is replaced keeps its permissions.
pub struct OutputFile {
    writer: BufWriter<File>,
    /// The name to take; none where we write through a pipe, a device or a link.
    target: Option<PathBuf>,
}

impl OutputFile {
    /// Starts the file. It refuses to replace a SQLite store.
    pub fn create(path: &Path) -> io::Result<Self> {
        if is_sqlite(path) {
            return Err(io::Error::other(
                "it is a SQLite store, and its results would be lost",
            ));
        }
        let folder = folder_of(path);
        // A rename would replace a pipe, a device or a link instead of writing through it.
        let (file, target) = if fs::symlink_metadata(path).is_ok_and(|found| !found.is_file()) {
            (File::create(path)?, None)
        } else if folder.is_dir() {
            (nameless_file(folder)?, Some(path.to_owned()))
        } else {
            return Err(io::Error::new(
                io::ErrorKind::NotFound,
                "its folder does not exist",
            ));
        };
        let writer = BufWriter::with_capacity(BUFFER_BYTES, file);
        Ok(Self { writer, target })
    }

    /// Puts the file in its place.
    pub fn finish(self) -> io::Result<()> {
        let mut file = self.writer.into_inner()?;
        let Some(target) = self.target else {
            return Ok(());
        };
        let earlier = fs::metadata(&target).ok();
        inherit_access(&file, earlier.as_ref());
        // A link cannot replace a file, and a rename can, so the file takes a passing name first.
        let named = tempfile::Builder::new()
            .prefix(".mpscl-")
            .make_in(folder_of(&target), |name| {
                link(&file, name).or_else(|_| copy(&mut file, name, earlier.as_ref()))
            })?;
        Ok(named.persist(&target)?)
    }
}

impl Write for OutputFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.flush()
    }
}

fn folder_of(path: &Path) -> &Path {
    let folder = path
        .parent()
        .filter(|folder| !folder.as_os_str().is_empty());
    folder.unwrap_or(Path::new("."))
}

/// A file that [`link`] can name where the system allows it, and else one that must be copied.
fn nameless_file(folder: &Path) -> io::Result<File> {
    #[cfg(target_os = "linux")]
    if let Ok(file) = File::options()
        .read(true)
        .write(true)
        .custom_flags(rustix::fs::OFlags::TMPFILE.bits().cast_signed())
        .open(folder)
    {
        return Ok(file);
    }
    tempfile::tempfile_in(folder)
}

/// Names an `O_TMPFILE` file. It fails for any other nameless file, as on NFS and macOS.
fn link(file: &File, name: &Path) -> io::Result<()> {
    use rustix::fs::{AtFlags, CWD, linkat};
    use std::os::fd::AsRawFd;
    let source = format!("/proc/self/fd/{}", file.as_raw_fd());
    Ok(linkat(CWD, source, CWD, name, AtFlags::SYMLINK_FOLLOW)?)
}

fn copy(file: &mut File, name: &Path, earlier: Option<&Metadata>) -> io::Result<()> {
    let mut named = File::options()
        .write(true)
        .create_new(true)
        .mode(if earlier.is_some() { 0o600 } else { 0o666 })
        .open(name)?;
    inherit_access(&named, earlier);
    let copied = file.rewind().and_then(|()| io::copy(file, &mut named));
    // A network file system may report a full disk only now.
    copied
        .and_then(|_| named.sync_data())
        .inspect_err(|_| drop(fs::remove_file(name)))
}

/// As far as we may: only root gives a file away, and some file systems have no owners or modes.
fn inherit_access(file: &File, earlier: Option<&Metadata>) {
    if let Some(earlier) = earlier {
        let _ = fchown(file, None, Some(earlier.gid()));
        let _ = file.set_permissions(earlier.permissions());
        let _ = fchown(file, Some(earlier.uid()), None);
    }
}

fn is_sqlite(path: &Path) -> bool {
    let mut header = [0; 16];
    path.is_file()
        && File::open(path)
            .and_then(|mut file| file.read_exact(&mut header))
            .is_ok()
        && &header == b"SQLite format 3\0"
}

#[cfg(test)]
mod tests {
    use std::os::unix::fs::PermissionsExt;

    use super::*;

    fn mode(path: &Path) -> u32 {
        fs::metadata(path).unwrap().mode() & 0o777
    }

    /// Writes both ways: with a file that can be linked, and with one that must be copied.
    fn save(path: &Path, content: &str, by_copy: bool) {
        let mut out = OutputFile::create(path).unwrap();
        if by_copy {
            out.writer = BufWriter::new(tempfile::NamedTempFile::new().unwrap().into_file());
        }
        out.write_all(content.as_bytes()).unwrap();
        out.finish().unwrap();
        assert_eq!(fs::read_to_string(path).unwrap(), content);
    }

    #[test]
    fn a_process_that_dies_while_writing_leaves_the_earlier_file_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("out.csv");
        save(&path, "whole", false);
        let mut out = OutputFile::create(&path).unwrap();
        out.write_all(b"half").and_then(|()| out.flush()).unwrap();
        // No destructor has run, as after a signal.
        assert_eq!(fs::read_to_string(&path).unwrap(), "whole");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }

    #[test]
    fn a_new_file_has_the_usual_mode_and_a_replaced_one_keeps_its_own() {
        for by_copy in [false, true] {
            let folder = tempfile::tempdir().unwrap();
            let (path, usual) = (folder.path().join("out"), folder.path().join("usual"));
            fs::write(&usual, "").unwrap();
            save(&path, "first", by_copy);
            assert_eq!(mode(&path), mode(&usual));
            for chosen in [0o600, 0o664] {
                fs::set_permissions(&path, fs::Permissions::from_mode(chosen)).unwrap();
                save(&path, "later", by_copy);
                assert_eq!(mode(&path), chosen);
            }
            assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 2);
        }
    }

    #[test]
    fn a_store_is_never_overwritten() {
        let store = tempfile::NamedTempFile::new().unwrap();
        fs::write(&store, b"SQLite format 3\0results").unwrap();
        let error = OutputFile::create(store.path()).err().unwrap();
        assert!(error.to_string().contains("SQLite store"));
    }
}
