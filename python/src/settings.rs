//! Keyword arguments as the libraries' options.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::str::FromStr;

use mpscl_formats::text::{quoted, suggest};
use mpscl_formats::{
    Decimal, ReadOptions, SolveOptions, Speed, parse_memory_limit, parse_time_limit,
};
use mpscl_model::{Limits, Question};
use pyo3::PyResult;

use crate::errors::invalid;

/// The values of each keyword that was given.
pub type Settings = BTreeMap<String, Vec<String>>;

#[derive(Default)]
pub struct Parsed {
    pub read: ReadOptions,
    pub solve: SolveOptions,
}

impl Parsed {
    pub fn limits(&self) -> Limits {
        let defaults = Limits::default();
        Limits {
            time: self.solve.time_limit.unwrap_or(defaults.time),
            memory_bytes: self.solve.memory_limit.unwrap_or(defaults.memory_bytes),
        }
    }
}

type Setter = fn(&mut Parsed, &[String]) -> Result<(), String>;

/// A setter that gives a field of the table's options its one value.
macro_rules! table {
    ($field:ident) => {
        (stringify!($field), |to, given| {
            one(&mut to.read.table.$field, given)
        })
    };
}

const KEYWORDS: &[(&str, Setter)] = &[
    ("minimise", |to, given| {
        one(&mut to.read.asking.minimise, given)
    }),
    ("minimize", |to, given| {
        one(&mut to.read.asking.minimise, given)
    }),
    ("cover", |to, given| {
        read_one(&mut to.read.asking.cover, given, Question::parse_cover)
    }),
    ("curve", |to, _| {
        to.read.asking.curve = true;
        Ok(())
    }),
    ("time_limit", |to, given| {
        read_one(&mut to.solve.time_limit, given, parse_time_limit)
    }),
    ("memory_limit", |to, given| {
        read_one(&mut to.solve.memory_limit, given, parse_memory_limit)
    }),
    ("seed", |to, given| one(&mut to.read.seed, given)),
    ("repeats", |to, given| one(&mut to.read.repeats, given)),
    ("where", |to, given| {
        all(&mut to.read.table.conditions, given)
    }),
    ("group_by", |to, given| {
        all(&mut to.read.table.group_by, given)
    }),
    ("line", |to, given| all(&mut to.read.table.lines, given)),
    ("missing", |to, given| {
        all(&mut to.read.table.missing, given)
    }),
    ("velocities", |to, given| {
        for text in given.iter().flat_map(|list| list.split(',')) {
            let speeds = Speed::parse_counted(text).map_err(|error| error.to_string())?;
            to.read.table.velocities.extend(speeds);
        }
        Ok(())
    }),
    ("decimal", |to, given| {
        read_one(&mut to.read.table.decimal, given, |mark| match mark {
            "point" => Ok(Decimal::Point),
            "comma" => Ok(Decimal::Comma),
            _ => Err("it is `point` or `comma`"),
        })
    }),
    table!(position),
    table!(position_end),
    table!(weight),
    table!(unit),
    table!(ring),
    table!(required),
    table!(turnarounds),
    table!(period),
    table!(fleet),
    table!(fleet_velocity),
    table!(fleet_name),
    table!(fleet_count),
    table!(fleet_line),
    table!(fleet_from),
    table!(fleet_to),
    table!(fleet_sheet),
    table!(sheet),
    table!(encoding),
];

pub fn parse(settings: &Settings) -> PyResult<Parsed> {
    let mut parsed = Parsed::default();
    for (keyword, given) in settings {
        let set = match KEYWORDS.iter().find(|(known, _)| known == keyword) {
            Some((_, set)) => set(&mut parsed, given),
            None => {
                let known = KEYWORDS.iter().map(|&(known, _)| known);
                Err(format!("unknown keyword; {}", suggest(keyword, known)))
            }
        };
        set.map_err(|cause| invalid(format!("{}: {cause}", quoted(keyword))))?;
    }
    Ok(parsed)
}

fn one<T: FromStr<Err: Display>>(field: &mut Option<T>, given: &[String]) -> Result<(), String> {
    read_one(field, given, str::parse)
}

fn read_one<T, E: Display>(
    field: &mut Option<T>,
    given: &[String],
    read: impl Fn(&str) -> Result<T, E>,
) -> Result<(), String> {
    let [text] = given else {
        return Err(format!("it takes one value, and has {}", given.len()));
    };
    *field = Some(read(text).map_err(|error| error.to_string())?);
    Ok(())
}

fn all(field: &mut Vec<String>, given: &[String]) -> Result<(), String> {
    field.extend_from_slice(given);
    Ok(())
}
