//! What a program was: a hash of its command's words, and of the files that they name.

use std::ffi::OsString;
use std::fs::File;
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

/// Ample against accidents, and short enough to compare by eye.
const HEX_DIGITS: usize = 16;

pub(super) type Hashed = (PathBuf, blake3::Hash);

pub(super) fn hash_file(path: &Path) -> io::Result<blake3::Hash> {
    Ok(blake3::Hasher::new()
        .update_reader(File::open(path)?)?
        .finalize())
}

/// The digest, and the files in it with the executable first. A word that is a file counts by its content alone,
/// so that a script has one digest wherever it is kept.
pub(super) fn of(
    executable: &Path,
    arguments: &[OsString],
    folder: &Path,
) -> Result<(String, Vec<Hashed>), String> {
    let (mut hasher, mut files) = (blake3::Hasher::new(), vec![executable.to_owned()]);
    for argument in arguments {
        let path = folder.join(argument);
        if path.is_file() {
            files.push(path);
        } else {
            hasher.update(argument.as_bytes());
            files.extend(files_within(&argument.to_string_lossy(), folder));
        }
        hasher.update(&[0]);
    }
    let mut hashed = Vec::new();
    for file in files {
        let hash = hash_file(&file)
            .map_err(|error| format!("cannot read `{}`: {error}", file.display()))?;
        hasher.update(hash.as_bytes());
        hashed.push((file, hash));
    }
    Ok((hasher.finalize().to_hex()[..HEX_DIGITS].to_owned(), hashed))
}

/// The files that an argument such as `--settings=a.toml`, or a line for a shell, names and does not write to.
fn files_within(argument: &str, folder: &Path) -> Vec<PathBuf> {
    let words = shlex::split(argument).unwrap_or_default();
    let previous = std::iter::once("").chain(words.iter().map(String::as_str));
    let read = words
        .iter()
        .zip(previous)
        .filter(|(_, previous)| !previous.ends_with('>'));
    // A quoted word may be a path with spaces, or a line for yet another shell.
    let is_separator = |c: char| c.is_whitespace() || ";&|=<()".contains(c);
    let pieces = read.flat_map(|(word, _)| {
        let parts = word.split(is_separator).filter(move |part| part != word);
        parts.chain([word.as_str()])
    });
    pieces
        .map(
            |piece| match (piece.strip_prefix("~/"), std::env::home_dir()) {
                (Some(rest), Some(home)) => home.join(rest),
                _ => folder.join(piece),
            },
        )
        .filter(|path| path.is_file())
        .collect()
}
