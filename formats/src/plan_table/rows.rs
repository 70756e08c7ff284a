//! The user's rows, each with its sensor.

use std::collections::HashMap;
use std::io;
use std::ops::Range;
use std::sync::Arc;

use mpscl_model::Problem;

use super::cell::{Cell, Keys, Sink, Solved, sensor_cell};
use super::cover::holders;
use crate::table::source::TableSource;

/// The columns of all inputs. Those of one name in different files are one.
#[derive(Default)]
struct Headings {
    names: Vec<String>,
    places: HashMap<(String, usize), usize>,
}

impl Headings {
    fn place_all<'n>(&mut self, names: impl Iterator<Item = &'n str>) -> Vec<usize> {
        let mut seen = HashMap::<&str, usize>::new();
        let place = |name: &'n str| {
            let namesakes = *seen
                .entry(name)
                .and_modify(|count| *count += 1)
                .or_default();
            *self
                .places
                .entry((name.to_owned(), namesakes))
                .or_insert_with(|| {
                    self.names.push(name.to_owned());
                    self.names.len() - 1
                })
        };
        names.map(place).collect()
    }

    /// Adds one of our columns, under a name that the user's do not have.
    fn add(&mut self, name: &str) {
        let mut name = name.to_owned();
        while self
            .names
            .iter()
            .any(|taken| taken.eq_ignore_ascii_case(&name))
        {
            name.insert_str(0, "plan_");
        }
        self.names.push(name);
    }
}

/// One plan, ready to give its rows.
struct Covered<'a> {
    plan: &'a Solved,
    problem: Problem,
    source: Option<&'a TableSource>,
    holders: Vec<Option<u32>>,
    /// Where each of its columns goes.
    places: Vec<usize>,
}

/// Every row, with its sensor. The groups of one table stand in that table's order.
pub fn points(plans: &[Solved], sink: Sink) -> io::Result<()> {
    let (keys, mut headings) = (Keys::of(plans), Headings::default());
    let covered: Vec<_> = plans
        .iter()
        .map(|plan| Covered::new(plan, &mut headings))
        .collect();
    let own_columns = headings.names.len();
    let has_segments = covered.iter().any(|plan| {
        plan.source
            .is_some_and(|source| source.piece_length.is_some())
    });
    let ours = ["sensor"]
        .into_iter()
        .chain(has_segments.then_some("covered_share"));
    ours.chain(keys.names()).for_each(|name| headings.add(name));
    sink(&headings.names.iter().map(Cell::text).collect::<Vec<_>>())?;

    let mut cells = Vec::new();
    for of_table in covered.chunk_by(|a, b| {
        a.source
            .zip(b.source)
            .is_some_and(|(a, b)| Arc::ptr_eq(&a.table, &b.table))
    }) {
        let mut order = Vec::new();
        // An instance's second plan, by another algorithm or with more sensors, follows all the first ones.
        let rounds = of_table
            .chunk_by(|a, b| a.plan.item.name == b.plan.item.name)
            .flat_map(|plans| 0..plans.len() as u32);
        for ((index, plan), round) in of_table.iter().enumerate().zip(rounds) {
            order.extend(
                (0..plan.rows())
                    .map(|row| (round, plan.place_in_table(row), index as u32, row as u32)),
            );
        }
        order.sort_unstable();
        for (.., index, row) in order {
            let (plan, row) = (&of_table[index as usize], row as usize);
            cells.clear();
            cells.resize(own_columns, Cell::Blank);
            plan.fill(row, &mut cells);
            cells.push(plan.sensors(row));
            cells.extend(has_segments.then(|| plan.share(row)));
            cells.extend(keys.cells(plan.plan));
            sink(&cells)?;
        }
    }
    Ok(())
}

impl<'a> Covered<'a> {
    fn new(plan: &'a Solved, headings: &mut Headings) -> Self {
        let problem = plan.item.problem();
        let source = plan
            .item
            .table()
            .filter(|source| !source.row_points.is_empty());
        let places = match source {
            Some(source) => {
                let header = &source.table.header;
                headings.place_all((0..source.table.width).map(|column| header.name(column)))
            }
            None => headings.place_all(
                ["position", "weight"]
                    .into_iter()
                    .chain(problem.rules().lines.as_ref().map(|_| "line")),
            ),
        };
        Self {
            holders: holders(&problem, &plan.answer.plan),
            plan,
            problem,
            source,
            places,
        }
    }

    fn rows(&self) -> usize {
        self.source
            .map_or(self.holders.len(), |source| source.row_points.len())
    }

    fn place_in_table(&self, row: usize) -> u32 {
        self.source
            .map_or(row as u32, |source| source.row_points[row].0)
    }

    fn points(&self, row: usize) -> Range<usize> {
        let end = |row: usize| {
            self.source
                .map_or(row + 1, |source| source.row_points[row].1 as usize)
        };
        row.checked_sub(1).map_or(0, end)..end(row)
    }

    fn fill(&self, row: usize, cells: &mut [Cell<'a>]) {
        let Some(source) = self.source else {
            let (instance, lines) = (self.problem.instance(), &self.problem.rules().lines);
            let numbers = [instance.positions()[row], instance.weights()[row]].map(Cell::of);
            let line = lines.as_ref().map(|lines| Cell::text(lines.name_of(row)));
            return numbers
                .into_iter()
                .chain(line)
                .zip(&self.places)
                .for_each(|(cell, &place)| cells[place] = cell);
        };
        for (column, text, number) in source.table.cells(self.place_in_table(row) as usize) {
            cells[self.places[column]] = match number {
                Some(number) => Cell::Number(number, text.into()),
                None => Cell::Text(text.into()),
            };
        }
    }

    /// A segment may have several, and a convoy always has.
    fn sensors(&self, row: usize) -> Cell<'a> {
        let plan = &self.plan.answer.plan;
        let mut sensors = plan.convoy.clone();
        for &index in self.holders[self.points(row)].iter().flatten() {
            let sensor = plan.placements[index as usize].sensor;
            if !sensors.contains(&sensor) {
                sensors.push(sensor);
            }
        }
        sensor_cell(self.plan, &sensors)
    }

    fn share(&self, row: usize) -> Cell<'a> {
        let (weights, points) = (self.problem.instance().weights(), self.points(row));
        let weighs_nothing = points.clone().all(|point| weights[point] == 0.0);
        let weight = |point: usize| if weighs_nothing { 1.0 } else { weights[point] };
        let is_covered = |&point: &usize| {
            self.holders[point].is_some() || !self.plan.answer.plan.convoy.is_empty()
        };
        let covered = points
            .clone()
            .filter(is_covered)
            .fold(0.0, |sum, point| sum + weight(point));
        Cell::of((1e6 * (covered / points.map(weight).sum::<f64>())).round() / 1e6)
    }
}
