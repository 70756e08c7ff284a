//! One running program: a line goes in and a line comes out, while its time and memory are watched.

use std::process::{self, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use mpscl_model::Limits;
use rustix::process::{WaitOptions, waitpid};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::process::{Child, ChildStderr, ChildStdin, ChildStdout, Command};
use tokio::time::{sleep_until, timeout};

use crate::process::stderr_tail::StderrTail;
use crate::process::{caps, tree, usage};
use crate::program::Located;

/// How often a working program is looked at.
const TICK: Duration = Duration::from_millis(10);

/// How often a starting one is, since its clock starts when it reads.
const STARTING_TICK: Duration = Duration::from_millis(1);

/// A program that waits for more input through this many looks, a second's worth, will never answer. They are counted
/// and not timed, so that no program is blamed for a time in which this process stood still.
const STALLED_LOOKS: u32 = 100;

/// How long the last output of a program that has ended may take to arrive.
const LAST_OUTPUT: Duration = Duration::from_millis(20);

/// Processor time comes in hundredths of a second, which say nothing about a shorter task.
const WORTH_MEASURING: Duration = Duration::from_millis(100);

const READ_BYTES: usize = 16 << 10;

/// What came of giving a program an instance.
pub(super) enum Heard {
    Line(Vec<u8>),
    Exit(Option<ExitStatus>),
    /// A line that is too long to be an answer.
    Flood,
    /// It waited for more input, and wrote once there could be none.
    OnlyAtEndOfInput,
    NeverRead,
    Overran {
        was_idle: bool,
    },
    /// Its processes held this many bytes.
    Outgrew(u64),
}

pub(super) struct Exchange {
    pub heard: Heard,
    /// Whether it took any of the instance from its input.
    pub was_read: bool,
    /// Whether all of the instance was written, so that the next would start a line.
    pub was_sent: bool,
    /// Wall time, without the program's start.
    pub time: Duration,
    pub cpu_time: Option<Duration>,
    pub peak_bytes: Option<u64>,
}

pub(super) struct ProgramProcess {
    pub name: String,
    pub id: u32,
    pub limits: Limits,
    pub stderr: StderrTail,
    child: Child,
    /// Each is `None` once it is closed.
    input: Option<ChildStdin>,
    output: Option<ChildStdout>,
    errors: Option<ChildStderr>,
    /// Output that is not yet taken, of which the first `scanned` bytes hold no newline.
    arrived: Vec<u8>,
    scanned: usize,
    has_read: bool,
    /// Looks keep their own pace, so that a leak shows even if every task is short.
    next_look: Instant,
    /// Of all its processes, at the last look.
    cpu_time: Duration,
    held_bytes: Option<u64>,
}

/// The state of one exchange.
struct Timing {
    begun: Instant,
    cpu_before: Duration,
    idle_looks: u32,
    was_over: bool,
    sent: usize,
    peak_bytes: Option<u64>,
}

impl ProgramProcess {
    pub fn start(program: &Located, limits: Limits) -> Result<Self, String> {
        let mut child = Command::from(program.command()?)
            .env("MPSCL_TIME_LIMIT", limits.time.as_secs_f64().to_string())
            .env("MPSCL_MEMORY_LIMIT", limits.memory_bytes.to_string())
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .map_err(|error| {
                format!("could not be started: {error}; if it is a script, check its `#!` line")
            })?;
        Ok(Self {
            name: program.name.clone(),
            id: child.id().unwrap_or(0),
            limits,
            stderr: StderrTail::default(),
            input: child.stdin.take(),
            output: child.stdout.take(),
            errors: child.stderr.take(),
            child,
            arrived: Vec::new(),
            scanned: 0,
            has_read: false,
            next_look: Instant::now(),
            cpu_time: Duration::ZERO,
            held_bytes: None,
        })
    }

    /// Every descendant of this process counts as this program's, but for the trees of the `others`.
    pub async fn exchange(&mut self, line: &[u8], longest: usize, others: &[u32]) -> Exchange {
        let now = Instant::now();
        let mut timing = Timing {
            begun: now,
            cpu_before: self.cpu_time,
            idle_looks: 0,
            was_over: false,
            sent: 0,
            peak_bytes: None,
        };
        self.stderr.clear();
        let heard = self.listen(line, longest, others, &mut timing).await;
        let time = timing.begun.elapsed();
        let was_read = matches!(heard, Heard::Line(_)) || self.has_taken(timing.sent);
        self.has_read |= was_read;
        let is_measured = time >= WORTH_MEASURING && self.held_bytes.is_some();
        Exchange {
            heard,
            was_read,
            was_sent: timing.sent == line.len(),
            time,
            cpu_time: is_measured.then(|| self.cpu_time.saturating_sub(timing.cpu_before)),
            peak_bytes: timing.peak_bytes.or(self.held_bytes),
        }
    }

    async fn listen(
        &mut self,
        line: &[u8],
        longest: usize,
        others: &[u32],
        timing: &mut Timing,
    ) -> Heard {
        let (started, mut errors, mut is_broken) = (timing.begun, Vec::new(), false);
        loop {
            if let Some(answer) = self.take_line() {
                return self.answered(answer);
            }
            if self.arrived.len() > longest {
                return Heard::Flood;
            }
            if Instant::now() >= self.next_look
                && let Some(heard) = self.look(started, others, timing)
            {
                return heard;
            }
            self.arrived.reserve(READ_BYTES);
            errors.reserve(READ_BYTES);
            let unsent = &line[timing.sent..];
            tokio::select! {
                // What a program wrote counts before its end.
                biased;
                Some(written) = async { Some(self.input.as_mut()?.write(unsent).await) },
                    if !unsent.is_empty() && !is_broken => match written {
                    Ok(count) => timing.sent += count,
                    Err(_) => is_broken = true,
                },
                Some(read) = async { Some(self.output.as_mut()?.read_buf(&mut self.arrived).await) } => {
                    self.output.take_if(|_| !matches!(read, Ok(1..)));
                }
                Some(read) = async { Some(self.errors.as_mut()?.read_buf(&mut errors).await) } => {
                    self.errors.take_if(|_| !matches!(read, Ok(1..)));
                    self.stderr.push(&errors);
                    errors.clear();
                }
                status = self.child.wait() => return self.ended(status.ok()).await,
                () = sleep_until(self.next_look.into()) => {}
            }
        }
    }

    /// The next line that is not blank.
    fn take_line(&mut self) -> Option<Vec<u8>> {
        loop {
            let unscanned = &self.arrived[self.scanned..];
            let Some(offset) = unscanned.iter().position(|&byte| byte == b'\n') else {
                self.scanned = self.arrived.len();
                return None;
            };
            let end = std::mem::take(&mut self.scanned) + offset;
            let line = self.arrived[..end].trim_ascii().to_vec();
            self.arrived.drain(..=end);
            if !line.is_empty() {
                return Some(line);
            }
        }
    }

    fn answered(&self, line: Vec<u8>) -> Heard {
        match self.input {
            Some(_) => Heard::Line(line),
            None => Heard::OnlyAtEndOfInput,
        }
    }

    /// A child of the program may keep its pipes open, so this does not wait for their end.
    async fn ended(&mut self, status: Option<ExitStatus>) -> Heard {
        let mut errors = Vec::new();
        if let Some(pipe) = &mut self.errors {
            let _ = timeout(LAST_OUTPUT, pipe.take(1 << 20).read_to_end(&mut errors)).await;
        }
        self.stderr.push(&errors);
        if let Some(pipe) = &mut self.output {
            let rest = &mut self.arrived;
            let _ = timeout(LAST_OUTPUT, pipe.take(1 << 20).read_to_end(rest)).await;
        }
        // The last line needs no newline, unless a crash has cut it short.
        if status.is_some_and(|status| status.success()) {
            self.arrived.push(b'\n');
        }
        match self.take_line() {
            Some(line) => self.answered(line),
            None => Heard::Exit(status),
        }
    }

    /// Whether it has read any of the `sent` bytes. Where a pipe does not tell, it seems to have.
    fn has_taken(&self, sent: usize) -> bool {
        let unread = self.input.as_ref().map(rustix::io::ioctl_fionread);
        unread.and_then(Result::ok).unwrap_or(0) < sent as u64
    }

    /// Measures the program, and says why it must end if it must.
    fn look(&mut self, started: Instant, others: &[u32], timing: &mut Timing) -> Option<Heard> {
        let now = Instant::now();
        let processes = tree::descendants(process::id(), others);
        // Those that this process has adopted would stay as zombies.
        for adopted in processes.iter().filter(|&&id| id != self.id) {
            let _ = tree::pid(*adopted).map(|pid| waitpid(Some(pid), WaitOptions::NOHANG));
        }
        let cpu_times = processes.iter().copied();
        let cpu_time = cpu_times.filter_map(usage::cpu_time_with_children).sum();
        let was_active = std::mem::replace(&mut self.cpu_time, cpu_time) != cpu_time;
        timing.idle_looks = match !was_active && usage::all_await_input(&processes) {
            true => timing.idle_looks + 1,
            false => 0,
        };
        let cap = caps::memory_cap(self.limits.memory_bytes);
        self.held_bytes = usage::held_by_all(&processes, cap);
        timing.peak_bytes = timing.peak_bytes.max(self.held_bytes);
        if let Some(held) = self.held_bytes.filter(|&held| held > cap) {
            return Some(Heard::Outgrew(held));
        }
        self.has_read = self.has_read || self.has_taken(timing.sent);
        if !self.has_read {
            self.next_look = now + ((now - started) / 100).clamp(STARTING_TICK, TICK);
            if now - started > caps::start_cap(self.limits.time) {
                timing.begun = started;
                return Some(Heard::NeverRead);
            }
            (timing.begun, timing.cpu_before) = (now, cpu_time);
            return None;
        }
        self.next_look = now + TICK;
        if timing.idle_looks > STALLED_LOOKS {
            // An answer that is stuck in a buffer comes out as the program ends.
            self.input = None;
        }
        let time = now - timing.begun;
        let was_idle = cpu_time.saturating_sub(timing.cpu_before) < time / 10;
        // If this process stood still, the answer may lie in the pipe, so it has until the next look.
        let is_over = time > caps::time_cap(self.limits.time);
        std::mem::replace(&mut timing.was_over, is_over).then_some(Heard::Overran { was_idle })
    }

    pub async fn reap(mut self) {
        let _ = self.child.kill().await;
    }
}
