//! Keeps instance names unique, since results and imported plans are matched by name.

use std::collections::HashMap;

use anyhow::Result;

use super::Item;
use super::wording::quoted;
use crate::exit::note;
use crate::output::text::counted;

/// New names, by the instance's place among all inputs.
pub type Renames = HashMap<u64, String>;

/// Counts the items, and appends `#2`, `#3` and so on to names that came before.
pub fn make_unique(items: impl Iterator<Item = Result<Item>>) -> Result<(u64, Renames)> {
    let mut uses = HashMap::<Box<str>, u64>::new();
    let mut repeats = Vec::new();
    let mut count = 0;
    for item in items {
        let name = item?.name;
        if uses.insert(name.as_str().into(), 1).is_some() {
            repeats.push((count, name));
        }
        count += 1;
    }
    let mut renames = Renames::new();
    for (index, name) in &repeats {
        let mut suffixes = uses[name.as_str()] + 1..;
        let free = suffixes.find(|suffix| !uses.contains_key(format!("{name}#{suffix}").as_str()));
        let suffix = free.expect("the range has no end");
        uses.insert(name.as_str().into(), suffix);
        renames.insert(*index, format!("{name}#{suffix}"));
    }
    if let Some((index, name)) = repeats.first() {
        note!(
            "warning: renamed {} whose name was taken, such as the second {} to {}",
            counted(repeats.len(), "instance"),
            quoted(name),
            quoted(&renames[index])
        );
    }
    Ok((count, renames))
}
