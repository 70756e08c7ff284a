//! Whether each sensor of a plan can do what the plan asks of it.

use crate::plan::{Placement, Plan};
use crate::problem::Problem;
use crate::question::Minimised;
use crate::range::{Range, Stretch, lap_period, laps};
use crate::rules::on_ring;

/// Why a plan is not valid for its problem.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{0}")]
pub struct PlanError(pub(crate) String);

/// The line of each placement, and the least period at which the plan works if that is asked for.
pub(crate) fn validate(problem: &Problem, plan: &Plan) -> Result<(Vec<usize>, f64), PlanError> {
    let mut validator = Validator {
        problem,
        used: vec![false; problem.instance().velocities().len()],
        least_period: (problem.question().minimised() == Some(Minimised::Period)).then_some(0.0),
    };
    let placements = plan.placements.iter().enumerate();
    let lines = placements.map(|(index, placement)| {
        let sensor = placement.sensor;
        let located = |cause| PlanError(format!("placement {index} (sensor {sensor}): {cause}"));
        validator.placement(placement).map_err(located)
    });
    let lines = lines.collect::<Result<_, _>>()?;
    if !plan.convoy.is_empty() {
        let located = |cause| PlanError(format!("convoy: {cause}"));
        validator.convoy(&plan.convoy).map_err(located)?;
    }
    if let Some(limit) = problem
        .question()
        .sensor_limit()
        .filter(|&limit| plan.sensors() > limit)
    {
        let used = plan.sensors();
        return Err(PlanError(format!(
            "the plan uses {used} sensors, but may use {limit}"
        )));
    }
    Ok((lines, validator.least_period.unwrap_or_default()))
}

struct Validator<'a> {
    problem: &'a Problem,
    used: Vec<bool>,
    /// `None` where the instance's own period holds.
    least_period: Option<f64>,
}

impl Validator<'_> {
    /// Takes a sensor into use, and returns its speed.
    fn take(&mut self, sensor: usize) -> Result<f64, String> {
        let Some(&velocity) = self.problem.instance().velocities().get(sensor) else {
            let sensors = self.used.len();
            return Err(format!(
                "no such sensor: the instance has {sensors}, numbered from 0"
            ));
        };
        match std::mem::replace(&mut self.used[sensor], true) {
            true => Err("the sensor is placed twice".to_owned()),
            false => Ok(velocity),
        }
    }

    fn placement(&mut self, placement: &Placement) -> Result<usize, String> {
        let (rules, start, end) = (self.problem.rules(), placement.start, placement.end);
        let velocity = self.take(placement.sensor)?;
        let name = placement.line.as_deref();
        let line = rules
            .line_index(name)
            .map_err(|cause| format!("it {cause}"))?;
        match rules.circumference {
            Some(length) if ![start, end].iter().all(|x| (0.0..=length).contains(x)) => {
                return Err(format!(
                    "{start} to {end} is off the ring from 0 to {length}"
                ));
            }
            None if !(start.is_finite() && end.is_finite() && start <= end) => {
                return Err(format!(
                    "{start} to {end} is not a stretch: both must be finite, and the start not after the end"
                ));
            }
            _ => {}
        }
        if let Some(zone) = rules.zones.as_ref().map(|zones| &zones[placement.sensor])
            && !(zone.holds(name, start) && zone.holds(name, end))
        {
            return Err(format!(
                "the stretch from {start} to {end} leaves the sensor's zone"
            ));
        }
        let stretch = Stretch::new(start, end, rules.circumference);
        if let Some(turnarounds) = rules.turnarounds_on(name).filter(|_| !stretch.is_point()) {
            let is_turnaround = |position: &f64| {
                let position = on_ring(position + 0.0, rules.circumference);
                turnarounds
                    .binary_search_by(|x| x.total_cmp(&position))
                    .is_ok()
            };
            if let Some(off) = [start, end].iter().find(|x| !is_turnaround(x)) {
                return Err(format!("it turns at {off}, which is not a turnaround"));
            }
        }
        match &mut self.least_period {
            Some(least) => {
                let too_slow =
                    || format!("at no period does a speed of {velocity} hold {start} to {end}");
                *least = least.max(stretch.least_period(velocity).ok_or_else(too_slow)?);
            }
            None => within_range(
                stretch,
                Range::of_sensor(velocity, self.problem.instance().period()),
            )?,
        }
        Ok(line)
    }

    fn convoy(&mut self, sensors: &[usize]) -> Result<(), String> {
        let length = self
            .problem
            .rules()
            .circumference
            .ok_or("only a ring can be circled")?;
        let mut slowest = f64::INFINITY;
        for &sensor in sensors {
            let located = |cause| format!("sensor {sensor}: {cause}");
            slowest = slowest.min(self.take(sensor).map_err(located)?);
        }
        let (size, period) = (sensors.len(), self.problem.instance().period());
        let too_slow = || format!("{size} at a speed of {slowest} do not circle {length} in time");
        match &mut self.least_period {
            Some(least) => {
                *least = least.max(lap_period(size, slowest, length).ok_or_else(too_slow)?)
            }
            None if !laps(size, slowest, period, length) => return Err(too_slow()),
            None => {}
        }
        Ok(())
    }
}

fn within_range(stretch: Stretch, range: Range) -> Result<(), String> {
    if range.holds(stretch) {
        return Ok(());
    }
    let (start, end, length) = (stretch.from, stretch.to, range.length());
    let by_rounding = stretch.length() - length <= 1e-12 * (start.abs() + end.abs() + length);
    let advice = match by_rounding {
        true => {
            ", though only by rounding: lengths are judged in exact decimals, so end it on the last point that it covers"
        }
        false => "",
    };
    Err(format!(
        "the stretch from {start} to {end} is longer than the sensor's range of {length}{advice}"
    ))
}
