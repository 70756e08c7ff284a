//! What a program's line is worth. Only its plan is taken from it: no weight, bound, status or time.

use std::time::Duration;

use mpscl_formats::PlanLine;
use mpscl_formats::text::quoted;
use mpscl_model::{Answer, Limits, Plan, Problem, Status, check};

/// The plan for the instance called `name`, or what the program did in its place.
pub(super) fn read(line: &[u8], name: &str) -> Result<Plan, String> {
    let text = String::from_utf8_lossy(line);
    let text = text.trim();
    match text.parse::<PlanLine>() {
        Ok(answer) if answer.instance == name => Ok(answer.plan),
        Ok(answer) => Err(format!(
            "answered for {} when it was given {}: it must write one line for each instance, with that instance's name",
            quoted(&answer.instance),
            quoted(name)
        )),
        Err(error) if text.starts_with("{\"") || text.starts_with("{ \"") => {
            Err(format!("gave an answer that is no plan: {error}"))
        }
        Err(_) => Err(format!(
            "printed {} on standard output, which is for answers alone, each a JSON object on one line: \
             print all else to standard error",
            quoted(text)
        )),
    }
}

/// A plan that came after the limit is kept, as a built-in algorithm's is, under the status that says so.
pub(super) fn score(problem: &Problem, plan: Plan, time: Duration, limits: &Limits) -> Answer {
    let coverage = match check(problem, &plan) {
        Ok(coverage) => coverage,
        Err(error) => {
            return Answer::new(Status::Failed)
                .because(format!("the program's plan is not valid: {error}"));
        }
    };
    let mut answer = match time > limits.time {
        true => Answer::new(Status::TimeLimit).because(format!(
            "the program answered after its time limit of {}",
            humantime::format_duration(limits.time)
        )),
        false => Answer::new(Status::Feasible),
    };
    (answer.weight, answer.value) = (Some(coverage.weight), coverage.value);
    answer.plan = plan;
    answer
}
