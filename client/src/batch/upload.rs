//! Sending a batch's inputs to the coordinator, in bounded memory and as often as it takes.

use anyhow::{Context, Result, ensure};
use mpscl_proto::limits::{MAX_POINTS, MAX_SENSORS};
use mpscl_proto::v1::{self, submit_request::Part};
use mpscl_solver::Recipe;
use prost::Message;
use tokio::sync::mpsc;
use tokio_stream::wrappers::ReceiverStream;

use crate::exit::bad_input;
use crate::input::{Inputs, Item, Source};
use crate::session::{Outage, Session};

/// The size at which a message is sent.
const MESSAGE_BYTES: usize = 1 << 20;

/// Makes the batch, or finds it if an earlier try got through unheard.
pub async fn upload(
    session: &Session,
    mut header: v1::SubmitHeader,
    inputs: &Inputs,
) -> Result<v1::Batch> {
    header.key = mpscl_proto::unique_key();
    let mut outage = Outage::default();
    loop {
        let (sender, receiver) = mpsc::channel(2);
        let (header, items) = (header.clone(), inputs.items());
        let reading = tokio::task::spawn_blocking(move || {
            let send = |part| {
                sender
                    .blocking_send(v1::SubmitRequest { part: Some(part) })
                    .is_ok()
            };
            send_parts(header, items, send)
        });
        let status = match session.client().submit(ReceiverStream::new(receiver)).await {
            Ok(response) => {
                return response
                    .into_inner()
                    .batch
                    .context("the coordinator made no batch");
            }
            Err(status) => status,
        };
        // An input that went bad ended the stream early, and that is the cause to report.
        if let Ok(read) = tokio::time::timeout(std::time::Duration::from_secs(1), reading).await {
            read?.map_err(bad_input)?;
        }
        outage.retry(session, status).await?;
    }
}

/// Sends header, inputs and end, or stops quietly when `send` says that nobody listens.
fn send_parts(
    header: v1::SubmitHeader,
    items: impl Iterator<Item = Result<Item>>,
    mut send: impl FnMut(Part) -> bool,
) -> Result<()> {
    send(Part::Header(header));
    let mut items = items.peekable();
    let (mut inputs, mut bytes) = (Vec::new(), 0);
    while let Some(item) = items.next() {
        let Item { name, source } = item?;
        let input = match source {
            Source::Explicit {
                instance,
                sensor_names,
            } => {
                // The coordinator checks this too, but a message far over its limit would not reach that check.
                ensure!(
                    instance.positions().len() <= MAX_POINTS
                        && instance.velocities().len() <= MAX_SENSORS,
                    "{name} is too large for a batch, which takes {MAX_POINTS} points and {MAX_SENSORS} sensors"
                );
                v1::Input::instance(name, &instance, sensor_names)
            }
            Source::Recipe(first) => {
                let mut count = 1;
                while items
                    .next_if(|next| is_repeat(&first, count, next))
                    .is_some()
                {
                    count += 1;
                }
                v1::Input::series(&first, count)
            }
        };
        let size = input.encoded_len();
        if bytes + size > MESSAGE_BYTES && !inputs.is_empty() {
            if !send(Part::Inputs(v1::Inputs { inputs })) {
                return Ok(());
            }
            (inputs, bytes) = (Vec::new(), 0);
        }
        inputs.push(input);
        bytes += size;
    }
    send(Part::Inputs(v1::Inputs { inputs }));
    send(Part::End(v1::SubmitEnd {}));
    Ok(())
}

/// Whether `item` is the recipe that comes `offset` repeats after `first`.
fn is_repeat(first: &Recipe, offset: u32, item: &Result<Item>) -> bool {
    let Ok(Item {
        source: Source::Recipe(recipe),
        ..
    }) = item
    else {
        return false;
    };
    first.repeat.checked_add(offset) == Some(recipe.repeat)
        && recipe.seed == first.seed
        && recipe.cell == first.cell
}
