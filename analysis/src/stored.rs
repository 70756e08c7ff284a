//! An instance from a store, with its results.

use mpscl_model::{Answer, Placement, Plan, Problem, Question, Status};
use mpscl_proto::wire;

use crate::error::Error;
use crate::plan::PlanView;

/// An instance, and its results in one batch.
#[derive(Clone, Debug)]
pub struct StoredInstance {
    index: u64,
    name: String,
    problem: Problem,
    sensor_names: Vec<String>,
    /// Each algorithm with its answer, in the batch's order.
    answers: Vec<(String, Answer)>,
    cooperative_bound: Option<f64>,
}

impl TryFrom<wire::GetInstanceResponse> for StoredInstance {
    type Error = Error;

    fn try_from(response: wire::GetInstanceResponse) -> Result<Self, Error> {
        let found = response
            .instance
            .ok_or_else(|| Error::unreadable("it holds no instance"))?;
        let answer = |result: wire::TaskResult| {
            let outcome = result
                .outcome
                .ok_or_else(|| Error::unreadable("a result has no outcome"))?;
            Ok((
                result.algorithm,
                outcome.try_into().map_err(Error::unreadable)?,
            ))
        };
        Ok(Self {
            index: found.index,
            name: found.name,
            problem: found
                .source
                .unwrap_or_default()
                .try_into()
                .map_err(Error::unreadable)?,
            sensor_names: found.sensor_names,
            cooperative_bound: response
                .results
                .iter()
                .find_map(|result| result.knowledge?.cooperative_bound),
            answers: response
                .results
                .into_iter()
                .map(answer)
                .collect::<Result<_, Error>>()?,
        })
    }
}

/// The more the better, whatever was asked.
pub(crate) fn merit(answer: &Answer) -> f64 {
    let objective = answer.value.map(|value| -value).or(answer.weight);
    objective.unwrap_or(f64::NEG_INFINITY)
}

impl StoredInstance {
    /// The instance's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The algorithms that have a result for it.
    pub fn algorithms(&self) -> impl Iterator<Item = &str> + Clone {
        self.answers.iter().map(|(algorithm, _)| algorithm.as_str())
    }

    /// The result of one algorithm.
    pub fn plan_by(&self, algorithm: &str) -> Option<PlanView<'_>> {
        self.plans().find(|plan| plan.algorithm == algorithm)
    }

    /// A proved optimum if there is one, or else the best plan, or else a proof that there is none;
    /// the first of equals.
    pub fn best_plan(&self) -> Option<PlanView<'_>> {
        let has = |plan: &PlanView, status| plan.answer.status == status;
        self.plans().min_by(|a, b| {
            (has(b, Status::Optimal).cmp(&has(a, Status::Optimal)))
                .then(merit(b.answer).total_cmp(&merit(a.answer)))
                .then(has(b, Status::Infeasible).cmp(&has(a, Status::Infeasible)))
        })
    }

    /// The instance with its rules and question.
    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    /// `next`, if it is the next point of this curve: the same instance with one more sensor
    /// allowed. The two then share their lists, so that a curve takes the memory of one instance.
    pub fn continued_by(&self, next: Self) -> Option<Self> {
        let limit = self.problem.question().sensor_limit()?.checked_add(1)?;
        let problem = self.problem.clone().asking(Question::with_at_most(limit));
        (next.name == self.name && next.problem == problem).then_some(Self { problem, ..next })
    }

    /// Its place in its batch, from 0.
    pub fn index(&self) -> u64 {
        self.index
    }

    /// How many of a plan's stretches begin or end on one of the points. Nearly all do in most
    /// programs' plans, and nearly none in a plan for another instance.
    pub fn stretches_on_points(&self, plan: &Plan) -> usize {
        let mut stops = self.problem.instance().positions().to_vec();
        stops.extend(self.problem.rules().turnarounds.values().flatten());
        stops.sort_unstable_by(f64::total_cmp);
        let is_stop = |end: f64| stops.get(stops.partition_point(|&stop| stop < end)) == Some(&end);
        let on_point = |placement: &&Placement| is_stop(placement.start) || is_stop(placement.end);
        plan.placements.iter().filter(on_point).count()
    }

    fn plans(&self) -> impl Iterator<Item = PlanView<'_>> {
        self.answers.iter().map(|(algorithm, answer)| {
            PlanView::new(&self.name, &self.problem, algorithm, answer)
                .sensor_names(&self.sensor_names)
                .cooperative_bound(self.cooperative_bound)
        })
    }
}
