//! The worker's end of a solver process.

use std::io::{self, ErrorKind, Read, Write};
use std::net::Shutdown;
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Child, Stdio};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use rustix::process::Signal;

use super::command::SolverCommand;
use super::frames::{self, FrameReader, Reply, Request};
use super::suspension::Gaps;
use super::{caps, usage};

/// How often a silent process is looked at.
const TICK: Duration = Duration::from_millis(10);

/// How long a process may take to start or to take a lease, even from a slow shared disk.
const ANSWER_TIMEOUT: Duration = Duration::from_secs(60);

/// How much of the process's standard error is kept to explain its death.
const STDERR_TAIL_BYTES: usize = 400;

/// A start holds several more files open than a running process, so a process starts only one at a time.
static STARTING: Mutex<()> = Mutex::new(());

/// A child that solves leases. It dies when this is dropped, or when the thread that started it ends.
pub(crate) struct SolverProcess {
    child: Child,
    socket: UnixStream,
    reader: FrameReader<Reply>,
    errors: UnixStream,
    stderr_tail: Vec<u8>,
    stopped_at: Option<Instant>,
    /// Ticks after every read, so that no reply is older than the last tick.
    pub(super) gaps: Gaps,
}

/// How a solver process ended when nobody here asked it to.
pub(crate) struct Crash {
    pub message: String,
    /// It got SIGTERM, which Slurm and systemd send to a whole job at once.
    pub terminated: bool,
}

impl SolverProcess {
    pub fn start(command: &SolverCommand) -> io::Result<Self> {
        let starting = STARTING.lock().unwrap_or_else(PoisonError::into_inner);
        let (socket, far_socket) = UnixStream::pair()?;
        let (errors, far_errors) = UnixStream::pair()?;
        socket.set_read_timeout(Some(TICK))?;
        socket.set_write_timeout(Some(ANSWER_TIMEOUT))?;
        errors.set_nonblocking(true)?;
        let child = command
            .command()?
            .stdin(OwnedFd::from(far_socket))
            .stdout(Stdio::null())
            .stderr(OwnedFd::from(far_errors))
            // Ctrl-C is for the parent, and must not look like a crash.
            .process_group(0)
            .spawn()?;
        drop(starting);
        let mut process = Self {
            child,
            socket,
            reader: FrameReader::default(),
            errors,
            stderr_tail: Vec::new(),
            stopped_at: None,
            gaps: Gaps::new(ANSWER_TIMEOUT, Instant::now()),
        };
        match process.await_answer() {
            Ok(()) => Ok(process),
            Err(_) => Err(io::Error::other(process.reap().message)),
        }
    }

    /// Whether the process is alive, and holds too little from earlier tasks to count against later ones.
    pub fn is_reusable(&mut self) -> bool {
        self.stopped_at.is_none()
            && matches!(self.child.try_wait(), Ok(None))
            && usage::held_by(self.id()).is_none_or(|bytes| bytes < caps::OVERHEAD_BYTES)
    }

    pub(super) fn id(&self) -> u32 {
        self.child.id()
    }

    /// Sends a lease, and returns once the process has begun it.
    pub(super) fn give(&mut self, request: &Request, time_limit: Duration) -> io::Result<()> {
        self.stderr_tail.clear();
        let frame = frames::encode(request)?;
        // In pieces, so that the sending of a huge instance is no gap.
        for piece in frame.chunks(frames::READ_BYTES) {
            self.gaps = Gaps::new(time_limit, Instant::now());
            (&self.socket).write_all(piece)?;
        }
        self.await_answer()
    }

    /// Asks a watched solve to stop, and says when that was first asked. The process takes no further lease.
    pub(super) fn stop(&mut self) -> Instant {
        *self.stopped_at.get_or_insert_with(|| {
            let _ = self.socket.shutdown(Shutdown::Write);
            Instant::now()
        })
    }

    /// Counts ticks and not the clock, so that a suspension uses up none of the time.
    fn await_answer(&mut self) -> io::Result<()> {
        for _ in 0..ANSWER_TIMEOUT.div_duration_f64(TICK) as u32 {
            if self.receive()?.is_some() {
                return Ok(());
            }
        }
        Err(ErrorKind::TimedOut.into())
    }

    /// The next reply that has been read already.
    pub(super) fn received(&mut self) -> io::Result<Option<Reply>> {
        self.reader.pop()
    }

    /// The next reply, or `None` after a tick of silence.
    pub(super) fn receive(&mut self) -> io::Result<Option<Reply>> {
        loop {
            if let Some(reply) = self.received()? {
                return Ok(Some(reply));
            }
            let filled = self.reader.fill(&self.socket);
            self.gaps.tick(Instant::now());
            match filled {
                Err(error) if error.kind() == ErrorKind::WouldBlock => {
                    self.drain_errors();
                    return Ok(None);
                }
                Err(error) if error.kind() != ErrorKind::Interrupted => return Err(error),
                _ => {}
            }
        }
    }

    fn drain_errors(&mut self) {
        // This ends with "would block", and keeps what it has read.
        let _ = (&self.errors)
            .take(1 << 20)
            .read_to_end(&mut self.stderr_tail);
        let surplus = self.stderr_tail.len().saturating_sub(STDERR_TAIL_BYTES);
        self.stderr_tail.drain(..surplus);
    }

    /// Makes sure that the process is gone, and says how it went.
    pub(super) fn reap(&mut self) -> Crash {
        let _ = self.child.kill();
        let status = self.child.wait().ok();
        self.drain_errors();
        let mut message = "the solver process ended".to_owned();
        message.extend(status.map(|status| format!(" with {status}")));
        for line in String::from_utf8_lossy(&self.stderr_tail).lines() {
            message.extend(["; ", line.trim()]);
        }
        Crash {
            message,
            terminated: status.and_then(|status| status.signal()) == Some(Signal::TERM.as_raw()),
        }
    }
}

impl Drop for SolverProcess {
    fn drop(&mut self) {
        self.reap();
    }
}
