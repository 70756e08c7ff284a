//! The incumbent, which is the best plan so far, and the bound.

use crate::budget::{Budget, Stop};
use crate::finding::{ClaimedPlan, Finding};
use crate::line::{Line, Window};

pub(super) struct Incumbent<'a> {
    pub line: &'a Line,
    windows: Vec<Window>,
    /// The ticks that the best plan leaves uncovered.
    pub loss: f64,
    /// No plan loses fewer.
    pub least_loss: f64,
}

impl<'a> Incumbent<'a> {
    pub fn new(line: &'a Line) -> Self {
        Self {
            line,
            windows: Vec::new(),
            loss: line.total(),
            least_loss: 0.0,
        }
    }

    /// Keeps a plan if it is the best so far.
    pub fn offer(&mut self, windows: Vec<Window>) {
        self.keep_if_below(self.loss, windows);
    }

    /// Keeps a plan unless it is worse, so that a local search can cross a plateau.
    pub fn offer_even_if_equal(&mut self, windows: Vec<Window>) {
        self.keep_if_below(self.loss + 1.0, windows);
    }

    /// The best plan, from left to right and with no overlap.
    pub fn windows(&self) -> &[Window] {
        &self.windows
    }

    fn keep_if_below(&mut self, limit: f64, windows: Vec<Window>) {
        let windows = Window::trimmed(windows);
        let loss = self.line.total() - self.line.ticks(&windows);
        if loss < limit {
            (self.windows, self.loss) = (windows, loss);
        }
    }

    /// Records that no plan, unless it is the best so far, loses less than `loss`.
    pub fn prove(&mut self, loss: f64) {
        self.least_loss = self
            .least_loss
            .max(self.line.scale.round_up(loss))
            .min(self.loss);
    }

    /// The most that a plan may lose to count as better than one that loses `loss`.
    pub fn cutoff_below(&self, loss: f64) -> f64 {
        loss - self.line.scale.step()
    }

    pub fn cutoff(&self) -> f64 {
        self.cutoff_below(self.loss)
    }

    pub fn is_proved(&self) -> bool {
        self.least_loss > self.cutoff()
    }

    pub fn report(&self, budget: &Budget) {
        let (scale, total) = (self.line.scale, self.line.total());
        budget.report(|progress| {
            progress.weight = Some(scale.weight(total - self.loss));
            progress.bound = Some(scale.bound(total - self.least_loss));
        });
    }

    pub fn into_plan(self) -> ClaimedPlan {
        self.line.plan(self.windows)
    }

    pub fn finding(self, stop: Option<Stop>) -> Finding {
        let (proved, bound) = (
            self.is_proved(),
            self.line.scale.bound(self.line.total() - self.least_loss),
        );
        let plan = self.into_plan();
        if proved {
            Finding::optimal(plan)
        } else {
            Finding::feasible(plan, Some(bound)).cut_short(stop)
        }
    }
}
