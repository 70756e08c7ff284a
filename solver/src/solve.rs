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
    let mut answer = match verified(problem, finding) {
        Ok(finding) => {
            let mut answer = Answer::new(finding.status);
            answer.weight = finding.plan.as_ref().map(|claimed| claimed.weight);
            answer.plan = finding.plan.map(|claimed| claimed.plan).unwrap_or_default();
            (answer.bound, answer.message) = (finding.bound, finding.message);
            answer
        }
        Err(message) => Answer::new(Status::Failed).because(message),
    };
    answer.elapsed = budget.elapsed();
    answer
}

fn run(problem: &Problem, algorithm: &Algorithm, budget: &Budget) -> Result<Finding, Stop> {
    let method = algorithm.method();
    if let Some(feature) = problem.features().find(|feature| !method.takes(feature)) {
        return Err(Stop {
            status: Status::Unsupported,
            message: format!("`{algorithm}` does not take `{feature}`"),
        });
    }
    method.run(
        problem,
        &Line::room(problem.instance().positions().len(), budget)?,
    )
}

fn verified(problem: &Problem, mut finding: Finding) -> Result<Finding, String> {
    let total = problem.instance().total_weight();
    finding.bound = finding.bound.map(|bound| bound.min(total));
    let Some(plan) = &mut finding.plan else {
        return Ok(finding);
    };
    let counted = check(problem, &plan.plan)
        .map_err(|error| format!("the checker refused the plan: {error}"))?
        .weight;
    if (counted - plan.weight).abs() > tolerance(total) {
        return Err(format!(
            "the algorithm claimed a weight of {}, but the checker counted {counted}",
            plan.weight
        ));
    }
    plan.weight = counted;
    if finding.status == Status::Optimal
        && finding
            .bound
            .is_some_and(|bound| bound > counted + total * 1e-6)
    {
        return Err(format!(
            "the algorithm claimed an optimum above the {counted} that its plan covers"
        ));
    }
    if let Some(bound) = &mut finding.bound {
        if *bound < counted - tolerance(total) {
            return Err(format!(
                "the algorithm claimed a bound of {bound}, but its own plan covers {counted}"
            ));
        }
        *bound = if finding.status == Status::Optimal {
            counted
        } else {
            bound.max(counted)
        };
    }
    Ok(finding)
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
