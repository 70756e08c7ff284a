//! The plots over all instances: of quality, and of speed.

use std::ops::Range;

use super::figure::{Figure, file_word};
use crate::chart::{Axis, BoxPlot, LinePlot, Series, Spread, Style, Trace};
use crate::comparison::{Summary, pairs};
use crate::dataset::{Dataset, ResultEntry};
use crate::statistics::Sample;

/// More lines than this cannot be told apart.
pub const MOST_PLOTTED: usize = 20;

/// Plots some results that answer one question.
pub struct Plotter<'a> {
    pub(super) dataset: &'a Dataset,
    pub(super) results: Vec<&'a ResultEntry>,
    /// One for each of the dataset's algorithms.
    pub(super) styles: Vec<Style>,
    /// What shares are of. A saved plot has no notes, so its axis has to say it.
    pub(super) whole: &'static str,
}

pub fn styles(dataset: &Dataset) -> Vec<Style> {
    Style::for_each(dataset.algorithms.iter().map(|entry| entry.name.as_str()))
}

impl<'a> Plotter<'a> {
    pub fn new(dataset: &'a Dataset, results: Vec<&'a ResultEntry>) -> Self {
        let mut references = results.iter().map(|it| dataset.instance(it).reference);
        let whole = if references.any(|reference| reference.is_only_a_bound()) {
            "the optimum or bound"
        } else {
            "the optimum"
        };
        Self {
            dataset,
            results,
            styles: styles(dataset),
            whole,
        }
    }

    /// The algorithms that plots show.
    pub(super) fn plotted(&self) -> Range<usize> {
        0..self.dataset.algorithms.len().min(MOST_PLOTTED)
    }

    pub(super) fn series(&self, algorithm: usize, trace: Trace) -> Series {
        Series {
            name: self.dataset.algorithms[algorithm].label.clone(),
            style: self.styles[algorithm],
            trace,
        }
    }

    pub fn quality(&self) -> Vec<Figure> {
        let spread = |algorithm: usize, shares: &Sample| Spread {
            name: self.dataset.algorithms[algorithm].label.clone(),
            style: self.styles[algorithm],
            quartiles: [0.0, 0.25, 0.5, 0.75, 1.0].map(|fraction| shares.quantile(fraction)),
            mean: shares.mean(),
        };
        let summaries = Summary::of_each(self.dataset, self.plotted(), &self.results);
        let rows: Vec<Spread> = summaries
            .iter()
            .filter_map(|row| Some(spread(row.algorithm, row.plan_shares()?)))
            .collect();
        if rows.is_empty() {
            return Vec::new();
        }
        let ends: Vec<f64> = rows.iter().flat_map(|row| row.quartiles).collect();
        let title = format!("Share of {}", self.whole);
        let axis = || Axis::share(&title, ends.iter().copied());
        let boxes = BoxPlot {
            title: title.clone(),
            x: axis(),
            rows,
        };
        let cumulative = LinePlot {
            title: "Distribution of the share".to_owned(),
            x: axis(),
            y: Axis::percent("Plans at or below"),
            series: self.staircases(
                |result| self.dataset.share(result),
                |_, plans| 1.0 / plans as f64,
            ),
        };
        vec![
            Figure::new(
                "share",
                boxes.picture(),
                "Boxes span the quartiles and whiskers the extremes. The bar is the median, the marker the mean.",
            ),
            Figure::new(
                "share-distribution",
                cumulative.picture(),
                "How many of an algorithm's plans reach no more than a given share. Further right is better.",
            ),
        ]
    }

    /// For each other algorithm, its share against the baseline's on the same instance.
    pub fn scatters(&self, baseline: usize) -> Vec<Figure> {
        let label = |algorithm: usize| &self.dataset.algorithms[algorithm].label;
        let mut figures = Vec::new();
        for (algorithm, pairs) in pairs(self.dataset, baseline, &self.results) {
            if algorithm >= MOST_PLOTTED || pairs.shares.is_empty() {
                continue;
            }
            let (own, base) = (label(algorithm), label(baseline));
            let shares = || pairs.shares.iter().flat_map(|&(x, y)| [x, y]);
            let axis = |name| Axis::share(&format!("Share of {name}"), shares());
            let mut series = self.series(algorithm, Trace::Cloud(pairs.shares.clone()));
            series.name = format!("above the line: {own} is better");
            let plot = LinePlot {
                title: format!("{own} against {base}"),
                x: axis(base),
                y: axis(own),
                series: vec![series],
            };
            let [wins, ties, losses] = pairs.outcomes;
            let caption =
                format!("A dot for each instance. Wins: {wins}, ties: {ties}, losses: {losses}.");
            let name = format!(
                "paired-{}",
                file_word(&self.dataset.algorithms[algorithm].name)
            );
            figures.push(Figure::new(&name, plot.picture(), &caption));
        }
        figures
    }

    pub fn speed(&self) -> Vec<Figure> {
        let dataset = self.dataset;
        let time = |result: &ResultEntry| {
            result
                .seconds
                .filter(|_| result.solved() && (result.algorithm as usize) < MOST_PLOTTED)
        };
        let mut fastest = vec![f64::INFINITY; dataset.instances.len()];
        let mut tried = vec![0_usize; dataset.algorithms.len()];
        for result in &self.results {
            let best = &mut fastest[result.instance as usize];
            *best = best.min(time(result).unwrap_or(f64::INFINITY));
            tried[result.algorithm as usize] += 1;
        }
        let factor = |result: &ResultEntry| Some(time(result)? / fastest[result.instance as usize]);
        let Some(slowest) = self
            .results
            .iter()
            .copied()
            .filter_map(factor)
            .reduce(f64::max)
        else {
            return Vec::new();
        };

        let solved = LinePlot {
            title: "Solved against time".to_owned(),
            x: Axis::seconds(
                "Time for one instance",
                self.results.iter().copied().filter_map(time),
            ),
            y: Axis::count("Instances solved", tried.iter().copied().max().unwrap_or(0)),
            series: self.staircases(time, |_, _| 1.0),
        };
        let profile = LinePlot {
            title: "Performance profile".to_owned(),
            x: Axis::factor("Time over that of the fastest algorithm", slowest),
            y: Axis::percent("Instances solved"),
            series: self.staircases(factor, |algorithm, _| 1.0 / tried[algorithm] as f64),
        };
        vec![
            Figure::new(
                "solved-against-time",
                solved.picture(),
                "How many instances an algorithm finishes when each is given this much time, whatever the quality of its answer.",
            ),
            Figure::new(
                "performance-profile",
                profile.picture(),
                "How often an algorithm finishes within a factor of the fastest on the same instance. Unsolved tasks keep a line below 100%.",
            ),
        ]
    }

    /// A staircase for each algorithm that has values. `rise` takes the algorithm and their number.
    fn staircases(
        &self,
        value: impl Fn(&ResultEntry) -> Option<f64>,
        rise: impl Fn(usize, usize) -> f64,
    ) -> Vec<Series> {
        let staircase = |algorithm: usize| {
            let own = self
                .results
                .iter()
                .copied()
                .filter(|result| result.algorithm as usize == algorithm);
            let values = Sample::new(own.filter_map(&value))?.into_sorted();
            Some(self.series(
                algorithm,
                Trace::Rising {
                    rise: rise(algorithm, values.len()),
                    values,
                },
            ))
        };
        self.plotted().filter_map(staircase).collect()
    }
}
