//! The worker's end of a solver process.

use std::io::{self, ErrorKind, Read};
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{self, Child, Command, Stdio};
use std::time::{Duration, Instant};

use mpscl_proto::v1;
use rustix::process::Signal;

use super::frames::{self, FrameReader, Reply};
use super::{caps, child, memory};

/// How often a silent process is looked at.
const TICK: Duration = Duration::from_millis(10);

/// How long a process may take to start or to take a lease, even from a slow shared disk.
const ANSWER_TIMEOUT: Duration = Duration::from_secs(60);

/// How much of the process's standard error is kept to explain its death.
const STDERR_TAIL_BYTES: usize = 400;

/// A child that solves leases. It dies when this is dropped, or when the thread that started it ends.
pub(crate) struct SolverProcess {
    child: Child,
    socket: UnixStream,
    reader: FrameReader<Reply>,
    errors: UnixStream,
    stderr_tail: Vec<u8>,
}

/// How a solver process ended when nobody here asked it to.
pub(crate) struct Crash {
    pub message: String,
    /// It got SIGTERM, which Slurm and systemd send to a whole job at once.
    pub terminated: bool,
}

impl SolverProcess {
    pub fn start() -> io::Result<Self> {
        let (socket, far_socket) = UnixStream::pair()?;
        let (errors, far_errors) = UnixStream::pair()?;
        socket.set_read_timeout(Some(TICK))?;
        socket.set_write_timeout(Some(ANSWER_TIMEOUT))?;
        errors.set_nonblocking(true)?;
        // On Linux this stays the running program even after an upgrade has replaced its file.
        let program = match cfg!(target_os = "linux") {
            true => "/proc/self/exe".into(),
            false => std::env::current_exe()?,
        };
        let child = Command::new(program)
            .arg0("mpscl-solver")
            .args([child::FLAG, &process::id().to_string()])
            .stdin(OwnedFd::from(far_socket))
            .stdout(Stdio::null())
            .stderr(OwnedFd::from(far_errors))
            // Ctrl-C is for the parent, and must not look like a crash.
            .process_group(0)
            .spawn()?;
        let mut process = Self {
            child,
            socket,
            reader: FrameReader::default(),
            errors,
            stderr_tail: Vec::new(),
        };
        match process.await_answer() {
            Ok(()) => Ok(process),
            Err(_) => Err(io::Error::other(process.reap().message)),
        }
    }

    /// Whether the process is alive, and holds too little from earlier tasks to count against later ones.
    pub fn is_reusable(&mut self) -> bool {
        matches!(self.child.try_wait(), Ok(None))
            && memory::held_by(self.id()).is_none_or(|bytes| bytes < caps::OVERHEAD_BYTES)
    }

    pub(super) fn id(&self) -> u32 {
        self.child.id()
    }

    /// Sends a lease, and returns once the process has begun it.
    pub(super) fn give(&mut self, lease: &v1::Lease) -> io::Result<()> {
        self.stderr_tail.clear();
        frames::send(&self.socket, lease)?;
        self.await_answer()
    }

    fn await_answer(&mut self) -> io::Result<()> {
        let asked = Instant::now();
        loop {
            let overdue = asked.elapsed() > ANSWER_TIMEOUT;
            if self.receive()?.is_some() {
                return Ok(());
            } else if overdue {
                return Err(ErrorKind::TimedOut.into());
            }
        }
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
            match self.reader.fill(&self.socket) {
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
