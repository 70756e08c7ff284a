//! What an instance remembers of the table that it was read from.

use std::sync::Arc;

use super::cells::Row;
use super::header::Header;
use super::spelling::read_cell;
use crate::options::Decimal;
use crate::text::number;
use crate::units::{Speed, TimeUnit, Unit};

/// The user's names and units for an instance, so that a plan can be told in them.
pub struct TableSource {
    pub(crate) table: Arc<Table>,
    pub(crate) piece_length: Option<f64>,
    pub(crate) rows: usize,
    /// For each of its rows, the index in the table and the end of its points. Empty unless the rows are kept.
    pub(crate) row_points: Vec<(u32, u32)>,
}

/// What the instances of one table share.
pub struct Table {
    pub header: Header,
    /// The columns that the header or a row fills.
    pub width: usize,
    pub position: usize,
    pub weight: Option<usize>,
    pub unit: Option<Unit>,
    pub time: Option<TimeUnit>,
    pub speeds: Vec<Speed>,
    /// Empty unless they are kept.
    pub rows: Vec<Row>,
    /// The columns whose text is numbers, and their decimal marks.
    pub numeric: Vec<(usize, Decimal)>,
}

impl Table {
    /// The column, the text and perhaps the number of each cell of a row that is not blank.
    pub fn cells(&self, row: usize) -> impl Iterator<Item = (usize, &str, Option<f64>)> {
        let row = &self.rows[row];
        row.cells().map(move |(column, text)| {
            let place = self
                .numeric
                .binary_search_by_key(&column, |&(column, _)| column);
            let mark = place.ok().map(|place| self.numeric[place].1);
            let mark = mark.or(row.origin(column).is_number().then_some(Decimal::Point));
            (
                column,
                text,
                mark.and_then(|mark| read_cell(row, column).value(mark)),
            )
        })
    }
}

impl TableSource {
    /// The heading of the positions.
    pub fn position_name(&self) -> &str {
        self.table.header.name(self.table.position)
    }

    /// The heading of the weights, unless each row weighs 1.
    pub fn weight_name(&self) -> Option<&str> {
        Some(self.table.header.name(self.table.weight?))
    }

    /// The symbol of the positions' unit, if it is known.
    pub fn unit(&self) -> Option<&str> {
        self.table.unit.map(Unit::symbol)
    }

    /// A sensor's speed in the unit that it was given in, such as `60 mph`. None for a bare number.
    pub fn speed(&self, sensor: usize) -> Option<String> {
        let speed = self.table.speeds.get(sensor)?;
        Some(format!("{} {}", number(speed.value), speed.unit?))
    }

    /// The minutes in one unit of the instance's period, if that is known.
    pub fn minutes(&self) -> Option<f64> {
        self.table.time.map(TimeUnit::minutes)
    }

    /// Where the rows are segments, the length of the pieces that they were cut into.
    /// The instance's points are then the ends of those pieces.
    pub fn piece_length(&self) -> Option<f64> {
        self.piece_length
    }

    /// How many of the table's rows the instance has.
    pub fn rows(&self) -> usize {
        self.rows
    }
}

impl std::fmt::Debug for TableSource {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("TableSource")
            .field("position_name", &self.position_name())
            .field("rows", &self.rows)
            .finish_non_exhaustive()
    }
}
