//! The incumbent, which is the best plan so far, and the bound.

use mpscl_certify::LineProof;

use crate::budget::Budget;
use crate::line::{Line, Window};

/// What a search is for.
#[derive(Clone, Copy)]
pub(super) enum Goal {
    LeastLoss,
    /// Any plan that loses no more than so many ticks.
    LoseAtMost(f64),
}

pub(super) struct Incumbent<'a> {
    pub line: &'a Line,
    windows: Option<Vec<Window>>,
    /// The ticks that the best plan leaves uncovered. With no plan, a plan must lose less to count.
    pub loss: f64,
    /// No plan loses fewer.
    pub least_loss: f64,
    /// A plan that loses less ends the search.
    enough: f64,
    /// If it is `Some`, the search leaves here the duals and labels that prove the bound.
    pub proof: Option<LineProof>,
}

impl<'a> Incumbent<'a> {
    pub fn new(line: &'a Line, goal: Goal) -> Self {
        let (loss, enough) = match goal {
            Goal::LeastLoss => (line.total() + line.scale.step(), 0.0),
            Goal::LoseAtMost(most) => (most + line.scale.step(), most + line.scale.step()),
        };
        let mut incumbent = Self {
            line,
            windows: None,
            loss,
            least_loss: 0.0,
            enough,
            proof: None,
        };
        incumbent.offer(Vec::new());
        incumbent
    }

    /// For the same points in another order, where only a better plan than `rival`'s counts.
    pub fn to_beat(line: &'a Line, rival: &Incumbent) -> Self {
        Self {
            line,
            windows: None,
            loss: rival.loss,
            least_loss: rival.least_loss,
            enough: rival.enough,
            proof: None,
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
        self.windows.as_deref().unwrap_or_default()
    }

    fn keep_if_below(&mut self, limit: f64, windows: Vec<Window>) {
        let windows = Window::trimmed(windows, self.line.points());
        let loss = self.line.total() - self.line.ticks(&windows);
        if loss < limit && self.line.admits(&windows) {
            (self.windows, self.loss) = (Some(windows), loss);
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
        self.least_loss > self.cutoff() || self.loss < self.enough
    }

    pub fn report(&self, budget: &Budget) {
        let (scale, total) = (self.line.scale, self.line.total());
        budget.report(|progress| {
            progress.weight = self
                .windows
                .as_ref()
                .map(|_| scale.weight(total - self.loss));
            progress.bound = Some(scale.bound(total - self.least_loss));
        });
    }

    pub fn into_windows(self) -> Option<Vec<Window>> {
        self.windows
    }
}
