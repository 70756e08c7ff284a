//! The answer to a question of how many or how often, in one sentence.

use mpscl_formats::text::{count, counted};
use mpscl_model::{Answer, Coverage, Minimised, Status};

use super::figures::{figure, percent, percent_below, rounded_down, rounded_up};
use super::view::{PlanView, has_plan};

pub const NO_PLAN_EXISTS: &str = "No plan does what is asked";

/// `1 sensor covers`, `2 sensors cover`.
pub fn sensors_cover(sensors: usize) -> String {
    format!("{} {}", counted(sensors, "sensor"), cover(sensors))
}

pub fn cover(sensors: usize) -> &'static str {
    if sensors == 1 { "covers" } else { "cover" }
}

/// What is proved of a minimum that was not found.
pub fn least_needed(what: Minimised, answer: &Answer) -> Option<String> {
    let bound = answer.value_bound.filter(|&bound| bound > 0.0)?;
    Some(match what {
        Minimised::Sensors => format!("it takes at least {}", counted(bound as usize, "sensor")),
        Minimised::Period => format!("no period under {} will do", figure(rounded_down(bound))),
    })
}

impl PlanView<'_> {
    /// `None` where the question is the most weight, which the summary answers.
    pub(super) fn headline(&self, coverage: &Coverage) -> Option<String> {
        if !has_plan(self.answer) {
            return (self.answer.status == Status::Infeasible)
                .then(|| format!("{NO_PLAN_EXISTS}."));
        }
        let share = percent(coverage.weight, self.instance().total_weight());
        let plan = format!("{} {share}", sensors_cover(self.answer.plan.sensors()));
        let question = self.problem.question();
        if let Some(limit) = question.sensor_limit() {
            return Some(format!(
                "{plan}, where {} may be used.",
                count(limit as u64)
            ));
        }
        let optimal = self.answer.status == Status::Optimal;
        let value = coverage.value?;
        let period = self.time(value, rounded_up);
        let bound = self.answer.value_bound.filter(|&bound| bound > 0.0);
        Some(match question.minimised()? {
            Minimised::Sensors if value == 0.0 => "No sensor is needed.".to_owned(),
            Minimised::Sensors if value == 1.0 && optimal => format!("{plan}."),
            Minimised::Sensors if optimal => {
                let fewer = self.with_one_fewer();
                format!(
                    "{plan}; {}.",
                    fewer.as_deref().unwrap_or("fewer are not enough")
                )
            }
            Minimised::Sensors => {
                let least = least_needed(Minimised::Sensors, self.answer);
                format!("{plan}; {}.", least.as_deref().unwrap_or("fewer might do"))
            }
            Minimised::Period if value == 0.0 => {
                format!("Any period will do: {plan} standing still.")
            }
            Minimised::Period if optimal => {
                format!("The shortest period is {period}, at which {plan}.")
            }
            Minimised::Period => match bound.map(|bound| self.time(bound, rounded_down)) {
                Some(least) => {
                    format!("{plan} at a period of {period}; none under {least} will do.")
                }
                None => format!("{plan} at a period of {period}; a shorter one might do."),
            },
        })
    }

    fn with_one_fewer(&self) -> Option<String> {
        let (fewer, sensors) = (self.one_fewer?, self.answer.plan.sensors() - 1);
        let many = count(sensors as u64);
        if fewer.status == Status::Infeasible {
            return Some(format!("{many} cannot cover the required points"));
        }
        let share = fewer.bound? / self.instance().total_weight();
        let share = percent_below(share, self.problem.question().cover()?)?;
        Some(format!("{many} {} at most {share}", cover(sensors)))
    }
}
