//! Brings what a store holds into the forms that the analysis takes.

use anyhow::Result;
use mpscl_analysis::{Dataset, DatasetBuilder, StoredInstance};
use mpscl_proto::wire;
use mpscl_session::{Detail, Which};

use crate::exit::bad_input;
use crate::session::Session;

/// Reads the batches, each named by its id, its name or `last`.
pub async fn dataset(session: &Session, batches: &[String], provenance: bool) -> Result<Dataset> {
    let mut builder = DatasetBuilder::default();
    let plain = match provenance {
        true => Detail::default().provenance(),
        false => Detail::default(),
    };
    // To look up an instance's knowledge, the store reads its results in every batch. Asking with
    // each of many like batches would be quadratic, so we ask only while new instances come.
    let mut expect_new = true;
    for batch in batches {
        let batch = session.batch(batch).await?;
        if !builder.start_batch(batch.clone()) {
            continue;
        }
        let known = builder.instances();
        let detail = if expect_new { plain.knowledge() } else { plain };
        for_each_result(session, &batch, detail, |result| Ok(builder.add(result)?)).await?;
        let has_new = builder.instances() > known;
        if has_new && !expect_new {
            let take = |result| Ok(builder.add_knowledge(&result)?);
            for_each_result(session, &batch, Detail::default().knowledge(), take).await?;
        }
        expect_new = has_new;
    }
    Ok(builder.finish())
}

pub async fn for_each_result(
    session: &Session,
    batch: &wire::Batch,
    detail: Detail,
    mut take: impl FnMut(wire::TaskResult) -> Result<()>,
) -> Result<()> {
    let mut results = session.results(batch, detail);
    while let Some(page) = results.next().await? {
        page.results.into_iter().try_for_each(&mut take)?;
    }
    Ok(())
}

pub async fn instance(
    session: &Session,
    batch: &wire::Batch,
    which: Which,
) -> Result<StoredInstance> {
    Ok(session.instance(batch, which).await?.try_into()?)
}

/// The instance; and if it begins a curve, its namesakes for 2, 3 and more sensors.
pub async fn curve(
    session: &Session,
    batch: &wire::Batch,
    which: Which,
) -> Result<Vec<StoredInstance>> {
    let mut points = vec![instance(session, batch, which).await?];
    if points[0].problem().question().sensor_limit() == Some(1) {
        for index in points[0].index() + 1..batch.instances {
            let next = instance(session, batch, Which::Index(index)).await?;
            match points[points.len() - 1].continued_by(next) {
                Some(next) => points.push(next),
                None => break,
            }
        }
    }
    Ok(points)
}

/// Which algorithms a table or a report shows, and which the others are held against.
#[derive(clap::Args)]
#[command(about = None, long_about = None)]
pub struct ChoiceArgs {
    /// Show only these algorithms, in this order
    #[arg(long, short, value_name = "NAME", value_delimiter = ',')]
    algorithm: Vec<String>,

    /// Hold each algorithm against this one, instance by instance: wins, losses and a Wilcoxon test
    #[arg(long, value_name = "NAME")]
    pub against: Option<String>,
}

impl ChoiceArgs {
    pub fn apply(&self, dataset: &mut Dataset) -> Result<()> {
        if self.algorithm.is_empty() {
            return Ok(());
        }
        let names: Vec<_> = self
            .algorithm
            .iter()
            .chain(&self.against)
            .map(String::as_str)
            .collect();
        dataset.keep_algorithms(&names).map_err(bad_input)
    }
}
