//! Matches what a batch needs with what a worker can do.

use mpscl_model::printable;
use mpscl_proto::wire::{self, Capabilities};

/// What a worker that names no capabilities can run. It is of release 0.1.0, so this list never grows.
const FIRST_ALGORITHMS: [&str; 10] = [
    "exact",
    "uniform-dp",
    "class-dp",
    "velocity-rounding",
    "lp",
    "random-rounding",
    "derandomized",
    "ip",
    "greedy",
    "cooperative-bound",
];

pub(crate) fn or_released(named: Option<Capabilities>) -> Capabilities {
    named.unwrap_or_else(|| Capabilities {
        algorithms: FIRST_ALGORITHMS.map(String::from).into(),
        ..Capabilities::default()
    })
}

/// What a batch's tasks need.
#[derive(Debug, Default)]
pub(crate) struct Needs {
    /// Of all its problems together: a worker that lacks one takes no part in the batch.
    pub features: Vec<String>,
    /// Those submitted, in order.
    pub algorithms: Vec<wire::BatchAlgorithm>,
}

impl Needs {
    /// Whether a worker can run any of the tasks.
    pub(crate) fn suit(&self, worker: &Capabilities) -> bool {
        self.missing_features(worker).next().is_none()
            && self
                .algorithms
                .iter()
                .any(|algorithm| runs(worker, algorithm))
    }

    /// The indices of the algorithms that a worker runs, unless it runs them all.
    pub(crate) fn only(&self, worker: &Capabilities) -> Option<Vec<u64>> {
        let indexed = self.algorithms.iter().zip(0..);
        let indices: Vec<_> = indexed
            .filter(|(algorithm, _)| runs(worker, algorithm))
            .map(|(_, index)| index)
            .collect();
        (indices.len() < self.algorithms.len()).then_some(indices)
    }

    /// What keeps some tasks from all of these workers, in words.
    pub(crate) fn unserved(&self, workers: &[Capabilities]) -> Vec<String> {
        let lacks = |worker: &Capabilities| self.missing_features(worker).count();
        let Some(closest) = workers.iter().min_by_key(|worker| lacks(worker)) else {
            return Vec::new();
        };
        let fewest = lacks(closest);
        let features = self
            .missing_features(closest)
            .map(|name| format!("the feature `{name}`"));
        let able = || workers.iter().filter(|worker| lacks(worker) == fewest);
        let algorithms = self
            .algorithms
            .iter()
            .filter(|algorithm| !able().any(|worker| runs(worker, algorithm)));
        features.chain(algorithms.map(describe)).collect()
    }

    fn missing_features(&self, worker: &Capabilities) -> impl Iterator<Item = &String> {
        self.features
            .iter()
            .filter(|feature| !worker.features.contains(feature))
    }
}

/// The digest of a worker's program.
pub(crate) fn digest<'a>(worker: &'a Capabilities, name: &str) -> Option<&'a str> {
    worker
        .programs
        .iter()
        .find(|program| program.name == name)
        .map(|program| program.digest.as_str())
}

fn runs(worker: &Capabilities, algorithm: &wire::BatchAlgorithm) -> bool {
    match &algorithm.program_digest {
        Some(wanted) => digest(worker, &algorithm.name)
            .is_some_and(|digest| wanted.is_empty() || digest == wanted),
        None => {
            let without_options = algorithm.name.split(':').next();
            worker
                .algorithms
                .iter()
                .any(|name| Some(name.as_str()) == without_options)
        }
    }
}

fn describe(algorithm: &wire::BatchAlgorithm) -> String {
    let name = printable(&algorithm.name);
    match algorithm.program_digest.as_deref() {
        None => format!("the algorithm `{name}`"),
        Some("") => format!("the program `{name}`"),
        Some(digest) => format!(
            "the program `{name}` as it was submitted (digest {})",
            printable(digest)
        ),
    }
}
