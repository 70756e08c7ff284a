//! Results that cannot all be right.

use mpscl_solver::Algorithm;

use crate::dataset::{Dataset, ResultEntry, exceeds};
use mpscl_formats::text::{counted, number, printable};

/// How many faults of a kind are spelled out.
const SHOWN: usize = 10;

#[derive(Default)]
pub struct Faults {
    /// Instances with a plan above a proved optimum or bound.
    pub contradictions: usize,
    /// Finished plans that fall short of their algorithm's guarantee.
    pub broken_guarantees: usize,
    /// Finished plans with a guarantee that were held against a proved optimum.
    pub checked_guarantees: usize,
    /// A sentence for each of the first few, and their totals.
    pub lines: Vec<String>,
}

impl Faults {
    pub fn find(dataset: &Dataset) -> Self {
        let mut faults = Self::default();
        faults.find_contradictions(dataset);
        faults.find_broken_guarantees(dataset);
        for line in &mut faults.lines {
            *line = printable(line).into_owned();
        }
        faults
    }

    fn find_contradictions(&mut self, dataset: &Dataset) {
        for (index, instance) in (0..).zip(&dataset.instances) {
            let Some((weight, bound)) = instance.reference.contradiction() else {
                continue;
            };
            self.contradictions += 1;
            if self.contradictions > SHOWN {
                continue;
            }
            let source = |gave: &dyn Fn(&ResultEntry) -> bool| {
                let found = dataset
                    .results
                    .iter()
                    .find(|result| result.instance == index && gave(result));
                found.map_or("another batch", |result| &dataset.algorithm(result).label)
            };
            let kind = if instance.reference.0.optimum == Some(bound) {
                "optimum"
            } else {
                "bound"
            };
            self.lines.push(format!(
                "ERROR: on {}, a plan from {} covers {}, above the {kind} of {} proved by {}.",
                instance.name,
                source(&|result| result.weight == Some(weight)),
                number(weight),
                number(bound),
                source(&|result| result.bound == Some(bound)),
            ));
        }
        if self.contradictions > SHOWN {
            let rest = counted(self.contradictions - SHOWN, "more instance");
            self.lines
                .push(format!("ERROR: results contradict each other on {rest}."));
        }
    }

    fn find_broken_guarantees(&mut self, dataset: &Dataset) {
        let guarantees: Vec<Option<f64>> = dataset
            .algorithms
            .iter()
            .map(|entry| {
                entry
                    .name
                    .parse::<Algorithm>()
                    .ok()
                    .filter(|_| !entry.imported)?
                    .guaranteed_share()
            })
            .collect();
        for result in dataset.results.iter().filter(|result| result.solved()) {
            let instance = dataset.instance(result);
            // The best plan is at most the optimum, so falling short of it is proof enough.
            let (Some(guarantee), Some(weight), Some(best)) = (
                guarantees[result.algorithm as usize],
                result.weight,
                instance.reference.0.best_weight,
            ) else {
                continue;
            };
            self.checked_guarantees += usize::from(instance.reference.optimum().is_some());
            if !exceeds(guarantee * best, weight) {
                continue;
            }
            self.broken_guarantees += 1;
            if self.broken_guarantees <= SHOWN {
                self.lines.push(format!(
                    "WARNING: on {}, {} covers {}, under its guarantee of {guarantee:.3} times the best plan's {}.",
                    instance.name,
                    dataset.algorithm(result).label,
                    number(weight),
                    number(best),
                ));
            }
        }
        if self.broken_guarantees > SHOWN {
            let rest = counted(self.broken_guarantees - SHOWN, "more plan");
            self.lines
                .push(format!("WARNING: the guarantee is broken by {rest}."));
        }
    }
}
