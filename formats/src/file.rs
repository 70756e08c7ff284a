//! Finds out what kind of input a path holds, and makes it readable twice.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use tempfile::{NamedTempFile, TempPath};

use crate::encoding::open_text;
use crate::text::printable;

/// How much of a file is looked at when its name does not tell its kind.
const SAMPLE_BYTES: u64 = 64 * 1024;

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Json,
    JsonLines,
    Sweep,
    Table(TableKind),
}

#[derive(Clone, Copy, PartialEq)]
pub enum TableKind {
    Delimited,
    Workbook,
    Parquet,
    GeoJson,
}

/// An input whose kind is known.
pub struct InputFile {
    /// How messages name the file.
    pub label: String,
    /// Where its bytes are.
    pub path: PathBuf,
    pub(crate) kind: Kind,
    /// What came through a pipe, deleted with this value.
    copy: Option<TempPath>,
}

impl InputFile {
    /// Opens a file, or standard input for `-`.
    pub fn open(given: &Path) -> Result<Self> {
        let label = match given.to_str() {
            Some("-") => "standard input".to_owned(),
            _ => printable(&given.to_string_lossy()).into_owned(),
        };
        let copy = copy_if_pipe(given).with_context(|| format!("cannot read {label}"))?;
        let path = copy.as_deref().unwrap_or(given).to_owned();
        let kind = kind_of(given, &path).with_context(|| label.clone())?;
        Ok(Self {
            label,
            path,
            kind,
            copy,
        })
    }

    /// The name that instances take when they have none.
    pub fn stem(&self) -> String {
        match self.path.file_stem() {
            Some(stem) if self.copy.is_none() => stem.to_string_lossy().into_owned(),
            _ => "input".to_owned(),
        }
    }
}

fn copy_if_pipe(path: &Path) -> Result<Option<TempPath>> {
    let mut source: Box<dyn Read> = if path == Path::new("-") {
        Box::new(io::stdin())
    } else {
        let file = File::open(path)?;
        let metadata = file.metadata()?;
        ensure!(!metadata.is_dir(), "it is a folder; name the files in it");
        if metadata.is_file() {
            return Ok(None);
        }
        Box::new(file)
    };
    let mut copy = NamedTempFile::new()?;
    io::copy(&mut source, &mut copy)?;
    Ok(Some(copy.into_temp_path()))
}

fn kind_of(given: &Path, path: &Path) -> Result<Kind> {
    let mut start = Vec::new();
    File::open(path)?.take(5).read_to_end(&mut start)?;
    match &start[..start.len().min(4)] {
        b"PK\x03\x04" | b"\xD0\xCF\x11\xE0" => return Ok(Kind::Table(TableKind::Workbook)),
        // A header of text may start with these letters too, but then no control character follows.
        b"PAR1"
            if start
                .get(4)
                .is_some_and(|byte| !b"\t\r\n".contains(byte) && *byte < b' ') =>
        {
            return Ok(Kind::Table(TableKind::Parquet));
        }
        [0x1F, 0x8B, ..] => bail!("the file is compressed; unpack it first"),
        _ => {}
    }
    let mut sample = Vec::new();
    open_text(path)?
        .take(SAMPLE_BYTES)
        .read_to_end(&mut sample)?;
    ensure!(
        !sample.trim_ascii().is_empty() || sample.len() as u64 == SAMPLE_BYTES,
        "the file is empty"
    );
    ensure!(
        !is_binary(&sample),
        "this is neither text, a workbook nor Parquet"
    );
    let sample = String::from_utf8_lossy(&sample);
    let sample = sample.trim_start();
    let extension = given.extension().unwrap_or_default().to_ascii_lowercase();
    Ok(match extension.to_str().unwrap_or_default() {
        "geojson" => Kind::Table(TableKind::GeoJson),
        _ if is_geojson(sample) => Kind::Table(TableKind::GeoJson),
        "json" => Kind::Json,
        "jsonl" | "ndjson" if sample.starts_with('[') => Kind::Json,
        "jsonl" | "ndjson" => Kind::JsonLines,
        "toml" => Kind::Sweep,
        "csv" | "tsv" => Kind::Table(TableKind::Delimited),
        "xlsx" | "xlsm" | "ods" => Kind::Table(TableKind::Workbook),
        "parquet" => Kind::Table(TableKind::Parquet),
        _ => kind_of_text(sample),
    })
}

/// An instance has no list of `features`, and in its texts the quotes would be escaped.
fn is_geojson(sample: &str) -> bool {
    let opens_list = |rest: &str| {
        rest.trim_start()
            .strip_prefix(':')
            .is_some_and(|rest| rest.trim_start().starts_with('['))
    };
    sample.starts_with('{') && sample.split("\"features\"").skip(1).any(opens_list)
}

/// Text has a stray control character at most, or is padded with NULs.
fn is_binary(sample: &[u8]) -> bool {
    let is_odd = |byte: &&u8| matches!(byte, 1..=8 | 14..=25);
    sample.iter().filter(is_odd).count() > 4 + sample.len() / 100
}

fn kind_of_text(sample: &str) -> Kind {
    let first_line = sample.lines().next().unwrap_or_default().trim_end();
    let opens_grid = |line: &str| {
        line.trim_start()
            .trim_start_matches('[')
            .starts_with("grid]")
    };
    if first_line.starts_with('{') && first_line.ends_with('}') {
        Kind::JsonLines
    } else if sample.lines().any(opens_grid) {
        Kind::Sweep
    } else if sample.starts_with(['{', '[']) {
        Kind::Json
    } else {
        Kind::Table(TableKind::Delimited)
    }
}
