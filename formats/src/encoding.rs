//! Turns a file's bytes into text, whichever way it was saved.

use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::path::Path;

use anyhow::{Result, anyhow, ensure};
use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;

/// Opens a UTF-8 or UTF-16 file, with or without a byte-order mark, as UTF-8 without one.
pub fn open_text(path: &Path) -> Result<impl BufRead + Send + use<>> {
    let mut file = BufReader::new(File::open(path)?);
    let start = file.fill_buf()?;
    ensure!(
        !start.starts_with(b"\xFF\xFE\0\0") && !start.starts_with(b"\0\0\xFE\xFF"),
        "the file is UTF-32; save it as UTF-8"
    );
    let unmarked = match start {
        [1..=127, 0, _, 0, ..] => Some(UTF_16LE),
        [0, 1..=127, 0, _, ..] => Some(UTF_16BE),
        _ => None,
    };
    let decoded = DecodeReaderBytesBuilder::new()
        .encoding(unmarked)
        .utf8_passthru(true)
        .strip_bom(true)
        .build(file);
    Ok(BufReader::with_capacity(64 * 1024, decoded))
}

/// Reads a whole UTF-8 or UTF-16 file.
pub fn read_text(path: &Path) -> Result<String> {
    String::from_utf8(read_bytes(path)?).map_err(|error| {
        let valid = &error.as_bytes()[..error.utf8_error().valid_up_to()];
        let line = valid.split(|&byte| byte == b'\n').count();
        anyhow!("line {line} is not UTF-8; save the file as UTF-8")
    })
}

/// Reads a table, which may also be in a legacy code page. Returns the page, if one was guessed.
pub fn read_legacy_text(
    path: &Path,
    declared: Option<&'static Encoding>,
) -> Result<(String, Option<&'static Encoding>)> {
    let bytes = match String::from_utf8(read_bytes(path)?) {
        Ok(text) => return Ok((text, None)),
        Err(error) => error.into_bytes(),
    };
    let (mut letters, mut strays) = (0, Vec::<u8>::new());
    for chunk in bytes.utf8_chunks() {
        letters += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
        strays.extend(chunk.invalid());
    }
    // Rows pasted together from two files must spell a name alike, or a filter finds only half.
    // Multi-byte code pages form valid UTF-8 by chance, but far less often than they break it.
    if letters >= strays.len() {
        let page = declared.unwrap_or(WINDOWS_1252);
        return Ok((
            decode_strays(&bytes, page),
            declared.is_none().then_some(page),
        ));
    }
    let page = declared.unwrap_or_else(|| {
        let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
        detector.feed(&bytes, true);
        detector.guess(None, Utf8Detection::Deny)
    });
    let text = if page == WINDOWS_1252 {
        decode_strays(&bytes, page)
    } else {
        page.decode_without_bom_handling(&bytes).0.into_owned()
    };
    Ok((text, declared.is_none().then_some(page)))
}

/// Keeps what is valid UTF-8, and reads the other bytes in `page`.
fn decode_strays(bytes: &[u8], page: &'static Encoding) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.push_str(&page.decode_without_bom_handling(chunk.invalid()).0);
    }
    text
}

fn read_bytes(path: &Path) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    open_text(path)?.read_to_end(&mut bytes)?;
    Ok(bytes)
}
