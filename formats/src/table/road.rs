//! Takes a table through all stages to its instances, and says what was read.

use std::sync::Arc;

use anyhow::{Result, anyhow, bail, ensure};
use mpscl_model::{Instance, Lines, Problem, Rules, Zone};

use super::checks;
use super::fleet::Fleet;
use super::load::load;
use super::points::{Columns, Points};
use super::scale::{self, Scale};
use super::segments::{self, Piece};
use super::source::{Table, TableSource};
use super::turnarounds::Turnarounds;
use super::values::{Filter, numeric_columns};
use crate::file::InputFile;
use crate::item::Item;
use crate::notes::Notes;
use crate::options::ReadOptions;
use crate::text::{counted, number};

/// Up to so many instances of one table each get all the pieces that one may have.
const INSTANCES_CUT_FINELY: f64 = 25.0;

/// One instance, or one for each group.
pub fn read(file: &InputFile, options: &ReadOptions, notes: &Notes) -> Result<Vec<Item>> {
    let ReadOptions { table, naming, .. } = options;
    ensure!(
        table.ring.is_none() || table.lines.is_empty(),
        "{} cannot be given with {}; {} makes a ring of each road",
        naming.of("ring"),
        naming.of("line"),
        naming.of("group_by")
    );
    let chosen = (Some(naming.of("sheet")), table.sheet.as_deref());
    let sheet = load(file, chosen, &Columns::wanted(options), options, notes)?;
    let (columns, filter) = (
        Columns::find(&sheet.header, options)?,
        Filter::new(&sheet, options)?,
    );
    let fleet = Fleet::new(options, notes)?;
    let points = Points::read(
        &sheet,
        columns,
        &filter,
        scale::length_unit(&fleet.speeds),
        options,
    )?;
    let likely_unit = checks::unit_in_heading(sheet.header.name(points.columns.position));
    let scale = Scale::new(&fleet.speeds, points.unit, likely_unit, options)?;
    check_extents(&points, scale.ring)?;
    let road = Road {
        zones: fleet.zones(scale.unit, points.lines.as_ref(), options)?,
        turnarounds: Turnarounds::new(&points, scale.unit, scale.ring, options)?,
        members: points.members(),
        points: &points,
        fleet: &fleet,
        scale: &scale,
        filter: &filter,
        options,
    };
    let built = (0..road.members.len())
        .map(|group| road.build(group))
        .collect::<Result<Vec<_>>>()?;
    describe(&points, &scale, &built);
    checks::all(&points, road.members, &scale, options);

    let names: Vec<_> = match &points.groups {
        Some(groups) => groups
            .names
            .iter()
            .map(|name| format!("{}:{name}", file.stem()))
            .collect(),
        None => vec![file.stem()],
    };
    let (position, weight) = (points.columns.position, points.columns.weight);
    let numeric = match table.keep_rows {
        true => numeric_columns(&sheet, options),
        false => Vec::new(),
    };
    let named = sheet.header.names().next_back().map(|(column, _)| column);
    let filled = sheet
        .rows
        .iter()
        .filter(|_| table.keep_rows)
        .filter_map(|row| Some(row.cells().last()?.0));
    let table = Arc::new(Table {
        width: filled.chain(named).max().map_or(0, |last| last + 1),
        header: sheet.header,
        position,
        weight,
        unit: scale.unit,
        time: scale.time,
        speeds: scale.speeds,
        rows: if table.keep_rows {
            sheet.rows
        } else {
            Vec::new()
        },
        numeric,
    });
    let item = |(name, built): (String, Built)| {
        let Built {
            problem,
            piece_length,
            rows,
            row_points,
        } = built;
        let source = TableSource {
            table: Arc::clone(&table),
            piece_length,
            rows,
            row_points,
        };
        Item::with_sensor_names(name, problem, fleet.names.clone()).read_from(source)
    };
    Ok(names.into_iter().zip(built).map(item).collect())
}

/// All that the instances of one table are made of.
struct Road<'a> {
    points: &'a Points<'a>,
    members: Vec<Vec<u32>>,
    fleet: &'a Fleet<'a>,
    scale: &'a Scale,
    zones: Option<Vec<Zone>>,
    turnarounds: Turnarounds,
    filter: &'a Filter<'a>,
    options: &'a ReadOptions,
}

struct Built {
    problem: Problem,
    piece_length: Option<f64>,
    rows: usize,
    row_points: Vec<(u32, u32)>,
}

impl Road<'_> {
    fn build(&self, group: usize) -> Result<Built> {
        let Self {
            points,
            scale,
            options,
            ..
        } = *self;
        let members = &self.members[group];
        let piece = points.ends.as_ref().map(|_| self.piece(members));
        let (mut positions, mut weights) = (Vec::new(), Vec::new());
        let (mut lines, mut required, mut row_points) = (Lines::default(), Vec::new(), Vec::new());
        for &member in members {
            let (index, extent) = (member as usize, points.extent(member));
            let mut add = |position, weight| {
                positions.push(position);
                weights.push(weight);
                required.extend(points.required.as_ref().map(|marks| marks[index]));
                if let Some(all) = &points.lines {
                    lines.push(&all.names[all.of_rows[index] as usize]);
                }
            };
            match piece {
                Some(piece) => piece.cut(extent, points.weights[index], scale.ring, &mut add),
                None => add(extent.0, points.weights[index]),
            }
            if options.table.keep_rows {
                let place = points
                    .sheet
                    .rows
                    .partition_point(|row| row.number < points.rows[index].number);
                row_points.push((place as u32, positions.len() as u32));
            }
        }
        let mut rules = Rules::default();
        rules.circumference = scale.ring;
        rules.required = points.required.as_ref().map(|_| required);
        rules.zones = self.zones.clone();
        rules.turnarounds = match points.lines {
            Some(_) => self.turnarounds.on_lines(lines.names()),
            None => {
                let first = points.rows[members[0] as usize];
                let labels = points
                    .columns
                    .groups
                    .iter()
                    .map(|&column| first.text(column));
                self.turnarounds.on_one_line(
                    &labels.chain(self.filter.values()).collect::<Vec<_>>(),
                    points.sheet.notes,
                    options,
                )?
            }
        };
        rules.lines = points.lines.as_ref().map(|_| lines);
        let instance = Instance::new(
            positions,
            Some(weights),
            scale.velocities.clone(),
            scale.period.unwrap_or(1.0),
        )?;
        let problem = Problem::new(instance, rules)
            .map_err(|fault| anyhow!(self.fleet.locate(&fault).unwrap_or(fault.to_string())))?;
        Ok(Built {
            problem,
            piece_length: piece.map(Piece::length),
            rows: members.len(),
            row_points,
        })
    }

    fn piece(&self, members: &[u32]) -> Piece {
        let extents = || members.iter().map(|&member| self.points.extent(member));
        let total = extents()
            .map(|extent| segments::length(extent, self.scale.ring))
            .sum();
        let furthest = extents()
            .map(|(start, end)| start.abs().max(end.abs()))
            .chain(self.scale.ring)
            .fold(0.0, f64::max);
        let shortest_range = self
            .scale
            .ranges()
            .filter(|&range| range > 0.0)
            .reduce(f64::min);
        let share = (INSTANCES_CUT_FINELY / self.members.len() as f64).min(1.0);
        Piece::fitting(total, furthest, shortest_range, share)
    }
}

/// Refuses what is off the ring, or too long to be cut.
fn check_extents(points: &Points, ring: Option<f64>) -> Result<()> {
    const FURTHEST_SEGMENT: f64 = 1e100;
    let columns = [
        (Some(points.columns.position), Some(&points.positions)),
        (points.columns.end, points.ends.as_ref()),
    ];
    for (column, values) in columns
        .into_iter()
        .filter_map(|(column, values)| column.zip(values))
    {
        for (row, value) in points.rows.iter().zip(values) {
            let place = || points.sheet.place(row, column);
            match ring {
                Some(length) if !(0.0..=length).contains(value) => {
                    bail!("{} is off the ring from 0 to {length}", place())
                }
                _ if points.ends.is_some()
                    && value.abs().max(ring.unwrap_or(0.0)) > FURTHEST_SEGMENT =>
                {
                    bail!("{} is too far out for a segment", place())
                }
                _ => {}
            }
        }
    }
    Ok(())
}

fn describe(points: &Points, scale: &Scale, built: &[Built]) {
    let positions = || {
        points
            .positions
            .iter()
            .chain(points.ends.iter().flatten())
            .copied()
    };
    let mut what = counted(
        points.rows.len(),
        if points.ends.is_some() {
            "segment"
        } else {
            "point"
        },
    );
    if let Some(lines) = &points.lines {
        what += &format!(" on {}", counted(lines.names.len(), "line"));
    }
    if built.len() > 1 {
        what += &format!(" in {}", counted(built.len(), "instance"));
    }
    let mut more = String::new();
    if points.columns.weight.is_none() {
        more += " (no weight column: each point weighs 1)";
    }
    if let Some(marks) = &points.required {
        more += &format!(", {} required", marks.iter().filter(|&&mark| mark).count());
    }
    if let Some(piece) = built
        .iter()
        .filter_map(|built| built.piece_length)
        .reduce(f64::max)
    {
        more += &format!(
            "; segments are judged in pieces of at most {}",
            scale.length(piece)
        );
    }
    points.sheet.notes.inform(format!(
        "Read {}: {}, {what} from {} to {}{}, total weight {}{more}",
        points.sheet.label,
        counted(points.sheet.rows.len(), "row"),
        positions().fold(f64::INFINITY, f64::min),
        positions().fold(f64::NEG_INFINITY, f64::max),
        scale
            .unit
            .map(|unit| format!(" {unit}"))
            .unwrap_or_default(),
        number(points.weights.iter().sum()),
    ));
}
