//! Finds the header among title rows, and columns in the header.

use std::cmp::Reverse;

use anyhow::{Result, anyhow, bail};

use super::sheet::{Row, fold};
use crate::setting::Setting;
use crate::text::{choices, quoted, suggest};

/// How far down a header is looked for.
pub const SEARCHED_ROWS: usize = 200;

/// A column that a setting names, or that has a usual name.
#[derive(Clone, Copy)]
pub struct Wanted<'a> {
    pub setting: Setting,
    pub given: Option<&'a str>,
    pub usual: &'static [&'static str],
}

impl<'a> Wanted<'a> {
    pub fn named(setting: Setting, name: &'a str) -> Self {
        Self {
            setting,
            given: Some(name),
            usual: &[],
        }
    }

    fn name(&self) -> &str {
        self.given
            .or(self.usual.first().copied())
            .unwrap_or_default()
    }

    /// The columns that bear the name: to the letter if any does, or else loosely.
    pub fn matches(&self, header: &Row) -> Vec<usize> {
        let spellings: [fn(&str) -> String; 3] = [
            |name| name.trim().to_owned(),
            fold,
            |name| fold(name).replace([' ', '_', '-'], ""),
        ];
        let names = self.given.as_ref().map_or(self.usual, std::slice::from_ref);
        let tries = names
            .iter()
            .flat_map(|name| spellings.map(|spell| (spell(name), spell)));
        tries
            .filter(|(name, _)| !name.is_empty())
            .map(|(name, spell)| {
                header
                    .columns()
                    .filter(|&column| spell(header.text(column)) == name)
                    .collect()
            })
            .find(|columns: &Vec<_>| !columns.is_empty())
            .unwrap_or_default()
    }

    /// The column, which the table must have.
    pub fn require(&self, header: &Row) -> Result<usize> {
        let name = quoted(self.name());
        match self.matches(header).as_slice() {
            [column] => Ok(*column),
            [] if self.given.is_none() && self.near_miss(header).is_none() => bail!(
                "no column is called {name}; choose one of {} with {}",
                choices(&header.filled().collect::<Vec<_>>()),
                self.setting
            ),
            [] => Err(anyhow!(
                "no column is called {name} (set by {}); {}",
                self.setting,
                suggest(self.name(), header.filled())
            )),
            [first, second, ..] => {
                bail!(
                    "columns {} and {} are both called {name}; rename one",
                    first + 1,
                    second + 1
                )
            }
        }
    }

    /// A heading that holds the name, or is one slip of the finger from it.
    pub fn near_miss<'h>(&self, header: &'h Row) -> Option<&'h str> {
        let name = fold(self.name());
        header.filled().find(|heading| {
            let heading = fold(heading);
            // Another first letter makes another word, such as height.
            let is_slip = heading.chars().next() == name.chars().next()
                && strsim::damerau_levenshtein(&heading, &name) == 1;
            heading.contains(&name) || is_slip
        })
    }

    /// The column, which may be missing unless its setting was given.
    pub fn find(&self, header: &Row) -> Result<Option<usize>> {
        if self.given.is_none() && self.matches(header).is_empty() {
            return Ok(None);
        }
        self.require(header).map(Some)
    }
}

/// How much a row looks like the header. Greater is likelier.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Likeness {
    /// Whether it has the first wanted column, without which there is no table.
    pub has_main: bool,
    matches: usize,
    /// With no match to go by, the header is the row with the most words.
    words: usize,
}

/// The likeliest header's index, and how likely it is.
pub fn locate(rows: &[Row], wanted: &[Wanted]) -> Option<(usize, Likeness)> {
    let likeness = |row: &Row| {
        let found: Vec<_> = wanted
            .iter()
            .map(|column| !column.matches(row).is_empty())
            .collect();
        let is_word = |text: &&str| text.contains(char::is_alphabetic);
        let has_main = found.first() == Some(&true);
        Likeness {
            has_main,
            matches: found.iter().filter(|&&found| found).count(),
            words: if has_main {
                0
            } else {
                row.filled().filter(is_word).count()
            },
        }
    };
    let candidates = rows.iter().take(SEARCHED_ROWS).map(likeness).enumerate();
    candidates.max_by_key(|&(index, likeness)| (likeness, Reverse(index)))
}

/// Splits rows into the header and what is below it.
pub fn split(mut rows: Vec<Row>, wanted: &[Wanted]) -> Result<(Row, Vec<Row>)> {
    let (index, _) = locate(&rows, wanted).ok_or_else(|| anyhow!("the table is empty"))?;
    rows.drain(..index);
    Ok((rows.remove(0), rows))
}
