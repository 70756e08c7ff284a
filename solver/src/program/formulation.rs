//! The columns and rows of the two integer programs.

use mpscl_model::{Problem, Status};

use crate::budget::Stop;
use crate::line::{Line, Window, smallest_convoy};

/// Solvers' tolerances are absolute, so weights reach them at a size that suits those.
const LARGEST_TOTAL: f64 = 1e8;

/// A way to state an instance as an integer program. Both have the same optimum and LP value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Model {
    /// The paper's: a binary for each sensor and start, and one for each point.
    Paper,
    /// A path from the first point to the last, on arcs that skip a point or use a sensor.
    Flow,
}

/// Binary columns, and a weight to maximise or a number of sensors to minimise.
pub(crate) struct Program<'a> {
    pub line: &'a Line,
    pub(super) model: Model,
    /// Sensors that share a row: one each in the paper's model, a class each in the flow model.
    pub(super) groups: Vec<Group>,
    /// The end of the window of each class from each start.
    ends: Vec<Vec<u32>>,
    pub demand: Demand,
}

/// What a question adds to a line.
#[derive(Clone, Default)]
pub(crate) struct Demand {
    /// The sensors of the smallest convoy, if there is one.
    pub convoy: Option<Vec<usize>>,
    /// The ticks to cover with the fewest sensors; `None` for the most weight.
    pub least_ticks: Option<f64>,
}

pub(super) struct Group {
    class: usize,
    pub sensor: usize,
    pub size: usize,
}

#[derive(Clone, Copy)]
pub(super) enum Column {
    Start {
        group: usize,
        point: usize,
    },
    /// Counts the point in the paper's model, and skips it in the flow model.
    Point(usize),
    Convoy,
}

#[derive(Clone, Copy)]
pub(super) enum Row {
    Point(usize),
    Group(usize),
    /// The limit on all sensors.
    Sensors(usize),
    /// The ticks to cover.
    Cover(f64),
}

impl<'a> Program<'a> {
    /// The line and the demand for the most weight or the fewest sensors.
    pub fn line_for(problem: &Problem) -> (Line, Demand) {
        let (line, least_ticks) = match problem.question().cover() {
            Some(share) => {
                let (line, most_loss) = Line::to_cover(problem, share);
                let least_ticks = line.total() - most_loss - line.scale.doubt();
                (line, Some(least_ticks))
            }
            None => (Line::new(problem), None),
        };
        let convoy = smallest_convoy(problem);
        (
            line,
            Demand {
                convoy,
                least_ticks,
            },
        )
    }

    pub fn new(line: &'a Line, model: Model) -> Result<Self, Stop> {
        if line.is_ring() && model == Model::Flow {
            return Err(Stop::new(
                Status::Unsupported,
                "the flow model cannot state a ring; use the paper's",
            ));
        }
        let mut groups = Vec::new();
        for (class, members) in line.classes.iter().enumerate() {
            let size = if model == Model::Flow {
                members.sensors.len()
            } else {
                1
            };
            groups.extend(members.sensors.chunks(size).map(|sensors| Group {
                class,
                sensor: sensors[0],
                size,
            }));
        }
        let unrolled = line.is_ring().then(|| line.unrolled());
        let ends = (0..line.classes.len())
            .map(|class| unrolled.as_ref().unwrap_or(line).class_ends(class));
        Ok(Self {
            line,
            model,
            groups,
            ends: ends.collect(),
            demand: Demand::default(),
        })
    }

    pub fn asking(self, demand: Demand) -> Self {
        Self { demand, ..self }
    }

    pub(super) fn columns(&self) -> impl Iterator<Item = Column> + Clone {
        let points = self.line.points();
        let starts = (0..self.groups.len()).flat_map(move |group| {
            let in_zone = (0..points).filter(move |&point| self.window(group, point).end > point);
            in_zone.map(move |point| Column::Start { group, point })
        });
        let own = (0..points)
            .filter(|&point| self.model == Model::Paper || !self.line.is_required(point));
        starts
            .chain(own.map(Column::Point))
            .chain(self.demand.convoy.as_ref().map(|_| Column::Convoy))
    }

    pub(super) fn window(&self, group: usize, start: usize) -> Window {
        let class = self.groups[group].class;
        Window {
            class,
            start,
            end: self.ends[class][start] as usize,
        }
    }

    pub(super) fn rows(&self) -> impl Iterator<Item = Row> {
        let points = (0..self.line.points()).map(Row::Point);
        let last = self
            .line
            .sensor_limit
            .map(Row::Sensors)
            .or(self.demand.least_ticks.map(Row::Cover));
        points
            .chain((0..self.groups.len()).map(Row::Group))
            .chain(last)
    }

    /// The right-hand side, and whether the row must meet it exactly. Otherwise it is an upper limit.
    pub(super) fn limit(&self, row: Row) -> (f64, bool) {
        match row {
            Row::Point(point) if self.model == Model::Flow => (f64::from(point == 0), true),
            Row::Point(point) if self.line.is_required(point) => (-1.0, false),
            Row::Point(_) => (0.0, false),
            Row::Group(group) => (self.groups[group].size as f64, false),
            Row::Sensors(limit) => (limit as f64, false),
            Row::Cover(ticks) => (0.0 - ticks / self.ticks_a_unit(), false),
        }
    }

    pub(super) fn ticks_a_unit(&self) -> f64 {
        self.line
            .scale
            .step()
            .max(self.line.total() / LARGEST_TOTAL)
    }

    /// What the column gains, in ticks.
    pub(super) fn gain(&self, column: Column) -> f64 {
        match (self.model, column) {
            (Model::Paper, Column::Point(point)) => {
                self.line.prefix[point + 1] - self.line.prefix[point]
            }
            (Model::Flow, Column::Start { group, point }) => {
                self.line.ticks(&[self.window(group, point)])
            }
            _ => 0.0,
        }
    }

    /// The sensors that the column uses.
    pub(super) fn sensors(&self, column: Column) -> f64 {
        match column {
            Column::Start { .. } => 1.0,
            Column::Point(_) => 0.0,
            Column::Convoy => self.demand.convoy.as_ref().map_or(0, Vec::len) as f64,
        }
    }

    /// The column's coefficients, each with the place of its row, in ascending order.
    pub(super) fn entries(&self, column: Column, mut entry: impl FnMut(usize, f64)) {
        let points = self.line.points();
        let (start, end) = match column {
            Column::Start { group, point } => (point, self.window(group, point).end),
            Column::Point(point) => (point, point + 1),
            Column::Convoy => (0, points),
        };
        match (self.model, column) {
            // A required point's row asks for a window, and so the point counts with no more ado.
            (Model::Paper, Column::Point(point)) if self.line.is_required(point) => {}
            (Model::Paper, Column::Point(_)) => entry(start, 1.0),
            (Model::Paper, _) => {
                let past_zero = 0..end.saturating_sub(points);
                past_zero
                    .chain(start..end.min(points))
                    .for_each(|point| entry(point, -1.0));
            }
            (Model::Flow, _) => {
                entry(start, 1.0);
                if end < points {
                    entry(end, -1.0);
                }
            }
        }
        if let Column::Start { group, .. } = column {
            entry(points + group, 1.0);
        }
        let last = match (self.line.sensor_limit, self.demand.least_ticks) {
            (Some(_), _) => self.sensors(column),
            (None, Some(_)) => -self.gain(column) / self.ticks_a_unit(),
            (None, None) => 0.0,
        };
        if last != 0.0 {
            entry(points + self.groups.len(), last);
        }
    }

    /// About how many coefficients there are, without listing them.
    pub(super) fn size(&self) -> f64 {
        let of_group = |group: &Group| match self.model {
            Model::Paper => self.ends[group.class][..self.line.points()]
                .iter()
                .enumerate()
                .map(|(start, &end)| f64::from(end) - start as f64 + 1.0)
                .sum(),
            Model::Flow => 3.0 * self.line.points() as f64,
        };
        self.groups.iter().map(of_group).sum()
    }
}
