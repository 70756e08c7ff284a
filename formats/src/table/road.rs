//! Turns a table's rows into instances, and says what was read.

use std::collections::HashMap;

use anyhow::{Context, Result, ensure};
use mpscl_model::Instance;

use super::filter::{self, label_key};
use super::fleet::Fleet;
use super::header::Wanted;
use super::load::load;
use super::numbers::NumberColumn;
use super::sheet::{Row, Sheet};
use super::totals::find_totals;
use crate::file::InputFile;
use crate::item::Item;
use crate::notes::Notes;
use crate::options::ReadOptions;
use crate::text::{counted, number, quoted};

struct Point<'a> {
    row: &'a Row,
    position: f64,
    weight: f64,
}

/// One instance, or one for each group.
pub fn read(file: &InputFile, options: &ReadOptions, notes: &Notes) -> Result<Vec<Item>> {
    let ReadOptions { table, naming, .. } = options;
    let wanted @ [position, weight] = [
        Wanted {
            setting: naming.of("position"),
            given: table.position.as_deref(),
            usual: &["position"],
        },
        Wanted {
            setting: naming.of("weight"),
            given: table.weight.as_deref(),
            usual: &["weight"],
        },
    ];
    let chosen = (naming.of("sheet"), table.sheet.as_deref());
    let sheet = load(file, chosen, &wanted, options, notes)?;
    let position = position.require(&sheet.header)?;
    let likely_weight = weight.near_miss(&sheet.header);
    let weight = weight.find(&sheet.header)?;
    let group = table
        .group_by
        .as_deref()
        .map(|name| Wanted::named(naming.of("group_by"), name).require(&sheet.header));
    let group = group.transpose()?;
    let points = read_points(&sheet, options, position, weight)?;
    let fleet = Fleet::new(options, notes)?;
    let period = table.period.or((!options.asking.needs_period()).then_some(1.0)).with_context(|| format!(
        "a table needs {}: the time within which a point must be visited again, in the speeds' unit of time", naming.of("period")
    ))?;
    let groups = match group {
        Some(column) => split(&sheet, points, column, &file.stem())?,
        None => vec![(file.stem(), points)],
    };
    let items = groups.iter().map(|(name, points)| {
        let (positions, weights) = points
            .iter()
            .map(|point| (point.position, point.weight))
            .unzip();
        let instance = Instance::new(positions, Some(weights), fleet.velocities.clone(), period)?;
        Ok(Item::with_sensor_names(name, instance, fleet.names.clone()))
    });
    let items = items.collect::<Result<_>>()?;
    describe(&sheet, &groups, weight.is_some());
    if let Some(name) = likely_weight.filter(|_| weight.is_none()) {
        sheet.notes.warn(format!(
            "{}: if column {} holds the weights, name it with {}",
            sheet.label,
            quoted(name),
            naming.of("weight")
        ));
    }
    Ok(items)
}

fn read_points<'a>(
    sheet: &'a Sheet,
    options: &ReadOptions,
    position: usize,
    weight: Option<usize>,
) -> Result<Vec<Point<'a>>> {
    ensure!(!sheet.rows.is_empty(), "there are no rows below the header");
    let rows = filter::select(sheet, &options.table.conditions, options.naming.of("where"))?;
    let numbers = |column, partner| NumberColumn {
        sheet,
        column,
        partner,
        options,
    };
    let positions = numbers(position, weight).read(&rows)?;
    let weights = match weight {
        Some(column) => numbers(column, Some(position)).read_not_negative(&rows)?,
        None => vec![Some(1.0); rows.len()],
    };
    let summed = [positions.as_slice(), &weights];
    let totals = find_totals(sheet, &rows, &summed[..1 + usize::from(weight.is_some())]);
    let (mut points, mut blank) = (Vec::new(), Vec::new());
    for (row, cells) in rows.into_iter().zip(positions.into_iter().zip(weights)) {
        match cells {
            _ if totals.binary_search(&row.number).is_ok() => {}
            (Some(position), Some(weight)) => points.push(Point {
                row,
                position,
                weight,
            }),
            _ => blank.push(row.number),
        }
    }
    sheet.warn("left out", &blank, "with a blank position or weight");
    ensure!(
        !points.is_empty(),
        "no row has both a position and a weight"
    );
    Ok(points)
}

type Group<'a> = (String, Vec<Point<'a>>);

/// Groups in the order in which they first stand.
fn split<'a>(
    sheet: &Sheet,
    points: Vec<Point<'a>>,
    column: usize,
    stem: &str,
) -> Result<Vec<Group<'a>>> {
    let mut groups = Vec::<Group>::new();
    let mut places = HashMap::new();
    let mut blank = Vec::new();
    for point in points {
        let label = point.row.text(column);
        if label.is_empty() {
            blank.push(point.row.number);
            continue;
        }
        let place = *places.entry(label_key(label)).or_insert_with(|| {
            groups.push((format!("{stem}:{}", label.replace('\0', "")), Vec::new()));
            groups.len() - 1
        });
        groups[place].1.push(point);
    }
    let name = quoted(sheet.header.text(column));
    sheet.warn(
        "left out",
        &blank,
        &format!("with a blank in column {name}"),
    );
    ensure!(!groups.is_empty(), "column {name} is blank in every row");
    Ok(groups)
}

fn describe(sheet: &Sheet, groups: &[Group], weighted: bool) {
    let points = || groups.iter().flat_map(|(_, points)| points);
    let positions = || points().map(|point| point.position);
    let grouped = match groups.len() {
        1 => String::new(),
        count => format!(" in {}", counted(count, "instance")),
    };
    sheet.notes.inform(format!(
        "Read {}: {}, {}{grouped} from {} to {}, total weight {}{}",
        sheet.label,
        counted(sheet.rows.len(), "row"),
        counted(points().count(), "point"),
        positions().fold(f64::INFINITY, f64::min),
        positions().fold(f64::NEG_INFINITY, f64::max),
        number(points().map(|point| point.weight).sum()),
        if weighted {
            ""
        } else {
            " (no weight column: each point weighs 1)"
        }
    ));
}
