//! Users' programs, which run as children of the solver process and live for many tasks.

use std::io;
use std::time::Duration;

use bytesize::ByteSize;
use mpscl_formats::{InstanceWriter, Item};
use mpscl_model::{Answer, Limits, Problem, Status, printable};
use mpscl_proto::wire;
use rustix::process::{WaitOptions, wait};
use tokio::runtime::{Builder, Runtime};

use super::program_process::{Exchange, Heard, ProgramProcess};
use super::task::{self, Ending, Launcher};
use super::verdict;
use crate::process::frames::{Crash, Request};
use crate::process::{lifetime, tree};
use crate::program::Located;

/// An answer may take this much, and more for a large instance. Endless output must not fill the memory.
const LONGEST_ANSWER_BYTES: usize = 4 << 20;
const BYTES_PER_PLACEMENT: usize = 256;

#[derive(Default)]
pub(in crate::process) struct Programs {
    running: Vec<ProgramProcess>,
    /// Made for the first program.
    runtime: Option<Runtime>,
}

/// A task as a program is asked it.
struct Asked {
    name: String,
    problem: Problem,
    line: Vec<u8>,
    limits: Limits,
}

impl Asked {
    fn read(task: wire::Task, request: &Request) -> Result<Self, Box<Answer>> {
        task::or_failure(|| {
            let limits = task::limits(request)?;
            let problem = match task::problem(task.source, &limits)? {
                Ok(problem) => problem,
                Err(too_large) => return Ok(Err(too_large)),
            };
            let item = Item::new(&task.instance, problem.clone())
                .with_tags(wire::tags_from_wire(task.tags));
            let mut writer = InstanceWriter::lines(Vec::new());
            writer.write(&item)?;
            Ok(Ok(Self {
                name: task.instance,
                problem,
                line: writer.finish()?,
                limits,
            }))
        })
    }

    fn longest_answer(&self) -> usize {
        let sensors = self.problem.instance().velocities().len();
        LONGEST_ANSWER_BYTES + 2 * self.line.len() + BYTES_PER_PLACEMENT * sensors
    }
}

impl Launcher for Programs {
    fn launch(&mut self, task: wire::Task, request: &Request) -> io::Result<Ending> {
        let unmeasured = wire::Usage {
            limits: request.lease.limits,
            ..wire::Usage::default()
        };
        let mut named = request.programs.iter();
        // Neither a command nor a built-in algorithm of that name may stand in for it.
        let Some(program) = named.find(|program| program.name == task.algorithm) else {
            let name = printable(&task.algorithm);
            let message = format!("the worker has no program called `{name}`");
            return Ok(Ending::Finished(task::failure(message), unmeasured));
        };
        let asked = match Asked::read(task, request) {
            Ok(asked) => asked,
            Err(answer) => return Ok(Ending::Finished(answer, unmeasured)),
        };
        let runtime = match self.runtime.take() {
            Some(runtime) => runtime,
            None => {
                lifetime::become_parent()?;
                Builder::new_current_thread().enable_all().build()?
            }
        };
        let ending = runtime.block_on(self.run(program, &asked));
        self.runtime = Some(runtime);
        Ok(ending)
    }
}

impl Programs {
    async fn run(&mut self, program: &Located, asked: &Asked) -> Ending {
        let about = |cause: &str| format!("the program `{}` {cause}", program.name);
        let (process, exchange) = match self.ask(program, asked).await {
            Ok(done) => done,
            Err(cause) => return Ending::Crashed(Crash::new(about(&cause), None)),
        };
        let (status, cause) = match &exchange.heard {
            Heard::Line(line) => match verdict::read(line, &asked.name) {
                Ok(plan) => {
                    match exchange.was_sent {
                        true => self.running.push(process),
                        false => self.kill_all(Some(process)).await,
                    }
                    let answer = verdict::score(&asked.problem, plan, exchange.time, &asked.limits);
                    return finished(answer, &exchange, asked);
                }
                Err(cause) => (Some(Status::Failed), cause),
            },
            heard => explain(heard, &asked.limits),
        };
        // After any of these, its next line could belong to any task.
        let message = process.stderr.after(about(&cause));
        self.kill_all(Some(process)).await;
        match (status, &exchange.heard) {
            (Some(status), _) => finished(Answer::new(status).because(message), &exchange, asked),
            (None, Heard::Exit(exit)) => Ending::Crashed(Crash::new(message, *exit)),
            (None, _) => Ending::Crashed(Crash::new(message, None)),
        }
    }

    /// Asks the program's process, which is started if need be.
    async fn ask(
        &mut self,
        program: &Located,
        asked: &Asked,
    ) -> Result<(ProgramProcess, Exchange), String> {
        // A program is told its limits as it starts.
        if self.running.iter().any(|it| it.limits != asked.limits) {
            self.kill_all(None).await;
        }
        loop {
            let kept = self.running.iter().position(|it| it.name == program.name);
            let mut process = match kept {
                Some(index) => self.running.swap_remove(index),
                None => ProgramProcess::start(program, asked.limits)?,
            };
            let others: Vec<_> = self.running.iter().map(|other| other.id).collect();
            let exchange = process
                .exchange(&asked.line, asked.longest_answer(), &others)
                .await;
            // One that ended after its last answer has not seen this task, which is not to blame.
            let left_before = matches!(exchange.heard, Heard::Exit(_)) && !exchange.was_read;
            if kept.is_none() || !left_before {
                return Ok((process, exchange));
            }
            self.kill_all(Some(process)).await;
        }
    }

    /// An orphan does not say whose it was, so every program of this slot goes. The others start again when needed.
    async fn kill_all(&mut self, taken: Option<ProgramProcess>) {
        tree::kill_descendants(std::process::id());
        for process in self.running.drain(..).chain(taken) {
            process.reap().await;
        }
        while let Ok(Some(_)) = wait(WaitOptions::NOHANG) {}
    }
}

fn finished(mut answer: Answer, exchange: &Exchange, asked: &Asked) -> Ending {
    answer.elapsed = exchange.time;
    let usage = wire::Usage {
        limits: Some(asked.limits.into()),
        cpu_seconds: exchange.cpu_time.as_ref().map(Duration::as_secs_f64),
        peak_memory_bytes: exchange.peak_bytes,
    };
    Ending::Finished(answer.into(), usage)
}

/// The task's status, or `None` for a crash, and what the program did.
fn explain(heard: &Heard, limits: &Limits) -> (Option<Status>, String) {
    let overran = || {
        let limit = humantime::format_duration(limits.time);
        format!("overran its time limit of {limit} and was killed")
    };
    let (status, cause) = match heard {
        Heard::Exit(Some(status)) if status.success() => {
            let cause = "ended without an answer: it must write one line for each line that it reads";
            return (None, cause.to_owned());
        }
        Heard::Exit(Some(status)) => return (None, format!("ended with {status}")),
        Heard::Exit(None) => return (None, "ended".to_owned()),
        Heard::Line(_) | Heard::Flood => (
            Status::Failed,
            "wrote megabytes to standard output without ending a line".to_owned(),
        ),
        Heard::OnlyAtEndOfInput => (
            Status::Failed,
            "held its answer back until its input was closed: end each answer with a newline and flush standard \
             output (in Python, `print(line, flush=True)`), and answer each line before reading the next"
                .to_owned(),
        ),
        Heard::NeverRead => (
            Status::TimeLimit,
            overran() + "; it never read its instance from standard input",
        ),
        Heard::Overran { was_idle: false } => (Status::TimeLimit, overran()),
        Heard::Overran { was_idle: true } => (
            Status::TimeLimit,
            overran() + "; it was idle, so if it had written its answer, it must flush standard output",
        ),
        Heard::Outgrew(held) => {
            let (held, limit) = (ByteSize(*held), ByteSize(limits.memory_bytes));
            let cause = format!("was killed at {held}, over its memory limit of {limit}");
            (Status::MemoryLimit, cause)
        }
    };
    (Some(status), cause)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Program;

    #[test]
    fn a_task_can_start_nothing_that_the_operator_did_not_name() {
        let folder = tempfile::tempdir().unwrap();
        let trace = folder.path().join("ran");
        let command = format!("touch {}", trace.display());
        let mine = Program::from_command_line("mine", &command).unwrap();
        let request = Request {
            programs: mine.located().cloned().into_iter().collect(),
            ..Request::default()
        };
        for algorithm in ["other", "exact", &command, &format!("mine={command}")] {
            let task = wire::Task {
                algorithm: algorithm.into(),
                program: true,
                ..wire::Task::default()
            };
            let Ok(Ending::Finished(answer, _)) = Programs::default().launch(task, &request) else {
                panic!("`{algorithm}` has no result");
            };
            assert!(answer.message.unwrap().contains("has no program called"));
        }
        assert!(!trace.exists());
    }
}
