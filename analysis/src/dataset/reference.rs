//! What an instance's results are measured against.

use mpscl_model::tolerance;
use mpscl_proto::wire::Knowledge;

/// How far the checker's sums of equal weights may differ. A bound's tolerance is far wider, and
/// would pass a plan that misses a light point among heavy ones as optimal.
const SUMMING_ERROR: f64 = 1e-13;

/// Whether `weight` is above `limit` by more than rounding.
pub fn exceeds(weight: f64, limit: f64) -> bool {
    weight - limit > tolerance(weight.max(limit))
}

/// All that the store knows about one instance's optimum.
#[derive(Clone, Copy, Default)]
pub struct Reference(pub Knowledge);

impl Reference {
    pub(super) fn merge(&mut self, other: Knowledge) {
        let join = |ours: Option<f64>, theirs, pick: fn(f64, f64) -> f64| {
            ours.into_iter().chain(theirs).reduce(pick)
        };
        self.0 = Knowledge {
            optimum: join(self.0.optimum, other.optimum, f64::min),
            best_weight: join(self.0.best_weight, other.best_weight, f64::max),
            best_bound: join(self.0.best_bound, other.best_bound, f64::min),
            cooperative_bound: join(self.0.cooperative_bound, other.cooperative_bound, f64::min),
            ..self.0
        };
    }

    /// The optimum, if a solver proved it or some plan meets some bound.
    pub fn optimum(&self) -> Option<f64> {
        let Knowledge {
            optimum,
            best_weight,
            best_bound,
            ..
        } = self.0;
        let meets_bound = |&weight: &f64| best_bound.is_some_and(|bound| !exceeds(bound, weight));
        optimum.or(best_weight.filter(meets_bound))
    }

    /// Whether a bound stands in for the optimum.
    pub fn is_only_a_bound(&self) -> bool {
        self.optimum().is_none() && self.0.best_bound.is_some()
    }

    /// A weight as a share of the optimum, or else of the best separation bound.
    pub fn share(&self, weight: f64) -> Option<f64> {
        let whole = self.optimum().or(self.0.best_bound)?;
        let differs = exceeds(weight, whole) || weight < whole * (1.0 - SUMMING_ERROR);
        Some(if differs { weight / whole } else { 1.0 })
    }

    /// The most that cooperating sensors could add, as a share of the best plan's weight.
    pub fn cooperation_gain(&self) -> Option<f64> {
        let (bound, weight) = (self.0.cooperative_bound?, self.0.best_weight?);
        if exceeds(bound, weight) {
            (weight > 0.0).then(|| bound / weight - 1.0)
        } else {
            Some(0.0)
        }
    }

    /// A plan's weight and a bound below it: one of the two is wrong.
    pub fn contradiction(&self) -> Option<(f64, f64)> {
        let weight = self.0.best_weight?;
        let bound = self
            .0
            .best_bound
            .into_iter()
            .chain(self.0.cooperative_bound)
            .reduce(f64::min)?;
        exceeds(weight, bound).then_some((weight, bound))
    }
}
