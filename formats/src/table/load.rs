//! Finds a table's cells in a file of any kind.

use anyhow::{Context, Result, ensure};
use encoding_rs::Encoding;

use super::header::Wanted;
use super::sheet::Sheet;
use super::{delimited, workbook};
use crate::encoding::read_legacy_text;
use crate::file::{InputFile, Kind};
use crate::notes::Notes;
use crate::options::ReadOptions;
use crate::setting::Setting;
use crate::text::quoted;

/// Opens the sheet, or splits the text, in which the wanted columns stand.
///
/// `sheet` is the one that the user chose with `chooser`.
pub fn load<'a>(
    file: &InputFile,
    (chooser, sheet): (Setting, Option<&str>),
    wanted: &[Wanted],
    options: &ReadOptions,
    notes: &'a Notes,
) -> Result<Sheet<'a>> {
    let setting = options.naming.of("encoding");
    let declared = options.table.encoding.as_deref().map(|name| {
        Encoding::for_label_no_replacement(name.as_bytes()).with_context(|| {
            format!(
                "{} is an unknown code page for {setting}; try windows-1252, windows-1251, shift_jis, gbk or euc-kr",
                quoted(name)
            )
        })
    });
    let declared = declared.transpose()?;
    if file.kind == Kind::Workbook {
        return workbook::read(file, (chooser, sheet), wanted, notes);
    }
    ensure!(
        file.kind == Kind::Delimited,
        "this is not a table (CSV, TSV or xlsx)"
    );
    ensure!(
        sheet.is_none(),
        "this is not a workbook, so it has no sheets to choose from"
    );
    let (text, guessed) = read_legacy_text(&file.path, declared)?;
    if let Some(page) = guessed {
        let (label, page) = (&file.label, page.name());
        notes.inform(format!(
            "{label} is not UTF-8, so it is read as {page}; {setting} names another code page"
        ));
    }
    delimited::read(&file.label, &text, wanted, notes)
}
