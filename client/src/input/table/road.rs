//! Turns a table's rows into instances, and says what was read.

use std::collections::HashMap;
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use mpscl_solver::Instance;

use super::TableArgs;
use super::filter::{self, label_key};
use super::fleet::Fleet;
use super::header::Wanted;
use super::numbers::NumberColumn;
use super::sheet::{Row, Sheet};
use super::totals::find_totals;
use crate::exit::note;
use crate::input::file::InputFile;
use crate::input::wording::quoted;
use crate::input::{Item, Source};
use crate::output::text::{counted, number};

struct Point<'a> {
    row: &'a Row,
    position: f64,
    weight: f64,
}

/// One instance, or one for each group.
pub fn read(file: &InputFile, args: &TableArgs) -> Result<Vec<Item>> {
    let wanted @ [position, weight] = [
        Wanted {
            flag: "--position",
            given: args.position.as_deref(),
            usual: &["position"],
        },
        Wanted {
            flag: "--weight",
            given: args.weight.as_deref(),
            usual: &["weight"],
        },
    ];
    let sheet = args.load(file, args.sheet.as_deref(), &wanted)?;
    let position = position.require(&sheet.header)?;
    let likely_weight = weight.near_miss(&sheet.header);
    let weight = weight.find(&sheet.header)?;
    let group = args
        .group_by
        .as_deref()
        .map(|name| Wanted::named("--group-by", name).require(&sheet.header));
    let group = group.transpose()?;
    let points = read_points(&sheet, args, position, weight)?;
    let fleet = Fleet::new(args)?;
    let period = args.period.context(
        "a table needs --period: the time within which a point must be visited again, in the speeds' unit of time",
    )?;
    let groups = match group {
        Some(column) => split(&sheet, points, column, &file.stem())?,
        None => vec![(file.stem(), points)],
    };
    let items = groups.iter().map(|(name, points)| {
        let (positions, weights) = points
            .iter()
            .map(|point| (point.position, point.weight))
            .unzip();
        let instance = Arc::new(Instance::new(
            positions,
            Some(weights),
            fleet.velocities.clone(),
            period,
        )?);
        let sensor_names = fleet.names.clone();
        Ok(Item {
            name: name.clone(),
            source: Source::Explicit {
                instance,
                sensor_names,
            },
        })
    });
    let items = items.collect::<Result<_>>()?;
    describe(&sheet, &groups, weight.is_some());
    if let Some(name) = likely_weight.filter(|_| weight.is_none()) {
        note!(
            "warning: {}: if column {} holds the weights, name it with --weight",
            sheet.label,
            quoted(name)
        );
    }
    Ok(items)
}

fn read_points<'a>(
    sheet: &'a Sheet,
    args: &TableArgs,
    position: usize,
    weight: Option<usize>,
) -> Result<Vec<Point<'a>>> {
    ensure!(!sheet.rows.is_empty(), "there are no rows below the header");
    let rows = filter::select(sheet, &args.conditions)?;
    let numbers = |column, partner| NumberColumn {
        sheet,
        column,
        partner,
        declared: args.decimal,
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
    note!(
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
    );
}
