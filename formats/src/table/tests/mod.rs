//! Tables from file to instance, in each form that people write them.

mod formats;
mod layouts;
mod properties;
mod rules;
mod values;
mod warnings;

use mpscl_model::Problem;

use crate::{Inputs, Item, ReadOptions, Speed};

/// What a reading gave.
struct Read {
    items: Vec<Item>,
    notes: String,
    warnings: String,
}

impl Read {
    fn problem(&self) -> Problem {
        self.items[0].problem()
    }

    fn positions(&self) -> Vec<f64> {
        self.problem().instance().positions().to_vec()
    }

    fn weights(&self) -> Vec<f64> {
        self.problem().instance().weights().to_vec()
    }
}

/// Reads the first file. `settings` are `keyword=value`, parted by ` & `; the speed is 8 and the period 1 unless given.
fn try_files(files: &[(&str, &[u8])], settings: &str) -> Result<Read, String> {
    let folder = tempfile::tempdir().unwrap();
    for (name, content) in files {
        std::fs::write(folder.path().join(name), content).unwrap();
    }
    let mut options = ReadOptions::default();
    let table = &mut options.table;
    (table.velocities, table.period) = (vec![8.0.into()], Some(1.0.into()));
    for (keyword, value) in settings
        .split(" & ")
        .filter_map(|setting| setting.split_once('='))
    {
        let text = value.to_owned();
        match keyword {
            "position" => table.position = Some(text),
            "position_end" => table.position_end = Some(text),
            "weight" => table.weight = Some(text),
            "required" => table.required = Some(text),
            "fleet_line" => table.fleet_line = Some(text),
            "fleet_from" => table.fleet_from = Some(text),
            "fleet_to" => table.fleet_to = Some(text),
            "where" => table.conditions.push(text),
            "group_by" => table.group_by.push(text),
            "line" => table.lines.push(text),
            "missing" => table.missing.push(text),
            "unit" => table.unit = value.parse().ok(),
            "ring" => table.ring = value.parse().ok(),
            "period" => table.period = value.parse().ok(),
            "velocities" => {
                table.velocities = value
                    .split(',')
                    .flat_map(|entry| Speed::parse_counted(entry).unwrap())
                    .collect()
            }
            "fleet" => {
                (table.fleet, table.velocities) = (Some(folder.path().join(value)), Vec::new())
            }
            "turnarounds" => table.turnarounds = Some(folder.path().join(value)),
            _ => panic!("no setting is called {keyword}"),
        }
    }
    let inputs = Inputs::open(&[folder.path().join(files[0].0)], &options)
        .map_err(|error| error.to_string())?;
    let said = |warnings| {
        inputs
            .notes()
            .iter()
            .filter(|note| note.is_warning() == warnings)
            .map(|note| format!("{note}\n"))
            .collect()
    };
    Ok(Read {
        items: inputs.items().map(Result::unwrap).collect(),
        notes: said(false),
        warnings: said(true),
    })
}

fn try_read(table: &str, settings: &str) -> Result<Read, String> {
    try_files(&[("road.csv", table.as_bytes())], settings)
}

#[track_caller]
fn read(table: &str, settings: &str) -> Read {
    match try_read(table, settings) {
        Ok(read) => read,
        Err(error) => panic!("{table:?} with {settings:?}: {error}"),
    }
}

#[track_caller]
fn assert_has(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "no {part:?} in: {text}");
    }
}

#[track_caller]
fn assert_refused(read: Result<Read, String>, parts: &[&str]) {
    assert_has(&read.err().unwrap_or("it was read".to_owned()), parts);
}

/// A table of one column, from cells parted by `|`.
fn column(cells: &str) -> String {
    format!("position\n\"{}\"\n", cells.replace('|', "\"\n\""))
}
