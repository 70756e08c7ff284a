//! Runs an algorithm and holds its claims against the checker.

use crate::algorithm::Algorithm;
use crate::budget::{Budget, Limits, Stop};
use crate::checker::{check, tolerance};
use crate::finding::Finding;
use crate::instance::Instance;
use crate::outcome::{Outcome, Status};

/// Solves an instance on the calling thread.
///
/// The plan is scored by [`check`]. If the checker disagrees with the algorithm, the outcome is
/// [`Status::Failed`]. An algorithm that [uses CBC](Algorithm::uses_cbc) can overrun its limits.
pub fn solve(instance: &Instance, algorithm: &Algorithm, limits: &Limits) -> Outcome {
    let budget = Budget::start(*limits);
    let finding = algorithm
        .method()
        .run(instance, &budget)
        .unwrap_or_else(Finding::from);
    let Finding {
        status,
        plan,
        bound,
        message,
    } = verified(instance, finding).unwrap_or_else(|message| {
        Stop {
            status: Status::Failed,
            message,
        }
        .into()
    });
    Outcome {
        status,
        weight: plan.as_ref().map(|plan| plan.weight),
        bound,
        placements: plan.map(|plan| plan.placements).unwrap_or_default(),
        message,
        elapsed: budget.elapsed(),
    }
}

fn verified(instance: &Instance, mut finding: Finding) -> Result<Finding, String> {
    let total = instance.total_weight();
    finding.bound = finding.bound.map(|bound| bound.min(total));
    let Some(plan) = &mut finding.plan else {
        return Ok(finding);
    };
    let counted = check(instance, &plan.placements)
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
    use super::*;
    use crate::checker::Placement;
    use crate::finding::ClaimedPlan;

    #[test]
    fn a_false_claim_never_becomes_a_result() {
        let road = Instance::new(vec![0.0, 1.0, 5.0], None, vec![2.0], 1.0).unwrap();
        let verdict = |end, weight, bound| {
            let plan = ClaimedPlan {
                placements: vec![Placement {
                    sensor: 0,
                    start: 0.0,
                    end,
                }],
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
