//! Surveys an OpenDocument workbook for what its reader leaves out: the merged cells, and the size before it is spent.

use std::io::{BufReader, Read};

use anyhow::{Result, ensure};
use calamine::Dimensions;
use quick_xml::events::{BytesStart, Event};

use super::limits::MOST_CELLS_HELD_WHOLE;
use crate::text::count;

/// The merges of each sheet in order. `content` is the workbook's `content.xml`.
pub fn merges(content: &mut dyn Read) -> Result<Vec<Vec<Dimensions>>> {
    let mut reader = quick_xml::Reader::from_reader(BufReader::new(content));
    let (mut sheets, mut buffer) = (Vec::<Vec<_>>::new(), Vec::new());
    // The current row's first and last, as a row may be repeated; and the next column.
    let (mut row, mut next_row, mut column) = (0u32, 0u32, 0u32);
    // The sheets before this one, and this one's rectangle of filled cells.
    let (mut spanned, mut height, mut width) = (0u64, 0u64, 0u64);
    loop {
        buffer.clear();
        let element = match reader.read_event_into(&mut buffer)? {
            Event::Start(element) | Event::Empty(element) => element,
            Event::Eof => return Ok(sheets),
            _ => continue,
        };
        match element.name().0 {
            "table:table" => {
                sheets.push(Vec::new());
                (spanned, height, width, next_row) = (spanned + height * width, 0, 0, 0);
            }
            "table:table-row" => {
                (row, column) = (next_row, 0);
                next_row = row.saturating_add(times(&element, "table:number-rows-repeated"));
            }
            "table:table-cell" | "table:covered-table-cell" => {
                let spans = times(&element, "table:number-rows-spanned");
                if let Some(merges) = sheets.last_mut().filter(|_| spans > 1) {
                    merges.push(Dimensions::new(
                        (row, column),
                        (row.saturating_add(spans - 1), column),
                    ));
                }
                column = column.saturating_add(times(&element, "table:number-columns-repeated"));
                let is_value = |name: &str| name.starts_with("office:") || name == "table:formula";
                if element
                    .attributes()
                    .flatten()
                    .any(|attribute| is_value(attribute.key.0))
                {
                    (height, width) = (next_row.into(), width.max(column.into()));
                    ensure!(
                        spanned.saturating_add(height * width) <= MOST_CELLS_HELD_WHOLE as u64,
                        "its sheets span more than {} cells, which is the limit for this format; save it as .xlsx or CSV",
                        count(MOST_CELLS_HELD_WHOLE as u64)
                    );
                }
            }
            _ => {}
        }
    }
}

fn times(element: &BytesStart, name: &str) -> u32 {
    let attribute = element.try_get_attribute(name).ok().flatten();
    attribute.map_or(1, |attribute| attribute.value.parse().unwrap_or(u32::MAX))
}
