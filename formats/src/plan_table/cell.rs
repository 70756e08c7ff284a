//! The cells that both sheets are made of, whichever format they go to.

use std::borrow::Cow;
use std::io;

use mpscl_model::Answer;

use crate::item::Item;
use crate::text::number;

/// An instance with one algorithm's answer.
pub struct Solved {
    pub item: Item,
    pub algorithm: String,
    pub answer: Answer,
}

impl Solved {
    /// A sensor's name, or its number from 0, as plans have it everywhere.
    fn sensor_name(&self, sensor: usize) -> String {
        let name = self
            .item
            .sensor_names()
            .get(sensor)
            .filter(|name| !name.is_empty());
        name.cloned().unwrap_or_else(|| sensor.to_string())
    }
}

#[derive(Clone, Default)]
pub enum Cell<'a> {
    #[default]
    Blank,
    Text(Cow<'a, str>),
    /// With its spelling, which is the user's own where they wrote it.
    Number(f64, Cow<'a, str>),
}

impl Cell<'_> {
    pub fn of(value: f64) -> Self {
        Self::Number(value, value.to_string().into())
    }

    /// A result of arithmetic, without its dust.
    pub fn rounded(value: f64) -> Self {
        Self::of(number(value).parse().unwrap_or(value))
    }

    pub fn text(text: impl Into<String>) -> Self {
        Self::Text(text.into().into())
    }
}

/// Takes the header, and then each row.
pub type Sink<'s> = &'s mut dyn FnMut(&[Cell]) -> io::Result<()>;

/// The columns that tell several plans apart. Each stands only if it does.
pub struct Keys(Vec<Key>);

type Key = (&'static str, fn(&Solved) -> Cell);

impl Keys {
    pub fn of(plans: &[Solved]) -> Self {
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

    pub fn names(&self) -> impl Iterator<Item = &'static str> {
        self.0.iter().map(|&(name, _)| name)
    }

    pub fn cells<'a>(&self, plan: &'a Solved) -> impl Iterator<Item = Cell<'a>> {
        self.0.iter().map(|(_, cell)| cell(plan))
    }
}

pub fn sensor_cell(plan: &Solved, sensors: &[usize]) -> Cell<'static> {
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
