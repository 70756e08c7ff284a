//! Where a command's data goes: a file, or standard output.

use std::io::{self, BufWriter, Stdout, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use mpscl_formats::OutputFile;
use mpscl_formats::text::printable;

pub use super::extension::{format_for, require_format};
use crate::exit::bad_input;

/// A buffered writer. A file takes its place only in [`Destination::finish`].
pub enum Destination {
    File(OutputFile, PathBuf),
    Stdout(BufWriter<Stdout>),
}

impl Destination {
    /// Opens `path`, or standard output for `None` or `-`.
    pub fn open(path: Option<&Path>) -> Result<Self> {
        match path {
            Some(path) if path != Path::new("-") => OutputFile::create(path)
                .map(|file| Self::File(file, path.to_owned()))
                .with_context(|| cannot_write(path))
                .map_err(bad_input),
            _ => Ok(Self::Stdout(BufWriter::with_capacity(
                1 << 16,
                io::stdout(),
            ))),
        }
    }

    /// Writes a whole file at once.
    pub fn save(path: &Path, content: &str) -> Result<()> {
        let mut out = Self::open(Some(path))?;
        out.write_all(content.as_bytes())?;
        out.finish()
    }

    pub fn finish(self) -> Result<()> {
        match self {
            Self::File(file, path) => file.finish().with_context(|| cannot_write(&path)),
            Self::Stdout(mut out) => Ok(out.flush()?),
        }
    }
}

impl Write for Destination {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self {
            Self::File(file, _) => file.write(bytes),
            Self::Stdout(out) => out.write(bytes),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        match self {
            Self::File(file, _) => file.flush(),
            Self::Stdout(out) => out.flush(),
        }
    }
}

fn cannot_write(path: &Path) -> String {
    format!("cannot write {}", printable(&path.to_string_lossy()))
}
