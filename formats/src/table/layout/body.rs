//! Parts a table's rows from what stands among them: titles, the header again, notes and other tables.

use anyhow::{Context, Result, ensure};

use super::columns::{Wanted, locate};
use crate::notes::Notes;
use crate::options::Decimal;
use crate::table::cells::Row;
use crate::table::cells::workbook::Formulas;
use crate::table::header::Header;
use crate::table::sheet::{Sheet, named};
use crate::table::spelling::{fold, is_text, is_year, read_cell};
use crate::text::quoted;

/// How many rows on each side of a gap are compared, to tell another table from more of this one.
const ROWS_COMPARED: usize = 20;
/// Positions that get no further than this do not go on with 2022 and 2023.
const FAR_FROM_YEARS: f64 = 1000.0;

/// Finds the header, and keeps the rows that belong under it.
pub fn split<'a>(
    label: String,
    separator: Option<char>,
    mut rows: Vec<Row>,
    wanted: &[Wanted],
    notes: &'a Notes,
) -> Result<Sheet<'a>> {
    let is_rule = |(_, text): (usize, &str)| {
        text.len() >= 3 && text.bytes().all(|byte| b"-=_+: ".contains(&byte))
    };
    rows.retain(|row| !row.cells().all(is_rule));
    let (index, _) = locate(&rows, wanted).context("the table is empty")?;
    let header = Header::at(&rows, index);
    let top: Vec<_> = rows.drain(..=index + header.rows_below).collect();
    // A file with another header, or none, is better told so than that its rows are uneven.
    let main = wanted[0].require(&header)?;
    let second = wanted
        .get(1)
        .and_then(|column| column.matches(&header).first().copied());
    let mut sheet = Sheet {
        label,
        separator,
        formulas: Formulas::default(),
        header,
        rows,
        notes,
    };
    if let Some(number) = sheet.header.doubtful_row {
        sheet.warn_of_rows(
            "left out",
            &[number],
            "of words under the header, as a part of it",
        );
    }
    sheet
        .rows
        .retain(|row| !(row.width() == 1 && row.text(0).starts_with("# ")));
    drop_column_numbers(&mut sheet);
    drop_other_tables(&mut sheet, &top[index], main, second);
    drop_repeats(&mut sheet, &top, index, main);
    drop_notes(&mut sheet, main);
    if separator.is_some() {
        check_widths(&sheet)?;
    }
    Ok(sheet)
}

/// Leaves out the rows with these numbers, which ascend.
fn remove(sheet: &mut Sheet, numbers: &[u32]) {
    if !numbers.is_empty() {
        sheet
            .rows
            .retain(|row| numbers.binary_search(&row.number).is_err());
    }
}

/// Statistical tables number their columns in a row under the header: 1, 2, 3.
fn drop_column_numbers(sheet: &mut Sheet) {
    /// So many cells of data hardly count from 1 by chance.
    const BEYOND_CHANCE: usize = 5;
    let [first, second, ..] = &sheet.rows[..] else {
        return;
    };
    let counts = (first.cells().zip(1..))
        .all(|((_, text), place)| text.trim_matches(['(', ')', '[', ']']).parse() == Ok(place));
    let width = first.cells().len();
    if !counts || width < 2 || width < sheet.header.names().count() {
        return;
    }
    let number = [first.number];
    let is_bracketed = first.cells().all(|(_, text)| text.starts_with(['(', '[']));
    let heads_words = first.cells().any(|(column, _)| {
        sheet.rows[1..]
            .iter()
            .take(ROWS_COMPARED)
            .all(|row| is_text(row.text(column)))
    });
    let is_serial_number = second.cells().next().is_some_and(|(_, text)| text == "2");
    if is_bracketed || (width > 2 && heads_words) || (width >= BEYOND_CHANCE && !is_serial_number) {
        sheet.warn_of_rows("left out", &number, "that numbers the columns");
        remove(sheet, &number);
    } else if width > 2 && !is_serial_number {
        sheet.warn_of_rows(
            "kept",
            &number,
            "that may only number the columns; delete it if so",
        );
    }
}

fn is_same(a: &Row, b: &Row) -> bool {
    // Rows of data mostly fail at their first letter, before anything is folded.
    let initial = |text: &str| text.bytes().next().map(|byte| byte.to_ascii_lowercase());
    let agree =
        |((left, a), (right, b))| left == right && initial(a) == initial(b) && fold(a) == fold(b);
    a.cells().len() == b.cells().len() && a.cells().zip(b.cells()).all(agree)
}

/// A printed report has its header, and often its title, on each page.
fn drop_repeats(sheet: &mut Sheet, top: &[Row], header: usize, main: usize) {
    let (mut repeats, mut retitled) = (Vec::new(), Vec::new());
    for (index, row) in sheet.rows.iter().enumerate() {
        if !is_same(row, &top[header]) {
            continue;
        }
        let same = |(row, earlier): &(&Row, &Row)| is_same(row, earlier);
        let above = sheet.rows[..index]
            .iter()
            .rev()
            .zip(top[..header].iter().rev());
        let above = above.take_while(same).count();
        let below = sheet.rows[index..]
            .iter()
            .zip(&top[header..])
            .take_while(same)
            .count();
        repeats.extend(
            sheet.rows[index - above..index + below]
                .iter()
                .map(|row| row.number),
        );
        let title = (index - above)
            .checked_sub(1)
            .map(|before| &sheet.rows[before]);
        if title.is_some_and(|title| title.follows_gap() && is_title(title, main)) {
            retitled.push(row.number);
        }
    }
    repeats.sort_unstable();
    if !repeats.is_empty() {
        sheet.inform(&format!("the header stands again in {}", named(&repeats)));
        remove(sheet, &repeats);
    }
    if !retitled.is_empty() {
        sheet.warn(&format!(
            "another table with the same header starts in {}, and is read as more of the first; \
             give it a sheet of its own if it is not",
            named(&retitled)
        ));
    }
}

/// Whether the row is one cell of words in a wider table.
fn is_title(row: &Row, main: usize) -> bool {
    let is_words = |(column, text): (usize, &str)| {
        is_text(text) && (column != main || !text.starts_with(|c: char| c.is_ascii_digit()))
    };
    row.cells().len() == 1 && row.cells().all(is_words)
}

/// A title or footnote in the column of positions would be refused as no number.
fn drop_notes(sheet: &mut Sheet, main: usize) {
    if sheet.header.names().count() > 1 {
        let is_note = |row: &&Row| is_title(row, main) && !row.text(main).is_empty();
        let notes = sheet.rows.iter().filter(is_note);
        let notes: Vec<_> = notes.map(|row| row.number).collect();
        sheet.warn_of_rows("left out", &notes, "of one cell of words");
        remove(sheet, &notes);
    }
}

/// Leaves out what stands below a gap or a title and has a header of its own, or a title and another shape.
fn drop_other_tables(sheet: &mut Sheet, header: &Row, main: usize, second: Option<usize>) {
    let rows = &sheet.rows;
    let gaps: Vec<_> = (1..rows.len())
        .filter(|&index| rows[index].follows_gap() || is_title(&rows[index], main))
        .collect();
    // Some programs put an empty line after every row.
    if gaps.len() > 2 && gaps.len() * 3 > rows.len() * 2 {
        return;
    }
    let (mut others, mut first, mut is_other) = (Vec::new(), None, false);
    let mut doubtful = Vec::new();
    for (&start, &end) in gaps.iter().zip(gaps.iter().skip(1).chain([&rows.len()])) {
        let block = &rows[start..end];
        let titles = block.iter().take_while(|row| is_title(row, main)).count();
        let above = &rows[..start.min(ROWS_COMPARED)];
        // With no gap above it, one cell of words may as well be a row that lacks its numbers.
        let titles_above = rows[..start + titles]
            .iter()
            .rev()
            .take(ROWS_COMPARED)
            .take_while(|row| is_title(row, main));
        let title = titles_above.filter(|row| row.follows_gap()).last();
        let is_titled = title.is_some();
        let below = &block[titles..block.len().min(titles + ROWS_COMPARED)];
        if let Some(top) = below.first() {
            let has_own_header = below.len() > 1 && is_header(top, above, main, second);
            let before = read_cell(&rows[start - 1], main).value(Decimal::Point);
            let leaps_to_years = before.is_some_and(|position| position < FAR_FROM_YEARS)
                && below.iter().all(|row| is_year(row.text(main)));
            let starts_other =
                has_own_header || leaps_to_years || is_titled && differ(above, below, main);
            is_other = (is_other || starts_other) && !below.iter().any(|row| is_same(row, header));
            let goes_on = !is_other && !is_same(top, header) && read_cell(top, main).is_number();
            doubtful.extend(title.filter(|_| goes_on).map(|title| title.number));
        }
        if is_other {
            first = first.or(block[0].cells().next());
            others.extend(block.iter().map(|row| row.number));
        }
    }
    if !doubtful.is_empty() {
        sheet.warn(&format!(
            "what stands under the title in {} is read as more of the table; delete it if it is another table",
            named(&doubtful)
        ));
    }
    if let Some((_, text)) = first {
        let reason = format!("of another table, which starts with {}", quoted(text));
        sheet.warn_of_rows("left out", &others, &reason);
        remove(sheet, &others);
    }
}

/// Whether a row has words, or years, in the columns where the table has its numbers.
fn is_header(row: &Row, above: &[Row], main: usize, second: Option<usize>) -> bool {
    let has_years = above.iter().any(|row| is_year(row.text(main)));
    let is_name = |text: &str| is_text(text) || (is_year(text) && !has_years);
    let numeric = |&column: &usize| above.iter().any(|row| read_cell(row, column).is_number());
    let mut read = [main]
        .into_iter()
        .chain(second.filter(numeric))
        .map(|column| row.text(column));
    row.cells().len() > 1
        && row.cells().all(|(_, text)| is_name(text))
        && read.any(|text| !text.is_empty())
}

/// Whether rows have years for positions, or fill other columns than those above.
fn differ(above: &[Row], below: &[Row], main: usize) -> bool {
    let all_years = |rows: &[Row]| rows.iter().all(|row| is_year(row.text(main)));
    let lacks_a_column_of = |rows: &[Row], others: &[Row]| {
        others[0].cells().any(|(column, _)| {
            others.iter().all(|row| !row.text(column).is_empty())
                && rows.iter().all(|row| row.text(column).is_empty())
        })
    };
    (all_years(below) && !all_years(above))
        || (above.len() > 1 && below.len() > 1 && lacks_a_column_of(below, above))
}

/// A row with too many cells has a separator inside a value, which moves the values after it.
fn check_widths(sheet: &Sheet) -> Result<()> {
    let width = sheet.header.width();
    let all_alike = sheet
        .rows
        .windows(2)
        .all(|pair| pair[0].width() == pair[1].width());
    for row in sheet.rows.iter().filter(|row| row.width() > width) {
        ensure!(
            all_alike && row.cells().all(|(column, _)| column < width),
            "row {} has {} cells, but the header in row {} has {width}; \
             put quotes round any value that holds the separator, such as \"1,5\"",
            row.number,
            row.width(),
            sheet.header.number
        );
    }
    let last_named = sheet
        .header
        .names()
        .next_back()
        .map_or(0, |(column, _)| column);
    let short = sheet.rows.iter().filter(|row| row.width() <= last_named);
    let short: Vec<_> = short.map(|row| row.number).collect();
    let reason = "with fewer cells than the header, and took the last ones as blank";
    sheet.warn_of_rows("found", &short, reason);
    Ok(())
}
