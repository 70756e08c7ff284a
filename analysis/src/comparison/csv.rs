//! The comparison as CSV: every figure unrounded, in a column of its own.

use mpscl_formats::inert;
use mpscl_formats::text::printable;
use mpscl_model::Status;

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
/// Last, so that the other columns are where the first release had them.
const LATER: [&str; 3] = ["infeasible", "minimised", "value_mean"];
const FIGURES: [&str; 6] = ["min", "median", "max", "mean", "mean_low", "mean_high"];

type Writer = csv::Writer<Vec<u8>>;

pub(super) fn to_csv(write: impl FnOnce(&mut Writer) -> csv::Result<()>) -> String {
    let mut writer = Writer::from_writer(Vec::new());
    write(&mut writer).expect("the rows are of one length");
    let bytes = writer.into_inner().expect("they go to memory");
    String::from_utf8(bytes).expect("every field is text")
}

/// A user's text, which neither a terminal nor a spreadsheet will run.
pub(super) fn field(text: &str) -> String {
    inert(&printable(text)).into_owned()
}

impl Comparison<'_> {
    /// The table as CSV, without its notes.
    pub fn csv(&self) -> String {
        to_csv(|writer| self.write_csv(writer))
    }

    fn write_csv(&self, writer: &mut Writer) -> csv::Result<()> {
        let names = self
            .keys
            .iter()
            .map(String::as_str)
            .chain(["algorithm", "imported"])
            .chain(COUNTS);
        let figures = SAMPLES
            .iter()
            .flat_map(|sample| FIGURES.map(|figure| format!("{sample}_{figure}")));
        writer.write_record(
            names
                .map(field)
                .chain(figures)
                .chain(LATER.map(str::to_owned)),
        )?;

        for (values, summary) in &self.rows {
            let algorithm = &self.dataset.algorithms[summary.algorithm];
            for text in values.iter().chain([&algorithm.label]) {
                writer.write_field(field(text))?;
            }
            writer.write_field(algorithm.imported.to_string())?;
            for count in self.counts(summary) {
                writer.write_field(count.to_string())?;
            }
            let samples = [&summary.shares, &summary.seconds, &summary.gains];
            let figures = samples
                .into_iter()
                .flat_map(|sample| sample.as_ref().map(self::figures).unwrap_or_default());
            let text = |figure: Option<f64>| figure.map(|it| it.to_string()).unwrap_or_default();
            let values = summary.minimised.and(summary.objectives.as_ref());
            let later = [
                summary.with_status(Status::Infeasible).to_string(),
                summary
                    .minimised
                    .map(|it| it.to_string())
                    .unwrap_or_default(),
                text(values.map(Sample::mean)),
            ];
            writer.write_record(figures.map(text).chain(later))?;
        }
        Ok(())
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
