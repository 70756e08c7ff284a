//! What the table's figures stand on, and what they leave out.

use super::rows::Comparison;
use crate::dataset::{Dataset, Reference};
use crate::statistics::Sample;
use mpscl_formats::text::{count, counted, printable};

/// A gain in percent, rounded up: it is an upper bound.
pub(super) fn gain(value: f64) -> String {
    let tenths = (value * 1000.0 - 1e-9).ceil() as u64;
    format!("{}.{}%", tenths / 10, tenths % 10)
}

impl Comparison<'_> {
    /// What the figures stand on, and what they leave out.
    pub fn notes(&self) -> Vec<String> {
        let mut notes = reference_notes(self.dataset);
        if self.summaries().any(|row| row.results() > 1) {
            notes.push("± is the 95% confidence interval of the mean.".to_owned());
        }
        notes.extend(self.algorithm_notes());
        notes.extend(cooperation_note(self.dataset));
        if self.faults.checked_guarantees > 0 && self.faults.broken_guarantees == 0 {
            let checked = counted(self.faults.checked_guarantees, "plan");
            notes.push(format!(
                "No guarantee is broken ({checked} held against a proved optimum)."
            ));
        }
        notes
    }

    fn algorithm_notes(&self) -> Vec<String> {
        #[derive(Clone, Default)]
        struct Tally {
            results: usize,
            stopped_with_answer: usize,
            no_answer: usize,
        }
        let dataset = self.dataset;
        let mut tallies = vec![Tally::default(); dataset.algorithms.len()];
        for result in &dataset.results {
            let index = result.algorithm as usize;
            let answered = dataset.algorithm(result).answer(result).is_some();
            tallies[index].results += 1;
            tallies[index].stopped_with_answer += usize::from(answered && !result.solved());
            tallies[index].no_answer +=
                usize::from(!answered && !dataset.instance(result).reference.infeasible);
        }

        let mut notes = Vec::new();
        for (entry, tally) in dataset.algorithms.iter().zip(tallies) {
            let answer = if entry.bounds_only { "bound" } else { "plan" };
            let mut remarks = Vec::new();
            if entry.bounds_only && !entry.bounds_cooperation {
                remarks.push(
                    "gives no plans, so its shares are its bounds over the proved optima"
                        .to_owned(),
                );
            }
            if tally.stopped_with_answer > 0 {
                let tasks = counted(tally.stopped_with_answer, "task");
                remarks.push(format!(
                    "the figures include the best {answer} so far of {tasks} stopped at a limit"
                ));
            }
            if tally.no_answer > 0 {
                remarks.push(format!(
                    "the shares leave out {} with no {answer}",
                    counted(tally.no_answer, "task")
                ));
            }
            if tally.results < entry.instances {
                let missing = counted(entry.instances - tally.results, "instance");
                let yet = if entry.imported { "" } else { " yet" };
                remarks.push(format!("no result{yet} for {missing}"));
            }
            if !remarks.is_empty() {
                notes.push(format!(
                    "{}: {}.",
                    printable(&entry.label),
                    remarks.join("; ")
                ));
            }
        }
        notes
    }
}

fn reference_notes(dataset: &Dataset) -> Vec<String> {
    let references = || dataset.instances.iter().map(|instance| instance.reference);
    let feasible = || references().filter(|it| !it.infeasible);
    let proved = feasible()
        .filter(|reference| reference.optimum().is_some())
        .count();
    let bounded = feasible().filter(Reference::is_only_a_bound).count();
    let infeasible = references().filter(|it| it.infeasible).count();
    let feasible = dataset.instances.len() - infeasible;
    let unknown = feasible - proved - bounded;
    let meaning = match (
        references().any(|it| it.minimises),
        references().all(|it| it.minimises),
    ) {
        (false, _) => "Shares are of the best separation plan's weight,",
        (true, true) => {
            "A share is what the best separation plan needs over what this plan needs. The best is"
        }
        (true, false) => {
            "A share is a plan's weight over the optimum, or the optimum over the sensors or period that it needs. The optimum is"
        }
    };
    let mut notes = vec![format!(
        "{meaning} proved for {} of {}.",
        count(proved as u64),
        counted(feasible, "instance")
    )];
    if infeasible > 0 {
        let instances = counted(infeasible, "instance");
        notes.push(format!(
            "The shares leave out {instances} for which it is proved that no plan exists."
        ));
    }
    if bounded > 0 {
        let instances = counted(bounded, "instance");
        notes.push(format!("For {instances} with no proved optimum the best bound stands in: true shares may be higher."));
    }
    if unknown > 0 {
        let instances = counted(unknown, "instance");
        notes.push(format!("The shares leave out {instances} with no optimum or bound in the store: add `exact` or `lp`."));
    }
    notes
}

fn cooperation_note(dataset: &Dataset) -> Option<String> {
    let gains = dataset
        .instances
        .iter()
        .filter_map(|instance| instance.reference.cooperation_gain());
    let gains = Sample::new(gains)?;
    let mean = gain(gains.mean());
    Some(match gains.count() {
        1 => format!("Cooperating sensors could add at most {mean} to the best plan (1 instance)."),
        many => format!(
            "Cooperating sensors could add at most {mean} to the best plan on average over {}, and at most {} on any one.",
            counted(many, "instance"),
            gain(gains.max())
        ),
    })
}
