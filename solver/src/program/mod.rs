//! The problem as an integer program, for CBC and for export.

mod cbc;
mod cbc_model;
mod text;

use std::fmt;

use mpscl_model::Instance;

pub(crate) use cbc::{Integrality, solve_with_cbc};

use crate::line::{Line, Window};

/// A way to state an instance as an integer program. Both have the same optimum and LP value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Model {
    /// The paper's: a binary for each sensor and start, and one for each point.
    Paper,
    /// A path from the first point to the last, on arcs that skip a point or use a sensor.
    Flow,
}

/// A file format that general solvers read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ModelFormat {
    /// Free MPS. It minimises the negated weight, since not every reader knows how to maximise.
    Mps,
    /// CPLEX LP. It maximises the weight.
    Lp,
}

/// Writes an instance as an integer program.
///
/// Points are numbered from 0 in ascending order, after repeats are merged and weightless ones
/// dropped. `y_i_j` starts sensor `i` on point `j`; in the flow model it stands for any sensor of
/// the same speed as `i`. `z_j` counts point `j`, and `skip_j` passes it by.
pub fn export(
    instance: &Instance,
    model: Model,
    format: ModelFormat,
    out: &mut impl fmt::Write,
) -> fmt::Result {
    let line = Line::new(&instance.clone().into());
    let program = Program::new(&line, model);
    match format {
        ModelFormat::Mps => text::write_mps(&program, out),
        ModelFormat::Lp => text::write_lp(&program, out),
    }
}

/// Binary columns and a weight to maximise. Row `j` belongs to point `j`, and the rows after the
/// points' limit the use of the sensors.
pub(crate) struct Program<'a> {
    line: &'a Line,
    model: Model,
    /// Sensors that share a row: one each in the paper's model, a class each in the flow model.
    groups: Vec<Group>,
    /// The end of the window of each class from each start.
    ends: Vec<Vec<u32>>,
}

struct Group {
    class: usize,
    sensor: usize,
    size: usize,
}

#[derive(Clone, Copy)]
enum Column {
    Start {
        group: usize,
        point: usize,
    },
    /// Counts the point in the paper's model, and skips it in the flow model.
    Point(usize),
}

impl<'a> Program<'a> {
    pub fn new(line: &'a Line, model: Model) -> Self {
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
        let ends = line
            .classes
            .iter()
            .map(|class| line.window_ends(&class.range))
            .collect();
        Self {
            line,
            model,
            groups,
            ends,
        }
    }

    fn columns(&self) -> impl Iterator<Item = Column> + Clone {
        let points = self.line.points();
        (0..self.groups.len())
            .flat_map(move |group| (0..points).map(move |point| Column::Start { group, point }))
            .chain((0..points).map(Column::Point))
    }

    fn window(&self, group: usize, start: usize) -> Window {
        let class = self.groups[group].class;
        Window {
            class,
            start,
            end: self.ends[class][start] as usize,
        }
    }

    fn rows(&self) -> usize {
        self.line.points() + self.groups.len()
    }

    /// The right-hand side, and whether the row must meet it exactly.
    fn limit(&self, row: usize) -> (f64, bool) {
        match row.checked_sub(self.line.points()) {
            Some(group) => (self.groups[group].size as f64, false),
            None if self.model == Model::Flow => (f64::from(row == 0), true),
            None => (0.0, false),
        }
    }

    /// What the column gains, in ticks.
    fn gain(&self, column: Column) -> f64 {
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

    /// The column's rows and coefficients, by ascending row.
    fn entries(&self, column: Column, mut entry: impl FnMut(usize, f64)) {
        let points = self.line.points();
        let (start, end) = match column {
            Column::Start { group, point } => (point, self.window(group, point).end),
            Column::Point(point) => (point, point + 1),
        };
        match (self.model, column) {
            (Model::Paper, Column::Start { .. }) => {
                (start..end).for_each(|point| entry(point, -1.0))
            }
            (Model::Paper, Column::Point(_)) => entry(start, 1.0),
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
    }

    /// About how many coefficients there are, without listing them.
    fn size(&self) -> f64 {
        let of_group = |group: &Group| match self.model {
            Model::Paper => self.ends[group.class]
                .iter()
                .enumerate()
                .map(|(start, &end)| f64::from(end) - start as f64 + 1.0)
                .sum(),
            Model::Flow => 3.0 * self.line.points() as f64,
        };
        self.groups.iter().map(of_group).sum()
    }
}
