//! Algorithms side by side: the figures, and all that a reader must know to trust them.

mod csv;
mod faults;
mod layout;
mod notes;
mod summary;
#[cfg(test)]
mod tests;

pub use faults::Faults;
pub use layout::share;
pub use summary::Summary;

use super::dataset::Dataset;

pub struct Comparison<'a> {
    dataset: &'a Dataset,
    keys: &'a [&'a str],
    /// The values of the keys, and one algorithm's figures for them.
    rows: Vec<(Vec<String>, Summary)>,
    pub faults: Faults,
}

impl<'a> Comparison<'a> {
    /// A row for each algorithm and each combination of the values of `keys`.
    pub fn new(dataset: &'a Dataset, keys: &'a [&'a str]) -> Self {
        let mut rows = Vec::new();
        for group in dataset.groups(keys) {
            let summaries = Summary::by_algorithm(dataset, &group.results).into_iter();
            let shown = summaries.filter(|summary| keys.is_empty() || summary.results() > 0);
            rows.extend(shown.map(|summary| (group.values.clone(), summary)));
        }
        Self {
            dataset,
            keys,
            rows,
            faults: Faults::find(dataset),
        }
    }

    pub fn summaries(&self) -> impl Iterator<Item = &Summary> {
        self.rows.iter().map(|(_, summary)| summary)
    }

    /// How many results a row would have if none were missing. A group cannot tell.
    fn expected(&self, summary: &Summary) -> usize {
        if self.keys.is_empty() {
            self.dataset.algorithms[summary.algorithm].instances
        } else {
            summary.results()
        }
    }
}
