//! Reads the rows that the user chose as points or segments.

use anyhow::{Result, bail, ensure};

use super::cells::Row;
use super::groups::Partition;
use super::header::Header;
use super::layout::{Totals, Wanted};
use super::sheet::Sheet;
use super::spelling::{Reading, fold, read_cell};
use super::values::{Filter, NumberColumn, PositionColumn, is_declared_missing};
use crate::options::ReadOptions;
use crate::units::Unit;

const YES: [&str; 13] = [
    "yes", "y", "true", "t", "x", "✓", "✔", "×", "ja", "oui", "si", "sí", "sim",
];
const NO: [&str; 8] = ["no", "n", "false", "f", "nein", "nee", "non", "não"];

/// Where the table has what.
pub struct Columns {
    pub position: usize,
    pub end: Option<usize>,
    pub weight: Option<usize>,
    pub required: Option<usize>,
    pub groups: Vec<usize>,
    pub lines: Vec<usize>,
}

impl Columns {
    /// The two that the header is recognised by: the positions and the weights.
    pub fn wanted(options: &ReadOptions) -> [Wanted<'_>; 2] {
        let ReadOptions { table, naming, .. } = options;
        [
            Wanted::new(naming.of("position"), &table.position, &["position"]),
            Wanted::new(naming.of("weight"), &table.weight, &["weight"]),
        ]
    }

    pub fn find(header: &Header, options: &ReadOptions) -> Result<Self> {
        let ReadOptions { table, naming, .. } = options;
        let optional = |keyword, name| Wanted::new(naming.of(keyword), name, &[]).find(header);
        let all = |keyword, names: &[String]| -> Result<Vec<_>> {
            names
                .iter()
                .map(|name| Wanted::named(naming.of(keyword), name).require(header))
                .collect()
        };
        let [position, weight] = Self::wanted(options);
        Ok(Self {
            position: position.require(header)?,
            end: optional("position_end", &table.position_end)?,
            weight: weight.find(header)?,
            required: optional("required", &table.required)?,
            groups: all("group_by", &table.group_by)?,
            lines: all("line", &table.lines)?,
        })
    }
}

/// The rows that take part, and their values in lists of the same length.
pub struct Points<'a> {
    pub sheet: &'a Sheet<'a>,
    pub columns: Columns,
    pub rows: Vec<&'a Row>,
    pub positions: Vec<f64>,
    /// Where the rows are segments.
    pub ends: Option<Vec<f64>>,
    pub weights: Vec<f64>,
    pub required: Option<Vec<bool>>,
    pub groups: Option<Partition>,
    pub lines: Option<Partition>,
    /// The positions' unit, if the user or the table gives it.
    pub unit: Option<Unit>,
}

impl<'a> Points<'a> {
    /// `speeds_unit` is for positions that are written in several units.
    pub fn read(
        sheet: &'a Sheet,
        columns: Columns,
        filter: &Filter,
        speeds_unit: Option<Unit>,
        options: &'a ReadOptions,
    ) -> Result<Self> {
        ensure!(!sheet.rows.is_empty(), "there are no rows below the header");
        let numbers = |column, partner| NumberColumn::new(sheet, column, options).beside(partner);
        let starts = numbers(columns.position, columns.weight.or(columns.end));
        let starts = PositionColumn::new(starts, options.table.unit, speeds_unit);
        let ends = |column, unit| {
            PositionColumn::new(numbers(column, Some(columns.position)), unit, speeds_unit)
        };

        let mut rows = choose(sheet, &columns, filter, options)?;
        let readers: Vec<_> = columns
            .end
            .map(|end| ends(end, options.table.unit))
            .into_iter()
            .chain([starts])
            .collect();
        filter.by_ranges(&mut rows, &readers)?;
        let (positions, unit) = starts.read(&rows)?;
        let required = columns
            .required
            .map(|column| read_marks(sheet, column, &rows, options))
            .transpose()?;
        let mut weights = match columns.weight {
            Some(column) => read_weights(numbers(column, Some(columns.position)), &rows)?,
            None => vec![Some(1.0); rows.len()],
        };
        if let Some(required) = &required {
            keep_required(
                sheet,
                &columns,
                &rows,
                required,
                &positions,
                &mut weights,
                options,
            )?;
        }

        let mut kept: Vec<_> = positions
            .iter()
            .zip(&weights)
            .map(|(position, weight)| position.and(*weight).is_some())
            .collect();
        sheet.warn_of_rows(
            "left out",
            &numbers_where(&rows, |index| !kept[index]),
            "with a blank position or weight",
        );
        ensure!(
            kept.contains(&true),
            "no row has both a position and a weight"
        );
        for &column in columns.groups.iter().chain(&columns.lines) {
            sheet.check_formulas(&rows, column)?;
            let has_label = |index: usize| !is_blank_label(rows[index], column, options);
            let (blank, heading) = (
                numbers_where(&rows, |index| kept[index] && !has_label(index)),
                sheet.heading(column),
            );
            sheet.warn_of_rows(
                "left out",
                &blank,
                &format!("with a blank in column {heading}"),
            );
            kept.iter_mut()
                .enumerate()
                .for_each(|(index, kept)| *kept &= has_label(index));
            ensure!(
                kept.contains(&true),
                "column {heading} is blank in every row"
            );
        }
        let (positions, weights) = (values(positions, &kept), values(weights, &kept));
        let (rows, required) = (only(rows, &kept), required.map(|marks| only(marks, &kept)));
        let ends = match columns.end {
            None => None,
            Some(column) => {
                let (ends, _) = ends(column, unit).read(&rows)?;
                sheet.warn_of_rows(
                    "took",
                    &numbers_where(&rows, |index| ends[index].is_none()),
                    "with no end as points",
                );
                Some(
                    ends.iter()
                        .zip(&positions)
                        .map(|(end, &start)| end.unwrap_or(start))
                        .collect(),
                )
            }
        };
        let (groups, lines) = (
            Partition::of(&rows, &columns.groups),
            Partition::of(&rows, &columns.lines),
        );
        Ok(Self {
            sheet,
            columns,
            rows,
            positions,
            ends,
            weights,
            required,
            groups,
            lines,
            unit,
        })
    }

    /// The indices of the rows of each instance.
    pub fn members(&self) -> Vec<Vec<u32>> {
        let all = || vec![(0..self.rows.len() as u32).collect()];
        self.groups.as_ref().map_or_else(all, Partition::members)
    }

    pub fn line_of(&self, index: u32) -> u32 {
        self.lines
            .as_ref()
            .map_or(0, |lines| lines.of_rows[index as usize])
    }

    /// A row's start and end, which are the same for a point.
    pub fn extent(&self, index: u32) -> (f64, f64) {
        let start = self.positions[index as usize];
        (
            start,
            self.ends
                .as_ref()
                .map_or(start, |ends| ends[index as usize]),
        )
    }
}

/// The rows that the conditions on labels keep, without totals.
fn choose<'a>(
    sheet: &'a Sheet,
    columns: &Columns,
    filter: &Filter,
    options: &ReadOptions,
) -> Result<Vec<&'a Row>> {
    let mut rows: Vec<_> = sheet.rows.iter().collect();
    let summed: Vec<_> = [columns.position]
        .into_iter()
        .chain(columns.weight)
        .collect();
    let mut totals = Totals::default();
    // A total may be that of the whole table, or of the chosen rows alone.
    totals.find(&rows, &summed);
    if !options.table.conditions.is_empty() {
        filter.by_labels(&mut rows)?;
        totals.find(&rows, &summed);
    }
    totals.remove_certain(sheet, &mut rows);
    totals.warn_of_doubtful(sheet);
    Ok(rows)
}

/// A weight that is merged over several rows counts once.
fn read_weights(column: NumberColumn, rows: &[&Row]) -> Result<Vec<Option<f64>>> {
    let mut weights = column.read_not_negative(rows)?;
    for (weight, row) in weights.iter_mut().zip(rows) {
        weight.take_if(|_| row.origin(column.column).is_merged());
    }
    Ok(weights)
}

fn read_marks(
    sheet: &Sheet,
    column: usize,
    rows: &[&Row],
    options: &ReadOptions,
) -> Result<Vec<bool>> {
    sheet.check_formulas(rows, column)?;
    let mark = |row: &&Row| {
        let text = row.text(column);
        match read_cell(row, column) {
            _ if is_declared_missing(text, options) => Ok(false),
            Reading::Blank | Reading::Plain(0.0) | Reading::Only(_, 0.0) => Ok(false),
            Reading::Plain(1.0) | Reading::Only(_, 1.0) => Ok(true),
            _ if YES.contains(&fold(text).as_str()) => Ok(true),
            _ if NO.contains(&fold(text).as_str()) => Ok(false),
            _ => bail!(
                "{} is neither yes nor no; write 1, yes, true or x for a required point, and 0, no, false or nothing for another",
                sheet.place(row, column)
            ),
        }
    };
    let marks = rows.iter().map(mark).collect::<Result<Vec<_>>>()?;
    if !marks.contains(&true) {
        sheet.warn(&format!(
            "column {} marks no row as required",
            sheet.heading(column)
        ));
    }
    Ok(marks)
}

/// A required row is never left out: a plan without it would pass for one that keeps the rule.
fn keep_required(
    sheet: &Sheet,
    columns: &Columns,
    rows: &[&Row],
    required: &[bool],
    positions: &[Option<f64>],
    weights: &mut [Option<f64>],
    options: &ReadOptions,
) -> Result<()> {
    let mut weightless = Vec::new();
    for (index, row) in rows
        .iter()
        .enumerate()
        .filter(|&(index, _)| required[index])
    {
        let mut labels = columns.groups.iter().chain(&columns.lines).copied();
        let no_position = positions[index].is_none().then_some(columns.position);
        if let Some(column) =
            no_position.or(labels.find(|&column| is_blank_label(row, column, options)))
        {
            bail!(
                "row {} is required, but has a blank in column {}",
                row.number,
                sheet.heading(column)
            );
        }
        if weights[index].is_none() {
            weights[index] = Some(0.0);
            weightless.push(row.number);
        }
    }
    sheet.warn_of_rows(
        "gave weight 0 to",
        &weightless,
        "marked as required, with a blank weight",
    );
    Ok(())
}

/// `NA` may be a road's name, so only the user's own markers count.
fn is_blank_label(row: &Row, column: usize, options: &ReadOptions) -> bool {
    row.text(column).is_empty() || is_declared_missing(row.text(column), options)
}

fn numbers_where(rows: &[&Row], test: impl Fn(usize) -> bool) -> Vec<u32> {
    (0..rows.len())
        .filter(|&index| test(index))
        .map(|index| rows[index].number)
        .collect()
}

fn only<T>(mut list: Vec<T>, kept: &[bool]) -> Vec<T> {
    let mut kept = kept.iter();
    list.retain(|_| kept.next() == Some(&true));
    list
}

fn values(cells: Vec<Option<f64>>, kept: &[bool]) -> Vec<f64> {
    let mut values: Vec<_> = only(cells, kept)
        .into_iter()
        .map(Option::unwrap_or_default)
        .collect();
    values.shrink_to_fit();
    values
}
