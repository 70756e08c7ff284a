//! What passes between a worker and its solver process: protobuf messages, each after its length.
//!
//! The worker sends a [`Request`]. The process answers with a [`Reply`] as it begins, and one for each task.

use std::io::{self, Read, Write};
use std::marker::PhantomData;
use std::os::unix::process::ExitStatusExt;
use std::process::ExitStatus;

use mpscl_model::Progress;
use mpscl_proto::wire;
use prost::Message;
use rustix::process::Signal;

use crate::program::Located;

const LENGTH_BYTES: usize = size_of::<u64>();
pub(super) const READ_BYTES: usize = 64 << 10;

/// To a solver process.
#[derive(Clone, PartialEq, Message)]
pub(super) struct Request {
    #[prost(message, required, tag = "1")]
    pub lease: wire::Lease,
    /// The parent wants progress, and may ask for a stop.
    #[prost(bool, tag = "2")]
    pub is_watched: bool,
    /// All that a task can name: those that the worker's operator did.
    #[prost(message, repeated, tag = "3")]
    pub programs: Vec<Located>,
}

/// From a solver process. With no field set, it says "ready" after the start and "begun" after a lease.
#[derive(Clone, PartialEq, Message)]
pub(super) struct Reply {
    #[prost(message, optional, tag = "1")]
    pub finished: Option<wire::Finished>,
    /// The lease's patience has run out, and no more of its tasks will start.
    #[prost(bool, tag = "2")]
    pub yielded: bool,
    #[prost(message, optional, tag = "3")]
    pub progress: Option<ProgressMessage>,
    /// A user's program died in the next task, and no more of the lease's tasks will start.
    #[prost(message, optional, tag = "4")]
    pub crash: Option<Crash>,
}

/// How a solver process or a program ended when nobody here asked it to.
#[derive(Clone, PartialEq, Message)]
pub(crate) struct Crash {
    #[prost(string, tag = "1")]
    pub message: String,
    /// It got SIGTERM, which Slurm and systemd send to a whole job at once.
    #[prost(bool, tag = "2")]
    pub terminated: bool,
}

impl Crash {
    pub(super) fn new(message: String, status: Option<ExitStatus>) -> Self {
        let signal = status.and_then(|status| status.signal());
        Self {
            message,
            terminated: signal == Some(Signal::TERM.as_raw()),
        }
    }
}

#[derive(Clone, Copy, PartialEq, Message)]
pub(super) struct ProgressMessage {
    #[prost(double, optional, tag = "1")]
    weight: Option<f64>,
    #[prost(double, optional, tag = "2")]
    bound: Option<f64>,
    #[prost(double, optional, tag = "3")]
    value: Option<f64>,
    #[prost(double, optional, tag = "4")]
    value_bound: Option<f64>,
}

impl From<Progress> for ProgressMessage {
    fn from(progress: Progress) -> Self {
        Self {
            weight: progress.weight,
            bound: progress.bound,
            value: progress.value,
            value_bound: progress.value_bound,
        }
    }
}

impl From<ProgressMessage> for Progress {
    fn from(message: ProgressMessage) -> Self {
        let mut progress = Self::default();
        (progress.weight, progress.bound) = (message.weight, message.bound);
        (progress.value, progress.value_bound) = (message.value, message.value_bound);
        progress
    }
}

pub(super) fn without_plan(status: wire::Status, message: String, seconds: f64) -> wire::Outcome {
    wire::Outcome {
        status: status.into(),
        message: Some(message),
        seconds,
        ..wire::Outcome::default()
    }
}

pub(super) fn send(mut to: impl Write, message: &impl Message) -> io::Result<()> {
    to.write_all(&encode(message)?)
}

pub(super) fn encode(message: &impl Message) -> io::Result<Vec<u8>> {
    let length = message.encoded_len();
    let mut frame = Vec::with_capacity(LENGTH_BYTES + length);
    frame.extend((length as u64).to_le_bytes());
    message.encode(&mut frame)?;
    Ok(frame)
}

/// Gathers messages from reads that may end, or time out, anywhere.
#[derive(Default)]
pub(super) struct FrameReader<M> {
    buffer: Vec<u8>,
    /// `buffer[start..end]` has arrived and is not yet decoded.
    start: usize,
    end: usize,
    message: PhantomData<M>,
}

impl<M: Message + Default> FrameReader<M> {
    /// Reads once. The end of the stream is an error.
    pub fn fill(&mut self, mut from: impl Read) -> io::Result<()> {
        if self.start > 0 {
            self.buffer.copy_within(self.start..self.end, 0);
            (self.start, self.end) = (0, self.end - self.start);
        }
        self.buffer.resize(self.end + READ_BYTES, 0);
        match from.read(&mut self.buffer[self.end..])? {
            0 => return Err(io::ErrorKind::UnexpectedEof.into()),
            count => self.end += count,
        }
        Ok(())
    }

    /// The next message, if all of it has arrived.
    pub fn pop(&mut self) -> io::Result<Option<M>> {
        let arrived = &self.buffer[self.start..self.end];
        let body = arrived
            .split_first_chunk()
            .and_then(|(length, rest)| rest.get(..u64::from_le_bytes(*length) as usize));
        let Some(body) = body else { return Ok(None) };
        let message = M::decode(body)?;
        self.start += LENGTH_BYTES + body.len();
        if self.start == self.end && self.end > 16 * READ_BYTES {
            // The copy of a huge instance must not count against its solve's memory.
            *self = Self::default();
        }
        Ok(Some(message))
    }

    /// Reads until a whole message is there.
    pub fn wait(&mut self, mut from: impl Read) -> io::Result<M> {
        loop {
            if let Some(message) = self.pop()? {
                return Ok(message);
            }
            match self.fill(&mut from) {
                Err(error) if error.kind() != io::ErrorKind::Interrupted => return Err(error),
                _ => {}
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn messages_survive_being_cut_anywhere() {
        let sent = [String::new(), "x".repeat(300), "last".to_owned()];
        let mut bytes = Vec::new();
        sent.iter().for_each(|text| send(&mut bytes, text).unwrap());
        for size in 1..bytes.len() {
            let (mut reader, mut received) = (FrameReader::<String>::default(), Vec::new());
            for piece in bytes.chunks(size) {
                reader.fill(piece).unwrap();
                received.extend(std::iter::from_fn(|| reader.pop().unwrap()));
            }
            assert_eq!(received, sent, "in pieces of {size}");
        }
    }
}
