//! Folds a stream of results into a dataset.

use std::collections::{HashMap, HashSet};
use std::hash::BuildHasher;

use mpscl_model::Status;
use mpscl_proto::wire;

use super::entries::{AlgorithmEntry, CellEntry, Dataset, InstanceEntry, ResultEntry};
use super::reference::Reference;
use crate::error::Error;

const MESSAGES_KEPT: usize = 3;

/// Folds results into a [`Dataset`], a batch after another.
#[derive(Default)]
pub struct DatasetBuilder {
    dataset: Dataset,
    batch_ids: HashSet<u64>,
    /// Of the batch being read. Until `finish`, each batch has entries of its own.
    algorithms: HashMap<String, u32>,
    /// By fingerprint, and the hash of the name: a file may hold one instance under two names.
    instances: HashMap<(u64, u64), u32>,
    cells: HashMap<CellEntry, u32>,
    /// The id of each algorithm entry's batch.
    owners: Vec<u64>,
}

impl DatasetBuilder {
    /// Begins a batch, and says whether it is new. One that is named twice counts once, so its
    /// results are not to be added again.
    pub fn start_batch(&mut self, batch: wire::Batch) -> bool {
        if !self.batch_ids.insert(batch.id) {
            return false;
        }
        self.algorithms.clear();
        for algorithm in &batch.algorithms {
            self.algorithms
                .insert(algorithm.name.clone(), self.owners.len() as u32);
            self.owners.push(batch.id);
            let mark = if algorithm.imported {
                " (imported)"
            } else {
                ""
            };
            self.dataset.algorithms.push(AlgorithmEntry {
                name: algorithm.name.clone(),
                label: format!("{}{mark}", algorithm.name),
                imported: algorithm.imported,
                bounds_cooperation: algorithm.bounds_cooperation,
                bounds_only: algorithm.bounds_cooperation,
                instances: batch.instances as usize,
            });
        }
        self.dataset.batches.push(batch);
        true
    }

    /// Adds a result of the batch begun last. With its `knowledge`, it is measured against what
    /// the whole store has proved; with its `provenance`, a report lists the machines.
    pub fn add(&mut self, mut result: wire::TaskResult) -> Result<(), Error> {
        // An import that began after the batch was looked up is not part of this reading.
        let Some(&algorithm) = self.algorithms.get(&result.algorithm) else {
            return Ok(());
        };
        let outcome = result
            .outcome
            .take()
            .ok_or_else(|| Error::unreadable("a result has no outcome"))?;
        let status: Status = outcome.status().try_into().map_err(Error::unreadable)?;
        let timed =
            outcome.seconds > 0.0 && !matches!(status, Status::Unsupported | Status::Failed);
        let instance = self.instance(&mut result)?;
        let (objective, bound) = match self.dataset.instances[instance as usize]
            .reference
            .minimises
        {
            true => (outcome.value, outcome.value_bound),
            false => (outcome.weight, outcome.bound),
        };
        let entry = ResultEntry {
            batch: self.dataset.batches.len() as u32 - 1,
            instance,
            algorithm,
            instance_index: result.instance_index,
            status,
            objective,
            bound,
            seconds: timed.then_some(outcome.seconds),
        };

        let dataset = &mut self.dataset;
        let reference = &mut dataset.instances[entry.instance as usize].reference;
        reference.learn(result.knowledge.unwrap_or_default());
        // The result may have been stored after the knowledge was looked up.
        let bounds_cooperation = dataset.algorithms[algorithm as usize].bounds_cooperation;
        reference.merge(knowledge_from(&entry, bounds_cooperation));
        if !entry.solved() {
            let kept = dataset.messages.entry((algorithm, status)).or_default();
            if kept.len() < MESSAGES_KEPT {
                kept.push((entry.instance, outcome.message.unwrap_or_default()));
            }
        }
        if let Some(machine) = result.provenance.and_then(|provenance| provenance.machine) {
            *dataset
                .machines
                .entry((machine.cpu_model, machine.version))
                .or_default() += 1;
        }
        dataset.results.push(entry);
        Ok(())
    }

    /// How many different instances the results so far are for.
    pub fn instances(&self) -> usize {
        self.instances.len()
    }

    /// Takes only the `knowledge` of a result that was added without it.
    pub fn add_knowledge(&mut self, result: &wire::TaskResult) -> Result<(), Error> {
        if let Some(&index) = self.instances.get(&self.key(result)?) {
            let reference = &mut self.dataset.instances[index as usize].reference;
            reference.learn(result.knowledge.unwrap_or_default());
        }
        Ok(())
    }

    fn key(&self, result: &wire::TaskResult) -> Result<(u64, u64), Error> {
        let fingerprint = result
            .fingerprint
            .first_chunk()
            .ok_or_else(|| Error::unreadable("a result has no fingerprint"))?;
        let name = self.instances.hasher().hash_one(&result.instance);
        Ok((u64::from_le_bytes(*fingerprint), name))
    }

    fn instance(&mut self, result: &mut wire::TaskResult) -> Result<u32, Error> {
        let key = self.key(result)?;
        let question = wire::Question::read(result.question).map_err(Error::unreadable)?;
        let instances = &mut self.dataset.instances;
        Ok(*self.instances.entry(key).or_insert_with(|| {
            let series = std::mem::take(&mut result.series);
            let tags = wire::tags_from_wire(std::mem::take(&mut result.tags)).into_iter();
            let cell = CellEntry {
                series,
                points: result.points,
                sensors: result.sensors,
                tags: tags.map(|(name, tag)| (name, tag.to_string())).collect(),
                asked: question.into(),
                plain: result.features.is_empty(),
            };
            let next = self.cells.len() as u32;
            instances.push(InstanceEntry {
                name: result.instance.as_str().into(),
                reference: Reference::of(question),
                cell: *self.cells.entry(cell).or_insert(next),
            });
            instances.len() as u32 - 1
        }))
    }

    /// The dataset of all that was added.
    pub fn finish(self) -> Dataset {
        let mut dataset = self.dataset;
        dataset.cells.resize(self.cells.len(), CellEntry::default());
        for (cell, index) in self.cells {
            dataset.cells[index as usize] = cell;
        }
        if dataset.batches.len() > 1 {
            join_batches(&mut dataset, &self.owners);
        }
        for result in &dataset.results {
            dataset.algorithms[result.algorithm as usize].bounds_only |=
                result.status == Status::Bound;
        }
        dataset
    }
}

/// What one result says about its instance's optimum.
fn knowledge_from(result: &ResultEntry, bounds_cooperation: bool) -> Reference {
    let proved = result
        .objective
        .filter(|_| result.status == Status::Optimal);
    Reference {
        proved,
        best: result.objective,
        bound: proved.or(result.bound).filter(|_| !bounds_cooperation),
        cooperative_bound: result.bound.filter(|_| bounds_cooperation),
        infeasible: result.status == Status::Infeasible,
        ..Reference::default()
    }
}

/// Gives an algorithm one entry for all batches, unless it met an instance in two of them: pooled,
/// that instance would count twice, and the user more likely wants the two runs side by side.
fn join_batches(dataset: &mut Dataset, owners: &[u64]) {
    let entries = std::mem::take(&mut dataset.algorithms);
    let mut by_label = HashMap::new();
    let firsts: Vec<usize> = (0..)
        .zip(&entries)
        .map(|(index, entry)| *by_label.entry(&entry.label).or_insert(index))
        .collect();
    let mut met = HashSet::new();
    let mut repeated = vec![false; entries.len()];
    for result in &dataset.results {
        let first = firsts[result.algorithm as usize];
        repeated[first] |= !met.insert((first as u32, result.instance));
    }

    let mut moved_to: Vec<u32> = Vec::new();
    for (index, mut entry) in entries.into_iter().enumerate() {
        let first = firsts[index];
        if first < index && !repeated[first] {
            moved_to.push(moved_to[first]);
            dataset.algorithms[moved_to[first] as usize].instances += entry.instances;
            continue;
        }
        if repeated[first] {
            entry.label = format!("{} (batch {})", entry.label, owners[index]);
        }
        moved_to.push(dataset.algorithms.len() as u32);
        dataset.algorithms.push(entry);
    }
    for result in &mut dataset.results {
        result.algorithm = moved_to[result.algorithm as usize];
    }
    for ((algorithm, status), messages) in std::mem::take(&mut dataset.messages) {
        let key = (moved_to[algorithm as usize], status);
        dataset.messages.entry(key).or_insert(messages);
    }
}

#[cfg(test)]
mod tests {
    use mpscl_model::Status::Feasible;

    use super::super::example::batches;

    fn labels(second_instance: u8) -> Vec<(String, usize)> {
        let plan = |instance| [(instance, "greedy", Feasible, Some(1.0), None)];
        let dataset = batches(&[&plan(1), &plan(second_instance)]);
        dataset
            .algorithms
            .into_iter()
            .map(|entry| (entry.label, entry.instances))
            .collect()
    }

    #[test]
    fn an_algorithm_is_pooled_over_batches_of_different_instances() {
        assert_eq!(labels(2), [("greedy".to_owned(), 2)]);
    }

    #[test]
    fn two_runs_on_one_instance_stand_side_by_side() {
        assert_eq!(
            labels(1),
            [
                ("greedy (batch 1)".to_owned(), 1),
                ("greedy (batch 2)".to_owned(), 1)
            ]
        );
    }
}
