//! What one text can mean by itself: a number, a position, or a label. Every stage after `cells` asks here.

mod label;
mod notation;
mod number;

pub use label::{are_alike, fold, label_key, moment, outline, words};
pub use notation::{Notation, Plus, is_text, is_year, read_notation};
pub use number::{Reading, read_cell, read_number};
