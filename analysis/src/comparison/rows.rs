//! The rows of a comparison.

use super::faults::Faults;
use super::summary::Summary;
use crate::dataset::Dataset;
use crate::error::Error;

/// How close each algorithm of a [`Dataset`] comes to the optimum, and how fast.
pub struct Comparison<'a> {
    pub(super) dataset: &'a Dataset,
    pub(super) keys: Vec<String>,
    /// The values of the keys, and one algorithm's figures for them.
    pub(super) rows: Vec<(Vec<String>, Summary)>,
    pub(super) faults: Faults,
}

impl<'a> Comparison<'a> {
    /// A row for each algorithm and each combination of the values of `keys`, if there are any. A
    /// key is one of a sweep's grid, a tag, `sensor_limit`, `seed`, `batch`, `instance` or
    /// `question`. Answers to different questions never share a row.
    pub fn new(dataset: &'a Dataset, keys: &[&str]) -> Result<Self, Error> {
        let (keys, groups) = dataset.groups_by_question(keys)?;
        let mut rows = Vec::new();
        for group in groups {
            let summaries = match keys[..] {
                [] => Summary::of_each(dataset, 0..dataset.algorithms.len(), &group.results),
                _ => Summary::of_those_present(dataset, &group.results),
            };
            rows.extend(
                summaries
                    .into_iter()
                    .map(|summary| (group.values.clone(), summary)),
            );
        }
        Ok(Self {
            dataset,
            keys,
            rows,
            faults: Faults::find(dataset),
        })
    }

    /// A sentence for each of the first few plans that beat a proved bound or break a guarantee.
    pub fn faults(&self) -> &[String] {
        &self.faults.lines
    }

    /// An error if results contradict each other.
    pub fn check_consistency(&self) -> Result<(), Error> {
        match self.faults.contradictions {
            0 => Ok(()),
            instances => Err(Error::Contradictions(instances)),
        }
    }

    pub(crate) fn summaries(&self) -> impl Iterator<Item = &Summary> {
        self.rows.iter().map(|(_, summary)| summary)
    }

    /// How many results a row would have if none were missing. A group cannot tell.
    pub(super) fn expected(&self, summary: &Summary) -> usize {
        if self.keys.is_empty() {
            self.dataset.algorithms[summary.algorithm].instances
        } else {
            summary.results()
        }
    }
}
