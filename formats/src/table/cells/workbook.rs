//! Reads the sheets of xlsx, xls and ods workbooks into rows.

use std::fs::File;
use std::io::{BufReader, Read};

use anyhow::{Context, Result, bail};
use calamine::{
    Data, DataRef, Dimensions, Ods, Range, Reader, SheetType, SheetVisible, Xls, XlsOptions, Xlsx,
};
use zip::ZipArchive;

use super::limits::{MOST_BYTES, MOST_BYTES_HELD_WHOLE, MOST_CELLS_HELD_WHOLE, Rows, check_bytes};
use super::row::{Origin, Row, RowBuilder};
use super::{dates, ods};
use crate::file::InputFile;

type Source = BufReader<File>;

/// What a workbook's saved results are worth.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Formulas {
    #[default]
    Calculated,
    /// Several formulas, and each holds 0.
    AllZero,
    /// Each holds 0, and the workbook asks to be calculated when it is opened.
    NeverCalculated,
}

pub enum Workbook {
    Xlsx {
        book: Box<Xlsx<Source>>,
        asks_to_be_calculated: bool,
    },
    Xls(Box<Xls<Source>>),
    /// With the merges of each sheet.
    Ods(Box<Ods<Source>>, Vec<Vec<Dimensions>>),
}

impl Workbook {
    pub fn open(file: &InputFile) -> Result<Self> {
        let unreadable =
            "not a readable workbook, or one with a password; save it again as .xlsx or CSV";
        let source = || File::open(&file.path).map(BufReader::new);
        let mut magic = [0; 2];
        source()?.read_exact(&mut magic).context(unreadable)?;
        if magic != *b"PK" {
            check_bytes(
                "the file has",
                file.path.metadata()?.len(),
                MOST_BYTES_HELD_WHOLE,
            )?;
            let mut options = XlsOptions::default();
            options.max_cells = MOST_CELLS_HELD_WHOLE;
            return Ok(Self::Xls(
                Xls::new_with_options(source()?, options)
                    .context(unreadable)?
                    .into(),
            ));
        }
        let mut archive = ZipArchive::new(source()?).context(unreadable)?;
        let entries = 0..archive.len();
        let size = |index| archive.by_index_raw(index).map_or(0, |entry| entry.size());
        let unpacked = entries.map(size).fold(0, u64::saturating_add);
        if archive.index_for_name("content.xml").is_some() {
            check_bytes("the workbook unpacks to", unpacked, MOST_BYTES_HELD_WHOLE)?;
            let merges = ods::merges(&mut archive.by_name("content.xml").context(unreadable)?)?;
            return Ok(Self::Ods(
                Ods::new(source()?).context(unreadable)?.into(),
                merges,
            ));
        }
        check_bytes("the workbook unpacks to", unpacked, MOST_BYTES)?;
        let mut settings = String::new();
        if let Ok(entry) = archive.by_name("xl/workbook.xml") {
            // If it is damaged, the workbook's own reader says so below.
            let _ = entry.take(1 << 20).read_to_string(&mut settings);
        }
        Ok(Self::Xlsx {
            book: Xlsx::new(source()?).context(unreadable)?.into(),
            asks_to_be_calculated: ["1", "true"]
                .iter()
                .any(|yes| settings.contains(&format!("fullCalcOnLoad=\"{yes}\""))),
        })
    }

    /// Each sheet's name, and whether it is a worksheet that the user sees.
    pub fn sheets(&self) -> Vec<(String, bool)> {
        let sheets = match self {
            Self::Xlsx { book, .. } => book.sheets_metadata(),
            Self::Xls(book) => book.sheets_metadata(),
            Self::Ods(book, _) => book.sheets_metadata(),
        };
        let is_shown = |sheet: &calamine::Sheet| {
            sheet.typ == SheetType::WorkSheet && sheet.visible == SheetVisible::Visible
        };
        sheets
            .iter()
            .map(|sheet| (sheet.name.clone(), is_shown(sheet)))
            .collect()
    }

    pub fn read(&mut self, name: &str, rows: Rows) -> Result<(Vec<Row>, Formulas)> {
        match self {
            // Cell by cell, since one stray cell far away would make a dense range enormous.
            Self::Xlsx {
                book,
                asks_to_be_calculated,
            } => {
                let mut grid = Grid::new(rows, book.merge_cells_by_sheet_name(name)?);
                let mut cells = book.worksheet_cells_reader(name)?;
                while let Some(cell) = cells.next_cell_with_formula_metadata()? {
                    grid.add(cell.pos, &cell.value, cell.formula.is_some())?;
                }
                grid.finish(*asks_to_be_calculated)
            }
            Self::Xls(book) => {
                let grid = Grid::new(rows, book.merge_cells_by_sheet_name(name)?);
                grid.fill(&book.worksheet_range(name)?, &book.worksheet_formula(name)?)
            }
            Self::Ods(book, merges) => {
                let place = book
                    .sheets_metadata()
                    .iter()
                    .position(|sheet| sheet.name == name);
                let merges = place.and_then(|place| merges.get(place)).cloned();
                Grid::new(rows, merges.unwrap_or_default())
                    .fill(&book.worksheet_range(name)?, &book.worksheet_formula(name)?)
            }
        }
    }
}

/// Makes rows of cells that come row by row, and carries merged cells down.
struct Grid {
    rows: Rows,
    builder: RowBuilder,
    /// The index of the row being built.
    current: u32,
    is_filled: bool,
    /// The merges over several rows that start further down, the nearest last.
    coming: Vec<Dimensions>,
    /// The last row, the column, the text and the origin of each merge that has started.
    open: Vec<(u32, usize, String, Origin)>,
    formulas: usize,
    zero_formulas: usize,
}

impl Grid {
    fn new(rows: Rows, mut coming: Vec<Dimensions>) -> Self {
        coming.retain(|merge| merge.end.0 > merge.start.0);
        coming.sort_by_key(|merge| std::cmp::Reverse(merge.start.0));
        Self {
            rows,
            builder: RowBuilder::default(),
            current: 0,
            is_filled: false,
            coming,
            open: Vec::new(),
            formulas: 0,
            zero_formulas: 0,
        }
    }

    fn fill(
        mut self,
        values: &Range<Data>,
        formulas: &Range<String>,
    ) -> Result<(Vec<Row>, Formulas)> {
        let (top, left) = values.start().unwrap_or_default();
        for (row, column, value) in values.cells() {
            let place = (top + row as u32, left + column as u32);
            let value = match value {
                Data::Empty => DataRef::Empty,
                Data::Int(number) => DataRef::Int(*number),
                Data::Float(number) => DataRef::Float(*number),
                Data::DateTime(moment) => DataRef::DateTime(*moment),
                Data::DateTimeIso(text) => DataRef::DateTimeIso(text.clone()),
                Data::DurationIso(text) => DataRef::DurationIso(text.clone()),
                other => DataRef::String(other.to_string()),
            };
            self.add(
                place,
                &value,
                formulas
                    .get_value(place)
                    .is_some_and(|formula| !formula.is_empty()),
            )?;
        }
        self.finish(false)
    }

    fn add(&mut self, (row, column): (u32, u32), value: &DataRef, is_formula: bool) -> Result<()> {
        if matches!(value, DataRef::Empty) && !is_formula {
            return Ok(());
        }
        if row != self.current {
            self.end_row()?;
            self.current = row;
        }
        self.is_filled = true;
        self.formulas += usize::from(is_formula);
        let (builder, column) = (&mut self.builder, column as usize);
        let text = match value {
            DataRef::Empty => return builder.push(column, "=", Origin::Uncalculated),
            DataRef::Float(0.0) | DataRef::Int(0) if is_formula => {
                self.zero_formulas += 1;
                return builder.push(column, "0", Origin::ZeroFormula);
            }
            DataRef::Float(number) => return builder.push_number(column, number),
            DataRef::Int(number) => return builder.push_number(column, number),
            DataRef::SharedString(text) => *text,
            DataRef::String(text) => text,
            DataRef::Bool(flag) => &flag.to_string(),
            DataRef::Error(error) => &error.to_string(),
            // Excel turns 1.5 into the first of May, and the day's serial number is no milepost.
            DataRef::DateTime(moment) => &dates::of_serial(moment),
            DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => &dates::of_iso(text),
        };
        builder.push(column, text, Origin::Text)
    }

    fn end_row(&mut self) -> Result<()> {
        if !std::mem::take(&mut self.is_filled) {
            return Ok(());
        }
        let current = self.current;
        self.open.retain(|&(last, ..)| last >= current);
        for (_, column, text, origin) in &self.open {
            self.builder.push(*column, text, *origin)?;
        }
        let row = self.builder.finish(current.saturating_add(1));
        while let Some(merge) = self.coming.pop_if(|merge| merge.start.0 <= current) {
            let column = merge.start.1 as usize;
            if let Some(top) = row.as_ref().filter(|_| merge.start.0 == current) {
                let origin = match top.origin(column) {
                    Origin::Number => Origin::MergedNumber,
                    Origin::Text => Origin::MergedText,
                    other => other,
                };
                if self.open.iter().any(|open| open.1 == column) {
                    bail!("row {} has merged cells that overlap", top.number);
                }
                self.open
                    .push((merge.end.0, column, top.text(column).to_owned(), origin));
            }
        }
        self.rows.push(row)
    }

    fn finish(mut self, asks_to_be_calculated: bool) -> Result<(Vec<Row>, Formulas)> {
        self.end_row()?;
        let mut rows = self.rows.finish();
        if !rows.is_sorted_by_key(|row| row.number) {
            rows.sort_by_key(|row| row.number);
        }
        for index in 1..rows.len() {
            let step = rows[index].number - rows[index - 1].number;
            if step == 0 {
                bail!(
                    "row {} is stored in pieces; open the workbook in a spreadsheet and save it",
                    rows[index].number
                );
            }
            rows[index].set_follows_gap(step > 1);
        }
        let formulas = match self.formulas {
            count if count == 0 || count > self.zero_formulas => Formulas::Calculated,
            _ if asks_to_be_calculated => Formulas::NeverCalculated,
            1 => Formulas::Calculated,
            _ => Formulas::AllZero,
        };
        Ok((rows, formulas))
    }
}
