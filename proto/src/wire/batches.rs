//! What both ends must count alike in an archived batch.

use crate::wire;

impl wire::Batch {
    /// How many results it has, imported plans included.
    pub fn results(&self) -> u64 {
        let progress = self.progress.as_ref();
        progress.map_or(0, |progress| {
            progress.done.saturating_add(progress.imported)
        })
    }
}

impl wire::Outcome {
    /// Whether it says more than its plan shows: an optimum, a bound, or that there is no plan.
    pub fn needs_proof(&self) -> bool {
        matches!(
            self.status(),
            wire::Status::Optimal | wire::Status::Infeasible
        ) || self.bound.or(self.value_bound).is_some()
    }
}
