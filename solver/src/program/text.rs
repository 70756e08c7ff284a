//! Writes a program as MPS or LP.

use std::fmt::{Result, Write};

use super::{Column, Model, Program};

const ITEMS_A_LINE: usize = 6;

fn column_name(program: &Program, column: Column) -> String {
    match (column, program.model) {
        (Column::Start { group, point }, _) => {
            format!("y_{}_{point}", program.groups[group].sensor)
        }
        (Column::Point(point), Model::Paper) => format!("z_{point}"),
        (Column::Point(point), Model::Flow) => format!("skip_{point}"),
    }
}

fn row_name(program: &Program, row: usize) -> String {
    match row.checked_sub(program.line.points()) {
        Some(group) => format!("sensor_{}", program.groups[group].sensor),
        None => format!("point_{row}"),
    }
}

fn weight(program: &Program, column: Column) -> f64 {
    match (program.model, column) {
        (Model::Paper, Column::Point(point)) => program.line.weights[point],
        _ => program.line.scale.weight(program.gain(column)),
    }
}

pub(super) fn write_mps(program: &Program, out: &mut impl Write) -> Result {
    let rows: Vec<String> = (0..program.rows())
        .map(|row| row_name(program, row))
        .collect();
    writeln!(
        out,
        "* The objective is minus the covered weight.\nNAME mpscl FREE\nROWS\n N weight"
    )?;
    for (row, name) in rows.iter().enumerate() {
        writeln!(
            out,
            " {} {name}",
            if program.limit(row).1 { 'E' } else { 'L' }
        )?;
    }
    writeln!(out, "COLUMNS\n marker 'MARKER' 'INTORG'")?;
    for column in program.columns() {
        let name = column_name(program, column);
        let weight = weight(program, column);
        let mut written = if weight > 0.0 {
            writeln!(out, " {name} weight {:?}", -weight)
        } else {
            Ok(())
        };
        program.entries(column, |row, value| {
            written = written.and_then(|()| writeln!(out, " {name} {} {value}", rows[row]));
        });
        written?;
    }
    writeln!(out, " marker 'MARKER' 'INTEND'\nRHS")?;
    for (row, name) in rows
        .iter()
        .enumerate()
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
    let mut rows = vec![Vec::new(); program.rows()];
    for (name, column) in names.iter().zip(program.columns()) {
        program.entries(column, |row, value| {
            rows[row].push((if value < 0.0 { '-' } else { '+' }, name))
        });
    }
    write!(out, "Maximize\n weight:")?;
    let weights = program.columns().map(|column| weight(program, column));
    // GLPK reads no program without a term in its objective and a row.
    if names.is_empty() {
        return writeln!(
            out,
            " 0 nothing\nSubject To\n empty: nothing <= 0\nBinaries\n nothing\nEnd"
        );
    } else if weights.clone().all(|weight| weight == 0.0) {
        write!(out, " 0 {}", names[0])?;
    }
    write_wrapped(
        out,
        weights
            .zip(&names)
            .filter(|(weight, _)| *weight > 0.0)
            .map(|(weight, name)| format!("+ {weight:?} {name}")),
    )?;
    writeln!(out, "\nSubject To")?;
    for (row, terms) in rows.iter().enumerate() {
        write!(out, " {}:", row_name(program, row))?;
        write_wrapped(
            out,
            terms.iter().map(|(sign, name)| format!("{sign} {name}")),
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
