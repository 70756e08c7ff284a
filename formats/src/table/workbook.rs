//! Reads a sheet of an xlsx workbook into rows.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::BufReader;

use anyhow::{Context, Result};
use calamine::{Data, Reader, SheetType, SheetVisible, Xlsx};

use super::header::{self, Likeness, Wanted};
use super::sheet::{Origin, Row, Sheet, fold};
use crate::file::InputFile;
use crate::notes::Notes;
use crate::setting::Setting;
use crate::text::{quoted, suggest};

/// What a sheet's cells may take in memory, however small the file.
const BYTES_ALLOWED: u64 = 128 << 20;
/// And for each byte of the file. A cell takes several bytes there, unless merges or shared strings multiply it.
const EXPANSION_ALLOWED: u64 = 200;
/// About what a cell takes besides its text.
const CELL_BYTES: u64 = 64;

type Workbook = Xlsx<BufReader<File>>;

/// Reads the chosen sheet, or else the first visible one that has the wanted columns.
pub fn read<'a>(
    file: &InputFile,
    (chooser, chosen): (Setting, Option<&str>),
    wanted: &[Wanted],
    notes: &'a Notes,
) -> Result<Sheet<'a>> {
    let mut workbook: Workbook = calamine::open_workbook(&file.path)
        .context("not a readable xlsx workbook; save it again as .xlsx or CSV")?;
    let allowance = Allowance(BYTES_ALLOWED + EXPANSION_ALLOWED * file.path.metadata()?.len());
    let mut best: Option<(Likeness, String, Vec<Row>)> = None;
    for name in candidates(&workbook, chosen)? {
        let rows = read_rows(&mut workbook, &name, allowance)
            .with_context(|| format!("sheet {}", quoted(&name)))?;
        let likeness = header::locate(&rows, wanted).unwrap_or_default().1;
        match &best {
            Some((first, first_name, _)) if first.has_main && likeness == *first => {
                notes.warn(format!(
                    "{}: sheet {} has the same columns as {}, and is not read; {chooser} chooses",
                    file.label,
                    quoted(&name),
                    quoted(first_name),
                ))
            }
            Some((first, ..)) if *first >= likeness => {}
            _ => best = Some((likeness, name, rows)),
        }
    }
    let (_, name, rows) = best.context("the workbook has no visible sheet")?;
    let (header, rows) =
        header::split(rows, wanted).with_context(|| format!("sheet {}", quoted(&name)))?;
    let label = format!("{}, sheet {}", file.label, quoted(&name));
    Ok(Sheet {
        label,
        separator: None,
        header,
        rows,
        notes,
    })
}

fn candidates(workbook: &Workbook, chosen: Option<&str>) -> Result<Vec<String>> {
    let sheets = workbook.sheets_metadata();
    let Some(chosen) = chosen else {
        let shown = sheets.iter().filter(|sheet| {
            sheet.typ == SheetType::WorkSheet && sheet.visible == SheetVisible::Visible
        });
        return Ok(shown.map(|sheet| sheet.name.clone()).collect());
    };
    let by_name = sheets
        .iter()
        .find(|sheet| fold(&sheet.name) == fold(chosen));
    let by_number = || sheets.get(chosen.parse::<usize>().ok()?.checked_sub(1)?);
    let sheet = by_name.or_else(by_number).with_context(|| {
        let names = sheets.iter().map(|sheet| sheet.name.as_str());
        format!(
            "no sheet is called {}; {}",
            quoted(chosen),
            suggest(chosen, names)
        )
    })?;
    Ok(vec![sheet.name.clone()])
}

/// The bytes of memory that a sheet's cells may still take.
#[derive(Clone, Copy)]
struct Allowance(u64);

impl Allowance {
    fn spend(&mut self, text: &str) -> Result<()> {
        self.0 = self.0.checked_sub(CELL_BYTES + text.len() as u64).context(
            "its merged cells or repeated texts unfold to hundreds of times the file's size; \
             delete the columns that you do not need",
        )?;
        Ok(())
    }
}

/// Cell by cell, since one stray cell far away would make a dense range enormous.
fn read_rows(workbook: &mut Workbook, name: &str, mut allowance: Allowance) -> Result<Vec<Row>> {
    let merges = workbook.merge_cells_by_sheet_name(name)?;
    let mut grid = BTreeMap::<u32, BTreeMap<u16, (String, Origin)>>::new();
    let mut cells = workbook.worksheet_cells_reader(name)?;
    while let Some(cell) = cells.next_cell()? {
        let (row, column) = cell.get_position();
        let value = match Data::from(cell.get_value().clone()) {
            Data::Empty => continue,
            Data::Float(number) => (number.to_string(), Origin::Number),
            Data::Int(number) => (number.to_string(), Origin::Number),
            // Excel turns 1.5 into the first of May, and the day's serial number is no milepost.
            Data::DateTime(date) => {
                let (year, month, day, ..) = date.to_ymd_hms_milli();
                (format!("{year}-{month:02}-{day:02}"), Origin::Text)
            }
            other => (other.to_string(), Origin::Text),
        };
        if let Ok(column) = u16::try_from(column) {
            allowance.spend(&value.0)?;
            grid.entry(row).or_default().insert(column, value);
        }
    }
    for merge in merges.iter().filter(|merge| merge.end.0 > merge.start.0) {
        let (top, Ok(column)) = (merge.start.0, u16::try_from(merge.start.1)) else {
            continue;
        };
        if let Some((label, _)) = grid.get(&top).and_then(|row| row.get(&column)).cloned() {
            for (_, row) in grid.range_mut(top + 1..=merge.end.0) {
                allowance.spend(&label)?;
                row.insert(column, (label.clone(), Origin::Merged));
            }
        }
    }
    let rows = grid
        .into_iter()
        .map(|(index, cells)| Row::of_cells(index as usize + 1, cells.into_iter()));
    Ok(rows.filter(|row| row.filled().next().is_some()).collect())
}
