//! Chooses rows by conditions on their cells.

use std::cmp::Ordering;
use std::collections::{BTreeMap, HashMap};

use anyhow::{Context, Result, bail, ensure};

use super::numbers::{NumberColumn, is_declared_missing};
use super::positions::PositionColumn;
use crate::options::ReadOptions;
use crate::table::cells::Row;
use crate::table::layout::Wanted;
use crate::table::sheet::Sheet;
use crate::table::spelling::{Reading, are_alike, label_key, moment, read_number};
use crate::text::{listed, quoted, suggest};

/// Each sign, and how a cell must compare with the value to be kept. `=` is first, so a name may end in a sign.
const SIGNS: [(&str, &[Ordering]); 6] = [
    ("=", &[Ordering::Equal]),
    ("!=", &[Ordering::Less, Ordering::Greater]),
    ("<=", &[Ordering::Less, Ordering::Equal]),
    (">=", &[Ordering::Greater, Ordering::Equal]),
    ("<", &[Ordering::Less]),
    (">", &[Ordering::Greater]),
];

struct Condition<'a> {
    text: &'a str,
    column: usize,
    sign: &'static str,
    kept: &'static [Ordering],
    value: &'a str,
}

/// The user's conditions on one sheet. All must hold, but those with `=` on one column are alternatives.
pub struct Filter<'a> {
    sheet: &'a Sheet<'a>,
    options: &'a ReadOptions,
    conditions: Vec<Condition<'a>>,
}

impl<'a> Filter<'a> {
    pub fn new(sheet: &'a Sheet<'a>, options: &'a ReadOptions) -> Result<Self> {
        let conditions = options
            .table
            .conditions
            .iter()
            .map(|text| parse(sheet, text, options));
        Ok(Self {
            sheet,
            options,
            conditions: conditions.collect::<Result<_>>()?,
        })
    }

    /// The values that `=` conditions ask for.
    pub fn values(&self) -> impl Iterator<Item = &'a str> {
        self.with_sign(|sign| sign == "=")
            .map(|condition| condition.value)
    }

    /// Applies `=` and `!=`.
    pub fn by_labels(&self, rows: &mut Vec<&Row>) -> Result<()> {
        let mut columns = BTreeMap::<_, Vec<&str>>::new();
        for condition in self.with_sign(|sign| matches!(sign, "=" | "!=")) {
            columns
                .entry((condition.sign == "!=", condition.column))
                .or_default()
                .push(condition.value);
        }
        for ((excludes, column), values) in columns {
            self.by_column(rows, column, &values, excludes)?;
        }
        Ok(())
    }

    /// Applies `<`, `<=`, `>` and `>=`. These columns are compared as the positions that they are read as.
    pub fn by_ranges(&self, rows: &mut Vec<&Row>, positions: &[PositionColumn]) -> Result<()> {
        for condition in self.with_sign(|sign| sign.starts_with(['<', '>'])) {
            let mut orders = self.compare(condition, rows, positions)?.into_iter();
            let mut blank = Vec::new();
            rows.retain(|row| {
                let order = orders.next().flatten();
                blank.extend(order.is_none().then_some(row.number));
                order.is_some_and(|order| condition.kept.contains(&order))
            });
            self.warn_of_blanks(&blank, condition.column);
            self.check_some_left(rows, condition.text)?;
        }
        Ok(())
    }

    fn with_sign(&self, test: fn(&str) -> bool) -> impl Iterator<Item = &Condition<'a>> {
        self.conditions
            .iter()
            .filter(move |condition| test(condition.sign))
    }

    fn by_column(
        &self,
        rows: &mut Vec<&Row>,
        column: usize,
        values: &[&str],
        excludes: bool,
    ) -> Result<()> {
        let (sheet, setting) = (self.sheet, self.options.naming.of("where"));
        sheet.check_formulas(rows, column)?;
        let (name, keys) = (
            sheet.heading(column),
            values.iter().map(|value| label_key(value)),
        );
        let keys: Vec<_> = keys.collect();
        // Each label once, in the order in which they first stand, with the value that it is or resembles.
        let (mut present, mut verdicts) = (Vec::new(), HashMap::new());
        let (mut met, mut blank, mut near) = (vec![false; keys.len()], Vec::new(), Vec::new());
        let (mut spellings, narrowed) = (Vec::new(), rows.len() < sheet.rows.len());
        rows.retain(|&row| {
            let label = row.text(column);
            let (is_named, is_near) = *verdicts.entry(label).or_insert_with(|| {
                let key = label_key(label);
                let mut is_named = false;
                for (wanted, met) in keys.iter().zip(&mut met) {
                    let is_it = *wanted == key || is_day_of(wanted, &key);
                    (*met, is_named) = (*met || is_it, is_named || is_it);
                }
                let is_near = !is_named && values.iter().any(|value| are_alike(value, label));
                present.push(label);
                spellings.extend(is_near.then(|| quoted(label)));
                (is_named, is_near)
            });
            near.extend(is_near.then_some(row.number));
            blank.extend((label.is_empty() && !is_named && !excludes).then_some(row.number));
            is_named != excludes
        });
        for (value, _) in values.iter().zip(met).filter(|(_, met)| !met) {
            let among = if narrowed {
                " that the other conditions keep"
            } else {
                ""
            };
            let advice = suggest(value, present.iter().copied());
            let message = format!(
                "no row{among} has {} in column {name}; {advice}",
                quoted(value)
            );
            ensure!(excludes, message);
            sheet.warn(&message);
        }
        self.warn_of_blanks(&blank, column);
        let spellings = listed(spellings.into_iter(), 3);
        let reason = format!(
            "whose {name} is {spellings}, spelled almost as {setting} has it; give each spelling a {setting}"
        );
        sheet.warn_of_rows(if excludes { "kept" } else { "left out" }, &near, &reason);
        self.check_some_left(
            rows,
            &format!("{}!={}", sheet.header.name(column), values[0]),
        )
    }

    /// How each row's cell compares with the condition's value; none for a blank.
    fn compare(
        &self,
        condition: &Condition,
        rows: &[&Row],
        positions: &[PositionColumn],
    ) -> Result<Vec<Option<Ordering>>> {
        let (sheet, column, value) = (self.sheet, condition.column, condition.value.trim());
        if let Some(bound) = moment(value) {
            let compare = |row: &&Row| {
                let text = row.text(column);
                if read_number(text) == Reading::Blank || is_declared_missing(text, self.options) {
                    return Ok(None);
                }
                let is_date = |moment: &str| moment.contains('-');
                // A cell with a date and a time is compared by the part that the bound has.
                match moment(text) {
                    Some(cell) if is_date(&bound) && is_date(&cell) => {
                        Ok(Some(cell[..bound.len().min(cell.len())].cmp(&bound)))
                    }
                    Some(cell) if !is_date(&bound) && cell.contains(':') => {
                        Ok(Some(cell[cell.len() - bound.len()..].cmp(&bound)))
                    }
                    _ => bail!(
                        "{} cannot be compared with {}; write times as 18:30 and dates as 2024-05-31",
                        sheet.place(row, column),
                        quoted(value)
                    ),
                }
            };
            return rows.iter().map(compare).collect();
        }
        let own = PositionColumn::new(NumberColumn::new(sheet, column, self.options), None, None);
        let reader = positions
            .iter()
            .find(|reader| reader.column() == column)
            .unwrap_or(&own);
        let (numbers, unit) = reader.read(rows)?;
        let bound = reader.read_typed(value, rows, unit).with_context(|| {
            let setting = self.options.naming.of("where");
            format!(
                "{setting} {} needs a number, a position, a time or a date after its sign",
                quoted(condition.text)
            )
        })?;
        Ok(numbers
            .into_iter()
            .map(|number| number?.partial_cmp(&bound))
            .collect())
    }

    fn warn_of_blanks(&self, rows: &[u32], column: usize) {
        let reason = format!("with a blank in column {}", self.sheet.heading(column));
        self.sheet.warn_of_rows("left out", rows, &reason);
    }

    fn check_some_left(&self, rows: &[&Row], condition: &str) -> Result<()> {
        let setting = self.options.naming.of("where");
        ensure!(
            !rows.is_empty(),
            "no row is left by {setting} {}",
            quoted(condition)
        );
        Ok(())
    }
}

/// Whether a date names a cell that also has a time.
fn is_day_of(date: &str, cell: &str) -> bool {
    date.len() == 10 && cell.starts_with(date) && moment(date).is_some() && moment(cell).is_some()
}

/// Splits a condition at the sign that leaves a column's name, which may hold signs itself.
fn parse<'a>(sheet: &Sheet, text: &'a str, options: &ReadOptions) -> Result<Condition<'a>> {
    let setting = options.naming.of("where");
    let splits = SIGNS.iter().flat_map(|&(sign, kept)| {
        text.match_indices(sign)
            .map(move |(at, _)| (at, sign, kept))
    });
    let column = |at| Wanted::named(setting, &text[..at]);
    let known = splits
        .clone()
        .find(|&(at, ..)| !column(at).matches(&sheet.header).is_empty());
    let (at, sign, kept) = known.or(splits.min_by_key(|&(at, ..)| at)).with_context(|| {
        format!(
            "{setting} takes COL=VALUE, or one of != < <= > >= for the sign, and {} has none; a shell needs quotes round < and >",
            quoted(text)
        )
    })?;
    Ok(Condition {
        text,
        column: column(at).require(&sheet.header)?,
        sign,
        kept,
        value: &text[at + sign.len()..],
    })
}
