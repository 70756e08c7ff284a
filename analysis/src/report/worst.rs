//! The instances on which the algorithms do worst, with their plans drawn.

use std::collections::HashSet;

use mpscl_proto::wire;

use super::figure::Figure;
use crate::comparison::share;
use crate::dataset::{Dataset, ResultEntry};
use crate::error::Error;
use crate::stored::{StoredInstance, merit};
use crate::table::Table;
use mpscl_formats::text::{duration, number};

const LISTED_PER_ALGORITHM: usize = 3;
const MOST_LISTED: usize = 30;
const MOST_DRAWN: usize = 6;

pub struct Worst {
    /// Whether any plan falls short. If none does, the slowest solves are shown instead.
    pub by_share: bool,
    pub table: Table,
    /// For each heading, an algorithm's worst plan and the batch's best one for the same instance.
    pub drawings: Vec<(String, Vec<Figure>)>,
}

impl Worst {
    pub fn instances_to_draw(dataset: &Dataset) -> Vec<(&wire::Batch, u64)> {
        let place = |result: &ResultEntry| {
            (
                &dataset.batches[result.batch as usize],
                result.instance_index,
            )
        };
        to_draw(&to_list(dataset).1)
            .into_iter()
            .map(place)
            .collect()
    }

    pub fn new(dataset: &Dataset, drawn: &[StoredInstance]) -> Result<Self, Error> {
        let (by_share, listed) = to_list(dataset);
        let drawings = (1..)
            .zip(to_draw(&listed).into_iter().zip(drawn))
            .map(|(rank, (result, stored))| draw(dataset, result, stored, rank))
            .collect::<Result<_, _>>()?;
        let header = [
            "Algorithm",
            "Instance",
            "Status",
            if dataset.instances.iter().any(|it| it.reference.minimises) {
                "Plan"
            } else {
                "Weight"
            },
            "Optimum or bound",
            "Share",
            "Time",
        ];
        let rows = listed
            .iter()
            .take(MOST_LISTED)
            .map(|result| row(dataset, result))
            .collect();
        let table = Table {
            header: header.map(String::from).into(),
            name_columns: 3,
            rows,
            notes: Vec::new(),
        };
        Ok(Self {
            by_share,
            table,
            drawings,
        })
    }
}

/// Whether any plan falls short, and then those that do most; otherwise the slowest.
fn to_list(dataset: &Dataset) -> (bool, Vec<&ResultEntry>) {
    let short = lowest(dataset, |result| {
        dataset.share(result).filter(|&share| share < 1.0)
    });
    if !short.is_empty() {
        return (true, short);
    }
    let speed = |result: &ResultEntry| result.objective.map(|_| -result.seconds.unwrap_or(0.0));
    (false, lowest(dataset, speed))
}

/// The first listed result of each of the first few algorithms.
fn to_draw<'a>(listed: &[&'a ResultEntry]) -> Vec<&'a ResultEntry> {
    let mut seen = HashSet::new();
    let firsts = listed.iter().filter(|result| seen.insert(result.algorithm));
    firsts.take(MOST_DRAWN).copied().collect()
}

/// Each algorithm's few results with the lowest score, the lowest of all first.
fn lowest(dataset: &Dataset, score: impl Fn(&ResultEntry) -> Option<f64>) -> Vec<&ResultEntry> {
    type Scored<'a> = (f64, &'a ResultEntry);
    let order = |a: &Scored, b: &Scored| {
        a.0.total_cmp(&b.0)
            .then(a.1.instance_index.cmp(&b.1.instance_index))
    };
    let mut kept: Vec<Vec<Scored>> = vec![Vec::new(); dataset.algorithms.len()];
    for scored in dataset
        .results
        .iter()
        .filter_map(|result| Some((score(result)?, result)))
    {
        let own = &mut kept[scored.1.algorithm as usize];
        own.push(scored);
        own.sort_by(order);
        own.truncate(LISTED_PER_ALGORITHM);
    }
    let mut all = kept.concat();
    all.sort_by(order);
    all.into_iter().map(|(_, result)| result).collect()
}

fn row(dataset: &Dataset, result: &ResultEntry) -> Vec<String> {
    let instance = dataset.instance(result);
    let sign = if instance.reference.minimises {
        "≥"
    } else {
        "≤"
    };
    let bound = (instance.reference.bound).map(|bound| format!("{sign} {}", number(bound)));
    let figures = [
        result.objective.map(number),
        instance.reference.optimum().map(number).or(bound),
        dataset.share(result).map(share),
        result.seconds.map(duration),
    ];
    let names = [
        dataset.algorithm(result).label.clone(),
        instance.name.to_string(),
        result.status.to_string(),
    ];
    names.into_iter().chain(figures.map(Table::cell)).collect()
}

fn draw(
    dataset: &Dataset,
    result: &ResultEntry,
    stored: &StoredInstance,
    rank: usize,
) -> Result<(String, Vec<Figure>), Error> {
    let algorithm = dataset.algorithm(result);
    let mut figures = Vec::new();
    if let Some(own) = stored.plan_by(&algorithm.name) {
        let caption = format!("The plan from {}.", algorithm.label);
        figures.push(Figure::new(
            &format!("worst-{rank}"),
            own.picture()?,
            &caption,
        ));
        if let Some(best) = stored
            .best_plan()
            .filter(|best| merit(best.answer) > merit(own.answer))
        {
            let caption = format!(
                "The batch's best plan for the same instance, from {}.",
                best.algorithm
            );
            figures.push(Figure::new(
                &format!("worst-{rank}-best"),
                best.picture()?,
                &caption,
            ));
        }
    }
    Ok((
        format!("{} on {}", algorithm.label, dataset.instance(result).name),
        figures,
    ))
}
