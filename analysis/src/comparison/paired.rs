//! Each algorithm against one baseline, instance by instance.

use std::collections::{BTreeMap, HashMap};

use mpscl_formats::text::{count, counted};

use super::csv::{field, to_csv};
use crate::dataset::{Dataset, ResultEntry, differ};
use crate::error::Error;
use crate::signed_rank::SignedRank;
use crate::statistics::Sample;
use crate::table::Table;

const CSV_COLUMNS: &str = "algorithm against pairs wins ties losses only_algorithm only_against \
    difference_mean difference_mean_low difference_mean_high wilcoxon_statistic wilcoxon_p";

/// Wins, ties and losses against a baseline, the mean difference, and whether chance explains it.
pub struct Paired<'a> {
    dataset: &'a Dataset,
    pub(crate) baseline: usize,
    keys: Vec<String>,
    rows: Vec<Row>,
}

struct Row {
    /// The values of the keys, and the algorithm's label.
    names: Vec<String>,
    algorithm: usize,
    outcomes: [usize; 3],
    unpaired: [usize; 2],
    differences: Option<Sample>,
    test: Option<SignedRank>,
}

/// The instances for which an algorithm and the baseline both have a plan.
#[derive(Default)]
pub struct Pairs {
    /// The baseline's share, and the algorithm's.
    pub shares: Vec<(f64, f64)>,
    /// Wins, ties and losses.
    pub outcomes: [usize; 3],
    /// For how many other instances only the algorithm has a plan, and only the baseline.
    unpaired: [usize; 2],
}

/// By algorithm, for all that give plans but the baseline.
pub fn pairs(
    dataset: &Dataset,
    baseline: usize,
    results: &[&ResultEntry],
) -> BTreeMap<usize, Pairs> {
    let (own, others): (Vec<&ResultEntry>, Vec<_>) = results
        .iter()
        .partition(|it| it.algorithm as usize == baseline);
    let plans = own
        .iter()
        .filter_map(|it| Some((it.instance, it.objective?)));
    let plans: HashMap<_, _> = plans.collect();
    let mut all = BTreeMap::<usize, Pairs>::new();
    for result in others
        .iter()
        .filter(|it| !dataset.algorithm(it).bounds_only)
    {
        let pairs = all.entry(result.algorithm as usize).or_default();
        let reference = &dataset.instance(result).reference;
        let Some(ours) = result.objective else {
            continue;
        };
        let Some(&theirs) = plans.get(&result.instance) else {
            pairs.unpaired[0] += 1;
            continue;
        };
        let (ours, outcome) = match differ(ours, theirs) {
            false => (theirs, 1),
            true if (ours < theirs) == reference.minimises => (ours, 0),
            true => (ours, 2),
        };
        pairs.outcomes[outcome] += 1;
        let [theirs, ours] = [theirs, ours].map(|it| reference.share_or_of_best(it));
        pairs.shares.extend(theirs.zip(ours));
    }
    for pairs in all.values_mut() {
        pairs.unpaired[1] = plans.len().saturating_sub(pairs.outcomes.iter().sum());
    }
    all
}

impl<'a> Paired<'a> {
    /// A row for each algorithm but `baseline`, broken down by `keys` as in a [`Comparison`](crate::Comparison).
    pub fn new(dataset: &'a Dataset, baseline: &str, keys: &[&str]) -> Result<Self, Error> {
        let baseline = dataset.baseline(baseline)?;
        let (keys, groups) = dataset.groups_by_question(keys)?;
        let mut rows = Vec::new();
        for group in groups {
            for (algorithm, pairs) in pairs(dataset, baseline, &group.results) {
                let differences: Vec<_> =
                    pairs.shares.iter().map(|(base, own)| own - base).collect();
                let label = dataset.algorithms[algorithm].label.clone();
                rows.push(Row {
                    names: group.values.iter().cloned().chain([label]).collect(),
                    algorithm,
                    outcomes: pairs.outcomes,
                    unpaired: pairs.unpaired,
                    test: SignedRank::of(&differences),
                    differences: Sample::new(differences),
                });
            }
        }
        Ok(Self {
            dataset,
            baseline,
            keys,
            rows,
        })
    }

    /// The figures as people read them, with the notes.
    pub fn table(&self) -> Table {
        let mut header: Vec<_> = self.keys.iter().map(String::as_str).collect();
        header.extend(["Algorithm", "Pairs", "Wins", "Ties", "Losses"]);
        header.extend(["Mean difference", "95% interval", "Wilcoxon p"]);
        let cells = |row: &Row| {
            let figures = [
                row.differences.as_ref().map(|it| signed(it.mean())),
                row.interval().map(|ends| ends.map(signed).join(" to ")),
                row.test.as_ref().map(|test| p_value(test.p_value)),
            ];
            let counts = row.counts().map(|it| Some(count(it as u64)));
            let cells = row
                .names
                .iter()
                .cloned()
                .map(Some)
                .chain(counts)
                .chain(figures);
            cells.map(Table::cell).collect()
        };
        let mut table = Table::new(
            &header,
            self.keys.len() + 1,
            self.rows.iter().map(cells).collect(),
        );
        table.notes = self.notes();
        table
    }

    /// What the figures mean, and what they leave out.
    pub fn notes(&self) -> Vec<String> {
        let label = |algorithm: usize| &self.dataset.algorithms[algorithm].label;
        let baseline = label(self.baseline);
        let mut notes = vec![
            format!("A win is a better plan than that of {baseline} for the same instance, and a difference is in shares of the optimum."),
            "p is two-sided, by Wilcoxon's signed-rank test without the ties, and not corrected for the number of rows.".to_owned(),
        ];
        let references = self.dataset.instances.iter().map(|it| it.reference);
        let open = references
            .filter(|it| it.best.is_some() && it.optimum().is_none())
            .count();
        if open > 0 {
            let instances = counted(open, "instance");
            notes.push(format!("For {instances} with no proved optimum the best bound stands in, or else the best plan."));
        }
        let mut unpaired = BTreeMap::<_, usize>::new();
        for row in &self.rows {
            *unpaired.entry((row.algorithm, row.algorithm)).or_default() += row.unpaired[0];
            *unpaired.entry((row.algorithm, self.baseline)).or_default() += row.unpaired[1];
        }
        for ((algorithm, only), instances) in unpaired.into_iter().filter(|it| it.1 > 0) {
            let (instances, only) = (counted(instances, "instance"), label(only));
            notes.push(format!(
                "{}: the pairs leave out {instances} where only {only} has a plan.",
                label(algorithm)
            ));
        }
        notes
    }

    /// The table as CSV, unrounded and without its notes.
    pub fn csv(&self) -> String {
        to_csv(|writer| {
            let keys = self.keys.iter().map(String::as_str);
            writer.write_record(keys.chain(CSV_COLUMNS.split_whitespace()).map(field))?;
            for row in &self.rows {
                let names = row
                    .names
                    .iter()
                    .chain([&self.dataset.algorithms[self.baseline].label]);
                let counts = row.counts().into_iter().chain(row.unpaired);
                let figures = [
                    row.differences.as_ref().map(Sample::mean),
                    row.interval().map(|[low, _]| low),
                    row.interval().map(|[_, high]| high),
                    row.test.as_ref().map(|test| test.statistic),
                    row.test.as_ref().map(|test| test.p_value),
                ];
                let figures = figures.map(|it| it.map(|it| format!("{it:?}")).unwrap_or_default());
                let counts = counts.map(|it| it.to_string());
                writer.write_record(names.map(|it| field(it)).chain(counts).chain(figures))?;
            }
            Ok(())
        })
    }
}

impl Row {
    fn counts(&self) -> [usize; 4] {
        let [wins, ties, losses] = self.outcomes;
        [wins + ties + losses, wins, ties, losses]
    }

    fn interval(&self) -> Option<[f64; 2]> {
        let differences = self.differences.as_ref()?;
        let (mean, margin) = (differences.mean(), differences.margin()?);
        Some([mean - margin, mean + margin])
    }
}

/// Only no difference at all has no sign.
fn signed(difference: f64) -> String {
    match difference == 0.0 {
        true => "0.0000".to_owned(),
        false => format!("{difference:+.4}"),
    }
}

fn p_value(p: f64) -> String {
    match p {
        ..1e-4 => "< 0.0001".to_owned(),
        _ => format!("{p:.4}"),
    }
}
