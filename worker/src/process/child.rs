//! The life of a solver process: read a lease, run its tasks, answer each at once.

use std::ffi::OsString;
use std::fs::File;
use std::os::fd::AsFd;
use std::os::unix::net::UnixStream;
use std::time::Instant;
use std::{env, io};

use mpscl_proto::wire;

use super::command::FLAG;
use super::frames::{self, FrameReader, Reply, Request};
use super::launcher::{BuiltIn, Ending, Launcher, Programs};
use super::{lifetime, usage};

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
    if let Some(parent) = parent {
        let _ = serve(parent);
    }
    std::process::exit(1);
}

fn serve(parent: u32) -> io::Result<()> {
    lifetime::die_with(parent)?;
    #[cfg(target_os = "linux")]
    rustix::thread::set_name(c"mpscl-solver")?;
    usage::raise_own_oom_score();
    // The socket arrives as standard input. Once it has moved, CBC can reach it through no standard stream.
    let socket = UnixStream::from(io::stdin().as_fd().try_clone_to_owned()?);
    rustix::stdio::dup2_stdin(File::open("/dev/null")?)?;
    frames::send(&socket, &Reply::default())?;
    let (mut reader, mut programs) = (FrameReader::default(), Programs::default());
    loop {
        let request = reader.wait(&socket);
        let served = request.and_then(|request| run_lease(request, &socket, &mut programs));
        if served.is_err() {
            lifetime::exit_with_descendants();
        }
    }
}

fn run_lease(mut request: Request, socket: &UnixStream, programs: &mut Programs) -> io::Result<()> {
    // The worker starts its own clock on the reply, so its patience always ends after ours.
    let begun = Instant::now();
    frames::send(socket, &Reply::default())?;
    let mut built_in = BuiltIn::new(socket);
    let tasks = std::mem::take(&mut request.lease.tasks);
    for (index, task) in tasks.into_iter().enumerate() {
        let mut reply = Reply::default();
        if index > 0 && begun.elapsed().as_secs_f64() >= request.lease.patience_seconds {
            reply.yielded = true;
            return frames::send(socket, &reply);
        }
        let launcher: &mut dyn Launcher = match task.program {
            true => programs,
            false => &mut built_in,
        };
        let id = task.id;
        match launcher.launch(task, &request)? {
            Ending::Finished(answer, usage) => {
                reply.finished = Some(wire::Finished {
                    id,
                    outcome: Some((*answer).into()),
                    usage: Some(usage),
                });
                frames::send(socket, &reply)?;
            }
            Ending::Crashed(crash) => {
                reply.crash = Some(crash);
                return frames::send(socket, &reply);
            }
        }
    }
    Ok(())
}
