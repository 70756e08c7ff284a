//! Runs one solve after another, and the further ones that put an answer in context.

use std::time::Duration;

use mpscl_analysis::PlanView;
use mpscl_formats::Item;
use mpscl_model::{Answer, Limits, Options, Problem, Watch};
use mpscl_solver::Algorithm;
use mpscl_worker::ChildSolver;

use super::clock::Clock;

/// A solve that only puts an answer in context may not keep the plan waiting for long.
const CONTEXT_TIME: Duration = Duration::from_secs(2);
/// Up to this many points and sensors, the trip to another process can cost more than the solve,
/// and all that can outgrow a memory limit is the tables, which our algorithms count themselves.
const LARGEST_IN_PROCESS: usize = 5000;

/// Gives large problems, and all for CBC, to a process that can be held to the limits from outside.
pub struct Solver {
    child: ChildSolver,
    clock: Clock,
    options: Options,
}

impl Solver {
    pub fn new(limits: Limits, watch: &Watch) -> Self {
        Self {
            child: ChildSolver::default(),
            clock: Clock::new(watch),
            options: Options::from(limits).watched_by(watch),
        }
    }

    pub fn answer(&mut self, item: &Item, algorithm: &Algorithm) -> Answer {
        self.answer_within(item, algorithm, self.options.limits.time)
    }

    fn answer_within(&mut self, item: &Item, algorithm: &Algorithm, time: Duration) -> Answer {
        let mut options = self.options.clone();
        options.limits.time = time;
        let in_process = !algorithm.uses_cbc() && size(item) <= LARGEST_IN_PROCESS;
        let solve = || match item.recipe() {
            _ if in_process => mpscl_solver::answer(&item.problem(), algorithm, &options),
            Some(recipe) => self.child.answer_recipe(recipe, algorithm, &options),
            None => self.child.answer(&item.problem(), algorithm, &options),
        };
        self.clock.during(&item.name, &algorithm.to_string(), solve)
    }

    /// What no schedule can exceed, on one bare line.
    pub fn bound_cooperation(
        &mut self,
        item: &Item,
        problem: &Problem,
        solved: &Answer,
    ) -> Option<f64> {
        if !problem.is_plain() || solved.weight? >= problem.instance().total_weight() {
            return None;
        }
        self.for_context(item, "cooperative-bound", solved.elapsed)?
            .bound
    }

    /// The most that one sensor fewer covers, where the plan has the fewest that will do.
    pub fn with_one_fewer(&mut self, plan: &PlanView, spent: Duration) -> Option<Answer> {
        let item = Item::new("one sensor fewer", plan.problem_with_one_fewer()?);
        self.for_context(&item, "exact", spent)
    }

    /// A solve in the time that the main one left over.
    fn for_context(&mut self, item: &Item, algorithm: &str, spent: Duration) -> Option<Answer> {
        let time = self.options.limits.time.saturating_sub(spent);
        if time.is_zero() || self.options.watch.as_ref().is_some_and(Watch::is_stopped) {
            return None;
        }
        Some(self.answer_within(item, &algorithm.parse().ok()?, time.min(CONTEXT_TIME)))
    }
}

/// Its points and sensors together, without generating it.
fn size(item: &Item) -> usize {
    if let Some(recipe) = item.recipe() {
        return recipe.cell.points() + recipe.cell.sensors();
    }
    let problem = item.problem();
    problem.instance().positions().len() + problem.instance().velocities().len()
}
