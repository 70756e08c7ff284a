//! Quality and time against each parameter that varied.

use super::figure::Figure;
use super::plots::Plotter;
use crate::chart::{Axis, LinePlot, Point, Series, Trace};
use crate::comparison::Summary;
use crate::dataset::Group;

/// Beyond this many values of a parameter, neighbours are pooled.
const MOST_VALUES: usize = 16;

/// A value, and the interval round it.
type Estimate = (f64, Option<(f64, f64)>);

/// The figures of every algorithm at each value of one parameter.
struct Breakdown {
    key: &'static str,
    /// A place on the axis, its label, and a summary for each algorithm.
    stops: Vec<(f64, String, Vec<Summary>)>,
    numeric: bool,
    pooled: bool,
}

impl Plotter<'_> {
    pub fn parameters(&self) -> Vec<Figure> {
        let figures = |key| {
            let breakdown = self.breakdown(key);
            [
                self.share_against(&breakdown),
                self.time_against(&breakdown),
            ]
        };
        self.dataset
            .varied_keys()
            .into_iter()
            .flat_map(figures)
            .flatten()
            .collect()
    }

    fn breakdown(&self, key: &'static str) -> Breakdown {
        let mut groups = self.dataset.groups(&[key]);
        groups.retain(|group| !group.values[0].is_empty());
        let pool_size = groups.len().div_ceil(MOST_VALUES).max(1);
        let stop = |(index, pool): (usize, &[Group])| {
            let label = pool[pool.len() / 2].values[0].clone();
            let results: Vec<_> = pool
                .iter()
                .flat_map(|group| group.results.iter().copied())
                .collect();
            (
                label.parse().unwrap_or(index as f64),
                label,
                Summary::of_each(self.dataset, self.plotted(), &results),
            )
        };
        Breakdown {
            key,
            stops: groups.chunks(pool_size).enumerate().map(stop).collect(),
            numeric: groups
                .iter()
                .all(|group| group.values[0].parse::<f64>().is_ok()),
            pooled: pool_size > 1,
        }
    }

    fn share_against(&self, breakdown: &Breakdown) -> Option<Figure> {
        let mean = |summary: &Summary| {
            let shares = summary.plan_shares()?;
            let mean = shares.mean();
            // No share lies outside 0 to 1, so neither does their true mean.
            let interval =
                |margin: f64| ((mean - margin).max(0.0), (mean + margin).min(mean.max(1.0)));
            Some((mean, shares.margin().map(interval)))
        };
        let axis = |values| Axis::share(&format!("Mean share of {}", self.whole), values);
        self.against(
            breakdown,
            "Share",
            mean,
            axis,
            "Means, with 95% confidence intervals.",
        )
    }

    fn time_against(&self, breakdown: &Breakdown) -> Option<Figure> {
        let median = |summary: &Summary| {
            let seconds = summary.seconds.as_ref()?;
            let quartiles = (seconds.quantile(0.25), seconds.quantile(0.75));
            Some((seconds.median(), (seconds.count() > 1).then_some(quartiles)))
        };
        let axis = |values| Axis::seconds("Median time", values);
        let caption =
            "Medians, with quartiles. A task stopped at a limit counts with the time it ran.";
        self.against(breakdown, "Time", median, axis, caption)
    }

    fn against(
        &self,
        breakdown: &Breakdown,
        measure: &str,
        estimate: impl Fn(&Summary) -> Option<Estimate>,
        axis: impl Fn(Vec<f64>) -> Axis,
        caption: &str,
    ) -> Option<Figure> {
        let Breakdown {
            key,
            stops,
            numeric,
            pooled,
        } = breakdown;
        let mut series: Vec<Series> = Vec::new();
        let mut values = Vec::new();
        for algorithm in self.plotted() {
            let mut points = Vec::new();
            for (x, _, summaries) in stops {
                if let Some((y, interval)) = estimate(&summaries[algorithm]) {
                    values.extend(<[f64; 2]>::from(interval.unwrap_or((y, y))));
                    points.push(Point { x: *x, y, interval });
                }
            }
            if !points.is_empty() {
                series.push(self.series(
                    algorithm,
                    if *numeric {
                        Trace::Joined(points)
                    } else {
                        Trace::Apart(points)
                    },
                ));
            }
        }
        if series.is_empty() {
            return None;
        }
        let ticks = stops.iter().map(|(x, label, _)| (*x, label.clone()));
        let x = if *numeric {
            Axis::at(key, ticks.collect())
        } else {
            Axis::categories(key, ticks.map(|(_, label)| label).collect())
        };
        let plot = LinePlot {
            title: format!("{measure} against {key}"),
            x,
            y: axis(values),
            series,
        };
        let pooling = if *pooled {
            " Neighbouring values are pooled."
        } else {
            ""
        };
        Some(Figure::new(
            &format!("{}-by-{key}", measure.to_lowercase()),
            plot.svg(),
            &format!("{caption}{pooling}"),
        ))
    }
}
