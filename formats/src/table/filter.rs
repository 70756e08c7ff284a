//! Chooses rows by conditions on their cells.

use std::collections::{BTreeMap, HashSet};

use anyhow::{Context, Result, ensure};

use super::header::Wanted;
use super::sheet::{Row, Sheet, fold};
use crate::setting::Setting;
use crate::text::{quoted, suggest};

/// The rows that have, in each column named, one of the values given for it.
pub fn select<'a>(
    sheet: &'a Sheet,
    conditions: &[String],
    setting: Setting,
) -> Result<Vec<&'a Row>> {
    let mut columns = BTreeMap::<usize, Vec<&str>>::new();
    for condition in conditions {
        let (column, value) = parse(&sheet.header, condition, setting)?;
        columns.entry(column).or_default().push(value);
    }
    let mut rows: Vec<_> = sheet.rows.iter().collect();
    for (column, values) in columns {
        let name = quoted(sheet.header.text(column));
        let keys: Vec<_> = values.iter().map(|value| label_key(value)).collect();
        let present = distinct(&rows, column);
        for (value, key) in values.iter().zip(&keys) {
            ensure!(
                present.iter().any(|label| label_key(label) == *key),
                "no row{} has {} in column {name}; {}",
                if rows.len() < sheet.rows.len() {
                    " that the other conditions keep"
                } else {
                    ""
                },
                quoted(value),
                suggest(value, present.iter().copied())
            );
        }
        let others;
        (rows, others) = rows
            .into_iter()
            .partition(|row| keys.contains(&label_key(row.text(column))));
        let outlines: Vec<_> = values.iter().map(|value| outline(value)).collect();
        let numbers_where = |test: &dyn Fn(&str) -> bool| -> Vec<_> {
            others
                .iter()
                .filter(|row| test(row.text(column)))
                .map(|row| row.number)
                .collect()
        };
        sheet.warn(
            "left out",
            &numbers_where(&str::is_empty),
            &format!("with a blank in column {name}"),
        );
        let near = numbers_where(&|label| !label.is_empty() && outlines.contains(&outline(label)));
        sheet.warn(
            "left out",
            &near,
            &format!("whose {name} is spelled almost as {setting} has it"),
        );
    }
    Ok(rows)
}

/// Splits `COL=VALUE` at the sign that leaves a column's name, which may hold signs itself.
fn parse<'a>(header: &Row, condition: &'a str, setting: Setting) -> Result<(usize, &'a str)> {
    let splits: Vec<_> = condition
        .match_indices('=')
        .map(|(at, _)| {
            (
                Wanted::named(setting, &condition[..at]),
                &condition[at + 1..],
            )
        })
        .collect();
    let known = splits
        .iter()
        .find(|(column, _)| !column.matches(header).is_empty());
    let (column, value) = known.or(splits.first()).with_context(|| {
        format!(
            "{setting} takes COL=VALUE, and {} has no `=`",
            quoted(condition)
        )
    })?;
    Ok((column.require(header)?, value))
}

/// Equal for two spellings of one label: `I-90` and `i-90 `, or `5` and `5.0`.
pub fn label_key(label: &str) -> String {
    let folded = fold(label);
    match folded.split_once(['.', ',']) {
        Some((whole, "0" | "00")) if whole.parse::<i64>().is_ok() => whole.to_owned(),
        _ => folded,
    }
}

/// Equal for labels that are probably one: `I-90` and `I 90`, or `005` and `5`.
fn outline(label: &str) -> String {
    let letters = fold(label).replace(|c: char| !c.is_alphanumeric(), "");
    letters.trim_start_matches('0').to_owned()
}

/// A column's values, each once, in the order in which they first stand.
fn distinct<'a>(rows: &[&'a Row], column: usize) -> Vec<&'a str> {
    let mut seen = HashSet::new();
    rows.iter()
        .map(|row| row.text(column))
        .filter(|label| seen.insert(*label))
        .collect()
}
