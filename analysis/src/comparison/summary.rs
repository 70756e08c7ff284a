//! One algorithm's figures over some results.

use std::collections::BTreeMap;
use std::ops::Range;

use mpscl_model::{Minimised, Status};

use crate::dataset::{Dataset, ResultEntry};
use crate::statistics::Sample;

pub struct Summary {
    /// An index into the dataset.
    pub algorithm: usize,
    pub solved: usize,
    /// Whether it gives bounds and no plans; `shares` are then its bounds over the optimum.
    bounds_only: bool,
    /// Over every result with a plan and a reference, the best plan so far at a limit included.
    pub shares: Option<Sample>,
    /// How many of `shares` are 1, of an optimum that is proved.
    pub optimal: usize,
    /// How many of `shares` are of a bound, for want of a proved optimum.
    pub against_bound: usize,
    /// What the results minimised, which is the same for all.
    pub minimised: Option<Minimised>,
    /// Of its plans.
    pub objectives: Option<Sample>,
    pub seconds: Option<Sample>,
    /// For a bound on cooperation: the most that cooperating could add.
    pub gains: Option<Sample>,
    statuses: [usize; Status::ALL.len()],
}

impl Summary {
    /// The statuses of a task that was not solved.
    pub const UNSOLVED: [Status; 4] = [
        Status::TimeLimit,
        Status::MemoryLimit,
        Status::Unsupported,
        Status::Failed,
    ];

    /// A summary for each of the given algorithms, in their order.
    pub fn of_each(
        dataset: &Dataset,
        algorithms: Range<usize>,
        results: &[&ResultEntry],
    ) -> Vec<Self> {
        let own = by_algorithm(results);
        algorithms
            .map(|algorithm| {
                Self::new(
                    dataset,
                    algorithm,
                    own.get(&algorithm).map_or(&[], Vec::as_slice),
                )
            })
            .collect()
    }

    /// A summary for each algorithm that has results, at a cost that the others do not add to.
    pub fn of_those_present(dataset: &Dataset, results: &[&ResultEntry]) -> Vec<Self> {
        let own = by_algorithm(results).into_iter();
        own.map(|(algorithm, results)| Self::new(dataset, algorithm, &results))
            .collect()
    }

    fn new(dataset: &Dataset, algorithm: usize, results: &[&ResultEntry]) -> Self {
        let statuses = std::array::from_fn(|index| {
            results
                .iter()
                .filter(|result| result.status == Status::ALL[index])
                .count()
        });
        let entry = &dataset.algorithms[algorithm];
        let (mut shares, mut gains) = (Vec::new(), Vec::new());
        let (mut optimal, mut against_bound) = (0, 0);
        for result in results {
            let reference = &dataset.instance(result).reference;
            let value = entry.answer(result);
            if entry.bounds_cooperation {
                gains.extend(value.and(reference.cooperation_gain()));
            } else if let Some(share) = value.and_then(|value| reference.share(value)) {
                let proved = reference.optimum().is_some();
                // A bound over a bound says nothing of how tight it is.
                if proved || !entry.bounds_only {
                    shares.push(share);
                    optimal += usize::from(proved && share == 1.0);
                    against_bound += usize::from(!proved);
                }
            }
        }
        Self {
            algorithm,
            solved: results.iter().filter(|result| result.solved()).count(),
            bounds_only: entry.bounds_only,
            shares: Sample::new(shares),
            optimal,
            against_bound,
            minimised: results
                .first()
                .and_then(|it| dataset.cell(it).asked.minimised),
            objectives: Sample::new(results.iter().filter_map(|result| result.objective)),
            seconds: Sample::new(results.iter().filter_map(|result| result.seconds)),
            gains: Sample::new(gains),
            statuses,
        }
    }

    pub fn results(&self) -> usize {
        self.statuses.iter().sum()
    }

    pub fn with_status(&self, status: Status) -> usize {
        let counts = Status::ALL.iter().copied().zip(self.statuses);
        counts
            .filter(|(counted, _)| *counted == status)
            .map(|(_, count)| count)
            .sum()
    }

    /// How many results the shares are over.
    pub fn scored(&self) -> usize {
        self.shares.as_ref().map_or(0, Sample::count)
    }

    /// The shares of its plans.
    pub fn plan_shares(&self) -> Option<&Sample> {
        self.shares.as_ref().filter(|_| !self.bounds_only)
    }
}

fn by_algorithm<'a>(results: &[&'a ResultEntry]) -> BTreeMap<usize, Vec<&'a ResultEntry>> {
    let mut own = BTreeMap::<_, Vec<_>>::new();
    for &result in results {
        own.entry(result.algorithm as usize)
            .or_default()
            .push(result);
    }
    own
}
