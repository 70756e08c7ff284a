//! Writes down why no plan is better than an answer.
//!
//! The search that found the answer logs nothing. Once the optimum is known, a pass that never runs
//! out of room shows that nothing is better, and its duals and labels are the certificate.

use mpscl_certify::{Certificate, Count, LineProof, Obligation, Refutation, Units};
use mpscl_model::{Answer, Options, Problem, Status, check, tolerance};

use super::incumbent::{Goal, Incumbent};
use super::schedule::close_gap;
use super::shapes::Search;
use crate::budget::{Budget, Stop};
use crate::line::Line;

/// For an answer that was cut short: how far each try gives way toward the bound that needs no proof.
const CONCESSIONS: [f64; 3] = [0.0, 1.0 / 64.0, 1.0 / 8.0];

/// Why there is no certificate.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct CertifyError(String);

/// Proves an answer's claim in a form that [`mpscl_certify::verify`] checks, within limits of its own.
///
/// An answer that is not optimal gets the best bound that can be certified in the time, which may be weaker than its own.
pub fn certify(
    problem: &Problem,
    answer: &Answer,
    options: &Options,
) -> Result<Certificate, CertifyError> {
    let (budget, units) = (
        Budget::of(options).unreported(),
        Units::finest(problem.instance().weights()),
    );
    let plan = answer.weight.map(|_| &answer.plan);
    let coverage = plan.map(|plan| check(problem, plan)).transpose();
    let coverage =
        coverage.map_err(|error| CertifyError(format!("the plan is not valid: {error}")))?;
    let attempt = |bound: Option<f64>, budget: &Budget| {
        let mut certificate = Certificate::new(problem.question(), plan, units.decimals, bound);
        certificate.refutation = refutation(problem, &units, bound, budget)
            .map_err(|stop| CertifyError(stop.message))?;
        Ok(certificate)
    };
    // Where weights are rounded, the search proves an optimum only to a quarter of the tolerance.
    let slack = match units.rounded {
        0 => 0,
        _ => units.of(tolerance(problem.instance().total_weight()) * 0.75),
    };
    let minimises = problem.question().minimised().is_some();
    let (own, trivial) = match (answer.status, coverage) {
        (Status::Infeasible, _) => return attempt(None, &budget),
        (Status::Optimal, Some(coverage)) => {
            let covered = units.sum(&coverage.covered) + slack;
            return attempt(Some(coverage.value.unwrap_or(covered as f64)), &budget);
        }
        _ if minimises => (answer.value_bound, 0.0),
        _ => (
            answer.bound.map(|bound| (units.of(bound) + slack) as f64),
            units.total as f64,
        ),
    };
    let is_period = problem.question().minimised() == Some(mpscl_model::Minimised::Period);
    let own = own.filter(|&own| {
        if minimises {
            own > trivial
        } else {
            own < trivial
        }
    });
    let own = own.ok_or_else(|| CertifyError("the answer has no bound to certify".to_owned()))?;
    let mut tries = CONCESSIONS.iter().map(|concession| {
        let bound = own + (trivial - own) * concession;
        attempt(
            Some(if is_period { bound } else { bound.round() }),
            &budget.portion(0.5),
        )
    });
    (tries.find(Result::is_ok)).unwrap_or_else(|| {
        Err(CertifyError(
            "no bound could be certified within the limits".to_owned(),
        ))
    })
}

fn refutation(
    problem: &Problem,
    units: &Units,
    bound: Option<f64>,
    budget: &Budget,
) -> Result<Option<Refutation>, Stop> {
    let obligation = |count| {
        Obligation::new(problem, units, bound, count)
            .map_err(|refusal| Stop::new(Status::Failed, refusal.to_string()))
    };
    let mut count = if problem.question().cover() == Some(1.0) {
        Count::Points
    } else {
        Count::Weight
    };
    if problem.rules().required.is_some()
        && let Some(required) = obligation(Count::Required)?
    {
        let search = Search {
            shortcuts: true,
            widest: usize::MAX,
            budget,
        };
        let ending = search.run(&Line::new(&required.problem), Goal::LoseAtMost(0.0));
        if ending.windows.is_none() {
            count = Count::Required;
        }
    }
    let Some(Obligation { problem, most_loss }) = obligation(count)? else {
        return Ok(None);
    };
    let (line, ticks) = Line::new(&problem).in_coarse_ticks();
    let step = line.scale.step();
    let cutoff = (most_loss as f64 * ticks / step).floor() * step;
    let (cut, crossing) = if line.is_ring() {
        line.narrowest_cut()
    } else {
        (0, 0)
    };
    let lines = (0..=crossing).map(|back| match line.is_ring() && line.points() > 0 {
        true => refute(
            &line.opened_at((cut + line.points() - back) % line.points(), back),
            cutoff,
            budget,
        ),
        false => refute(&line, cutoff, budget),
    });
    Ok(Some(Refutation {
        count,
        ticks: ticks as u64,
        cut,
        lines: lines.collect::<Result<_, _>>()?,
    }))
}

fn refute(line: &Line, cutoff: f64, budget: &Budget) -> Result<LineProof, Stop> {
    let mut incumbent = Incumbent::new(line, Goal::LoseAtMost(cutoff));
    // With no sensor, or a point that nobody reaches, even duals of 0 prove it.
    incumbent.proof = Some(LineProof {
        duals: vec![vec![0; line.counts().len()]],
        labels: Vec::new(),
    });
    if !(incumbent.is_proved() || line.classes.is_empty() || !line.reaches_required()) {
        close_gap(&mut incumbent, usize::MAX, budget)?;
    }
    let proof = incumbent.proof.take().unwrap_or_default();
    match incumbent.into_windows() {
        Some(_) => Err(Stop::new(
            Status::Failed,
            "the claim is false: there is a better plan",
        )),
        None => Ok(proof),
    }
}
