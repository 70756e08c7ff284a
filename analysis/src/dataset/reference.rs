//! What an instance's results are measured against.

use mpscl_model::{Question, tolerance};
use mpscl_proto::wire::{self, Knowledge};

/// How far the checker's sums of equal weights may differ. A bound's tolerance is far wider, and
/// would pass a plan that misses a light point among heavy ones as optimal.
const SUMMING_ERROR: f64 = 1e-13;

/// Whether `weight` is above `limit` by more than rounding.
pub fn exceeds(weight: f64, limit: f64) -> bool {
    weight - limit > tolerance(weight.max(limit))
}

/// Whether two plans' objectives differ by more than the order of summing can explain.
pub fn differ(a: f64, b: f64) -> bool {
    (a - b).abs() > a.max(b) * SUMMING_ERROR
}

/// All that the store knows about one problem's optimum. Its figures are of the objective: a
/// weight, or else the sensors or the period that is minimised.
#[derive(Clone, Copy, Default)]
pub struct Reference {
    pub minimises: bool,
    /// The worst that was proved optimal.
    pub proved: Option<f64>,
    /// The best of any plan.
    pub best: Option<f64>,
    /// The tightest bound, proved optima included.
    pub bound: Option<f64>,
    pub cooperative_bound: Option<f64>,
    /// Whether it was proved that there is no plan.
    pub infeasible: bool,
}

/// The optimum of a result's problem, if the `knowledge` that was read with it has one, and the
/// share of it that the result's plan reaches. Where something is minimised, the optimum is a number
/// of sensors or a period, and the share is the optimum over the plan's.
pub fn optimum_and_share(result: &wire::TaskResult) -> Option<(f64, Option<f64>)> {
    let question = wire::Question::read(result.question).ok()?;
    let mut reference = Reference::of(question);
    reference.learn(result.knowledge?);
    let outcome = result.outcome.as_ref()?;
    let objective = if reference.minimises {
        outcome.value
    } else {
        outcome.weight
    };
    Some((
        reference.optimum()?,
        objective.and_then(|it| reference.share(it)),
    ))
}

/// Two things that cannot both be true.
pub enum Contradiction {
    BeyondBound { plan: f64, bound: f64 },
    PlanForInfeasible { plan: f64 },
}

impl Reference {
    /// With nothing known yet.
    pub(super) fn of(question: Question) -> Self {
        Self {
            minimises: question.minimised().is_some(),
            ..Self::default()
        }
    }

    pub(super) fn learn(&mut self, known: Knowledge) {
        let (proved, best, bound) = match self.minimises {
            true => (
                known.optimal_value,
                known.best_value,
                known.best_value_bound,
            ),
            false => (known.optimum, known.best_weight, known.best_bound),
        };
        self.merge(Self {
            minimises: self.minimises,
            proved,
            best,
            bound,
            cooperative_bound: known.cooperative_bound,
            infeasible: known.infeasible,
        });
    }

    pub(super) fn merge(&mut self, other: Self) {
        let join = |ours: Option<f64>, theirs, least: bool| {
            let pick = if least { f64::min } else { f64::max };
            ours.into_iter().chain(theirs).reduce(pick)
        };
        self.proved = join(self.proved, other.proved, !self.minimises);
        self.best = join(self.best, other.best, self.minimises);
        self.bound = join(self.bound, other.bound, !self.minimises);
        self.cooperative_bound = join(self.cooperative_bound, other.cooperative_bound, true);
        self.infeasible |= other.infeasible;
    }

    /// Whether one objective is better than another by more than rounding.
    fn beats(&self, one: f64, other: f64) -> bool {
        match self.minimises {
            true => exceeds(other, one),
            false => exceeds(one, other),
        }
    }

    /// The optimum, if a solver proved it or some plan meets some bound.
    pub fn optimum(&self) -> Option<f64> {
        let meets_bound = |&best: &f64| self.bound.is_some_and(|bound| !self.beats(bound, best));
        self.proved.or(self.best.filter(meets_bound))
    }

    /// Whether a bound stands in for the optimum.
    pub fn is_only_a_bound(&self) -> bool {
        self.optimum().is_none() && self.whole().is_some()
    }

    /// The optimum, or else the best separation bound. A lower bound of 0 tells no plans apart.
    fn whole(&self) -> Option<f64> {
        let telling = |&bound: &f64| !self.minimises || bound > 0.0;
        self.optimum().or(self.bound.filter(telling))
    }

    /// How near an objective comes to the optimum or bound: 1 is the best, whatever is asked.
    pub fn share(&self, objective: f64) -> Option<f64> {
        Some(self.share_of(objective, self.whole()?)).filter(|share| share.is_finite())
    }

    /// Likewise, with the best plan standing in where there is not even a bound.
    pub fn share_or_of_best(&self, objective: f64) -> Option<f64> {
        (self.share(objective)).or_else(|| Some(self.share_of(objective, self.best?)))
    }

    fn share_of(&self, objective: f64, whole: f64) -> f64 {
        let (part, whole) = match self.minimises {
            true => (whole, objective),
            false => (objective, whole),
        };
        let differs = exceeds(part, whole) || part < whole && differ(part, whole);
        if differs { part / whole } else { 1.0 }
    }

    /// The most that cooperating sensors could add, as a share of the best plan's weight.
    pub fn cooperation_gain(&self) -> Option<f64> {
        let (bound, weight) = (self.cooperative_bound?, self.best?);
        if exceeds(bound, weight) {
            (weight > 0.0).then(|| bound / weight - 1.0)
        } else {
            Some(0.0)
        }
    }

    pub fn contradiction(&self) -> Option<Contradiction> {
        let plan = self.best?;
        if self.infeasible {
            return Some(Contradiction::PlanForInfeasible { plan });
        }
        let bounds = self.bound.into_iter().chain(self.cooperative_bound);
        let bound = bounds.reduce(f64::min)?;
        (self.beats(plan, bound)).then_some(Contradiction::BeyondBound { plan, bound })
    }
}
