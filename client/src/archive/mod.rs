//! A study in one file: `archive`, `restore`, and `verify` with one argument.

mod contents;
pub mod restore;
pub mod verify;
pub mod write;
