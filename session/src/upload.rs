//! Sending a batch's inputs to the coordinator, in bounded memory and as often as it takes.

use std::time::Duration;

use mpscl_formats::{Inputs, Item};
use mpscl_proto::Connection;
use mpscl_proto::wire::{self, submit_request::Part};
use prost::Message;
use tokio::sync::mpsc;
use tokio_stream::wrappers::ReceiverStream;

use crate::error::{Error, Result};
use crate::link::Outage;
use crate::notice::Notice;
use crate::session::Session;
use crate::submission::Submission;

/// The size at which a message is sent.
const MESSAGE_BYTES: usize = 1 << 20;

/// How long a failed call waits to hear whether an input was its cause.
const READER_TIMEOUT: Duration = Duration::from_secs(1);

impl Session {
    /// Makes a batch, whole or not at all. The coordinator's workers start on it at once.
    pub async fn submit(&self, submission: &Submission) -> Result<wire::Batch> {
        self.upload(submission, false).await
    }

    /// The batch that [`Self::submit`] would make, with the id 0. It tells how much would be reused.
    pub async fn dry_run(&self, submission: &Submission) -> Result<wire::Batch> {
        self.upload(submission, true).await
    }

    async fn upload(&self, submission: &Submission, dry_run: bool) -> Result<wire::Batch> {
        let header = wire::SubmitHeader {
            // By this key the coordinator finds the batch if an earlier try got through unheard.
            key: mpscl_proto::unique_key(),
            dry_run,
            ..submission.header.clone()
        };
        let mut outage = Outage::default();
        loop {
            match self
                .try_upload(header.clone(), submission.inputs.clone())
                .await?
            {
                Ok(response) => {
                    self.mention_other_releases(response.reused_releases);
                    let none = || Error::Failed("the coordinator made no batch".into());
                    return response.batch.ok_or_else(none);
                }
                Err(status) => self.link.retry(&mut outage, status).await?,
            }
        }
    }

    fn mention_other_releases(&self, reused: Vec<wire::ReleaseCount>) {
        for release in reused {
            if release.version != env!("CARGO_PKG_VERSION") {
                self.link.listener.tell(Notice::OtherRelease {
                    version: release.version,
                    results: release.count,
                });
            }
        }
    }

    /// The outer error is an input's, and the inner one is the call's.
    async fn try_upload(
        &self,
        header: wire::SubmitHeader,
        inputs: Inputs,
    ) -> Result<Result<wire::SubmitResponse, tonic::Status>> {
        let (sender, receiver) = mpsc::channel(2);
        let coordinator = self.link.current();
        let mut client = coordinator.wire_batches();
        let mut reading = tokio::task::spawn_blocking(move || {
            send_parts(header, &inputs, &coordinator, |part| {
                let request = wire::SubmitRequest { part: Some(part) };
                sender.blocking_send(request).is_ok()
            })
        });
        let mut call = std::pin::pin!(client.submit(ReceiverStream::new(receiver)));
        // A long upload is no slow answer, so the wait counts from when all is sent.
        let (answer, read) = tokio::select! {
            read = &mut reading => (self.link.listener.await_answer(call).await, Some(read)),
            answer = &mut call => (answer, tokio::time::timeout(READER_TIMEOUT, reading).await.ok()),
        };
        // An input that went bad ended the stream early, and that is the cause to report.
        if let Some(read) = read {
            read.map_err(|panic| Error::Failed(panic.to_string()))??;
        }
        Ok(answer.map(tonic::Response::into_inner))
    }
}

/// Sends header, inputs and end, or stops quietly when `send` says that nobody listens.
fn send_parts(
    header: wire::SubmitHeader,
    all: &Inputs,
    coordinator: &Connection,
    mut send: impl FnMut(Part) -> bool,
) -> Result<()> {
    send(Part::Header(header));
    let (mut inputs, mut bytes) = (Vec::new(), 0);
    for series in all.series() {
        let series = series.map_err(|error| Error::Invalid(error.to_string()))?;
        let input = wire::Input::from(&series);
        ensure_understood(&series.first, |feature| coordinator.supports(feature))?;
        let size = input.encoded_len();
        if bytes + size > MESSAGE_BYTES && !inputs.is_empty() {
            if !send(Part::Inputs(wire::Inputs { inputs })) {
                return Ok(());
            }
            (inputs, bytes) = (Vec::new(), 0);
        }
        inputs.push(input);
        bytes += size;
    }
    send(Part::Inputs(wire::Inputs { inputs }));
    send(Part::End(wire::SubmitEnd {}));
    Ok(())
}

/// An older coordinator would drop tags in silence, and refuse a rule without naming it.
fn ensure_understood(item: &Item, supports: impl Fn(&str) -> bool) -> Result<()> {
    let mut features: Vec<_> = match item.recipe() {
        Some(recipe) => recipe.features().collect(),
        None => item.problem().features().collect(),
    };
    features.extend((!item.tags().is_empty()).then_some("tags"));
    match features.iter().find(|feature| !supports(feature)) {
        None => Ok(()),
        Some(feature) => Err(Error::Invalid(format!(
            "`{}` has `{feature}`, which the coordinator does not know: upgrade mpscl-server",
            item.name
        ))),
    }
}

#[cfg(test)]
mod tests {
    use mpscl_formats::Item;
    use mpscl_model::{Question, Tag};
    use mpscl_solver::Recipe;

    use super::ensure_understood;

    #[test]
    fn a_coordinator_that_names_no_feature_is_sent_no_rule_question_or_tag() {
        let recipe = |shape| -> Recipe {
            format!("seed=1 repeat=0 points=8 sensors=2{shape}")
                .parse()
                .unwrap()
        };
        let plain = Item::new("road", recipe("").problem());
        assert!(ensure_understood(&plain, |_| false).is_ok());
        for (item, feature) in [
            (recipe(" shape=ring").into(), "ring"),
            (Item::new("network", recipe(" lines=2").problem()), "lines"),
            (
                plain.clone().asking(Question::with_at_most(1)),
                "sensor-limit",
            ),
            (
                plain.with_tags([("alpha".into(), Tag::Number(1.0))].into()),
                "tags",
            ),
        ] {
            let refusal = ensure_understood(&item, |_| false).unwrap_err().to_string();
            assert!(
                refusal.contains(feature) && refusal.contains("upgrade"),
                "{refusal}"
            );
            assert!(ensure_understood(&item, |known| known == feature).is_ok());
        }
    }
}
