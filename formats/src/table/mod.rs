//! Tables as people save them, a point or a segment a row.
//!
//! A table passes four stages, and each knows only those before it:
//!
//! 1. `cells` turns a file of any format into rows of text.
//! 2. `layout` finds the header, and parts the table's rows from titles, totals and other tables.
//! 3. `values` reads cells as numbers, positions and labels, and filters rows by them.
//! 4. `checks` warns where the question is probably not the one meant.
//!
//! They share `spelling`, which reads one text, and the `Header` and `Sheet` that `layout` makes.
//! `load` runs the first two. `points`, `fleet` and `turnarounds` each read one kind of table, and `road` makes
//! instances of the three. Whatever is guessed or left out is noted, and what could be read in two ways is refused
//! with the setting that decides it.

mod cells;
mod checks;
mod fleet;
mod groups;
mod header;
mod layout;
mod load;
mod points;
mod road;
mod scale;
mod segments;
mod sheet;
pub mod source;
mod spelling;
#[cfg(test)]
mod tests;
mod turnarounds;
mod values;

pub use road::read;
