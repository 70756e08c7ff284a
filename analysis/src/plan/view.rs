//! An answer with all that it takes to show it, and what its text and its picture share.

use mpscl_formats::TableSource;
use mpscl_model::{
    Answer, Coverage, Instance, Minimised, Placement, Plan, Problem, Question, Rules, Share,
    Status, Zone, check,
};

use crate::error::Error;

/// One answer as people read it. What it covers is counted again by the checker.
#[derive(Clone, Copy, Debug)]
pub struct PlanView<'a> {
    pub(crate) name: &'a str,
    pub(super) problem: &'a Problem,
    pub(crate) algorithm: &'a str,
    pub(crate) answer: &'a Answer,
    pub(super) sensor_names: &'a [String],
    pub(super) table: Option<&'a TableSource>,
    pub(super) cooperative_bound: Option<f64>,
    pub(super) one_fewer: Option<&'a Answer>,
}

/// One line's part of a plan.
pub(super) struct Line<'a> {
    pub name: Option<&'a str>,
    /// The least and the greatest position of its points and stretches.
    pub ends: [f64; 2],
    pub weight: f64,
    pub covered: f64,
    /// From left to right, each with what it covers.
    pub stretches: Vec<(&'a Placement, Share)>,
    /// The idle sensors whose zones keep them to this line, which is often why they are idle.
    pub idle: Vec<usize>,
}

impl<'a> Line<'a> {
    fn new(name: Option<&'a str>) -> Self {
        Self {
            name,
            ends: [f64::INFINITY, f64::NEG_INFINITY],
            weight: 0.0,
            covered: 0.0,
            stretches: Vec::new(),
            idle: Vec::new(),
        }
    }

    fn reach(&mut self, position: f64) {
        self.ends = [self.ends[0].min(position), self.ends[1].max(position)];
    }
}

impl<'a> PlanView<'a> {
    /// The answer that `algorithm` gave to the problem called `name`.
    pub fn new(
        name: &'a str,
        problem: &'a Problem,
        algorithm: &'a str,
        answer: &'a Answer,
    ) -> Self {
        Self {
            name,
            problem,
            algorithm,
            answer,
            sensor_names: &[],
            table: None,
            cooperative_bound: None,
            one_fewer: None,
        }
    }

    /// The same, with a name for each sensor in place of its number.
    pub fn sensor_names(self, sensor_names: &'a [String]) -> Self {
        Self {
            sensor_names,
            ..self
        }
    }

    /// The same, in the names and units of the table that the instance was read from, if it was.
    pub fn table(self, table: Option<&'a TableSource>) -> Self {
        Self { table, ..self }
    }

    /// The same, with a weight that no schedule of any kind exceeds, if one is known.
    pub fn cooperative_bound(self, cooperative_bound: Option<f64>) -> Self {
        Self {
            cooperative_bound,
            ..self
        }
    }

    /// Whose answer it is.
    pub fn algorithm(&self) -> &'a str {
        self.algorithm
    }

    /// The answer that it shows.
    pub fn answer(&self) -> &'a Answer {
        self.answer
    }

    /// Where the fewest sensors were asked for and proved: the problem of covering the most with
    /// one fewer, whose answer shows what the last sensor is needed for.
    pub fn problem_with_one_fewer(&self) -> Option<Problem> {
        let asked = self.problem.question().minimised() == Some(Minimised::Sensors);
        let sensors = self.answer.plan.sensors();
        (asked && self.answer.status == Status::Optimal && sensors > 1)
            .then(|| (self.problem.clone()).asking(Question::with_at_most(sensors - 1)))
    }

    /// The same, with the answer to [`problem_with_one_fewer`](Self::problem_with_one_fewer).
    pub fn one_fewer(self, one_fewer: Option<&'a Answer>) -> Self {
        Self { one_fewer, ..self }
    }

    pub(super) fn instance(&self) -> &'a Instance {
        self.problem.instance()
    }

    pub(super) fn rules(&self) -> &'a Rules {
        self.problem.rules()
    }

    pub(super) fn coverage(&self) -> Result<Coverage, Error> {
        Ok(match has_plan(self.answer) {
            true => check(self.problem, &self.answer.plan)?,
            // Nothing is covered, which the rules or the question might not allow.
            false => check(&self.instance().clone().into(), &Plan::default())?,
        })
    }

    /// The place of a point's line among the lines; 0 where there is only one.
    pub(super) fn line_of(&self, point: usize) -> usize {
        let lines = self.rules().lines.as_ref();
        lines.map_or(0, |lines| lines.of_points()[point] as usize)
    }

    pub(super) fn is_required(&self, point: usize) -> bool {
        (self.rules().required.as_ref()).is_some_and(|flags| flags[point])
    }

    /// The sensor's zone, unless it may go anywhere.
    pub(super) fn zone(&self, sensor: usize) -> Option<&'a Zone> {
        Some(&self.rules().zones.as_ref()?[sensor]).filter(|zone| **zone != Zone::default())
    }

    pub(super) fn idle(&self) -> Vec<usize> {
        let mut is_idle = vec![true; self.instance().velocities().len()];
        let placed = self.answer.plan.placements.iter().map(|it| &it.sensor);
        for &sensor in placed.chain(&self.answer.plan.convoy) {
            is_idle[sensor] = false;
        }
        (0..is_idle.len()).filter(|&it| is_idle[it]).collect()
    }

    /// Each line with its stretches, in the order of the lines' first points.
    pub(super) fn lines(&self, coverage: &Coverage) -> Vec<Line<'a>> {
        let lines = self.rules().lines.as_ref();
        let mut all: Vec<Line> = match lines {
            Some(lines) => lines
                .names()
                .iter()
                .map(|name| Line::new(Some(name)))
                .collect(),
            None => vec![Line::new(None)],
        };
        let points = self
            .instance()
            .positions()
            .iter()
            .zip(self.instance().weights());
        for (point, (&at, &weight)) in points.enumerate() {
            let line = &mut all[self.line_of(point)];
            line.reach(at);
            line.weight += weight;
            line.covered += if coverage.covered[point] { weight } else { 0.0 };
        }
        for (placement, &share) in self.answer.plan.placements.iter().zip(&coverage.shares) {
            let named = lines.zip(placement.line.as_deref());
            let line = &mut all[named
                .and_then(|(lines, name)| lines.index_of(name))
                .unwrap_or(0)];
            line.reach(placement.start);
            line.reach(placement.end);
            line.stretches.push((placement, share));
        }
        for sensor in self.idle() {
            let line = self.zone(sensor).and_then(|zone| match lines {
                Some(lines) => lines.index_of(zone.line.as_deref()?),
                None => Some(0),
            });
            if let Some(line) = line {
                all[line].idle.push(sensor);
            }
        }
        for line in &mut all {
            line.stretches
                .sort_by(|(a, _), (b, _)| a.start.total_cmp(&b.start));
        }
        all
    }
}

/// Whether there is a plan, if only one in which every sensor idles.
pub(super) fn has_plan(answer: &Answer) -> bool {
    matches!(answer.status, Status::Optimal | Status::Feasible) || answer.plan.sensors() > 0
}
