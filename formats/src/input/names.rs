//! Keeps instance names unique, since results and imported plans are matched by name.
//!
//! A name that came before gets `#2`, `#3` and so on. The repeats of a cell are called `CELL-r0`, `CELL-r1`…,
//! so their clashes follow from the cell and their number, and none of them is walked.
//! The points of one curve share a name, and are told apart by their `sensor_limit`.

use std::borrow::Cow;
use std::collections::HashMap;

use crate::item::{Item, Series};
use crate::notes::Notes;
use crate::text::{counted, quoted};

/// A series' index among those of all inputs.
type Place = u64;

#[derive(Default)]
pub struct Names {
    /// Where each single instance's name stands, in order.
    singles: HashMap<Box<str>, Vec<Place>>,
    /// Where each cell stands, and with how many repeats.
    cells: HashMap<Box<str>, Vec<(Place, u32)>>,
    /// For a name, the suffixes that other instances bear of themselves, in order.
    taken_suffixes: HashMap<Box<str>, Vec<u64>>,
}

impl Names {
    pub fn add(&mut self, Series { first, count }: Series, place: Place) {
        match numbered(&first.name, "-r").filter(|_| count > 1) {
            Some((cell, _)) => self
                .cells
                .entry(cell.into())
                .or_default()
                .push((place, count)),
            None => self
                .singles
                .entry(key(&first).into())
                .or_default()
                .push(place),
        }
    }

    /// Warns of the clashes among so many `instances`, and forgets the single names that have none.
    pub fn finish(&mut self, instances: u64, notes: &Notes) {
        let most_repeats =
            |uses: &Vec<(Place, u32)>| uses.iter().map(|&(_, count)| u64::from(count)).max();
        let mut distinct: u64 = self.cells.values().filter_map(most_repeats).sum();
        let mut clashing = HashMap::new();
        for (name, places) in std::mem::take(&mut self.singles) {
            if let Some((base, suffix)) =
                numbered(without_limit(&name), "#").filter(|&(_, suffix)| suffix > 1)
            {
                self.taken_suffixes
                    .entry(base.into())
                    .or_default()
                    .push(suffix);
            }
            let is_generated = self.places_in_cells(&name).next().is_some();
            distinct += u64::from(!is_generated);
            if is_generated || places.len() > 1 {
                clashing.insert(name, places);
            }
        }
        self.singles = clashing;
        self.taken_suffixes
            .values_mut()
            .for_each(|suffixes| suffixes.sort_unstable());
        if let Some(name) = self.first_clash() {
            notes.warn(format!(
                "renamed {} whose name was taken, such as the second {} to {}",
                counted((instances - distinct) as usize, "instance"),
                quoted(&name),
                quoted(&self.suffixed(&name, 1))
            ));
        }
    }

    /// The item of the series at `place`, under a name that no other has.
    pub fn make_unique(&self, mut item: Item, place: Place) -> Item {
        let key = key(&item);
        let singles = self.singles.get(&*key);
        let earlier = singles.map_or(0, |places| places.partition_point(|&other| other < place))
            + self
                .places_in_cells(&key)
                .filter(|&other| other < place)
                .count();
        if earlier > 0 {
            item.name = self.suffixed(&item.name, earlier as u64);
        }
        item
    }

    /// The places of the cells that have a repeat of this name.
    fn places_in_cells(&self, name: &str) -> impl Iterator<Item = Place> {
        let found =
            numbered(name, "-r").and_then(|(cell, repeat)| Some((self.cells.get(cell)?, repeat)));
        found.into_iter().flat_map(|(uses, repeat)| {
            let reaching = uses
                .iter()
                .filter(move |&&(_, count)| repeat < count.into());
            reaching.map(|&(place, _)| place)
        })
    }

    /// The name of the instance that comes after `earlier` namesakes.
    fn suffixed(&self, name: &str, earlier: u64) -> String {
        let taken = self.taken_suffixes.get(name).into_iter().flatten();
        let suffix = taken.fold(earlier + 1, |suffix, &taken| {
            suffix + u64::from(taken <= suffix)
        });
        format!("{name}#{suffix}")
    }

    fn first_clash(&self) -> Option<String> {
        let singles = self
            .singles
            .iter()
            .map(|(name, places)| (places[0], name, ""));
        let cells = self.cells.iter().filter(|(_, uses)| uses.len() > 1);
        let cells = cells.map(|(cell, uses)| (uses[0].0, cell, "-r0"));
        let (_, name, ending) = singles.chain(cells).min()?;
        Some(format!("{}{ending}", without_limit(name)))
    }
}

/// What no two instances may share. No name holds a NUL.
fn key(item: &Item) -> Cow<'_, str> {
    match item.question().sensor_limit() {
        Some(limit) => format!("{}\0{limit}", item.name).into(),
        None => item.name.as_str().into(),
    }
}

fn without_limit(key: &str) -> &str {
    key.split_once('\0').map_or(key, |(name, _)| name)
}

/// Splits off a final number that follows `mark` and is spelled as we would spell it.
fn numbered<'a>(name: &'a str, mark: &str) -> Option<(&'a str, u64)> {
    let (base, digits) = name.rsplit_once(mark)?;
    let is_canonical = digits == "0" || !digits.starts_with(['0', '+']);
    Some((base, digits.parse().ok().filter(|_| is_canonical)?))
}
