//! Checks a whole certificate, and says what it proves.

use mpscl_model::{Problem, check, tolerance};

use crate::certificate::{Certificate, Count, Refusal, Refutation, refuse};
use crate::labels::refute;
use crate::network::Network;
use crate::obligation::Obligation;
use crate::road::Road;
use crate::units::Units;

/// The most ticks on a line.
const MOST_TICKS: u64 = 1 << 53;

/// What an accepted certificate proves. The fields mean what they do in an [`Answer`](mpscl_model::Answer).
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Verdict {
    /// The most weight, the fewest sensors or the shortest period, if the plan meets the bound.
    pub optimum: Option<f64>,
    /// Whether there is no plan at all.
    pub infeasible: bool,
    /// What the plan covers.
    pub weight: Option<f64>,
    /// No plan covers more.
    pub bound: Option<f64>,
    /// What the plan needs.
    pub value: Option<f64>,
    /// No plan does with less.
    pub value_bound: Option<f64>,
    /// The weight to within which `optimum` holds: 0 unless the weights have no decimal unit.
    pub tolerance: f64,
}

/// Checks a certificate against a problem that asks [its question](Certificate::question).
pub fn verify(problem: &Problem, certificate: &Certificate) -> Result<Verdict, Refusal> {
    let (instance, question) = (problem.instance(), problem.question());
    if certificate.question()? != question {
        return refuse("it answers another question");
    }
    let units = Units::new(instance.weights(), certificate.decimals)?;
    let coverage = certificate
        .plan()
        .map(|plan| check(problem, &plan))
        .transpose();
    let coverage = coverage.map_err(|error| Refusal(format!("its plan is not valid: {error}")))?;
    let count = certificate
        .refutation
        .as_ref()
        .map_or(Count::Weight, |refutation| refutation.count);
    match (
        Obligation::new(problem, &units, certificate.bound, count)?,
        &certificate.refutation,
    ) {
        (Some(obligation), Some(refutation)) => discharge(&obligation, refutation)?,
        (Some(_), None) => return refuse("it has no proof of its bound"),
        (None, _) => {}
    }

    let mut verdict = Verdict {
        infeasible: certificate.bound.is_none(),
        weight: coverage.as_ref().map(|coverage| coverage.weight),
        value: coverage.as_ref().and_then(|coverage| coverage.value),
        tolerance: if units.rounded > 0 {
            tolerance(instance.total_weight())
        } else {
            0.0
        },
        ..Verdict::default()
    };
    let covered = coverage.map(|coverage| units.sum(&coverage.covered));
    if let Some(share) = question.cover() {
        if covered.is_some_and(|covered| covered < units.needed_for(share)) && units.rounded == 0 {
            return refuse("its plan covers less than the share");
        }
        verdict.value_bound = certificate.bound;
        verdict.optimum = verdict
            .value
            .filter(|&value| Some(value) <= certificate.bound);
    } else if let Some(most) = certificate.bound.map(|most| (most as u64).min(units.total)) {
        verdict.bound = Some(units.weight(most));
        verdict.optimum = verdict.weight.filter(|weight| match units.rounded {
            0 => covered >= Some(most),
            _ => units.weight(most) - weight <= verdict.tolerance,
        });
    }
    if verdict.infeasible && covered.is_some() {
        return refuse("it has a plan, and says that there is none");
    }
    Ok(verdict)
}

fn discharge(obligation: &Obligation, refutation: &Refutation) -> Result<(), Refusal> {
    let road = Road::new(&obligation.problem);
    let (points, total) = (
        road.points.len(),
        road.points.iter().map(|point| point.units).sum::<u64>(),
    );
    if refutation.ticks == 0 || total.max(1).saturating_mul(refutation.ticks) > MOST_TICKS {
        return refuse("its `ticks` are out of range");
    }
    if road.has_convoy() {
        return refuse("a convoy covers everything");
    }
    // Every loss is a multiple of the weights' greatest common divisor.
    let divisor = road
        .points
        .iter()
        .fold(0, |divisor, point| common_divisor(point.units, divisor))
        .max(1);
    let cutoff = obligation.most_loss / divisor * divisor * refutation.ticks;
    let sizes: Vec<_> = road
        .classes
        .iter()
        .map(|class| road.window_sizes(class))
        .collect();
    let (cut, is_ring) = (refutation.cut, road.circumference().is_some());
    if cut > 0 && !(is_ring && cut < points) {
        return refuse("its `cut` is no point of a ring");
    }
    let first = |back: usize| (cut + points - back) % points.max(1);
    let crosses =
        |&back: &usize| is_ring && sizes.iter().any(|sizes| sizes[first(back)] as usize > back);
    let openings: Vec<usize> = [0].into_iter().chain((1..points).filter(crosses)).collect();
    if openings.len() != refutation.lines.len() {
        return refuse(format!(
            "it has proofs for {} lines, and needs {}",
            refutation.lines.len(),
            openings.len()
        ));
    }
    for (back, proof) in openings.into_iter().zip(&refutation.lines) {
        let network = Network::new(
            &road,
            &sizes,
            refutation.ticks as i64,
            first(back),
            back as u32,
        );
        refute(network, &road.classes, proof, cutoff as i64)?;
    }
    Ok(())
}

fn common_divisor(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { common_divisor(b, a % b) }
}
