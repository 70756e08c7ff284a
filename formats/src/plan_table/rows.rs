//! Lays plans out as rows of cells, whichever format they go to.

use std::borrow::Cow;
use std::collections::HashMap;
use std::io;
use std::ops::Range;
use std::sync::Arc;

use mpscl_model::{Problem, Stretch, check};

use super::Solved;
use super::cover::holders;
use crate::table::TableSource;
use crate::text::number;

#[derive(Clone, Default)]
pub enum Cell<'a> {
    #[default]
    Blank,
    Text(Cow<'a, str>),
    /// With its spelling, which is the user's own where they wrote it.
    Number(f64, Cow<'a, str>),
}

impl Cell<'_> {
    fn of(value: f64) -> Self {
        Self::Number(value, value.to_string().into())
    }

    /// A result of arithmetic, without its dust.
    fn rounded(value: f64) -> Self {
        Self::of(number(value).parse().unwrap_or(value))
    }

    fn text(text: impl Into<String>) -> Self {
        Self::Text(text.into().into())
    }
}

/// Takes the header, and then each row.
pub type Sink<'s> = &'s mut dyn FnMut(&[Cell]) -> io::Result<()>;

/// The columns that tell several plans apart. Each stands only if it does.
struct Keys(Vec<Key>);

type Key = (&'static str, fn(&Solved) -> Cell);

impl Keys {
    fn of(plans: &[Solved]) -> Self {
        let differ =
            |same: fn(&Solved, &Solved) -> bool| plans.iter().any(|plan| !same(plan, &plans[0]));
        let mut keys = Self(Vec::new());
        if differ(|a, b| a.item.name == b.item.name) {
            keys.0
                .push(("instance", |plan| Cell::text(&plan.item.name)));
        }
        if differ(|a, b| a.algorithm == b.algorithm) {
            keys.0
                .push(("algorithm", |plan| Cell::text(&plan.algorithm)));
        }
        if differ(|a, b| a.item.question().sensor_limit() == b.item.question().sensor_limit()) {
            keys.0.push(("sensor_limit", |plan| {
                plan.item
                    .question()
                    .sensor_limit()
                    .map_or(Cell::Blank, |limit| Cell::of(limit as f64))
            }));
        }
        keys
    }

    fn names(&self) -> impl Iterator<Item = &'static str> {
        self.0.iter().map(|&(name, _)| name)
    }

    fn cells<'a>(&self, plan: &'a Solved) -> impl Iterator<Item = Cell<'a>> {
        self.0.iter().map(|(_, cell)| cell(plan))
    }
}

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

fn sensor_cell(plan: &Solved, sensors: &[usize]) -> Cell<'static> {
    match sensors {
        [] => Cell::Blank,
        &[sensor] if plan.item.sensor_names().is_empty() => Cell::of(sensor as f64),
        _ => Cell::text(
            sensors
                .iter()
                .map(|&sensor| plan.sensor_name(sensor))
                .collect::<Vec<_>>()
                .join(" + "),
        ),
    }
}

/// A row for each sensor at work, or one that says why an instance has none.
pub fn stretches(plans: &[Solved], sink: Sink) -> io::Result<()> {
    let keys = Keys::of(plans);
    let has_lines = plans.iter().any(|plan| {
        plan.answer
            .plan
            .placements
            .iter()
            .any(|placement| placement.line.is_some())
    });
    let unit_of = |plan: &'_ Solved| {
        plan.item
            .table()
            .and_then(TableSource::unit)
            .map(str::to_owned)
    };
    let minutes_of = |plan: &Solved| plan.item.table().and_then(TableSource::minutes);
    let unit = plans.first().and_then(unit_of).filter(|unit| {
        plans
            .iter()
            .all(|plan| unit_of(plan).as_ref() == Some(unit))
    });
    let in_unit = |name: &str| {
        unit.as_ref()
            .map_or(name.to_owned(), |unit| format!("{name} ({unit})"))
    };
    let in_minutes = plans.iter().all(|plan| minutes_of(plan).is_some());

    let mut header: Vec<_> = keys
        .names()
        .chain(["sensor", "speed"])
        .chain(has_lines.then_some("line"))
        .map(Cell::text)
        .collect();
    header.extend(["start", "end", "length"].map(in_unit).map(Cell::text));
    header.extend(
        [
            if in_minutes {
                "round trip (min)"
            } else {
                "round trip"
            },
            "weight",
            "status",
        ]
        .map(Cell::text),
    );
    sink(&header)?;
    for plan in plans {
        let (problem, answer) = (plan.item.problem(), &plan.answer);
        let (velocities, ring) = (
            problem.instance().velocities(),
            problem.rules().circumference,
        );
        let time = minutes_of(plan).filter(|_| in_minutes).unwrap_or(1.0);
        let mut write = |sensors: &[usize], line: Option<&str>, numbers: [Option<f64>; 5]| {
            let slowest = sensors
                .iter()
                .min_by(|&&a, &&b| velocities[a].total_cmp(&velocities[b]));
            let speed = |&sensor: &usize| {
                plan.item
                    .table()
                    .and_then(|table| table.speed(sensor))
                    .map_or(Cell::of(velocities[sensor]), Cell::text)
            };
            let mut cells: Vec<_> = keys.cells(plan).collect();
            cells.extend([
                sensor_cell(plan, sensors),
                slowest.map(speed).unwrap_or_default(),
            ]);
            cells.extend(has_lines.then(|| line.map(Cell::text).unwrap_or_default()));
            cells.extend(numbers.map(|number| {
                number
                    .filter(|number| number.is_finite())
                    .map(Cell::rounded)
                    .unwrap_or_default()
            }));
            cells.push(Cell::text(answer.status.to_string()));
            sink(&cells)
        };
        let shares = check(&problem, &answer.plan)
            .map(|coverage| coverage.shares)
            .unwrap_or_default();
        for (index, placement) in answer.plan.placements.iter().enumerate() {
            let length = Stretch::new(placement.start, placement.end, ring).length();
            let trip = if length == 0.0 {
                0.0
            } else {
                2.0 * length / velocities[placement.sensor] * time
            };
            let weight = shares.get(index).map(|share| share.weight);
            write(
                &[placement.sensor],
                placement.line.as_deref(),
                [
                    Some(placement.start),
                    Some(placement.end),
                    Some(length),
                    Some(trip),
                    weight,
                ],
            )?;
        }
        let convoy = &answer.plan.convoy;
        if let Some(speed) = convoy
            .iter()
            .map(|&sensor| velocities[sensor])
            .reduce(f64::min)
        {
            write(
                convoy,
                None,
                [
                    Some(0.0),
                    ring,
                    ring,
                    ring.map(|lap| lap / speed * time),
                    answer.weight,
                ],
            )?;
        } else if answer.plan.placements.is_empty() {
            write(&[], None, [None; 5])?;
        }
    }
    Ok(())
}
