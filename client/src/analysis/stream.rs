//! The results that a batch has so far, each once, however often the connection breaks.

use anyhow::Result;
use mpscl_proto::v1;
use tonic::Status;

use crate::session::{Outage, Session};

/// Hands every result to `take`, with the details that `wanted` asks for.
pub async fn for_each_result(
    session: &Session,
    batch: &v1::Batch,
    wanted: v1::ReadResultsRequest,
    mut take: impl FnMut(v1::TaskResult) -> Result<()>,
) -> Result<()> {
    let stored = batch
        .progress
        .as_ref()
        .map_or(0, |progress| progress.done + progress.imported);
    let mut request = v1::ReadResultsRequest {
        batch: batch.id.to_string(),
        ..wanted
    };
    let mut outage = Outage::default();
    loop {
        let status = match session.client().read_results(request.clone()).await {
            Err(status) => status,
            Ok(mut pages) => loop {
                match pages.get_mut().message().await {
                    Ok(Some(page)) => {
                        for result in page.results {
                            outage = Outage::default();
                            request.after = result.sequence;
                            take(result)?;
                        }
                    }
                    // A stream that is cut short can look as if it had ended.
                    Ok(None) if request.after >= stored => return Ok(()),
                    Ok(None) => break Status::unavailable("it ended the stream"),
                    Err(status) => break status,
                }
            },
        };
        outage.retry(session, status).await?;
    }
}
