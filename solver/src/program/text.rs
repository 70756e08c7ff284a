//! Writes a program as MPS or LP.

use std::fmt::{Result, Write};

use super::formulation::{Column, Model, Program, Row};

const ITEMS_A_LINE: usize = 6;

fn column_name(program: &Program, column: Column) -> String {
    match (column, program.model) {
        (Column::Start { group, point }, _) => {
            format!("y_{}_{point}", program.groups[group].sensor)
        }
        (Column::Point(point), Model::Paper) => format!("z_{point}"),
        (Column::Point(point), Model::Flow) => format!("skip_{point}"),
        (Column::Convoy, _) => "convoy".to_owned(),
    }
}

fn row_name(program: &Program, row: Row) -> String {
    match row {
        Row::Point(point) => format!("point_{point}"),
        Row::Group(group) => format!("sensor_{}", program.groups[group].sensor),
        Row::Sensors(_) => "sensor_limit".to_owned(),
        Row::Cover(_) => "cover".to_owned(),
    }
}

fn counts_sensors(program: &Program) -> bool {
    program.demand.least_ticks.is_some()
}

/// What the column adds to the objective.
fn worth(program: &Program, column: Column) -> f64 {
    match (program.model, column) {
        _ if counts_sensors(program) => program.sensors(column),
        (Model::Paper, Column::Point(point)) => program.line.weights[point],
        _ => program.line.scale.weight(program.gain(column)),
    }
}

pub(super) fn write_mps(program: &Program, out: &mut impl Write) -> Result {
    let rows: Vec<String> = program.rows().map(|row| row_name(program, row)).collect();
    let (meaning, objective, sign) = match counts_sensors(program) {
        true => ("the number of sensors", "sensors", 1.0),
        false => ("minus the covered weight", "weight", -1.0),
    };
    writeln!(
        out,
        "* The objective is {meaning}.\nNAME mpscl FREE\nROWS\n N {objective}"
    )?;
    for (row, name) in program.rows().zip(&rows) {
        writeln!(
            out,
            " {} {name}",
            if program.limit(row).1 { 'E' } else { 'L' }
        )?;
    }
    writeln!(out, "COLUMNS\n marker 'MARKER' 'INTORG'")?;
    for column in program.columns() {
        let name = column_name(program, column);
        let worth = worth(program, column);
        // A column must be named here, even if it is in no row.
        let is_required = matches!(column, Column::Point(point) if program.line.is_required(point));
        let mut written = if worth > 0.0 || is_required {
            writeln!(out, " {name} {objective} {:?}", sign * worth)
        } else {
            Ok(())
        };
        program.entries(column, |row, value| {
            written = written.and_then(|()| writeln!(out, " {name} {} {value}", rows[row]));
        });
        written?;
    }
    writeln!(out, " marker 'MARKER' 'INTEND'\nRHS")?;
    for (row, name) in program
        .rows()
        .zip(&rows)
        .filter(|&(row, _)| program.limit(row).0 != 0.0)
    {
        writeln!(out, " limit {name} {}", program.limit(row).0)?;
    }
    writeln!(out, "BOUNDS")?;
    for column in program.columns() {
        writeln!(out, " UP bound {} 1", column_name(program, column))?;
    }
    writeln!(out, "ENDATA")
}

pub(super) fn write_lp(program: &Program, out: &mut impl Write) -> Result {
    let names: Vec<String> = program
        .columns()
        .map(|column| column_name(program, column))
        .collect();
    let mut rows = vec![Vec::new(); program.rows().count()];
    for (name, column) in names.iter().zip(program.columns()) {
        program.entries(column, |row, value| rows[row].push((value, name)));
    }
    write!(
        out,
        "{}",
        if counts_sensors(program) {
            "Minimize\n sensors:"
        } else {
            "Maximize\n weight:"
        }
    )?;
    let weights = program.columns().map(|column| worth(program, column));
    // GLPK reads no program without a term in its objective and a row.
    if names.is_empty() && rows.is_empty() {
        return writeln!(
            out,
            " 0 nothing\nSubject To\n empty: nothing <= 0\nBinaries\n nothing\nEnd"
        );
    }
    let any_column = names.first().map_or("nothing", String::as_str);
    if weights.clone().all(|weight| weight == 0.0) {
        write!(out, " 0 {any_column}")?;
    }
    write_wrapped(
        out,
        weights
            .zip(&names)
            .filter(|(weight, _)| *weight > 0.0)
            .map(|(weight, name)| format!("+ {weight:?} {name}")),
    )?;
    writeln!(out, "\nSubject To")?;
    for (row, terms) in program.rows().zip(&rows) {
        write!(out, " {}:", row_name(program, row))?;
        if terms.is_empty() {
            write!(out, " 0 {any_column}")?;
        }
        write_wrapped(
            out,
            terms.iter().map(|&(value, name)| match value {
                1.0 => format!("+ {name}"),
                -1.0 => format!("- {name}"),
                _ => format!(
                    "{} {:?} {name}",
                    if value < 0.0 { '-' } else { '+' },
                    value.abs()
                ),
            }),
        )?;
        let (limit, exact) = program.limit(row);
        writeln!(out, " {} {limit}", if exact { "=" } else { "<=" })?;
    }
    writeln!(out, "Binaries")?;
    write_wrapped(out, names.iter().cloned())?;
    writeln!(out, "\nEnd")
}

/// Some readers refuse lines of more than 255 characters.
fn write_wrapped(out: &mut impl Write, items: impl Iterator<Item = String>) -> Result {
    for (index, item) in items.enumerate() {
        let gap = if index > 0 && index % ITEMS_A_LINE == 0 {
            "\n  "
        } else {
            " "
        };
        write!(out, "{gap}{item}")?;
    }
    Ok(())
}
