//! Sorts rows by their labels in some columns, into instances or into lines.

use std::collections::HashMap;

use super::cells::Row;
use super::spelling::{label_key, outline};

/// Joins the labels of several columns into one name.
const JOINT: &str = ":";

/// The parts, in the order in which they first stand.
pub struct Partition {
    pub columns: Vec<usize>,
    /// Each as its first row spells it.
    pub names: Vec<String>,
    /// The part of each row.
    pub of_rows: Vec<u32>,
    by_key: HashMap<String, u32>,
}

impl Partition {
    /// None without columns.
    pub fn of(rows: &[&Row], columns: &[usize]) -> Option<Self> {
        columns.first()?;
        let (mut names, mut of_rows) = (Vec::new(), Vec::<u32>::with_capacity(rows.len()));
        let (mut by_key, mut by_labels) = (HashMap::new(), HashMap::new());
        for (index, row) in rows.iter().enumerate() {
            let is_as_before = index > 0
                && columns
                    .iter()
                    .all(|&column| row.text(column) == rows[index - 1].text(column));
            if is_as_before {
                of_rows.push(of_rows[index - 1]);
                continue;
            }
            let keys: Vec<_> = columns
                .iter()
                .map(|&column| label_key(row.text(column)))
                .collect();
            of_rows.push(*by_labels.entry(keys).or_insert_with_key(|keys| {
                let (mut name, mut key) = (joined(row, columns), keys.join(JOINT));
                // Labels that hold the joint themselves must not make two parts one.
                while by_key.contains_key(&key) {
                    name.push('\'');
                    key.push('\'');
                }
                by_key.insert(key, names.len() as u32);
                names.push(name);
                names.len() as u32 - 1
            }));
        }
        Some(Self {
            columns: columns.to_vec(),
            names,
            of_rows,
            by_key,
        })
    }

    /// The name of the part that another table means by this label.
    pub fn name_of(&self, label: &str) -> Option<&str> {
        let by_parts = || {
            label
                .split(JOINT)
                .map(label_key)
                .collect::<Vec<_>>()
                .join(JOINT)
        };
        let part = self
            .by_key
            .get(&label_key(label))
            .or_else(|| self.by_key.get(&by_parts()))?;
        Some(&self.names[*part as usize])
    }

    /// The indices of each part's rows.
    pub fn members(&self) -> Vec<Vec<u32>> {
        let mut members = vec![Vec::new(); self.names.len()];
        for (&part, index) in self.of_rows.iter().zip(0..) {
            members[part as usize].push(index);
        }
        members
    }

    /// Two names that differ only in punctuation, accents or leading zeros.
    pub fn near_twins(&self) -> Option<(&str, &str)> {
        let mut seen = HashMap::new();
        // In 1.25, -1 and 1:25 the punctuation has a meaning.
        let is_plain = |name: &&String| !(name.contains(['.', ',', ':']) || name.starts_with('-'));
        let mut names = self.names.iter().filter(is_plain);
        names.find_map(|name| Some((seen.insert(outline(name), name.as_str())?, name.as_str())))
    }
}

/// A row's labels in these columns, as one name.
pub fn joined(row: &Row, columns: &[usize]) -> String {
    let labels: Vec<_> = columns.iter().map(|&column| row.text(column)).collect();
    labels.join(JOINT).replace('\0', "")
}
