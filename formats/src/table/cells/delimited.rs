//! Splits CSV and TSV text into rows.
//!
//! The `csv` crate's reader never fails: a quote left open swallows the rows after it, and a space
//! before a quote shifts the columns. Both would be silent misreads, so the splitting is done here.

use std::borrow::Cow;

use anyhow::{Context, Result, bail};

use super::row::{Origin, Row, RowBuilder};

/// In falling order of likelihood. The first stands for none: a table with one column, whose commas are part of
/// its numbers.
pub const SEPARATORS: [char; 5] = ['\u{1F}', ',', ';', '\t', '|'];

/// The text with every line ended by `\n`, and with no second copy of it in memory.
pub fn with_plain_line_ends(text: String) -> String {
    if !text.contains('\r') {
        return text;
    }
    let (mut bytes, mut after_return) = (text.into_bytes(), false);
    bytes.retain_mut(|byte| {
        let ends_pair = after_return && *byte == b'\n';
        after_return = *byte == b'\r';
        if after_return {
            *byte = b'\n';
        }
        !ends_pair
    });
    String::from_utf8(bytes).unwrap_or_default()
}

/// The rows of a text that are not empty.
pub struct Rows<'a> {
    rest: &'a str,
    separator: char,
    line: u32,
    builder: RowBuilder,
}

impl<'a> Rows<'a> {
    pub fn new(text: &'a str, separator: char) -> Self {
        Self {
            rest: text,
            separator,
            line: 1,
            builder: RowBuilder::default(),
        }
    }

    fn row(&mut self) -> Result<Option<Row>> {
        let number = self.line;
        for column in 0.. {
            let cell: Cow<str> = match self.rest.trim_start_matches(' ').strip_prefix('"') {
                Some(inside) => self.quoted_cell(inside)?.into(),
                None => self.plain_cell().into(),
            };
            (self.builder.push(column, &cell, Origin::Text))
                .with_context(|| format!("row {number}"))?;
            let mut rest = self.rest.chars();
            let ending = rest.next();
            self.rest = rest.as_str();
            if ending != Some(self.separator) {
                break;
            }
        }
        self.line += 1;
        Ok(self.builder.finish(number))
    }

    fn plain_cell(&mut self) -> &'a str {
        let ends = |byte| byte == self.separator as u8 || byte == b'\n';
        let end = self.rest.bytes().position(ends).unwrap_or(self.rest.len());
        let (cell, rest) = self.rest.split_at(end);
        self.rest = rest;
        cell
    }

    fn quoted_cell(&mut self, mut inside: &'a str) -> Result<String> {
        let opened = self.line;
        let mut cell = String::new();
        loop {
            let (part, after) = inside
                .split_once('"')
                .with_context(|| format!("row {opened} opens a quote that is never closed"))?;
            cell.push_str(part);
            self.rest = after;
            match after.strip_prefix('"') {
                Some(more) => inside = more,
                None => break,
            }
            cell.push('"');
        }
        self.line += cell.matches('\n').count() as u32;
        let tail = self.plain_cell();
        if self.line > opened && !tail.trim().is_empty() {
            bail!(
                "row {opened} opens a quote that is not closed before row {}",
                self.line
            );
        }
        Ok(cell + tail)
    }
}

impl Iterator for Rows<'_> {
    type Item = Result<Row>;

    fn next(&mut self) -> Option<Self::Item> {
        let first_line = self.line;
        while !self.rest.is_empty() {
            match self.row() {
                Ok(None) => {}
                Ok(Some(mut row)) => {
                    row.set_follows_gap(row.number > first_line);
                    return Some(Ok(row));
                }
                Err(error) => {
                    self.rest = "";
                    return Some(Err(error));
                }
            }
        }
        None
    }
}
