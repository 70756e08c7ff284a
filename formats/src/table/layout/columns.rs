//! Finds the columns that the user means, and the header among title rows.

use std::cmp::Reverse;

use anyhow::{Result, bail};

use crate::setting::Setting;
use crate::table::cells::Row;
use crate::table::header::{Header, squashed};
use crate::table::spelling::fold;
use crate::text::{choices, quoted, suggest};

/// How far down a header is looked for.
pub const SEARCHED_ROWS: usize = 200;

/// A column that a setting names, or that has a usual name.
#[derive(Clone, Copy)]
pub struct Wanted<'a> {
    pub setting: Setting,
    pub given: Option<&'a str>,
    pub usual: &'a [&'a str],
}

impl<'a> Wanted<'a> {
    pub fn new(setting: Setting, given: &'a Option<String>, usual: &'a [&'a str]) -> Self {
        Self {
            setting,
            given: given.as_deref(),
            usual,
        }
    }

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

    fn names(&self) -> &[&'a str] {
        self.given.as_ref().map_or(self.usual, std::slice::from_ref)
    }

    /// The columns that bear the name.
    pub fn matches(&self, header: &Header) -> Vec<usize> {
        header.called(self.names())
    }

    /// The column, which the table must have.
    pub fn require(&self, header: &Header) -> Result<usize> {
        let name = quoted(self.name());
        let names = || header.names().map(|(_, name)| name);
        match *self.matches(header).as_slice() {
            [column] => Ok(column),
            [] if self.given.is_none() && self.near_miss(header).is_none() => bail!(
                "no column is called {name}; choose one of {} with {}",
                choices(&names().collect::<Vec<_>>()),
                self.setting
            ),
            [] => bail!(
                "no column is called {name} (set by {}); {}",
                self.setting,
                suggest(self.name(), names())
            ),
            [first, second, ..] if fold(header.name(first)) == fold(header.name(second)) => bail!(
                "columns {} and {} are both called {name}; rename one",
                first + 1,
                second + 1
            ),
            ref columns => bail!(
                "{name} heads several columns; choose one of {} with {}",
                choices(
                    &columns
                        .iter()
                        .map(|&column| header.name(column))
                        .collect::<Vec<_>>()
                ),
                self.setting
            ),
        }
    }

    /// A heading that holds the name, or is one slip of the finger from it.
    pub fn near_miss<'h>(&self, header: &'h Header) -> Option<&'h str> {
        let name = fold(self.name());
        header.names().map(|(_, name)| name).find(|heading| {
            let heading = fold(heading);
            // Another first letter makes another word, such as height.
            let is_slip = heading.chars().next() == name.chars().next()
                && heading.len().abs_diff(name.len()) <= char::MAX.len_utf8()
                && strsim::damerau_levenshtein(&heading, &name) == 1;
            heading.contains(&name) || is_slip
        })
    }

    /// The column, which may be missing unless its setting was given.
    pub fn find(&self, header: &Header) -> Result<Option<usize>> {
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
    /// How many of those need no word of the row above or below.
    own_matches: usize,
    /// With no match to go by, the header is the row with the most words.
    words: usize,
}

/// The likeliest header's index, and how likely it is.
pub fn locate(rows: &[Row], wanted: &[Wanted]) -> Option<(usize, Likeness)> {
    let named = wanted
        .iter()
        .filter(|column| !column.names().is_empty())
        .count();
    let names: Vec<_> = wanted
        .iter()
        .flat_map(Wanted::names)
        .map(|name| squashed(name))
        .collect();
    let may_name = |text: &str| {
        let is_part = |name: &String| {
            name.starts_with(text) || name.ends_with(text) || text.starts_with(name)
        };
        names.iter().any(is_part)
    };
    let mut best = None;
    for (index, row) in rows.iter().enumerate().take(SEARCHED_ROWS) {
        let mut likeness = Likeness::default();
        // Most rows are data, and have no part of any wanted name.
        if row.cells().any(|(_, text)| may_name(&squashed(text))) {
            let header = Header::at(rows, index);
            for (place, column) in wanted.iter().enumerate() {
                let is_found = !column.matches(&header).is_empty();
                likeness.has_main |= is_found && place == 0;
                likeness.matches += usize::from(is_found);
                likeness.own_matches += usize::from(is_found && header.has_own(column.names()));
            }
        }
        if !likeness.has_main {
            likeness.words = row
                .cells()
                .filter(|(_, text)| text.contains(char::is_alphabetic))
                .count();
        }
        best = best.max(Some((likeness, Reverse(index))));
        if likeness.own_matches == named {
            break;
        }
    }
    best.map(|(likeness, Reverse(index))| (index, likeness))
}
