//! Quality and time against each parameter or tag that varied.

use mpscl_model::Minimised;

use super::figure::{Figure, file_word};
use super::plots::Plotter;
use crate::chart::{Axis, LinePlot, Point, Series, Trace};
use crate::comparison::Summary;
use crate::dataset::{Group, SENSOR_LIMIT};
use crate::label;

/// Beyond this many values of a parameter, neighbours are pooled.
const MOST_VALUES: usize = 16;

/// Instances may have any number of tags, and a report must stay small.
const MOST_KEYS: usize = 24;
const LABEL_ROOM: f64 = 110.0;

/// A value, and the interval round it.
type Estimate = (f64, Option<(f64, f64)>);

/// The figures of every algorithm at each value of one parameter.
struct Breakdown<'a> {
    key: &'a str,
    /// A place on the axis, its label, and a summary for each algorithm.
    stops: Vec<(f64, String, Vec<Summary>)>,
    numeric: bool,
    pooled: bool,
}

impl Plotter<'_> {
    pub fn parameters(&self) -> Vec<Figure> {
        let keys = self.dataset.varied_keys(&self.results).into_iter();
        let breakdowns = keys.take(MOST_KEYS).map(|key| self.breakdown(key));
        // Names have no neighbours to be pooled with.
        let breakdowns = breakdowns.filter(|it| it.numeric || !it.pooled);
        let figures = |it: Breakdown| {
            [
                self.value_against(&it),
                self.share_against(&it),
                self.time_against(&it),
            ]
        };
        breakdowns.flat_map(figures).flatten().collect()
    }

    /// For the points of curves. Each number of sensors is a question of its own, so none is pooled.
    pub fn curve(&self) -> Vec<Figure> {
        let it = self.breakdown(SENSOR_LIMIT);
        let figures = [
            self.objective_against(&it, "Weight"),
            self.share_against(&it),
            self.time_against(&it),
        ];
        figures.into_iter().flatten().collect()
    }

    fn value_against(&self, breakdown: &Breakdown) -> Option<Figure> {
        let measure = match self.dataset.cell(self.results.first()?).asked.minimised? {
            Minimised::Sensors => "Sensors",
            Minimised::Period => "Period",
        };
        self.objective_against(breakdown, measure)
    }

    fn objective_against(&self, breakdown: &Breakdown, measure: &str) -> Option<Figure> {
        let mean = |summary: &Summary| Some((summary.objectives.as_ref()?.mean(), None));
        let axis = |values| Axis::amount(&format!("Mean {}", measure.to_lowercase()), values);
        self.against(
            breakdown,
            measure,
            mean,
            axis,
            "Means over each algorithm's plans.",
        )
    }

    fn breakdown<'a>(&self, key: &'a str) -> Breakdown<'a> {
        let mut groups = self.dataset.groups(self.results.iter().copied(), &[key]);
        groups.retain(|group| !group.values[0].is_empty());
        let is_number = |group: &Group| group.values[0].parse().is_ok_and(f64::is_finite);
        let numeric = groups.iter().all(is_number);
        let pool_size = match key {
            SENSOR_LIMIT => 1,
            _ => groups.len().div_ceil(MOST_VALUES).max(1),
        };
        let stop = |(index, pool): (usize, &[Group])| {
            let label = pool[pool.len() / 2].values[0].clone();
            let results: Vec<_> = pool
                .iter()
                .flat_map(|group| group.results.iter().copied())
                .collect();
            (
                label
                    .parse()
                    .ok()
                    .filter(|_| numeric)
                    .unwrap_or(index as f64),
                label::fit(&label, LABEL_ROOM),
                Summary::of_each(self.dataset, self.plotted(), &results),
            )
        };
        Breakdown {
            key,
            stops: groups.chunks(pool_size).enumerate().map(stop).collect(),
            numeric,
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
            &format!("{}-by-{}", measure.to_lowercase(), file_word(key)),
            plot.picture(),
            &format!("{caption}{pooling}"),
        ))
    }
}
