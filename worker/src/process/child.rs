//! The life of a solver process: read a lease, solve its tasks, answer each at once.

use std::ffi::OsString;
use std::fs::File;
use std::os::fd::AsFd;
use std::os::unix::net::UnixStream;
use std::time::{Duration, Instant};
use std::{env, io, panic, process};

use mpscl_model::{Limits, Options, Problem, Watch, printable};
use mpscl_proto::wire;
use mpscl_solver::{Algorithm, Recipe};
use rustix::time::{ClockId, clock_gettime};

use super::command::FLAG;
use super::frames::{self, FrameReader, Reply, Request, without_plan};
use super::{relay, usage};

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

fn solve_lease(Request { lease, is_watched }: Request, socket: &UnixStream) -> io::Result<()> {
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
        let solved = match is_watched {
            true => relay::watched(socket, |watch| solve(task, lease.limits, Some(watch)))?,
            false => solve(task, lease.limits, None),
        };
        let outcome = solved.unwrap_or_else(|message| {
            without_plan(
                wire::Status::Failed,
                message,
                started.elapsed().as_secs_f64(),
            )
        });
        let mut usage = wire::Usage {
            limits: lease.limits,
            cpu_seconds: Some(cpu_seconds() - cpu_before),
            peak_memory_bytes: resting_bytes,
        };
        if started.elapsed() >= WORTH_MEASURING {
            usage.peak_memory_bytes = usage::own_peak();
            usage::reset_own_peak();
            resting_bytes = usage::own_peak();
        }
        reply.finished = Some(wire::Finished {
            id,
            outcome: Some(outcome),
            usage: Some(usage),
        });
        frames::send(socket, &reply)?;
    }
    Ok(())
}

/// A task that this release cannot read, or that panics, would do the same again: it fails at once.
fn solve(
    task: wire::Task,
    limits: Option<wire::Limits>,
    watch: Option<Watch>,
) -> Result<wire::Outcome, String> {
    let attempt = move || -> Result<wire::Outcome, Box<dyn std::error::Error>> {
        if task.program {
            // Not even a built-in algorithm of that name may stand in for it.
            return Err(
                format!("it has no program called `{}`", printable(&task.algorithm)).into(),
            );
        }
        let algorithm: Algorithm = task.algorithm.parse()?;
        let mut options = Options::from(Limits::try_from(limits.unwrap_or_default())?);
        options.watch = watch;
        let problem = match task.source.and_then(|source| source.kind) {
            Some(wire::source::Kind::Recipe(text)) => {
                match text.parse::<Recipe>()?.problem_within(&options.limits) {
                    Ok(problem) => problem,
                    Err(too_large) => return Ok((*too_large).into()),
                }
            }
            kind => Problem::try_from(wire::Source { kind })?,
        };
        Ok(mpscl_solver::answer(&problem, &algorithm, &options).into())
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

#[cfg(test)]
mod tests {
    use mpscl_model::Instance;

    use super::*;

    fn solve_altered(
        alter: impl FnOnce(&mut wire::Task, &mut wire::Problem),
    ) -> Result<wire::Outcome, String> {
        let road = Instance::new(vec![0.0, 1.0], None, vec![2.0], 1.0).unwrap();
        let mut problem = wire::Problem::from(&Problem::from(road));
        let mut task = wire::Task {
            algorithm: "exact".into(),
            ..wire::Task::default()
        };
        alter(&mut task, &mut problem);
        task.source.get_or_insert(wire::Source {
            kind: Some(wire::source::Kind::Problem(problem)),
        });
        solve(task, Some(Limits::default().into()), None)
    }

    #[test]
    fn a_task_with_a_part_that_this_release_does_not_know_is_not_solved_without_it() {
        assert_eq!(solve_altered(|_, _| {}).unwrap().weight, Some(2.0));
        let feature = solve_altered(|_, problem| problem.features.push("tolls".into()));
        assert!(feature.unwrap_err().contains("tolls"));
        // This is what remains of an unknown arm of a `oneof`.
        assert!(solve_altered(|task, _| task.source = Some(wire::Source::default())).is_err());
        assert!(
            solve_altered(|_, problem| problem.question = Some(wire::Question::default())).is_err()
        );
        let program = solve_altered(|task, _| task.program = true);
        assert!(program.unwrap_err().contains("no program called `exact`"));
    }
}
