//! What must be impossible for a bound to hold.

use mpscl_model::{Instance, Minimised, Problem, Question};

use crate::certificate::{Count, Refusal, refuse};
use crate::units::Units;

/// No plan for `problem`, whose weights are whole numbers, loses `most_loss` or less.
pub struct Obligation {
    /// It asks for the most weight, perhaps with a limit on sensors.
    pub problem: Problem,
    /// In its weights.
    pub most_loss: u64,
}

impl Obligation {
    /// `None` if the bound holds with no proof. With no bound, the claim is that there is no plan.
    pub fn new(
        problem: &Problem,
        units: &Units,
        bound: Option<f64>,
        count: Count,
    ) -> Result<Option<Self>, Refusal> {
        let (instance, question) = (problem.instance(), problem.question());
        let whole =
            |bound: f64| bound.fract() == 0.0 || question.minimised() == Some(Minimised::Period);
        if bound.is_some_and(|bound| !(bound >= 0.0 && bound.is_finite() && whole(bound))) {
            return refuse("its `bound` is not one that the question can have");
        }
        let (mut period, mut limit) = (instance.period(), question.sensor_limit());
        let mut needed = question.cover().map_or(0, |share| units.needed_for(share));
        match (question.minimised(), bound) {
            (None, Some(most)) if most >= units.total as f64 => return Ok(None),
            (None, Some(most)) => needed = most as u64 + 1,
            (Some(_), Some(0.0)) => return Ok(None),
            (Some(Minimised::Sensors), Some(least)) => limit = Some(least as usize - 1),
            (Some(Minimised::Period), Some(least)) => period = least.next_down(),
            (Some(Minimised::Period), None) => period = f64::MAX,
            (_, None) => {}
        }
        let mut rules = problem.rules().clone();
        let required = rules.required.clone().unwrap_or_default();
        let is_required = |point: usize| required.get(point) == Some(&true);
        let weights = units
            .of_points
            .iter()
            .enumerate()
            .map(|(point, &units)| match count {
                Count::Weight => units as f64,
                Count::Points => f64::from(units > 0 || is_required(point)),
                Count::Required => f64::from(is_required(point)),
            });
        let most_loss = match count {
            Count::Weight => units.total - needed,
            Count::Points if needed < units.total => {
                return refuse("it counts points, but not all must be covered");
            }
            Count::Points | Count::Required => {
                rules.required = None;
                0
            }
        };
        let (positions, velocities) = (
            instance.positions().to_vec(),
            instance.velocities().to_vec(),
        );
        let counted = Instance::new(positions, Some(weights.collect()), velocities, 1.0)
            .expect("the same valid numbers");
        let counted = Problem::new(counted, rules)
            .expect("the same valid rules")
            .at_period(period);
        Ok(Some(Self {
            problem: counted.asking(limit.map(Question::with_at_most).unwrap_or_default()),
            most_loss,
        }))
    }
}
