//! Holds one instance's results against the checker and against its certificate.

use mpscl_certify::{Certificate, Verdict};
use mpscl_model::{Answer, Problem, Status, check, tolerance};
use mpscl_proto::limits::{MAX_POINTS, MAX_SENSORS};
use mpscl_proto::wire::{self, source};
use mpscl_solver::Recipe;

/// Two sums of the same weights, or two periods, may differ by this share through rounding alone.
const ROUNDING: f64 = 1e-14;

/// An entry's problem, which is generated if it is a recipe.
pub(super) fn problem(entry: &wire::Entry) -> Result<Problem, String> {
    let source = entry.instance.as_ref().and_then(|it| it.source.clone());
    let source = source.unwrap_or_default();
    if let Some(source::Kind::Recipe(text)) = &source.kind
        && let Ok(Recipe { cell, .. }) = text.parse()
        && (cell.points() > MAX_POINTS || cell.sensors() > MAX_SENSORS)
    {
        return Err("it is larger than any batch takes".into());
    }
    Problem::try_from(source).map_err(|error| error.to_string())
}

pub(super) fn answer(result: &wire::TaskResult) -> Result<Answer, String> {
    let outcome = result.outcome.clone().unwrap_or_default();
    Answer::try_from(outcome).map_err(|error| error.to_string())
}

/// Whether a result's bound is for cooperating sensors, of which a certificate says nothing.
pub(super) fn bounds_cooperation(result: &wire::TaskResult) -> bool {
    let algorithm = result.algorithm.parse::<mpscl_solver::Algorithm>();
    algorithm.is_ok_and(|algorithm| algorithm.bounds_cooperation())
}

/// Checks every plan and the certificate, and says whether that settles the instance.
pub(super) fn verify(entry: &wire::Entry) -> Result<bool, String> {
    let problem = problem(entry)?;
    let verdict = match entry.certificate.as_bytes() {
        [] => None,
        json => Certificate::from_json(json)
            .and_then(|certificate| mpscl_certify::verify(&problem, &certificate))
            .map(Some)
            .map_err(|refusal| format!("its certificate is not valid: {refusal}"))?,
    };
    let verdict = verdict.filter(|verdict| verdict.optimum.is_some() || verdict.infeasible);
    for result in &entry.results {
        let verified = answer(result).and_then(|answer| {
            check_plan(&problem, &answer)?;
            match verdict.filter(|_| !bounds_cooperation(result)) {
                Some(verdict) => check_claims(&problem, &answer, &verdict),
                None => Ok(()),
            }
        });
        verified.map_err(|cause| format!("the result of `{}` {cause}", result.algorithm))?;
    }
    Ok(verdict.is_some())
}

fn is_near(told: Option<f64>, counted: Option<f64>) -> bool {
    match (told, counted) {
        (Some(told), Some(counted)) => (told - counted).abs() <= ROUNDING * counted,
        _ => told == counted,
    }
}

fn check_plan(problem: &Problem, answer: &Answer) -> Result<(), String> {
    let has_plan = answer.weight.or(answer.value).is_some()
        || answer.plan.sensors() > 0
        || matches!(answer.status, Status::Optimal | Status::Feasible);
    if answer.status == Status::Interrupted || has_plan && answer.status == Status::Infeasible {
        return Err(format!("cannot have the status `{}`", answer.status));
    }
    if !has_plan {
        return Ok(());
    }
    let coverage =
        check(problem, &answer.plan).map_err(|error| format!("has no valid plan: {error}"))?;
    if !is_near(answer.weight, Some(coverage.weight)) {
        let weight = coverage.weight;
        return Err(format!("misstates its weight: the plan covers {weight}"));
    }
    match is_near(answer.value, coverage.value) {
        true => Ok(()),
        false => Err("misstates the sensors or the period that its plan needs".into()),
    }
}

fn check_claims(problem: &Problem, answer: &Answer, verdict: &Verdict) -> Result<(), String> {
    // With no plan at all, every bound holds.
    let Some(optimum) = verdict.optimum else {
        return Ok(());
    };
    let is_optimal = answer.status == Status::Optimal;
    // A bound may come from an LP in floating point, and so has the checker's tolerance.
    let holds = match problem.question().minimised() {
        None => {
            let least = optimum * (1.0 - ROUNDING) - verdict.tolerance;
            let slack = tolerance(problem.instance().total_weight());
            (!is_optimal || answer.weight >= Some(least))
                && answer.bound.is_none_or(|bound| bound >= least - slack)
                && answer.value_bound.is_none()
        }
        Some(_) => {
            let most = optimum + tolerance(optimum);
            (!is_optimal || answer.value <= Some(optimum * (1.0 + ROUNDING)))
                && answer.value_bound.is_none_or(|bound| bound <= most)
                && answer.bound.is_none()
        }
    };
    match holds && answer.status != Status::Infeasible {
        true => Ok(()),
        false => Err(format!(
            "makes a false claim: the certificate proves that the optimum is {optimum}"
        )),
    }
}

#[cfg(test)]
mod tests {
    use mpscl_model::{Instance, Minimised, Options, Placement, Question};
    use mpscl_solver::Algorithm;

    use super::*;

    fn road(last_weight: f64) -> Problem {
        let weights = Some(vec![5.0, 1.0, last_weight]);
        let road = Instance::new(vec![0.0, 1.0, 7.0], weights, vec![2.0], 1.0);
        road.unwrap().into()
    }

    /// A certified entry, whose one result is altered after the certificate is made.
    fn entry(problem: &Problem, alter: impl FnOnce(&mut Answer)) -> wire::Entry {
        let options = Options::default();
        let mut answer = mpscl_solver::answer(problem, &Algorithm::default(), &options);
        let certificate = mpscl_solver::certify(problem, &answer, &options).unwrap();
        alter(&mut answer);
        wire::Entry {
            instance: Some(wire::BatchInstance {
                source: Some(problem.into()),
                ..Default::default()
            }),
            results: vec![wire::TaskResult {
                algorithm: "exact".into(),
                outcome: Some(answer.into()),
                ..Default::default()
            }],
            certificate: certificate.to_json(),
            verified: true,
        }
    }

    #[test]
    fn no_false_weight_plan_optimum_or_bound_passes() {
        let plan = |start, end| vec![Placement::new(0, start, end)].into();
        let refusal = |alter: &dyn Fn(&mut Answer)| verify(&entry(&road(2.0), alter)).unwrap_err();
        assert_eq!(verify(&entry(&road(2.0), |_| {})), Ok(true));
        assert!(refusal(&|it| it.weight = Some(7.0)).contains("the plan covers 6"));
        assert!(refusal(&|it| it.weight = Some(f64::NAN)).contains("misstates"));
        assert!(refusal(&|it| it.plan = plan(0.0, 7.0)).contains("no valid plan"));
        for false_claim in [
            refusal(&|it| (it.plan, it.weight) = (plan(7.0, 7.0), Some(2.0))),
            refusal(&|it| it.bound = Some(5.5)),
            refusal(&|it| *it = Answer::new(Status::Infeasible)),
        ] {
            assert!(false_claim.contains("the optimum is 6"), "{false_claim}");
        }
    }

    #[test]
    fn a_bound_on_the_period_is_held_to_its_certificate() {
        let problem = road(2.0).asking(Question::minimise(Minimised::Period, 1.0).unwrap());
        assert_eq!(verify(&entry(&problem, |_| {})), Ok(true));
        let refusal = verify(&entry(&problem, |it| it.value_bound = Some(8.0)));
        assert!(refusal.unwrap_err().contains("the optimum is 7"));
    }

    #[test]
    fn only_its_own_certificate_settles_an_instance() {
        let mut other = entry(&road(2.0), |_| {});
        other.instance = entry(&road(9.0), |_| {}).instance;
        assert!(verify(&other).unwrap_err().contains("certificate"));
        other.certificate.clear();
        assert_eq!(verify(&other), Ok(false));
    }
}
