//! Single solves in a child process, which here is the worker's program.

use std::thread;
use std::time::Duration;

use mpscl_model::{Instance, Limits, Options, Problem, Status, Watch};
use mpscl_solver::{Algorithm, Recipe};
use mpscl_worker::{ChildSolver, SolverCommand};

const WORKER: &str = env!("CARGO_BIN_EXE_mpscl-worker");

/// Through a shell, as an interpreter would be started, which notes each start in the file `$1`.
fn solver_with_log(log: &std::path::Path) -> ChildSolver {
    let script = r#"echo started >> "$1"; shift; exec "$0" "$@""#;
    ChildSolver::new(SolverCommand::new(
        "/bin/sh",
        ["-c", script, WORKER, log.to_str().unwrap()],
    ))
}

fn solver() -> ChildSolver {
    solver_with_log("/dev/null".as_ref())
}

fn road() -> Problem {
    Instance::new(
        vec![0.1, 0.3, 7.0],
        Some(vec![5.0, 1.0, 2.5]),
        vec![0.4],
        1.0,
    )
    .unwrap()
    .into()
}

fn watched_for_an_hour(watch: &Watch) -> Options {
    let time = Duration::from_secs(3600);
    Options::from(Limits {
        time,
        ..Limits::default()
    })
    .watched_by(watch)
}

/// Far from solved when any test ends.
fn long_road(points: u32, sensors: u32) -> Recipe {
    let length = sensors * 20;
    format!("seed=1 repeat=0 points={points} sensors={sensors} length={length}")
        .parse()
        .unwrap()
}

#[test]
fn one_process_serves_many_solves() {
    let log = tempfile::NamedTempFile::new().unwrap();
    let mut solver = solver_with_log(log.path());
    for options in [
        Options::default(),
        watched_for_an_hour(&Watch::default()),
        Options::default(),
    ] {
        let answer = solver.answer(&road(), &Algorithm::default(), &options);
        assert_eq!((answer.status, answer.weight), (Status::Optimal, Some(6.0)));
    }
    assert_eq!(std::fs::read_to_string(log.path()).unwrap(), "started\n");
}

#[test]
fn a_watch_sees_progress_and_stops_the_solve_with_its_best_plan() {
    let (mut solver, watch) = (solver(), Watch::default());
    let options = watched_for_an_hour(&watch);
    let answer = thread::scope(|scope| {
        let solving = scope.spawn(|| {
            solver.answer_recipe(&long_road(20_000, 500), &Algorithm::default(), &options)
        });
        while watch.progress().weight.is_none() && !solving.is_finished() {
            thread::sleep(Duration::from_millis(5));
        }
        watch.stop();
        solving.join().unwrap()
    });
    assert_eq!(answer.status, Status::Interrupted);
    assert!(watch.progress().weight.is_some());
    // On a very slow machine it is killed before it has sent its plan.
    assert!(answer.weight >= watch.progress().weight || answer.message.unwrap().contains("killed"));
    let next = solver.answer(&road(), &Algorithm::default(), &Options::default());
    assert_eq!(next.status, Status::Optimal);
}

#[test]
fn cbc_is_interrupted_too() {
    let watch = Watch::default();
    watch.stop();
    let answer = solver().answer_recipe(
        &long_road(3000, 30),
        &"ip".parse().unwrap(),
        &watched_for_an_hour(&watch),
    );
    assert_eq!(answer.status, Status::Interrupted);
}

/// A process that says "ready" and "begun", runs `script`, and then never answers.
fn deaf_solver(script: &str) -> ChildSolver {
    let script = format!("head -c 16 /dev/zero >&0; {script}; while :; do sleep 1; done");
    ChildSolver::new(SolverCommand::new("/bin/sh", ["-c", &script]))
}

#[test]
fn a_solve_that_does_not_stop_when_asked_is_killed() {
    let watch = Watch::default();
    watch.stop();
    let answer =
        deaf_solver(":").answer(&road(), &Algorithm::default(), &watched_for_an_hour(&watch));
    assert_eq!(answer.status, Status::Interrupted);
    assert!(answer.message.unwrap().contains("killed"));
}

#[test]
#[cfg(target_os = "linux")]
fn a_solve_that_outgrows_its_memory_limit_is_killed() {
    let limits = Limits {
        memory_bytes: 1 << 20,
        ..Limits::default()
    };
    let mut solver = deaf_solver("held=$(yes | head -c 50000000)");
    let answer = solver.answer(&road(), &Algorithm::default(), &limits.into());
    assert_eq!(answer.status, Status::MemoryLimit);
    assert!(answer.message.unwrap().contains("killed"));
}

#[test]
fn a_command_that_is_no_solver_fails_with_the_tail_of_its_stderr() {
    let command = SolverCommand::new("/bin/sh", ["-c", "echo no such module >&2"]);
    let answer =
        ChildSolver::new(command).answer(&road(), &Algorithm::default(), &Options::default());
    assert_eq!(answer.status, Status::Failed);
    assert!(answer.message.unwrap().contains("no such module"));
}
