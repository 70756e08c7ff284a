//! The comparison as a table for people.

use mpscl_model::{Minimised, Status};

use super::notes::gain;
use super::rows::Comparison;
use super::summary::Summary;
use crate::label;
use crate::statistics::Sample;
use crate::table::Table;
use mpscl_formats::text::{count, in_time_unit};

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
        for status in [Status::Infeasible].into_iter().chain(Summary::UNSOLVED) {
            if self.summaries().any(|row| row.with_status(status) > 0) {
                let title = status.as_str().replace('-', " ");
                column(&(title[..1].to_uppercase() + &title[1..]), &|row| {
                    Some(count(row.with_status(status) as u64))
                });
            }
        }
        for what in [Minimised::Sensors, Minimised::Period] {
            if self.summaries().any(|row| row.minimised == Some(what)) {
                column(&format!("Mean {what}"), &|row| {
                    let values = row
                        .objectives
                        .as_ref()
                        .filter(|_| row.minimised == Some(what))?;
                    Some(format!("{:.*}", decimals(values.mean(), 4), values.mean()))
                });
            }
        }
        column("Min share", &|row| Some(share(row.shares.as_ref()?.min())));
        column("Mean share", &|row| row.shares.as_ref().map(mean_share));
        column("Optimal", &|row| {
            (row.scored() > 0).then(|| of(row.optimal, row.scored()))
        });
        let (per_second, unit) = self.time_unit();
        column(&format!("Mean time ({unit})"), &|row| {
            Some(mean_time(row.seconds.as_ref()?, per_second))
        });
        column(&format!("Max time ({unit})"), &|row| {
            let time = row.seconds.as_ref()?.max() * per_second;
            Some(format!("{time:.*}", decimals(time, 3)))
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

    /// One unit for all times, so that a column can be read down, and how many of it make a second.
    fn time_unit(&self) -> (f64, &'static str) {
        let means = self
            .summaries()
            .filter_map(|row| Some(row.seconds.as_ref()?.mean()));
        let (least, most) = label::extent(means);
        let middle = (least * most).sqrt().min(1.0);
        let (value, unit) = in_time_unit(middle);
        (value / middle, unit)
    }
}

fn mean_share(shares: &Sample) -> String {
    let margin = shares.margin().map(|margin| format!(" ± {margin:.4}"));
    share(shares.mean()) + &margin.unwrap_or_default()
}

fn mean_time(seconds: &Sample, per_second: f64) -> String {
    let mean = seconds.mean() * per_second;
    let decimals = decimals(mean, 3);
    let margin = (seconds.margin()).map(|margin| format!(" ± {:.decimals$}", margin * per_second));
    format!("{mean:.decimals$}{}", margin.unwrap_or_default())
}

/// How many decimals show a value to this many digits.
fn decimals(value: f64, digits: u8) -> usize {
    let before_point = if value > 0.0 {
        (value * 1.0005).log10().floor() + 1.0
    } else {
        1.0
    };
    (f64::from(digits) - before_point).clamp(0.0, 12.0) as usize
}
