//! Takes a file of any kind through the first two stages, choosing its sheet or its separator on the way.

use std::cmp::Reverse;

use anyhow::{Context, Result, bail, ensure};
use encoding_rs::Encoding;

use super::cells::delimited::{self, SEPARATORS};
use super::cells::limits::{MOST_BYTES, Rows, check_bytes, check_rows};
use super::cells::workbook::Workbook;
use super::cells::{geojson, guarded, parquet};
use super::layout::{self, Likeness, SEARCHED_ROWS, Wanted};
use super::sheet::Sheet;
use super::spelling::fold;
use crate::encoding::read_legacy_text;
use crate::file::{InputFile, Kind, TableKind};
use crate::notes::Notes;
use crate::options::ReadOptions;
use crate::setting::Setting;
use crate::text::{quoted, suggest};

/// Opens the table in which the wanted columns stand. The first of them is the main one.
///
/// `sheet` is the one that the user chose with `chooser`.
pub fn load<'a>(
    file: &InputFile,
    (chooser, sheet): (Option<Setting>, Option<&str>),
    wanted: &[Wanted],
    options: &ReadOptions,
    notes: &'a Notes,
) -> Result<Sheet<'a>> {
    let Kind::Table(kind) = file.kind else {
        bail!("this is not a table (CSV, TSV, xlsx, xls, ods, Parquet or GeoJSON)");
    };
    ensure!(
        sheet.is_none() || kind == TableKind::Workbook,
        "this is not a workbook, so it has no sheets to choose from"
    );
    let page = code_page(options)?;
    check_bytes("the file has", file.path.metadata()?.len(), MOST_BYTES)?;
    let text = || {
        let (text, guessed) = read_legacy_text(&file.path, page)?;
        if let Some(page) = guessed {
            let (label, page, setting) = (&file.label, page.name(), options.naming.of("encoding"));
            notes.inform(format!(
                "{label} is not UTF-8, so it is read as {page}; {setting} names another code page"
            ));
        }
        anyhow::Ok(text)
    };
    let (separator, rows) = match kind {
        TableKind::Workbook => return load_sheet(file, (chooser, sheet), wanted, notes),
        TableKind::Parquet => (None, guarded(|| parquet::read(file))?),
        TableKind::GeoJson => (None, geojson::read(file, text()?)?),
        TableKind::Delimited => {
            let text = delimited::with_plain_line_ends(text()?);
            check_rows(
                text.lines()
                    .filter(|line| !line.is_empty())
                    .count()
                    .saturating_sub(1),
            )?;
            let separator = find_separator(&text, wanted);
            (
                Some(separator),
                delimited::Rows::new(&text, separator).collect::<Result<_>>()?,
            )
        }
    };
    layout::split(file.label.clone(), separator, rows, wanted, notes)
}

fn code_page(options: &ReadOptions) -> Result<Option<&'static Encoding>> {
    let named = |name: &str| {
        Encoding::for_label_no_replacement(name.as_bytes()).with_context(|| {
            format!(
                "{} is an unknown code page for {}; try windows-1252, windows-1251, shift_jis, gbk or euc-kr",
                quoted(name),
                options.naming.of("encoding")
            )
        })
    };
    options.table.encoding.as_deref().map(named).transpose()
}

/// The separator under which a row names the wanted columns.
fn find_separator(text: &str, wanted: &[Wanted]) -> char {
    let score = |&separator: &char| {
        let rows = delimited::Rows::new(text, separator).take(SEARCHED_ROWS);
        let rows: Vec<_> = rows.map_while(Result::ok).collect();
        let (index, likeness) = layout::locate(&rows, wanted)?;
        let width = rows[index].width();
        let uneven = rows[index..]
            .iter()
            .filter(|row| row.width() != width)
            .count();
        Some((likeness, width > 1, Reverse(uneven)))
    };
    // Of equals the last wins.
    SEPARATORS
        .into_iter()
        .rev()
        .max_by_key(score)
        .unwrap_or(SEPARATORS[0])
}

/// Reads the chosen sheet, or else the first visible one that has the wanted columns.
fn load_sheet<'a>(
    file: &InputFile,
    (chooser, chosen): (Option<Setting>, Option<&str>),
    wanted: &[Wanted],
    notes: &'a Notes,
) -> Result<Sheet<'a>> {
    let mut workbook = guarded(|| Workbook::open(file))?;
    let mut best: Option<(Likeness, String, _)> = None;
    for name in candidates(workbook.sheets(), chosen)? {
        let cells = guarded(|| workbook.read(&name, Rows::of(file)?))
            .with_context(|| format!("sheet {}", quoted(&name)))?;
        let likeness = layout::locate(&cells.0, wanted).unwrap_or_default().1;
        match &best {
            Some((first, first_name, _)) if first.has_main && likeness == *first => {
                notes.warn(format!(
                    "{}: sheet {} has the same columns as {}, and is not read{}",
                    file.label,
                    quoted(&name),
                    quoted(first_name),
                    chooser
                        .map(|chooser| format!("; {chooser} chooses"))
                        .unwrap_or_default()
                ))
            }
            Some((first, ..)) if *first >= likeness => {}
            _ => best = Some((likeness, name, cells)),
        }
    }
    let (_, name, (rows, formulas)) = best.context("the workbook has no visible sheet")?;
    let name = format!("sheet {}", quoted(&name));
    let sheet = layout::split(format!("{}, {name}", file.label), None, rows, wanted, notes)
        .context(name)?;
    Ok(Sheet { formulas, ..sheet })
}

fn candidates(sheets: Vec<(String, bool)>, chosen: Option<&str>) -> Result<Vec<String>> {
    let Some(chosen) = chosen else {
        return Ok(sheets
            .into_iter()
            .filter(|(_, is_shown)| *is_shown)
            .map(|(name, _)| name)
            .collect());
    };
    let by_name = sheets.iter().find(|(name, _)| fold(name) == fold(chosen));
    let by_number = || sheets.get(chosen.parse::<usize>().ok()?.checked_sub(1)?);
    let (name, _) = by_name.or_else(by_number).with_context(|| {
        let names = sheets.iter().map(|(name, _)| name.as_str());
        format!(
            "no sheet is called {}; {}",
            quoted(chosen),
            suggest(chosen, names)
        )
    })?;
    Ok(vec![name.clone()])
}
