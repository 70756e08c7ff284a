//! Reading a batch's instances.

use mpscl_formats::Columns;
use mpscl_proto::wire::{self, get_instance_request};
use tonic::{Status, Streaming};

use crate::error::Result;
use crate::link::{Link, Outage, request_for};
use crate::session::Session;

/// One of a batch's instances.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Which {
    /// The first of this name.
    Name(String),
    /// The one at this place in the batch, from 0.
    Index(u64),
}

/// A batch's instances in order, each once, however often the connection breaks.
pub struct Instances<'a> {
    link: &'a Link,
    batch: wire::Batch,
    pages: Option<Streaming<wire::InstancePage>>,
    next_index: u64,
}

impl Session {
    /// One instance, and its results so far with their plans.
    pub async fn instance(
        &self,
        batch: &wire::Batch,
        which: Which,
    ) -> Result<wire::GetInstanceResponse> {
        let request = &wire::GetInstanceRequest {
            batch: batch.id.to_string(),
            instance: Some(match which {
                Which::Name(name) => get_instance_request::Instance::Name(name),
                Which::Index(index) => get_instance_request::Instance::Index(index),
            }),
        };
        self.link
            .call_about(batch, |mut client| async move {
                client.get_instance(request.clone()).await
            })
            .await
    }

    /// The columns that a flat file of a batch's results needs. To learn the tags, it reads the instances.
    pub async fn columns(&self, batch: &wire::Batch) -> Result<Columns> {
        let mut columns = Columns::for_batch(batch);
        if self.link.current().supports("tags") {
            let mut pages = self.instances(batch);
            while let Some(page) = pages.next().await? {
                for instance in page {
                    columns.add_tags(&wire::tags_from_wire(instance.tags));
                }
            }
        }
        Ok(columns)
    }

    /// Every instance of a batch.
    pub fn instances(&self, batch: &wire::Batch) -> Instances<'_> {
        Instances {
            link: &self.link,
            batch: batch.clone(),
            pages: None,
            next_index: 0,
        }
    }
}

impl Instances<'_> {
    /// Some more instances, or `None` after the last.
    pub async fn next(&mut self) -> Result<Option<Vec<wire::BatchInstance>>> {
        let (batch, mut outage) = (&self.batch, Outage::default());
        while self.next_index < batch.instances {
            let Some(pages) = &mut self.pages else {
                let opening = self.link.call_about(batch, |mut client| async move {
                    client.read_instances(request_for(batch)).await
                });
                self.pages = Some(opening.await?);
                continue;
            };
            let status = match pages.message().await {
                Ok(Some(wire::InstancePage { mut instances, .. })) => {
                    // After a break the stream starts again from the first.
                    instances.retain(|instance| instance.index >= self.next_index);
                    let Some(last) = instances.last() else {
                        continue;
                    };
                    self.next_index = last.index + 1;
                    return Ok(Some(instances));
                }
                Ok(None) => Status::unavailable("it ended the stream"),
                Err(status) => status,
            };
            self.pages = None;
            let retry = self.link.retry(&mut outage, status).await;
            retry.map_err(|error| error.about_known_batch(batch.id))?;
        }
        Ok(None)
    }
}
