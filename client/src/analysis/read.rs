//! Brings what a store holds into the forms that the analysis takes.

use anyhow::Result;
use mpscl_analysis::{Dataset, DatasetBuilder, StoredInstance};
use mpscl_proto::v1::{self, get_instance_request::Instance as Which};

use super::stream::for_each_result;
use crate::session::Session;

/// Reads the batches, each named by its id, its name or `last`.
pub async fn dataset(session: &Session, batches: &[String], provenance: bool) -> Result<Dataset> {
    let mut builder = DatasetBuilder::default();
    for batch in batches {
        let batch = session.batch(batch).await?;
        let request = v1::ReadResultsRequest {
            knowledge: true,
            provenance,
            ..Default::default()
        };
        if builder.start_batch(batch.clone()) {
            for_each_result(session, &batch, request, |result| Ok(builder.add(result)?)).await?;
        }
    }
    Ok(builder.finish())
}

pub async fn instance(
    session: &Session,
    batch: &v1::Batch,
    which: Which,
) -> Result<StoredInstance> {
    let request = v1::GetInstanceRequest {
        batch: batch.id.to_string(),
        instance: Some(which),
    };
    let response = session
        .call(async |mut client| client.get_instance(request.clone()).await)
        .await?;
    Ok(response.try_into()?)
}
