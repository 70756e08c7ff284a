//! Tables as people save them: CSV, TSV and xlsx, a point a row.
//!
//! `load` finds the cells (`delimited`, `workbook`) and the header, `filter` and `totals` choose rows, `numbers`
//! reads values, and `road` and `fleet` make instances of them. Whatever is guessed or left out is noted, and what
//! could be read in two ways is refused with the setting that decides it.

mod delimited;
mod filter;
mod fleet;
mod header;
mod load;
mod numbers;
mod road;
mod sheet;
mod spelling;
mod totals;
mod workbook;

pub use road::read;
