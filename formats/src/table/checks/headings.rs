//! Notices what the columns' names say about a table that the settings do not.

use crate::options::{Decimal, ReadOptions};
use crate::table::cells::Row;
use crate::table::points::{Columns, Points};
use crate::table::scale::Scale;
use crate::table::sheet::Sheet;
use crate::table::spelling::{read_cell, words};
use crate::table::values::{NumberColumn, PositionColumn};
use crate::text::quoted;
use crate::units::Unit;

const DEGREES: [&str; 11] = [
    "lat",
    "latitude",
    "latitud",
    "lon",
    "lng",
    "long",
    "longitude",
    "longitud",
    "wgs",
    "degrees",
    "breitengrad",
];
const ENDS: [&str; 12] = [
    "end", "ending", "to", "emp", "tmp", "fin", "final", "fim", "bis", "hasta", "tot", "stop",
];
/// What an end may be joined to without a break: `ENDMP`, `tokm`.
const POSITIONS: [&str; 8] = ["", "mp", "pm", "km", "pk", "mi", "mile", "milepost"];
/// The words that give away a column of a fleet, and the setting that reads it.
const FLEET_COLUMNS: [(&[&str], &str); 4] = [
    (
        &[
            "quantity", "qty", "counts", "count", "amount", "vehicles", "units", "anzahl", "number",
        ],
        "fleet_count",
    ),
    (&["from", "start", "begin", "von"], "fleet_from"),
    (&["to", "end", "bis"], "fleet_to"),
    (
        &[
            "line", "road", "route", "highway", "corridor", "zone", "beat",
        ],
        "fleet_line",
    ),
];
/// Coordinates called x and y are degrees if they have so many decimals.
const PLACES_OF_DEGREES: usize = 4;
/// So many rows tell a segment's end from another number.
const ROWS_SAMPLED: usize = 200;

pub fn check(points: &Points, scale: &Scale, options: &ReadOptions) {
    let (sheet, naming, columns) = (points.sheet, options.naming, &points.columns);
    let [_, weight] = Columns::wanted(options);
    if let Some(name) = weight
        .near_miss(&sheet.header)
        .filter(|_| columns.weight.is_none())
    {
        sheet.warn(&format!(
            "if column {} holds the weights, name it with {}",
            quoted(name),
            naming.of("weight")
        ));
    }
    let likely =
        unit_in_heading(sheet.header.name(columns.position)).filter(|_| points.unit.is_none());
    if let Some((likely, unit)) = likely
        .zip(scale.unit)
        .filter(|(likely, unit)| likely != unit)
    {
        sheet.warn(&format!(
            "column {} is read in {unit}, the unit of the speeds; if it is in {likely}, give {}",
            sheet.heading(columns.position),
            naming.of("unit").set_to(likely.symbol())
        ));
    }
    if let Some(column) = columns
        .end
        .is_none()
        .then(|| likely_end(points, options))
        .flatten()
    {
        sheet.warn(&format!(
            "column {} looks like the end of a segment, but each row counts as a point at its start; \
             to spread each weight along its segment, name the column with {}",
            sheet.heading(column),
            naming.of("position_end")
        ));
    }
    for (parts, keyword) in [(&points.groups, "group_by"), (&points.lines, "line")] {
        if let Some((a, b)) = parts.as_ref().and_then(|parts| parts.near_twins()) {
            let setting = naming.of(keyword);
            sheet.warn(&format!(
                "{setting} keeps {} and {} apart; spell them alike if they are one",
                quoted(a),
                quoted(b)
            ));
        }
    }
}

/// The unit of length that a heading names or implies.
pub fn unit_in_heading(heading: &str) -> Option<Unit> {
    words(heading).iter().find_map(|word| match word.as_str() {
        "mp" | "milepost" | "milepoint" | "postmile" => Some(Unit::Mile),
        "pk" => Some(Unit::Kilometre),
        // Short for chainage, more often than for chains.
        "ch" => None,
        word => Unit::named(word),
    })
}

/// Returns whether it warned.
pub fn warn_of_degrees(points: &Points, options: &ReadOptions) -> bool {
    let (sheet, column) = (points.sheet, points.columns.position);
    let own_words = words(&format!(
        "{} {}",
        sheet.header.name(column),
        sheet.header.unit(column)
    ));
    let is_named = own_words
        .iter()
        .any(|word| DEGREES.contains(&word.as_str()));
    let is_precise = |row: &&Row| {
        row.text(column)
            .split_once(['.', ','])
            .is_some_and(|(_, places)| places.len() >= PLACES_OF_DEGREES)
    };
    let has_axis = |heading: &str, axis: &str| words(heading).iter().any(|word| word == axis);
    let is_one_of_a_pair = [("x", "y"), ("y", "x")].iter().any(|(own, other)| {
        has_axis(sheet.header.name(column), own)
            && sheet.header.names().any(|(_, name)| has_axis(name, other))
    });
    let are_degrees = (is_named || is_one_of_a_pair && points.rows.iter().any(is_precise))
        && points
            .positions
            .iter()
            .all(|position| position.abs() <= 360.0);
    if are_degrees {
        sheet.warn(&format!(
            "column {} looks like degrees of latitude or longitude, which are no distances along a road; \
             name a column of mileposts or kilometres with {}",
            sheet.heading(column),
            options.naming.of("position")
        ));
    }
    are_degrees
}

/// The column that is named as an end and lies a little beyond each position, or at the next row's.
fn likely_end(points: &Points, options: &ReadOptions) -> Option<usize> {
    let (sheet, columns) = (points.sheet, &points.columns);
    let rows = &points.rows[..points.rows.len().min(ROWS_SAMPLED)];
    let starts = &points.positions[..rows.len()];
    let span = starts.iter().copied().fold(f64::MIN, f64::max)
        - starts.iter().copied().fold(f64::MAX, f64::min);
    let own_name = sheet.header.name(columns.position);
    let evidence = |(column, name): (usize, &str)| {
        let is_end = |word: &String| {
            ENDS.iter().any(|end| {
                word.strip_prefix(end)
                    .is_some_and(|rest| POSITIONS.contains(&rest))
            })
        };
        let is_named = words(name).iter().any(is_end);
        let reader =
            PositionColumn::new(NumberColumn::new(sheet, column, options), points.unit, None);
        let (mut beyond, mut chained) = (0, 0);
        for (index, (row, start)) in rows.iter().zip(starts).enumerate() {
            let lies_beyond = |end: &f64| end > start && end - start <= span;
            let ends =
                [Decimal::Point, Decimal::Comma].map(|mark| read_cell(row, column).value(mark));
            let written = || {
                is_named
                    .then(|| reader.read_typed(row.text(column), &[], points.unit))
                    .flatten()
            };
            let end = ends
                .into_iter()
                .flatten()
                .find(lies_beyond)
                .or_else(|| written().filter(lies_beyond));
            beyond += usize::from(end.is_some());
            chained += usize::from(end.is_some() && end.as_ref() == starts.get(index + 1));
        }
        // Row numbers are chained to whole positions by chance.
        let is_chained = chained >= 3
            && 2 * chained > rows.len()
            && starts.iter().any(|start| start.fract() != 0.0);
        let likeness = (100.0 * strsim::jaro(name, own_name)) as u32;
        (4 * beyond >= 3 * rows.len() && (is_named || is_chained))
            .then_some((chained, likeness, column))
    };
    let others = sheet
        .header
        .names()
        .filter(|&(column, _)| column != columns.position && Some(column) != columns.weight);
    others.filter_map(evidence).max().map(|(.., column)| column)
}

/// `used` are the columns that were read.
pub fn ignored_fleet_columns(sheet: &Sheet, used: &[Option<usize>], options: &ReadOptions) {
    let is_filled = |column| sheet.rows.iter().any(|row| !row.text(column).is_empty());
    for (column, name) in sheet
        .header
        .names()
        .filter(|&(column, _)| !used.contains(&Some(column)))
    {
        let words = words(name);
        // A vehicle's number or a start time is no count and no zone.
        let is_other = words
            .iter()
            .any(|word| ["time", "date", "shift", "year"].contains(&word.as_str()))
            || (words.len() > 1 && words.last().is_some_and(|word| word == "number"));
        let telling = FLEET_COLUMNS
            .iter()
            .find(|(names, _)| words.iter().any(|word| names.contains(&word.as_str())));
        if let Some((_, keyword)) = telling.filter(|_| !is_other && is_filled(column)) {
            sheet.warn(&format!(
                "column {} is ignored; to use it, name it with {}",
                quoted(name),
                options.naming.of(keyword)
            ));
        }
    }
}
