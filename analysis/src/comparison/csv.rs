//! The comparison as CSV: every figure unrounded, in a column of its own.

use std::io::{self, Write};

use mpscl_formats::inert;
use mpscl_formats::text::printable;

use super::rows::Comparison;
use super::summary::Summary;
use crate::statistics::Sample;

const COUNTS: [&str; 11] = [
    "instances",
    "results",
    "solved",
    "time_limit",
    "memory_limit",
    "unsupported",
    "failed",
    "scored",
    "against_bound",
    "optimal",
    "timed",
];
const SAMPLES: [&str; 3] = ["share", "seconds", "cooperation_gain"];
const FIGURES: [&str; 6] = ["min", "median", "max", "mean", "mean_low", "mean_high"];

impl Comparison<'_> {
    /// The table as CSV, without its notes.
    pub fn csv(&self) -> String {
        let mut bytes = Vec::new();
        self.write_csv(&mut bytes)
            .expect("the rows are of one length, and go to memory");
        String::from_utf8(bytes).expect("every field is text")
    }

    fn write_csv(&self, out: impl Write) -> io::Result<()> {
        let mut writer = csv::Writer::from_writer(out);
        let names = self
            .keys
            .iter()
            .map(String::as_str)
            .chain(["algorithm", "imported"])
            .chain(COUNTS);
        let figures = SAMPLES
            .iter()
            .flat_map(|sample| FIGURES.map(|figure| format!("{sample}_{figure}")));
        writer.write_record(names.map(str::to_owned).chain(figures))?;

        for (values, summary) in &self.rows {
            let algorithm = &self.dataset.algorithms[summary.algorithm];
            for text in values.iter().chain([&algorithm.label]) {
                writer.write_field(inert(&printable(text)).as_bytes())?;
            }
            writer.write_field(algorithm.imported.to_string())?;
            for count in self.counts(summary) {
                writer.write_field(count.to_string())?;
            }
            let samples = [&summary.shares, &summary.seconds, &summary.gains];
            let figures = samples
                .into_iter()
                .flat_map(|sample| sample.as_ref().map(self::figures).unwrap_or_default());
            writer.write_record(
                figures.map(|figure| figure.map(|value| value.to_string()).unwrap_or_default()),
            )?;
        }
        writer.flush()
    }

    fn counts(&self, summary: &Summary) -> [usize; COUNTS.len()] {
        let [time_limit, memory_limit, unsupported, failed] =
            Summary::UNSOLVED.map(|status| summary.with_status(status));
        [
            self.expected(summary),
            summary.results(),
            summary.solved,
            time_limit,
            memory_limit,
            unsupported,
            failed,
            summary.scored(),
            summary.against_bound,
            summary.optimal,
            summary.seconds.as_ref().map_or(0, Sample::count),
        ]
    }
}

fn figures(sample: &Sample) -> [Option<f64>; FIGURES.len()] {
    let end = |side: f64| sample.margin().map(|margin| sample.mean() + side * margin);
    [
        Some(sample.min()),
        Some(sample.median()),
        Some(sample.max()),
        Some(sample.mean()),
        end(-1.0),
        end(1.0),
    ]
}
