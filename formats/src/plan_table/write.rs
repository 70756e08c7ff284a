//! Writes rows of cells as CSV or xlsx, so that no text of the user's can run as a formula.

use std::io::{self, Write};

use rust_xlsxwriter::{Format, Workbook, Worksheet, XlsxError};

use super::cell::{Cell, Sink, Solved};
use super::rows;
use super::stretches::stretches;
use crate::results::inert;
use crate::text::count;

/// A sheet's rows below its header.
const MOST_ROWS: u64 = (1 << 20) - 1;
/// The characters of a cell.
const LONGEST_TEXT: usize = 32_767;
/// A column is as wide as its first rows need, up to so many characters.
const WIDEST_COLUMN: usize = 40;
const ROWS_MEASURED: u32 = 200;

pub fn check_sheet(rows: u64) -> io::Result<()> {
    match rows <= MOST_ROWS {
        true => Ok(()),
        false => Err(io::Error::other(format!(
            "a sheet holds at most {} rows; write .csv",
            count(MOST_ROWS)
        ))),
    }
}

pub fn csv(plans: &[Solved], out: &mut dyn Write) -> io::Result<()> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    rows::points(plans, &mut |cells| {
        for cell in cells {
            match cell {
                Cell::Blank => writer.write_field(""),
                Cell::Number(_, text) => writer.write_field(text.as_bytes()),
                Cell::Text(text) if is_harmless(text) => writer.write_field(text.as_bytes()),
                Cell::Text(text) => writer.write_field(inert(text).as_bytes()),
            }?;
        }
        Ok(writer.write_record(None::<&[u8]>)?)
    })?;
    let text = writer.into_inner().map_err(|error| error.into_error())?;
    // Without the mark, Excel takes UTF-8 for its own code page.
    if !text.is_ascii() {
        out.write_all("\u{FEFF}".as_bytes())?;
    }
    out.write_all(&text)
}

/// A lone dash, or a negative number in a column that also has words.
fn is_harmless(text: &str) -> bool {
    text.strip_prefix('-').is_some_and(|rest| {
        rest.bytes()
            .all(|byte| matches!(byte, b'0'..=b'9' | b'.' | b','))
    })
}

pub fn workbook(plans: &[Solved], out: &mut dyn Write) -> io::Result<()> {
    let mut workbook = Workbook::new();
    workbook.push_worksheet(sheet("Rows", &|sink| rows::points(plans, sink))?);
    workbook.push_worksheet(sheet("Stretches", &|sink| stretches(plans, sink))?);
    out.write_all(&workbook.save_to_buffer().map_err(io::Error::other)?)
}

fn sheet(name: &str, rows: &dyn Fn(Sink) -> io::Result<()>) -> io::Result<Worksheet> {
    let (mut sheet, mut row, mut widths) = (Worksheet::new(), 0, Vec::new());
    rows(&mut |cells| {
        check_sheet(row.into())?;
        write_row(&mut sheet, row, cells, &mut widths).map_err(io::Error::other)?;
        row += 1;
        Ok(())
    })?;
    dress(&mut sheet, name, row, &widths).map_err(io::Error::other)?;
    Ok(sheet)
}

fn write_row(
    sheet: &mut Worksheet,
    row: u32,
    cells: &[Cell],
    widths: &mut Vec<usize>,
) -> Result<(), XlsxError> {
    widths.resize(cells.len(), 0);
    for ((cell, column), width) in cells.iter().zip(0..).zip(widths) {
        let text = match cell {
            Cell::Blank => continue,
            Cell::Number(number, text) => {
                sheet.write_number(row, column, *number).map(|_| &**text)?
            }
            Cell::Text(text) => {
                let text = text
                    .char_indices()
                    .nth(LONGEST_TEXT)
                    .map_or(&**text, |(end, _)| &text[..end]);
                sheet.write_string(row, column, text).map(|_| text)?
            }
        };
        if row < ROWS_MEASURED {
            *width = text.chars().count().clamp(*width, WIDEST_COLUMN);
        }
    }
    Ok(())
}

/// A bold header that stays in view and can filter, and columns that show their text.
fn dress(sheet: &mut Worksheet, name: &str, rows: u32, widths: &[usize]) -> Result<(), XlsxError> {
    /// Room for the filter's button.
    const MARGIN: usize = 4;
    sheet
        .set_name(name)?
        .set_freeze_panes(1, 0)?
        .set_row_format(0, &Format::new().set_bold())?;
    sheet.autofilter(0, 0, rows - 1, widths.len() as u16 - 1)?;
    for (width, column) in widths.iter().zip(0..) {
        sheet.set_column_width(column, (width + MARGIN) as f64)?;
    }
    Ok(())
}
