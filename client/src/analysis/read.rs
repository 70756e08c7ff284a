//! Brings what a store holds into the forms that the analysis takes.

use anyhow::Result;
use mpscl_analysis::{Dataset, DatasetBuilder, StoredInstance};
use mpscl_proto::v1;
use mpscl_session::{Detail, Which};

use crate::session::Session;

/// Reads the batches, each named by its id, its name or `last`.
pub async fn dataset(session: &Session, batches: &[String], provenance: bool) -> Result<Dataset> {
    let mut builder = DatasetBuilder::default();
    let detail = match provenance {
        true => Detail::default().knowledge().provenance(),
        false => Detail::default().knowledge(),
    };
    for batch in batches {
        let batch = session.batch(batch).await?;
        if !builder.start_batch(batch.clone()) {
            continue;
        }
        let mut results = session.results(&batch, detail);
        while let Some(page) = results.next().await? {
            for result in page.results {
                builder.add(result)?;
            }
        }
    }
    Ok(builder.finish())
}

pub async fn instance(
    session: &Session,
    batch: &v1::Batch,
    which: Which,
) -> Result<StoredInstance> {
    Ok(session.instance(batch, which).await?.try_into()?)
}
