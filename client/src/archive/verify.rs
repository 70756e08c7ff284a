//! `verify ARCHIVE`: checks every plan and certificate, with no store.

use std::io::{self, Write};
use std::path::Path;

use anyhow::{Result, bail};
use mpscl_formats::text::counted;
use mpscl_session::{Error, verify_archive};
use serde_json::json;

use super::contents;
use crate::output::Format;

pub fn run(path: &Path, format: Format) -> Result<()> {
    let contents = match verify_archive(path) {
        // A refusal is this command's verdict, and no mistake in its usage.
        Err(Error::Invalid(reason)) => bail!(reason),
        verified => verified?,
    };
    let text = match format {
        Format::Text => format!(
            "Verified: {}, {}.\n{}",
            contents::size(&contents),
            counted(contents.plans as usize, "valid plan"),
            contents::unproved(&contents)
                .unwrap_or("Every optimum and bound in it is proved.".to_owned())
        ),
        Format::Jsonl => json!({
            "batches": contents.batches,
            "instances": contents.instances,
            "results": contents.results,
            "plans": contents.plans,
            "certificates": contents.certificates,
            "unproved_claims": contents.unproved_claims,
        })
        .to_string(),
    };
    Ok(writeln!(io::stdout(), "{text}")?)
}
