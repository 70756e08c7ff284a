//! The life of a solver process: read a lease, solve its tasks, answer each at once.

use std::ffi::OsString;
use std::fs::File;
use std::os::fd::AsFd;
use std::os::unix::net::UnixStream;
use std::time::{Duration, Instant};
use std::{env, io, panic, process};

use mpscl_proto::v1;
use mpscl_solver::{Algorithm, Instance, Limits};
use rustix::time::{ClockId, clock_gettime};

use super::command::FLAG;
use super::frames::{self, FrameReader, Reply};
use super::{usage, without_plan};

/// Reading the peak costs more than a tiny solve, which has no time to move it much.
const WORTH_MEASURING: Duration = Duration::from_millis(1);

/// If a worker started this process as a solver, serves that worker and never returns.
pub fn serve_if_solver_process() {
    serve_if_solver_arguments(env::args_os().skip(1));
}

/// The same, for a process whose arguments begin with those of a [`SolverCommand`](crate::SolverCommand).
/// Give it the ones that follow.
pub fn serve_if_solver_arguments(arguments: impl IntoIterator<Item: Into<OsString>>) {
    let mut arguments = arguments.into_iter().map(Into::<OsString>::into);
    if arguments.next().is_none_or(|first| first != FLAG) {
        return;
    }
    let parent = arguments.next().and_then(|id| id.to_str()?.parse().ok());
    // It only ever ends by losing its worker, which leaves nobody to tell.
    let _ = parent.map(serve);
    process::exit(1);
}

fn serve(parent: u32) -> io::Result<()> {
    die_with(parent)?;
    usage::raise_own_oom_score();
    // The socket arrives as standard input. Once it has moved, CBC can reach it through no standard stream.
    let socket = UnixStream::from(io::stdin().as_fd().try_clone_to_owned()?);
    rustix::stdio::dup2_stdin(File::open("/dev/null")?)?;
    frames::send(&socket, &Reply::default())?;
    let mut reader = FrameReader::default();
    loop {
        solve_lease(reader.wait(&socket)?, &socket)?;
    }
}

fn die_with(parent: u32) -> io::Result<()> {
    let is_orphan = move || std::os::unix::process::parent_id() != parent;
    #[cfg(target_os = "linux")]
    {
        rustix::process::set_parent_process_death_signal(Some(rustix::process::Signal::KILL))?;
        rustix::thread::set_name(c"mpscl-solver")?;
    }
    #[cfg(not(target_os = "linux"))]
    std::thread::spawn(move || {
        while !is_orphan() {
            std::thread::sleep(Duration::from_millis(100));
        }
        process::exit(1);
    });
    match is_orphan() {
        true => Err(io::ErrorKind::BrokenPipe.into()),
        false => Ok(()),
    }
}

fn solve_lease(lease: v1::Lease, socket: &UnixStream) -> io::Result<()> {
    // The worker starts its own clock on the reply, so its patience always ends after ours.
    let begun = Instant::now();
    frames::send(socket, &Reply::default())?;
    let mut resting_bytes = usage::own_peak();
    for (index, task) in lease.tasks.into_iter().enumerate() {
        let mut reply = Reply::default();
        if index > 0 && begun.elapsed().as_secs_f64() >= lease.patience_seconds {
            reply.yielded = true;
            return frames::send(socket, &reply);
        }
        let (id, started, cpu_before) = (task.id, Instant::now(), cpu_seconds());
        let outcome = solve(task, lease.limits).unwrap_or_else(|message| {
            without_plan(v1::Status::Failed, message, started.elapsed().as_secs_f64())
        });
        let mut usage = v1::Usage {
            limits: lease.limits,
            cpu_seconds: Some(cpu_seconds() - cpu_before),
            peak_memory_bytes: resting_bytes,
        };
        if started.elapsed() >= WORTH_MEASURING {
            usage.peak_memory_bytes = usage::own_peak();
            usage::reset_own_peak();
            resting_bytes = usage::own_peak();
        }
        reply.finished = Some(v1::Finished {
            id,
            outcome: Some(outcome),
            usage: Some(usage),
        });
        frames::send(socket, &reply)?;
    }
    Ok(())
}

/// A task that this release cannot read, or that panics, would do the same again: it fails at once.
fn solve(task: v1::Task, limits: Option<v1::Limits>) -> Result<v1::Outcome, String> {
    let attempt = move || -> Result<v1::Outcome, Box<dyn std::error::Error>> {
        let algorithm: Algorithm = task.algorithm.parse()?;
        let limits = Limits::try_from(limits.unwrap_or_default())?;
        let instance = Instance::try_from(task.source.unwrap_or_default())?;
        Ok(mpscl_solver::solve(&instance, &algorithm, &limits).into())
    };
    match panic::catch_unwind(attempt) {
        Ok(solved) => solved.map_err(|error| format!("the worker cannot read this task: {error}")),
        Err(panic) => {
            let text = panic.downcast_ref::<String>().map(String::as_str);
            let text = text.or(panic.downcast_ref::<&str>().copied());
            Err(format!(
                "the solver panicked: {}",
                text.unwrap_or("no reason given")
            ))
        }
    }
}

fn cpu_seconds() -> f64 {
    let time = clock_gettime(ClockId::ProcessCPUTime);
    time.tv_sec as f64 + time.tv_nsec as f64 * 1e-9
}
