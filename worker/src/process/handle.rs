//! The worker's end of a solver process.

use std::io::{self, ErrorKind, Read, Write};
use std::net::Shutdown;
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::os::unix::process::CommandExt;
use std::process::{Child, Stdio};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use rustix::process::{
    Pid, Signal, WaitId, WaitIdOptions, kill_process, kill_process_group, waitid,
};

use super::command::SolverCommand;
use super::frames::{self, Crash, FrameReader, Reply, Request};
use super::stderr_tail::StderrTail;
use super::suspension::Gaps;
use super::{caps, tree, usage};

/// How often a silent process is looked at.
const TICK: Duration = Duration::from_millis(10);

/// How long a process may take to start or to take a lease, even from a slow shared disk.
const ANSWER_TIMEOUT: Duration = Duration::from_secs(60);

/// A start holds several more files open than a running process, so a process starts only one at a time.
static STARTING: Mutex<()> = Mutex::new(());

/// A child that solves leases. It dies when this is dropped, or when the thread that started it ends.
pub(crate) struct SolverProcess {
    child: Child,
    socket: UnixStream,
    reader: FrameReader<Reply>,
    errors: UnixStream,
    stderr_tail: StderrTail,
    is_reaped: bool,
    stopped_at: Option<Instant>,
    /// Ticks after every read, so that no reply is older than the last tick.
    pub(super) gaps: Gaps,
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
            stderr_tail: StderrTail::default(),
            is_reaped: false,
            stopped_at: None,
            gaps: Gaps::new(ANSWER_TIMEOUT, Instant::now()),
        };
        match process.await_answer() {
            Ok(()) => Ok(process),
            Err(_) => Err(io::Error::other(process.reap().message)),
        }
    }

    /// Whether the process is alive, and holds too little from earlier tasks to count against later ones.
    pub fn is_reusable(&self) -> bool {
        let has_exited = WaitIdOptions::EXITED | WaitIdOptions::NOHANG | WaitIdOptions::NOWAIT;
        let exit = || waitid(WaitId::Pid(Pid::from_child(&self.child)), has_exited);
        self.stopped_at.is_none()
            && !self.is_reaped
            && matches!(exit(), Ok(None))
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
        let mut errors = Vec::new();
        // This ends with "would block", and keeps what it has read.
        let _ = (&self.errors).take(1 << 20).read_to_end(&mut errors);
        self.stderr_tail.push(&errors);
    }

    /// Makes sure that the process is gone with all that it has started, and says how it went.
    pub(super) fn reap(&mut self) -> Crash {
        // Until it is waited for, its id cannot pass to another process or group.
        if !self.is_reaped {
            let pid = Pid::from_child(&self.child);
            let _ = kill_process(pid, Signal::STOP);
            tree::kill_descendants(self.id());
            let _ = kill_process_group(pid, Signal::KILL);
            let _ = self.child.kill();
        }
        self.is_reaped = true;
        let status = self.child.wait().ok();
        self.drain_errors();
        let mut message = "the solver process ended".to_owned();
        message.extend(status.map(|status| format!(" with {status}")));
        Crash::new(self.stderr_tail.after(message), status)
    }
}

impl Drop for SolverProcess {
    fn drop(&mut self) {
        self.reap();
    }
}
