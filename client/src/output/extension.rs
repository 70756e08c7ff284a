//! Keeps a file's name true to its content: a well-known extension gets its format, or a refusal.

use std::path::Path;

use anyhow::Result;
use clap::ValueEnum;
use mpscl_formats::text::printable;

use crate::exit::refuse;

/// The formats that we write, as `--format` calls them, each with its extensions.
const WRITTEN: &[(&str, &[&str])] = &[
    ("csv", &["csv"]),
    ("html", &["html", "htm"]),
    ("json", &["json"]),
    ("jsonl", &["jsonl", "ndjson"]),
    ("latex", &["tex", "latex"]),
    ("lp", &["lp"]),
    ("markdown", &["md", "markdown"]),
    ("mps", &["mps"]),
    ("parquet", &["parquet", "pq"]),
    ("svg", &["svg"]),
];

/// Extensions from which other programs expect a format that we never write. Any format may go to a file with
/// an extension in neither list, such as `.txt` or `.out`.
const FOREIGN: &str = "7z arrow avro bmp bz2 db doc docx dta eps feather geojson gif gz h5 hdf5 ipynb jpeg jpg \
    mat npy npz odp ods odt orc pdf pickle pkl png ppt pptx ps rdata rds rtf sav sqlite svgz tar tgz tif tiff toml \
    tsv webp xls xlsb xlsm xlsx xml xz yaml yml zip zst";

/// The format that `flag` or the extension of `output` asks for, if either does.
pub fn format_for<F: ValueEnum>(output: Option<&Path>, flag: Option<F>) -> Result<Option<F>> {
    let Some((path, promised)) = output.and_then(|path| Some((path, promised_by(path)?))) else {
        return Ok(flag);
    };
    let candidates = flag
        .as_ref()
        .map_or(F::value_variants(), std::slice::from_ref);
    let names: Vec<_> = candidates.iter().filter_map(F::to_possible_value).collect();
    let names: Vec<_> = names.iter().map(|name| name.get_name()).collect();
    // Many call their JSON Lines `.json`, and one who names the format is not misled.
    if flag.is_some() && names == ["jsonl"] && promised == "json" {
        return Ok(flag);
    }
    check(path, promised, &names)?;
    Ok(F::from_str(promised, false).ok())
}

/// Refuses a name that promises another format than the only one that a command writes.
pub fn require_format(path: &Path, format: &str) -> Result<()> {
    promised_by(path).map_or(Ok(()), |promised| check(path, promised, &[format]))
}

fn promised_by(path: &Path) -> Option<&'static str> {
    let extension = path.extension()?.to_str()?.to_ascii_lowercase();
    let written = WRITTEN
        .iter()
        .find(|(_, extensions)| extensions.contains(&extension.as_str()));
    let foreign = || {
        FOREIGN
            .split_whitespace()
            .find(|&foreign| foreign == extension)
    };
    written.map(|&(format, _)| format).or_else(foreign)
}

fn check(path: &Path, promised: &str, offered: &[&str]) -> Result<()> {
    if offered.contains(&promised) {
        return Ok(());
    }
    let endings = offered.iter().map(|&format| {
        let written = WRITTEN.iter().find(|&&(name, _)| name == format);
        format!(
            ".{}",
            written.map_or("txt", |(_, extensions)| extensions[0])
        )
    });
    refuse!(
        "{} is named as {promised}, but would hold {}; end its name in {}",
        printable(&path.to_string_lossy()),
        offered.join(" or "),
        endings.collect::<Vec<_>>().join(" or ")
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
    enum Format {
        Text,
        Jsonl,
        Latex,
    }
    use Format::{Jsonl, Latex, Text};

    fn chosen(name: &str, flag: Option<Format>) -> Result<Option<Format>, String> {
        format_for(Some(Path::new(name)), flag).map_err(|error| error.to_string())
    }

    #[test]
    fn a_well_known_extension_chooses_its_format_and_any_other_leaves_the_choice() {
        assert_eq!(chosen("a.TEX", None), Ok(Some(Latex)));
        assert_eq!(chosen("a.ndjson", Some(Jsonl)), Ok(Some(Jsonl)));
        assert_eq!(chosen("a.json", Some(Jsonl)), Ok(Some(Jsonl)));
        for free in ["a.txt", "a.run3", "a", "-"] {
            assert_eq!(chosen(free, None), Ok(None));
            assert_eq!(chosen(free, Some(Latex)), Ok(Some(Latex)));
        }
    }

    #[test]
    fn a_name_that_promises_another_format_is_refused() {
        for name in ["a.pdf", "a.XLSX", "a.jsonl.gz", "a.csv", "a.json"] {
            assert!(
                chosen(name, None)
                    .unwrap_err()
                    .ends_with(".txt or .jsonl or .tex")
            );
        }
        assert_eq!(
            chosen("a.tex", Some(Text)).unwrap_err(),
            "a.tex is named as latex, but would hold text; end its name in .txt"
        );
        assert!(require_format(Path::new("r.pdf"), "html").is_err());
        assert!(require_format(Path::new("r.htm"), "html").is_ok());
    }
}
