//! The last stage: warns where a table was read as it stands, but the question is probably not the one meant.
//!
//! Each warning names the setting that mends it. None changes a result, and a clean table draws none.

mod headings;
mod overlap;
mod reach;

pub use headings::{ignored_fleet_columns, unit_in_heading};

use super::points::Points;
use super::scale::Scale;
use crate::options::ReadOptions;

/// `members` has the rows of each instance.
pub fn all(points: &Points, mut members: Vec<Vec<u32>>, scale: &Scale, options: &ReadOptions) {
    headings::check(points, scale, options);
    // From here on a road is the rows of one line of one instance, in the table's order.
    for rows in members.iter_mut().filter(|_| points.lines.is_some()) {
        rows.sort_by_key(|&row| points.line_of(row));
    }
    let same_line = |&a: &u32, &b: &u32| points.line_of(a) == points.line_of(b);
    let roads: Vec<_> = members
        .iter()
        .flat_map(|rows| rows.chunk_by(same_line))
        .collect();
    overlap::check(points, &roads, options);
    if !headings::warn_of_degrees(points, options) {
        reach::check(points, &roads, scale, options);
    }
}
