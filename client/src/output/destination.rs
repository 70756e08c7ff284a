//! Where a command's data goes: a file, or standard output.

use std::fs::{self, File};
use std::io::{self, BufWriter, Read, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use clap::ValueEnum;
use tempfile::TempPath;

use crate::exit::bad_input;

/// A buffered writer. A file takes its place only in [`Destination::finish`], so a run that breaks
/// off leaves neither half an export nor a damaged earlier one.
pub struct Destination {
    writer: BufWriter<Box<dyn Write + Send>>,
    pending: Option<(TempPath, PathBuf)>,
}

impl Destination {
    /// Opens `path`, or standard output for `None` or `-`.
    pub fn open(path: Option<&Path>) -> Result<Self> {
        match path {
            Some(path) if path != Path::new("-") => Self::file(path)
                .with_context(|| format!("cannot write {}", path.display()))
                .map_err(bad_input),
            _ => Ok(Self::new(io::stdout(), None)),
        }
    }

    /// Writes a whole file at once.
    pub fn save(path: &Path, content: &str) -> Result<()> {
        let mut out = Self::open(Some(path))?;
        out.write_all(content.as_bytes())?;
        out.finish()
    }

    pub fn finish(mut self) -> Result<()> {
        self.writer.flush()?;
        if let Some((temporary, path)) = self.pending {
            temporary
                .persist(&path)
                .with_context(|| format!("cannot write {}", path.display()))?;
        }
        Ok(())
    }

    fn new(out: impl Write + Send + 'static, pending: Option<(TempPath, PathBuf)>) -> Self {
        Self {
            writer: BufWriter::with_capacity(1 << 16, Box::new(out)),
            pending,
        }
    }

    fn file(path: &Path) -> Result<Self> {
        ensure!(
            !is_sqlite(path),
            "it is a SQLite store, and its results would be lost"
        );
        // A rename would replace a pipe, a device or a link instead of writing through it.
        if fs::symlink_metadata(path).is_ok_and(|found| !found.is_file()) {
            return Ok(Self::new(File::create(path)?, None));
        }
        let folder = path
            .parent()
            .filter(|folder| !folder.as_os_str().is_empty());
        let folder = folder.unwrap_or(Path::new("."));
        ensure!(folder.is_dir(), "there is no folder {}", folder.display());
        let (file, temporary) = tempfile::Builder::new()
            .prefix(".mpscl-")
            .make_in(folder, |name| File::create_new(name))?
            .into_parts();
        Ok(Self::new(file, Some((temporary, path.to_owned()))))
    }
}

impl Write for Destination {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.flush()
    }
}

/// The format that is named like the file's extension.
pub fn format_of<F: ValueEnum>(path: &Path) -> Option<F> {
    F::from_str(path.extension()?.to_str()?, true).ok()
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
    use super::*;

    #[test]
    fn an_unfinished_export_leaves_the_earlier_file_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("out.csv");
        Destination::save(&path, "whole").unwrap();
        Destination::open(Some(&path))
            .unwrap()
            .write_all(b"half")
            .unwrap();
        assert_eq!(fs::read_to_string(&path).unwrap(), "whole");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }

    #[test]
    fn a_store_is_never_overwritten() {
        let store = tempfile::NamedTempFile::new().unwrap();
        fs::write(&store, b"SQLite format 3\0results").unwrap();
        let error = Destination::save(store.path(), "x").unwrap_err();
        assert!(format!("{error:#}").contains("SQLite store"));
    }
}
