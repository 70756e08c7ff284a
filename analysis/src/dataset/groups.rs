//! Breaking results down by a parameter.

use std::cmp::Ordering;
use std::collections::HashMap;

use mpscl_formats::text::suggest;
use mpscl_formats::{Parameters, parameters};
use mpscl_solver::Cell;

use super::entries::{CellEntry, Dataset, ResultEntry};
use crate::error::Error;

/// The results that agree on some keys.
pub struct Group<'a> {
    /// One for each key; empty where the instance has no such parameter.
    pub values: Vec<String>,
    pub results: Vec<&'a ResultEntry>,
}

impl Dataset {
    /// Refuses a key that results cannot be grouped by. Those that can are the keys of a sweep's
    /// grid, `seed`, `batch` and `instance`.
    pub fn check_key(key: &str) -> Result<(), Error> {
        if Self::keys().any(|known| known == key) {
            return Ok(());
        }
        let advice = suggest(key, Self::keys());
        Err(Error::UnknownKey(format!("no such key; {advice}")))
    }

    fn keys() -> impl Iterator<Item = &'static str> + Clone {
        Cell::KEYS
            .iter()
            .copied()
            .chain(["seed", "batch", "instance"])
    }

    /// The grid keys that take more than one value.
    pub(crate) fn varied_keys(&self) -> Vec<&'static str> {
        let mut first = HashMap::new();
        let mut varied = HashMap::new();
        for (key, value) in self
            .cells
            .iter()
            .flat_map(|cell| cell.parameters().to_vec())
        {
            *varied.entry(key).or_default() |=
                *first.entry(key).or_insert_with(|| value.clone()) != value;
        }
        Cell::KEYS
            .iter()
            .copied()
            .filter(|key| varied.get(key) == Some(&true))
            .collect()
    }

    /// The groups in the order of their values. With no key there is one, even if it is empty.
    pub(crate) fn groups(&self, keys: &[&str]) -> Vec<Group<'_>> {
        if keys.is_empty() {
            return vec![Group {
                values: Vec::new(),
                results: self.results.iter().collect(),
            }];
        }
        let by_instance = keys.contains(&"instance");
        let mut groups: Vec<Group> = Vec::new();
        let mut by_values = HashMap::new();
        // Spelling out the values is slow, so it is done once for all results that must share them.
        let mut known = HashMap::new();
        for result in &self.results {
            let source = if by_instance {
                result.instance
            } else {
                self.instance(result).cell
            };
            let index = *known.entry((result.batch, source)).or_insert_with(|| {
                *by_values
                    .entry(self.values(result, keys))
                    .or_insert_with_key(|values| {
                        groups.push(Group {
                            values: values.clone(),
                            results: Vec::new(),
                        });
                        groups.len() - 1
                    })
            });
            groups[index].results.push(result);
        }
        groups.sort_by(|a, b| {
            let pairs = a.values.iter().zip(&b.values);
            pairs.fold(Ordering::Equal, |order, (a, b)| {
                order.then_with(|| numbers_first(a, b))
            })
        });
        groups
    }

    fn values(&self, result: &ResultEntry, keys: &[&str]) -> Vec<String> {
        let instance = self.instance(result);
        let mut parameters: HashMap<_, _> = self.cells[instance.cell as usize]
            .parameters()
            .iter()
            .cloned()
            .collect();
        parameters.insert("batch", self.batches[result.batch as usize].id.to_string());
        parameters.insert("instance", instance.name.to_string());
        keys.iter()
            .map(|key| parameters.get(key).cloned().unwrap_or_default())
            .collect()
    }
}

impl CellEntry {
    fn parameters(&self) -> Parameters {
        parameters(&self.series, self.points, self.sensors).unwrap_or_default()
    }
}

fn numbers_first(a: &str, b: &str) -> Ordering {
    let number = |text: &str| text.parse().unwrap_or(f64::INFINITY);
    number(a).total_cmp(&number(b)).then_with(|| a.cmp(b))
}

#[cfg(test)]
mod tests {
    use mpscl_model::Status::Feasible;

    use super::super::example::batches;

    #[test]
    fn groups_come_in_the_order_of_numbers_and_not_of_text() {
        let dataset =
            batches(&[&[100, 20, 3].map(|points| (points, "greedy", Feasible, Some(1.0), None))]);
        let values: Vec<_> = dataset
            .groups(&["points"])
            .into_iter()
            .flat_map(|group| group.values)
            .collect();
        assert_eq!(values, ["3", "20", "100"]);
        assert_eq!(dataset.varied_keys(), ["points"]);
    }
}
