//! The instances on which the algorithms do worst, with their plans drawn.

use anyhow::Result;
use mpscl_proto::v1::get_instance_request::Instance as Which;

use super::Figure;
use super::plots::figure;
use crate::analysis::comparison::share;
use crate::analysis::dataset::{Dataset, ResultEntry};
use crate::analysis::show::StoredInstance;
use crate::output::table::Table;
use crate::output::text::{duration, number};
use crate::session::Session;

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
    pub async fn read(session: &Session, dataset: &Dataset) -> Result<Self> {
        let short = lowest(dataset, |result| {
            dataset.share(result).filter(|&share| share < 1.0)
        });
        let by_share = !short.is_empty();
        let listed = if by_share {
            short
        } else {
            lowest(dataset, |result| {
                result.weight.map(|_| -result.seconds.unwrap_or(0.0))
            })
        };
        let mut drawn: Vec<&ResultEntry> = Vec::new();
        for result in &listed {
            if drawn.len() < MOST_DRAWN
                && drawn
                    .iter()
                    .all(|earlier| earlier.algorithm != result.algorithm)
            {
                drawn.push(result);
            }
        }
        let mut drawings = Vec::new();
        for (rank, result) in (1..).zip(drawn) {
            drawings.push(draw(session, dataset, result, rank).await?);
        }
        let header = [
            "Algorithm",
            "Instance",
            "Status",
            "Weight",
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
    let bound = instance
        .reference
        .0
        .best_bound
        .map(|bound| format!("≤ {}", number(bound)));
    let figures = [
        result.weight.map(number),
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

async fn draw(
    session: &Session,
    dataset: &Dataset,
    result: &ResultEntry,
    rank: usize,
) -> Result<(String, Vec<Figure>)> {
    let batch = dataset.batches[result.batch as usize].id;
    let stored = StoredInstance::read(session, batch, Which::Index(result.instance_index)).await?;
    let algorithm = dataset.algorithm(result);
    let mut figures = Vec::new();
    if let Some(own) = stored.by(&algorithm.name) {
        let caption = format!("The plan from {}.", algorithm.label);
        figures.push(figure(
            &format!("worst-{rank}"),
            stored.plan(own).svg()?,
            &caption,
        ));
        if let Some(best) = stored.best().filter(|best| best.weight > own.weight) {
            let caption = format!(
                "The batch's best plan for the same instance, from {}.",
                best.algorithm
            );
            figures.push(figure(
                &format!("worst-{rank}-best"),
                stored.plan(best).svg()?,
                &caption,
            ));
        }
    }
    Ok((
        format!("{} on {}", algorithm.label, dataset.instance(result).name),
        figures,
    ))
}
