//! Runs an algorithm and holds its claims against the checker.

use mpscl_model::{Answer, Options, Problem, Status, check, tolerance};

use crate::algorithm::Algorithm;
use crate::budget::{Budget, Stop};
use crate::finding::Finding;
use crate::line::Line;

/// Solves a problem on the calling thread.
///
/// The plan is scored by [`mpscl_model::check`]. If the checker disagrees with the algorithm, the
/// status is `failed`. An algorithm that cannot honour a rule or the question says `unsupported`.
/// One that [uses CBC](Algorithm::uses_cbc) can overrun its limits, and be slow to stop.
pub fn answer(problem: &Problem, algorithm: &Algorithm, options: &Options) -> Answer {
    let budget = Budget::of(options);
    let finding = run(problem, algorithm, &budget).unwrap_or_else(Finding::from);
    let mut answer = verified(problem, finding)
        .unwrap_or_else(|message| Answer::new(Status::Failed).because(message));
    answer.elapsed = budget.elapsed();
    answer
}

fn run(problem: &Problem, algorithm: &Algorithm, budget: &Budget) -> Result<Finding, Stop> {
    let method = algorithm.method();
    if let Some(feature) = problem.features().find(|feature| !method.takes(feature)) {
        return Err(Stop {
            status: Status::Unsupported,
            message: format!("`{algorithm}` does not take `{feature}`; use `exact` or `ip`"),
        });
    }
    method.run(
        problem,
        &Line::room(problem.instance().positions().len(), budget)?,
    )
}

fn verified(problem: &Problem, finding: Finding) -> Result<Answer, String> {
    let total = problem.instance().total_weight();
    let mut answer = Answer::new(finding.status);
    answer.bound = finding.bound.map(|bound| bound.min(total));
    (answer.value_bound, answer.message) = (finding.value_bound, finding.message);
    let Some(claimed) = finding.plan else {
        return Ok(answer);
    };
    let coverage = check(problem, &claimed.plan)
        .map_err(|error| format!("the checker refused the plan: {error}"))?;
    let counted = coverage.weight;
    (answer.plan, answer.weight, answer.value) = (claimed.plan, Some(counted), coverage.value);
    let is_optimal = answer.status == Status::Optimal;
    // Where something is minimised, the claim is the value, and the checker has seen to the share.
    if let Some(value) = answer.value {
        return match answer.value_bound {
            Some(bound) if bound > value || (is_optimal && bound < value) => Err(format!(
                "the algorithm claimed that {bound} is needed, but its own plan needs {value}"
            )),
            _ => Ok(answer),
        };
    }
    // On its way to a turnaround a sensor may pass points that a plan short of the optimum did not count on.
    let may_gain = !is_optimal && !problem.rules().turnarounds.is_empty();
    if (counted - claimed.weight).abs() > tolerance(total)
        && !(may_gain && counted > claimed.weight)
    {
        return Err(format!(
            "the algorithm claimed a weight of {}, but the checker counted {counted}",
            claimed.weight
        ));
    }
    if is_optimal
        && answer
            .bound
            .is_some_and(|bound| bound > counted + total * 1e-6)
    {
        return Err(format!(
            "the algorithm claimed an optimum above the {counted} that its plan covers"
        ));
    }
    if let Some(bound) = &mut answer.bound {
        if *bound < counted - tolerance(total) {
            return Err(format!(
                "the algorithm claimed a bound of {bound}, but its own plan covers {counted}"
            ));
        }
        *bound = if is_optimal {
            counted
        } else {
            bound.max(counted)
        };
    }
    Ok(answer)
}

#[cfg(test)]
mod tests {
    use mpscl_model::{Instance, Placement};

    use super::*;
    use crate::finding::ClaimedPlan;

    #[test]
    fn a_false_claim_never_becomes_a_result() {
        let road = Instance::new(vec![0.0, 1.0, 5.0], None, vec![2.0], 1.0)
            .unwrap()
            .into();
        let verdict = |end, weight, bound| {
            let plan = ClaimedPlan {
                plan: vec![Placement::new(0, 0.0, end)].into(),
                weight,
            };
            verified(&road, Finding::feasible(plan, bound)).err()
        };
        assert_eq!(verdict(1.0, 2.0, Some(2.0)), None);
        assert!(
            verdict(5.0, 3.0, None)
                .unwrap()
                .contains("refused the plan")
        );
        assert!(verdict(1.0, 3.0, None).unwrap().contains("counted 2"));
        assert!(
            verdict(1.0, 2.0, Some(1.5))
                .unwrap()
                .contains("bound of 1.5")
        );
    }
}
