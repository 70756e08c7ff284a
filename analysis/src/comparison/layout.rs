//! The comparison as a table for people.

use super::notes::gain;
use super::rows::Comparison;
use super::summary::Summary;
use crate::statistics::Sample;
use crate::table::Table;
use mpscl_formats::text::{count, duration, in_time_unit};

/// A share to four decimals. Only the optimum itself reads as `1.0000`.
pub fn share(value: f64) -> String {
    let apart = if value < 1.0 {
        value.min(0.9999)
    } else if value > 1.0 {
        value.max(1.0001)
    } else {
        value
    };
    format!("{apart:.4}")
}

impl Comparison<'_> {
    /// The figures as people read them, with the notes.
    pub fn table(&self) -> Table {
        let mut header = self.keys.clone();
        let mut rows: Vec<Vec<String>> = Vec::new();
        for (values, _) in &self.rows {
            rows.push(values.iter().cloned().map(Some).map(Table::cell).collect());
        }
        let mut column = |title: &str, cell: &dyn Fn(&Summary) -> Option<String>| {
            header.push(title.to_owned());
            for (row, summary) in rows.iter_mut().zip(self.summaries()) {
                row.push(Table::cell(cell(summary)));
            }
        };
        let of =
            |part: usize, whole: usize| format!("{}/{}", count(part as u64), count(whole as u64));

        column("Algorithm", &|row| {
            Some(self.dataset.algorithms[row.algorithm].label.clone())
        });
        column("Solved", &|row| Some(of(row.solved, self.expected(row))));
        for status in Summary::UNSOLVED {
            if self.summaries().any(|row| row.with_status(status) > 0) {
                let title = status.as_str().replace('-', " ");
                column(&(title[..1].to_uppercase() + &title[1..]), &|row| {
                    Some(count(row.with_status(status) as u64))
                });
            }
        }
        column("Min share", &|row| Some(share(row.shares.as_ref()?.min())));
        column("Mean share", &|row| row.shares.as_ref().map(mean_share));
        column("Optimal", &|row| {
            (row.scored() > 0).then(|| of(row.optimal, row.scored()))
        });
        column("Mean time", &|row| row.seconds.as_ref().map(mean_time));
        column("Max time", &|row| {
            Some(duration(row.seconds.as_ref()?.max()))
        });
        if !self.keys.is_empty() && self.summaries().any(|row| row.gains.is_some()) {
            column("Mean gain", &|row| Some(gain(row.gains.as_ref()?.mean())));
        }
        Table {
            header,
            name_columns: self.keys.len() + 1,
            rows,
            notes: self.notes(),
        }
    }
}

fn mean_share(shares: &Sample) -> String {
    let margin = shares.margin().map(|margin| format!(" ± {margin:.4}"));
    share(shares.mean()) + &margin.unwrap_or_default()
}

fn mean_time(seconds: &Sample) -> String {
    let mean = duration(seconds.mean());
    let (Some(margin), Some((digits, unit))) = (seconds.margin(), mean.split_once(' ')) else {
        return mean;
    };
    let decimals = digits
        .split_once('.')
        .map_or(0, |(_, decimals)| decimals.len());
    let margin = margin / seconds.mean() * in_time_unit(seconds.mean()).0;
    format!("{digits} ± {margin:.decimals$} {unit}")
}
