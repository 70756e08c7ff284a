//! A dataset and its entries.

use std::collections::BTreeMap;

use mpscl_model::Status;
use mpscl_proto::wire;

use super::asked::Asked;
use super::reference::Reference;

/// The results of some batches, ready to be compared. [`DatasetBuilder`](crate::DatasetBuilder) makes one.
#[derive(Default)]
pub struct Dataset {
    pub(crate) batches: Vec<wire::Batch>,
    pub(crate) algorithms: Vec<AlgorithmEntry>,
    pub(crate) instances: Vec<InstanceEntry>,
    pub(crate) results: Vec<ResultEntry>,
    /// The first few messages for each algorithm and status, with their instances.
    pub(crate) messages: BTreeMap<(u32, Status), Vec<(u32, String)>>,
    /// How many results came from each processor model and release, if provenance was read.
    pub(crate) machines: BTreeMap<(String, String), usize>,
    pub(super) cells: Vec<CellEntry>,
}

#[derive(Clone)]
pub struct AlgorithmEntry {
    /// As stored.
    pub name: String,
    /// The name, and whatever tells it from others: that it is imported, or its batch.
    pub label: String,
    pub imported: bool,
    pub bounds_cooperation: bool,
    /// Whether it is known to give bounds and no plans.
    pub bounds_only: bool,
    /// How many instances its batches have.
    pub instances: usize,
}

pub struct InstanceEntry {
    pub name: Box<str>,
    pub reference: Reference,
    pub(super) cell: u32,
}

/// What the instances of one cell of a grid, or outside instances of one size, have in common.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct CellEntry {
    pub series: String,
    pub points: u64,
    pub sensors: u64,
    pub tags: Vec<(String, String)>,
    pub asked: Asked,
    /// Whether it is the most weight on one bare line.
    pub plain: bool,
}

/// One result. `batch`, `instance` and `algorithm` are indices into the dataset.
#[derive(Clone, Copy)]
pub struct ResultEntry {
    pub batch: u32,
    pub instance: u32,
    pub algorithm: u32,
    /// The instance's place in its own batch.
    pub instance_index: u64,
    pub status: Status,
    /// Its plan's weight, or else the sensors or the period that is minimised.
    pub objective: Option<f64>,
    /// On the objective.
    pub bound: Option<f64>,
    /// None where no solve ran, and for a plan that was imported without a time.
    pub seconds: Option<f64>,
}

impl AlgorithmEntry {
    /// What it is judged by: the objective of its plan, or its bound if it gives no plans.
    pub fn answer(&self, result: &ResultEntry) -> Option<f64> {
        if self.bounds_only {
            result.bound
        } else {
            result.objective
        }
    }
}

impl ResultEntry {
    /// Whether the algorithm ran to its end.
    pub fn solved(&self) -> bool {
        matches!(
            self.status,
            Status::Optimal | Status::Feasible | Status::Bound | Status::Infeasible
        )
    }
}

impl Dataset {
    pub(crate) fn algorithm(&self, result: &ResultEntry) -> &AlgorithmEntry {
        &self.algorithms[result.algorithm as usize]
    }

    pub(crate) fn instance(&self, result: &ResultEntry) -> &InstanceEntry {
        &self.instances[result.instance as usize]
    }

    pub(crate) fn cell(&self, result: &ResultEntry) -> &CellEntry {
        &self.cells[self.instance(result).cell as usize]
    }

    /// How near the result's plan comes to the optimum.
    pub(crate) fn share(&self, result: &ResultEntry) -> Option<f64> {
        self.instance(result).reference.share(result.objective?)
    }
}
