//! Breaking results down by a parameter, a tag or the question.

use std::cmp::Ordering;
use std::collections::{BTreeMap, BTreeSet, HashMap};

use mpscl_formats::parameters;
use mpscl_formats::text::{quoted, suggest};
use mpscl_solver::Cell;

use super::entries::{CellEntry, Dataset, ResultEntry};
use crate::error::Error;

pub const QUESTION: &str = "question";
pub const SENSOR_LIMIT: &str = "sensor_limit";
/// The keys that say which results these are, and are no property of an instance to plot against.
const IDENTIFYING: [&str; 4] = ["seed", "batch", "instance", QUESTION];

/// The results that agree on some keys.
pub struct Group<'a> {
    /// One for each key; empty where the instance has no such parameter.
    pub values: Vec<String>,
    pub results: Vec<&'a ResultEntry>,
}

impl Dataset {
    /// The keys and their groups. The question is the first key if a group would mix two without it.
    pub(crate) fn groups_by_question(
        &self,
        keys: &[&str],
    ) -> Result<(Vec<String>, Vec<Group<'_>>), Error> {
        let known = self.keys();
        if let Some(key) = keys.iter().find(|key| !known.contains(key)) {
            let advice = suggest(key, known);
            return Err(Error::UnknownKey(format!(
                "{} is no key or tag; {advice}",
                quoted(key)
            )));
        }
        let mut keys = keys.to_vec();
        let mut groups = self.groups(&self.results, &keys);
        let mixes = |group: &Group| {
            let asked = |result| &self.cell(result).asked;
            (group.results.windows(2)).any(|pair| asked(pair[0]) != asked(pair[1]))
        };
        if groups.iter().any(mixes) {
            keys.insert(0, QUESTION);
            groups = self.groups(&self.results, &keys);
        }
        Ok((keys.into_iter().map(str::to_owned).collect(), groups))
    }

    /// The keys of a sweep's grid, a few more, and the tags.
    fn keys(&self) -> Vec<&str> {
        let mut keys = [Cell::KEYS, &[SENSOR_LIMIT], &IDENTIFYING].concat();
        let tags = self.cells.iter().flat_map(|cell| &cell.tags);
        let mut tags: BTreeSet<_> = tags.map(|(name, _)| name.as_str()).collect();
        tags.retain(|tag| !keys.contains(tag));
        keys.extend(tags);
        keys
    }

    /// The grid keys and tags that take more than one value among these results.
    pub(crate) fn varied_keys(&self, results: &[&ResultEntry]) -> Vec<&str> {
        let cells: BTreeSet<_> = results.iter().map(|it| self.instance(it).cell).collect();
        let mut first = HashMap::new();
        let mut varied = BTreeSet::new();
        for (key, value) in cells
            .into_iter()
            .flat_map(|it| self.cells[it as usize].values())
        {
            if *first.entry(key).or_insert_with(|| value.clone()) != value {
                varied.insert(key);
            }
        }
        let mut keys = self.keys();
        keys.retain(|key| varied.contains(key) && !IDENTIFYING.contains(key));
        keys
    }

    /// The groups in the order of their values. With no key there is one, even if it is empty.
    pub(crate) fn groups<'a>(
        &self,
        results: impl IntoIterator<Item = &'a ResultEntry>,
        keys: &[&str],
    ) -> Vec<Group<'a>> {
        if keys.is_empty() {
            return vec![Group {
                values: Vec::new(),
                results: results.into_iter().collect(),
            }];
        }
        let by_instance = keys.contains(&"instance");
        let mut groups: Vec<Group> = Vec::new();
        let mut by_values = HashMap::new();
        // Spelling out the values is slow, so it is done once for all results that must share them.
        let mut known = HashMap::new();
        for result in results {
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
                order.then_with(|| natural_order(a, b))
            })
        });
        groups
    }

    fn values(&self, result: &ResultEntry, keys: &[&str]) -> Vec<String> {
        let instance = self.instance(result);
        let mut parameters = self.cell(result).values();
        parameters.insert("batch", self.batches[result.batch as usize].id.to_string());
        parameters.insert("instance", instance.name.to_string());
        keys.iter()
            .map(|key| parameters.get(key).cloned().unwrap_or_default())
            .collect()
    }
}

impl CellEntry {
    /// By key. A tag gives way to a parameter of the same name.
    fn values(&self) -> BTreeMap<&str, String> {
        let tags = self
            .tags
            .iter()
            .map(|(name, it)| (name.as_str(), it.clone()));
        let mut values: BTreeMap<_, _> = tags.collect();
        let grid = parameters(&self.series, self.points, self.sensors).unwrap_or_default();
        values.extend(grid.iter().cloned());
        values.insert(QUESTION, self.asked.to_string());
        values.extend(
            self.asked
                .sensor_limit
                .map(|it| (SENSOR_LIMIT, it.to_string())),
        );
        values
    }
}

/// Numbers in their order, and then text, in which `at most 9` comes before `at most 10`.
fn natural_order(a: &str, b: &str) -> Ordering {
    fn parts(text: &str) -> (&str, Option<u64>) {
        let (words, rest) = text.split_at(
            text.find(|c: char| c.is_ascii_digit())
                .unwrap_or(text.len()),
        );
        let digits = rest.split(|c: char| !c.is_ascii_digit()).next();
        (words, digits.and_then(|digits| digits.parse().ok()))
    }
    let number = |text: &str| text.parse().unwrap_or(f64::INFINITY);
    (number(a).total_cmp(&number(b))).then_with(|| (parts(a), a).cmp(&(parts(b), b)))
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
            .groups(&dataset.results, &["points"])
            .into_iter()
            .flat_map(|group| group.values)
            .collect();
        assert_eq!(values, ["3", "20", "100"]);
        let all: Vec<_> = dataset.results.iter().collect();
        assert_eq!(dataset.varied_keys(&all), ["points"]);
        assert!(super::natural_order("at most 9", "at most 10").is_lt());
    }
}
