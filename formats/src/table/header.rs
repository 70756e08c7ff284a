//! The names of the columns, from one row or from two, with their units.

use std::collections::BTreeMap;

use super::cells::Row;
use super::spelling::{fold, is_text, is_year};
use crate::units::{SpeedUnit, Unit};

/// How many rows under a header may belong to it: one of names, and one of units.
const MOST_ROWS_BELOW: usize = 2;
/// What a row of units has under columns that are no lengths or speeds.
const COUNTS: [&str; 6] = ["count", "number", "no.", "#", "%", "vpd"];

#[derive(Clone, Default)]
struct Heading {
    /// What messages and pictures call it.
    name: String,
    /// Its cell in the header's main row.
    own: String,
    /// What else it answers to: its part in another row, and both parts together.
    aliases: Vec<String>,
    /// Its cell in a row of units, without brackets.
    unit: String,
}

/// The headings of a table.
#[derive(Clone, Default)]
pub struct Header {
    headings: BTreeMap<usize, Heading>,
    width: usize,
    /// The number of its main row.
    pub number: u32,
    /// How many rows under the main one it takes.
    pub rows_below: usize,
    /// A row that it took only because that holds no number.
    pub doubtful_row: Option<u32>,
}

impl Header {
    /// The header, if its main row is this one.
    pub fn at(rows: &[Row], index: usize) -> Self {
        let main = &rows[index];
        let mut header = Self {
            width: main.width(),
            number: main.number,
            ..Self::default()
        };
        for (column, text) in main.cells() {
            let heading = header.headings.entry(column).or_default();
            (heading.name, heading.own) = (text.to_owned(), text.to_owned());
            let (quantity, unit) = split_last_word(text);
            if is_measure(unit) && (text.ends_with([')', ']']) || SpeedUnit::named(unit).is_some())
            {
                heading.aliases.push(quantity.to_owned());
            }
        }
        if let Some(above) = index.checked_sub(1).filter(|_| !main.follows_gap()) {
            header.add_groups(&rows[above], main);
        }
        // The last row is never taken, since a header has rows under it.
        for pair in rows[index + 1..].windows(2).take(MOST_ROWS_BELOW) {
            let (below, is_first) = (&pair[0], header.rows_below == 0);
            if is_row_of_units(below) {
                header.add_units(below);
            } else if is_first && !below.follows_gap() && divides(main, below) {
                header.add_parts(main, below);
            } else if is_first && is_second_wording(below, &pair[1]) {
                header.doubtful_row = Some(below.number);
                header.add_parts(main, below);
                for (column, own) in main.cells() {
                    header.headings.entry(column).or_default().name = own.to_owned();
                }
            } else {
                break;
            }
            header.rows_below += 1;
            header.width = header.width.max(below.width());
        }
        header
    }

    /// How many cells a row may have.
    pub fn width(&self) -> usize {
        self.width
    }

    /// A column's name; empty if it has none.
    pub fn name(&self, column: usize) -> &str {
        self.headings
            .get(&column)
            .map_or("", |heading| &heading.name)
    }

    /// The columns that have names.
    pub fn names(&self) -> impl DoubleEndedIterator<Item = (usize, &str)> {
        let names = self
            .headings
            .iter()
            .map(|(&column, heading)| (column, heading.name.as_str()));
        names.filter(|(_, name)| !name.is_empty())
    }

    /// What a row of units says of a column.
    pub fn unit(&self, column: usize) -> &str {
        self.headings
            .get(&column)
            .map_or("", |heading| &heading.unit)
    }

    /// The end of a column's name, which is often its unit.
    pub fn last_word(&self, column: usize) -> &str {
        split_last_word(self.name(column)).1
    }

    /// The columns that bear one of the names: to the letter if any does, or else loosely.
    pub fn called(&self, names: &[&str]) -> Vec<usize> {
        let own = self.search(names, |heading| std::slice::from_ref(&heading.own));
        match own.is_empty() {
            true => self.search(names, |heading| &heading.aliases),
            false => self.with_fellow_parts(own),
        }
    }

    /// Whether the main row alone has one of the names.
    pub fn has_own(&self, names: &[&str]) -> bool {
        !self
            .search(names, |heading| std::slice::from_ref(&heading.own))
            .is_empty()
    }

    fn search(&self, names: &[&str], texts: fn(&Heading) -> &[String]) -> Vec<usize> {
        let spellings: [fn(&str) -> String; 3] = [|name| name.trim().to_owned(), fold, squashed];
        for name in names {
            for spell in spellings {
                let name = spell(name);
                let bears = |heading| texts(heading).iter().any(|text| spell(text) == name);
                let found = self
                    .headings
                    .iter()
                    .filter(|(_, heading)| !name.is_empty() && bears(heading));
                let found: Vec<_> = found.map(|(&column, _)| column).collect();
                if !found.is_empty() {
                    return found;
                }
            }
        }
        Vec::new()
    }

    /// A heading that spans several columns names them all.
    fn with_fellow_parts(&self, mut columns: Vec<usize>) -> Vec<usize> {
        if let [first] = columns[..] {
            let own = &self.headings[&first].own;
            let is_part =
                |heading: &Heading| heading.own.is_empty() && heading.aliases.contains(own);
            columns.extend(
                (first + 1..).take_while(|column| self.headings.get(column).is_some_and(is_part)),
            );
        }
        columns
    }

    /// Lets a column answer to the words above it too, and be called by them if its own name stands twice.
    fn add_groups(&mut self, above: &Row, main: &Row) {
        let mut uses = BTreeMap::<&str, usize>::new();
        main.cells()
            .for_each(|(_, text)| *uses.entry(text).or_default() += 1);
        for (column, group) in spans(above, main) {
            let (part, heading) = (main.text(column), self.headings.entry(column).or_default());
            heading.aliases.extend(joined(group, part));
            if uses[part] > 1 {
                heading.name = format!("{group} {part}");
            }
        }
    }

    fn add_parts(&mut self, main: &Row, below: &Row) {
        for (column, part) in below
            .cells()
            .filter(|&(column, _)| main.text(column).is_empty())
        {
            let heading = self.headings.entry(column).or_default();
            (heading.name, heading.aliases) = (part.to_owned(), vec![part.to_owned()]);
        }
        for (column, group) in spans(main, below) {
            let (part, heading) = (below.text(column), self.headings.entry(column).or_default());
            if part != group {
                heading.name = format!("{group} {part}");
                heading.aliases.extend([group, part].map(str::to_owned));
                heading.aliases.extend(joined(group, part));
            }
        }
    }

    fn add_units(&mut self, row: &Row) {
        for (column, text) in row.cells() {
            let heading = self.headings.entry(column).or_default();
            heading.unit = unbracketed(text).unwrap_or(text).to_owned();
            heading.aliases.extend(joined(&heading.name, text));
        }
    }
}

/// A name in its loosest spelling.
pub fn squashed(name: &str) -> String {
    let mut name = fold(name);
    name.retain(|c| !matches!(c, ' ' | '_' | '-'));
    name
}

/// For each cell of the lower row, the text of the upper one that stands over it or reaches it from the left.
fn spans<'r>(upper: &'r Row, lower: &Row) -> Vec<(usize, &'r str)> {
    /// A longer text is a title. It would also be copied for each column.
    const LONGEST_GROUP: usize = 200;
    let mut spans: Vec<(usize, &str)> = Vec::new();
    for (column, _) in lower.cells() {
        let from_left = spans.last().filter(|(left, _)| left + 1 == column);
        match (upper.text(column), from_left) {
            ("", None) => {}
            ("", Some(&(_, group))) => spans.push((column, group)),
            (group, _) if group.len() <= LONGEST_GROUP => spans.push((column, group)),
            _ => {}
        }
    }
    spans
}

fn joined(group: &str, part: &str) -> [String; 5] {
    [
        format!("{group} {part}"),
        format!("{part} {group}"),
        format!("{group}/{part}"),
        format!("{group}:{part}"),
        format!("{group} ({part})"),
    ]
}

fn unbracketed(text: &str) -> Option<&str> {
    let inside = text
        .strip_prefix(['[', '(', '（'])?
        .strip_suffix([']', ')', '）'])?;
    Some(inside.trim())
}

/// Parts `Speed (km/h)` or `speed_mph` into the quantity and what may be its unit.
fn split_last_word(name: &str) -> (&str, &str) {
    let name = name.trim_end_matches([')', ']']);
    name.rsplit_once([' ', '_', '(', '[']).unwrap_or(("", name))
}

fn is_measure(text: &str) -> bool {
    Unit::named(text).is_some() || SpeedUnit::named(text).is_some()
}

fn is_row_of_units(row: &Row) -> bool {
    let is_unit = |text: &str| {
        unbracketed(text).is_some_and(is_text)
            || COUNTS.contains(&text)
            || is_measure(text.trim_start_matches("in "))
    };
    let may_be_unit = |text: &str| is_text(text) || unbracketed(text).is_some() || text == "-";
    row.cells().all(|(_, text)| may_be_unit(text)) && row.cells().any(|(_, text)| is_unit(text))
}

/// Whether the lower row names the parts of a heading that spans several columns.
fn divides(main: &Row, below: &Row) -> bool {
    let is_spanned = |&(column, group): &(usize, &str)| {
        let own = main.text(column);
        own.is_empty() || (column > 0 && main.text(column - 1) == group)
    };
    let years = below.cells().filter(|(_, text)| is_year(text)).count();
    // A row of data that happens to hold a year has a cell in every column.
    let leaves_a_heading_whole = main
        .cells()
        .any(|(column, text)| ["", text].contains(&below.text(column)));
    below
        .cells()
        .all(|(_, text)| is_text(text) || is_year(text))
        && (years == 0 || leaves_a_heading_whole && years > 1)
        && spans(main, below).iter().any(is_spanned)
}

/// Whether a row has only words where the next has numbers, as the header in a second language does.
fn is_second_wording(below: &Row, next: &Row) -> bool {
    let has_digit = |text: &str| text.contains(|c: char| c.is_ascii_digit());
    let mut over_numbers = below
        .cells()
        .filter(|&(column, _)| has_digit(next.text(column)));
    // One cell at the left is a title for the rows below it.
    below.cells().any(|(column, _)| column > 0)
        && below.cells().all(|(_, text)| is_text(text))
        && over_numbers.clone().count() > 0
        && over_numbers.all(|(_, text)| !has_digit(text))
}
