//! Choosing among a dataset's algorithms by name.

use mpscl_formats::text::{choices, quoted, suggest};

use super::entries::Dataset;
use crate::error::Error;

impl Dataset {
    /// Keeps only the named algorithms, in that order. What the others proved is still known.
    pub fn keep_algorithms(&mut self, names: &[&str]) -> Result<(), Error> {
        let mut moved_to = vec![None; self.algorithms.len()];
        let mut kept = Vec::new();
        for name in names {
            for index in self.algorithms_called(name)? {
                moved_to[index].get_or_insert_with(|| {
                    kept.push(self.algorithms[index].clone());
                    kept.len() as u32 - 1
                });
            }
        }
        self.algorithms = kept;
        self.results.retain_mut(|result| {
            let moved = moved_to[result.algorithm as usize];
            result.algorithm = moved.unwrap_or_default();
            moved.is_some()
        });
        let messages = std::mem::take(&mut self.messages).into_iter();
        self.messages = messages
            .filter_map(|((from, status), kept)| Some(((moved_to[from as usize]?, status), kept)))
            .collect();
        Ok(())
    }

    /// The one algorithm of this name, which must give plans.
    pub(crate) fn baseline(&self, name: &str) -> Result<usize, Error> {
        let refuse = |cause| Err(Error::Algorithm(format!("{} {cause}", quoted(name))));
        match self.algorithms_called(name)?[..] {
            [only] if self.algorithms[only].bounds_only => {
                refuse("gives bounds, and no plans to compare with".to_owned())
            }
            [only] => Ok(only),
            ref several => {
                let label = |&index: &usize| self.algorithms[index].label.as_str();
                let labels: Vec<_> = several.iter().map(label).collect();
                refuse(format!(
                    "ran more than once; name one of {}",
                    choices(&labels)
                ))
            }
        }
    }

    /// Those with this label, or else with this name.
    fn algorithms_called(&self, name: &str) -> Result<Vec<usize>, Error> {
        let all = &self.algorithms;
        let found: Vec<_> = match all.iter().position(|entry| entry.label == name) {
            Some(index) => vec![index],
            None => (0..all.len()).filter(|&it| all[it].name == name).collect(),
        };
        if found.is_empty() {
            let advice = suggest(name, all.iter().map(|entry| entry.name.as_str()));
            let message = format!("{} is not among the algorithms; {advice}", quoted(name));
            return Err(Error::Algorithm(message));
        }
        Ok(found)
    }
}
