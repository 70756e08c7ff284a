//! Results that cannot all be right.

use mpscl_model::Status;
use mpscl_solver::Algorithm;

use crate::dataset::{Contradiction, Dataset, ResultEntry, exceeds};
use mpscl_formats::text::{counted, number, printable};

/// How many faults of a kind are spelled out.
const SHOWN: usize = 10;

#[derive(Default)]
pub struct Faults {
    /// Instances with a plan that beats a proved optimum or bound, or was proved not to exist.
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
            let reference = &instance.reference;
            let Some(contradiction) = reference.contradiction() else {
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
                found.map_or("a result that is not shown", |result| {
                    &dataset.algorithm(result).label
                })
            };
            let (plan, (proof, prover)) = match contradiction {
                Contradiction::PlanForInfeasible { plan } => {
                    let prover = source(&|result| result.status == Status::Infeasible);
                    (plan, ("but that no plan exists was".to_owned(), prover))
                }
                Contradiction::BeyondBound { plan, bound } => {
                    let kind = if reference.proved == Some(bound) {
                        "optimum"
                    } else {
                        "bound"
                    };
                    let side = if reference.minimises {
                        "below"
                    } else {
                        "above"
                    };
                    let proof = format!("{side} the {kind} of {}", number(bound));
                    (plan, (proof, source(&|result| result.bound == Some(bound))))
                }
            };
            self.lines.push(format!(
                "ERROR: on {}, a plan from {} {} {}, {proof} proved by {prover}.",
                instance.name,
                source(&|result| result.objective == Some(plan)),
                if reference.minimises {
                    "needs"
                } else {
                    "covers"
                },
                number(plan),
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
        // The guarantees are proved for the most weight on one bare line.
        let guaranteed = |result: &&ResultEntry| result.solved() && dataset.cell(result).plain;
        for result in dataset.results.iter().filter(guaranteed) {
            let instance = dataset.instance(result);
            // The best plan is at most the optimum, so falling short of it is proof enough.
            let (Some(guarantee), Some(weight), Some(best)) = (
                guarantees[result.algorithm as usize],
                result.objective,
                instance.reference.best,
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
