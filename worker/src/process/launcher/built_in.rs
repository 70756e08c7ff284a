//! Built-in algorithms, which run in the solver process itself.

use std::io;
use std::os::unix::net::UnixStream;
use std::time::{Duration, Instant};

use mpscl_model::{Answer, Options, Watch};
use mpscl_proto::wire;
use mpscl_solver::Algorithm;
use rustix::time::{ClockId, clock_gettime};

use super::task::{self, Ending, Launcher};
use crate::process::frames::Request;
use crate::process::{relay, usage};

/// Reading the peak costs more than a tiny solve, which has no time to move it much.
const WORTH_MEASURING: Duration = Duration::from_millis(1);

pub(in crate::process) struct BuiltIn<'a> {
    socket: &'a UnixStream,
    resting_bytes: Option<u64>,
}

impl<'a> BuiltIn<'a> {
    pub fn new(socket: &'a UnixStream) -> Self {
        Self {
            socket,
            resting_bytes: usage::own_peak(),
        }
    }
}

impl Launcher for BuiltIn<'_> {
    fn launch(&mut self, task: wire::Task, request: &Request) -> io::Result<Ending> {
        let (started, cpu_before) = (Instant::now(), cpu_seconds());
        let answer = match request.is_watched {
            true => relay::watched(self.socket, |watch| solve(task, request, Some(watch)))?,
            false => solve(task, request, None),
        };
        let mut usage = wire::Usage {
            limits: request.lease.limits,
            cpu_seconds: Some(cpu_seconds() - cpu_before),
            peak_memory_bytes: self.resting_bytes,
        };
        if started.elapsed() >= WORTH_MEASURING {
            usage.peak_memory_bytes = usage::own_peak();
            usage::reset_own_peak();
            self.resting_bytes = usage::own_peak();
        }
        Ok(Ending::Finished(answer, usage))
    }
}

fn solve(task: wire::Task, request: &Request, watch: Option<Watch>) -> Box<Answer> {
    let started = Instant::now();
    let solved = task::or_failure(|| {
        let algorithm: Algorithm = task.algorithm.parse()?;
        let mut options = Options::from(task::limits(request)?);
        options.watch = watch;
        let problem = task::problem(task.source, &options.limits)?;
        Ok(problem.map(|problem| mpscl_solver::answer(&problem, &algorithm, &options).into()))
    });
    solved.unwrap_or_else(|mut unsolved| {
        unsolved.elapsed = started.elapsed();
        unsolved
    })
}

fn cpu_seconds() -> f64 {
    let time = clock_gettime(ClockId::ProcessCPUTime);
    time.tv_sec as f64 + time.tv_nsec as f64 * 1e-9
}

#[cfg(test)]
mod tests {
    use mpscl_model::{Instance, Limits, Problem, Status};

    use super::*;

    fn solve_altered(alter: impl FnOnce(&mut wire::Task, &mut wire::Problem)) -> Box<Answer> {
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
        let mut request = Request::default();
        request.lease.limits = Some(Limits::default().into());
        solve(task, &request, None)
    }

    #[test]
    fn a_task_with_a_part_that_this_release_does_not_know_is_not_solved_without_it() {
        assert_eq!(solve_altered(|_, _| {}).weight, Some(2.0));
        let feature = solve_altered(|_, problem| problem.features.push("tolls".into()));
        assert!(feature.message.unwrap().contains("tolls"));
        // This is what remains of an unknown arm of a `oneof`.
        let source = solve_altered(|task, _| task.source = Some(wire::Source::default()));
        let question =
            solve_altered(|_, problem| problem.question = Some(wire::Question::default()));
        assert_eq!([source.status, question.status], [Status::Failed; 2]);
    }
}
