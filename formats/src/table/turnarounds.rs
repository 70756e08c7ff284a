//! The table of the places where a sensor may turn.

use std::collections::{BTreeMap, HashSet};

use anyhow::{Context, Result, bail, ensure};

use super::groups::joined;
use super::layout::Wanted;
use super::load::load;
use super::points::Points;
use super::spelling::label_key;
use super::values::{NumberColumn, PositionColumn};
use crate::file::InputFile;
use crate::notes::Notes;
use crate::options::ReadOptions;
use crate::text::{choices, counted, quoted, suggest};
use crate::units::Unit;

#[derive(Default)]
pub struct Turnarounds {
    label: String,
    /// The positions on each line, as the points spell it; or on the only one.
    by_line: BTreeMap<Option<String>, Vec<f64>>,
}

impl Turnarounds {
    pub fn new(
        points: &Points,
        unit: Option<Unit>,
        ring: Option<f64>,
        options: &ReadOptions,
    ) -> Result<Self> {
        let Some(path) = &options.table.turnarounds else {
            return Ok(Self::default());
        };
        let file = InputFile::open(path)?;
        let label = format!("the turnarounds in {}", file.label);
        let by_line = read(&file, points, unit, ring, options).with_context(|| label.clone())?;
        Ok(Self { label, by_line })
    }

    /// Those of an instance with these lines.
    pub fn on_lines(&self, lines: &[String]) -> BTreeMap<Option<String>, Vec<f64>> {
        let keys = lines.iter().cloned().map(Some);
        keys.filter_map(|key| Some((key.clone(), self.by_line.get(&key)?.clone())))
            .collect()
    }

    /// Those of an instance of one line. If the table names lines, this is the one that `labels` chose.
    pub fn on_one_line(
        &self,
        labels: &[&str],
        notes: &Notes,
        options: &ReadOptions,
    ) -> Result<BTreeMap<Option<String>, Vec<f64>>> {
        let is_chosen = |line: &str| {
            labels
                .iter()
                .any(|label| label_key(label) == label_key(line))
        };
        let named = || {
            self.by_line
                .iter()
                .filter_map(|(line, list)| Some((line.as_deref()?, list)))
        };
        let chosen: Vec<_> = named().filter(|(line, _)| is_chosen(line)).collect();
        let list = match (&chosen[..], self.by_line.len()) {
            ([(_, list)], _) => Some(*list),
            (_, 0) => None,
            ([], 1) if labels.is_empty() || self.by_line.contains_key(&None) => {
                self.by_line.values().next()
            }
            ([], _) if !options.table.group_by.is_empty() => {
                let group = quoted(labels[0]);
                notes.warn(format!(
                    "{} have no line {group}, so its sensors may turn anywhere",
                    self.label
                ));
                None
            }
            _ => bail!(
                "{}: they are for the lines {}, and nothing says which of these the points lie on; \
                 name the points' column of lines with {}",
                self.label,
                choices(&named().map(|(line, _)| line).collect::<Vec<_>>()),
                options.naming.of("line")
            ),
        };
        Ok(list.map(|list| (None, list.clone())).into_iter().collect())
    }
}

fn read(
    file: &InputFile,
    points: &Points,
    unit: Option<Unit>,
    ring: Option<f64>,
    options: &ReadOptions,
) -> Result<BTreeMap<Option<String>, Vec<f64>>> {
    let (setting, road) = (options.naming.of("turnarounds"), points.sheet);
    let names = ["position", road.header.name(points.columns.position)];
    let wanted = Wanted::new(setting, &None, &names);
    let sheet = load(file, (None, None), &[wanted], options, road.notes)?;
    let column = wanted.require(&sheet.header)?;
    let find = |name| Wanted::new(setting, &None, &[name]).find(&sheet.header);
    // The lines are in `line`, or in the columns that the points have them in.
    let shared: Vec<_> = points
        .columns
        .lines
        .iter()
        .map(|&column| find(road.header.name(column)))
        .collect::<Result<_>>()?;
    let shared: Option<Vec<_>> = shared.into_iter().collect();
    let line_columns = match (shared.filter(|columns| !columns.is_empty()), find("line")?) {
        (Some(columns), _) => columns,
        (None, line) => line.into_iter().collect(),
    };
    let rows: Vec<_> = sheet.rows.iter().collect();
    let (positions, _) =
        PositionColumn::new(NumberColumn::new(&sheet, column, options), unit, None).read(&rows)?;

    let only_line = match (&points.lines, &line_columns[..]) {
        (Some(lines), []) => {
            ensure!(
                lines.names.len() == 1,
                "the points lie on several lines, so it needs a column called `line`"
            );
            lines.names.first().cloned()
        }
        _ => None,
    };
    let mut filtered_out = None;
    let (mut by_line, mut blank) = (BTreeMap::<_, Vec<_>>::new(), Vec::new());
    for (row, position) in rows.into_iter().zip(positions) {
        let Some(position) = position else {
            blank.push(row.number);
            continue;
        };
        if let Some(length) = ring.filter(|&length| !(0.0..=length).contains(&position)) {
            bail!(
                "{} is off the ring from 0 to {length}",
                sheet.place(row, column)
            );
        }
        let label = joined(row, &line_columns);
        let line = match &points.lines {
            _ if line_columns.is_empty() => only_line.clone(),
            _ if label.is_empty() => bail!("row {} names no line", row.number),
            None => Some(label_key(&label)),
            Some(lines) if lines.name_of(&label).is_some() => {
                lines.name_of(&label).map(str::to_owned)
            }
            Some(lines) => {
                let in_table: &HashSet<_> = filtered_out.get_or_insert_with(|| {
                    road.rows
                        .iter()
                        .map(|row| label_key(&joined(row, &lines.columns)))
                        .collect()
                });
                ensure!(
                    in_table.contains(&label_key(&label)),
                    "row {} names the line {}, on which no point lies; {}",
                    row.number,
                    quoted(&label),
                    suggest(&label, lines.names.iter().map(String::as_str))
                );
                continue;
            }
        };
        by_line.entry(line).or_default().push(position);
    }
    sheet.warn_of_rows("left out", &blank, "with no position");
    ensure!(blank.len() < sheet.rows.len(), "no row has a position");
    let kept = by_line.values().map(Vec::len).sum();
    sheet.notes.inform(format!(
        "Read {}: {}",
        sheet.label,
        counted(kept, "turnaround")
    ));
    Ok(by_line)
}
