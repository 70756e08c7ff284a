//! The report's HTML. The template escapes all text; only our own SVG, style and script go in raw.

use maud::{DOCTYPE, Markup, PreEscaped, html};
use mpscl_proto::wire;

use super::figure::{Figure, name_apart};
use super::plots::{MOST_PLOTTED, styles};
use super::questions::{MOST_QUESTIONS, Plots};
use super::repeat;
use super::worst::Worst;
use crate::comparison::{Comparison, Paired};
use crate::dataset::Dataset;
use crate::error::Error;
use crate::stored::StoredInstance;
use crate::table::Table;
use mpscl_formats::text::{count, duration, listed, printable};

const POLICY: &str =
    "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data:";
const MOST_IN_TITLE: usize = 5;
const MOST_MESSAGE_CHARACTERS: usize = 400;

/// The tables, plots and worst plans of a [`Dataset`].
pub struct Report<'a> {
    dataset: &'a Dataset,
    comparison: Comparison<'a>,
    paired: Option<Paired<'a>>,
    plots: Vec<Plots>,
    has_unplotted_questions: bool,
    worst: Worst,
}

impl<'a> Report<'a> {
    /// The few instances whose plans the report draws, which a dataset does not hold: the batch
    /// of each, and its place there.
    pub fn instances_to_draw(dataset: &Dataset) -> Vec<(&wire::Batch, u64)> {
        Worst::instances_to_draw(dataset)
    }

    /// `drawn` are the instances that [`Report::instances_to_draw`] names, in its order. Without
    /// them the report has no drawn plans.
    pub fn new(dataset: &'a Dataset, drawn: &[StoredInstance]) -> Result<Self, Error> {
        Self::build(dataset, drawn, None)
    }

    /// The same, with each algorithm also held against `baseline`, instance by instance.
    pub fn against(
        dataset: &'a Dataset,
        drawn: &[StoredInstance],
        baseline: &str,
    ) -> Result<Self, Error> {
        Self::build(dataset, drawn, Some(Paired::new(dataset, baseline, &[])?))
    }

    fn build(
        dataset: &'a Dataset,
        drawn: &[StoredInstance],
        paired: Option<Paired<'a>>,
    ) -> Result<Self, Error> {
        let baseline = paired.as_ref().map(|paired| paired.baseline);
        let (mut plots, has_unplotted_questions) = Plots::for_each_question(dataset, baseline);
        name_apart(plots.iter_mut().flat_map(Plots::figures_mut));
        Ok(Self {
            dataset,
            comparison: Comparison::new(dataset, &[])?,
            paired,
            plots,
            has_unplotted_questions,
            worst: Worst::new(dataset, drawn)?,
        })
    }

    /// The comparison at the top of the page.
    pub fn comparison(&self) -> &Comparison<'a> {
        &self.comparison
    }

    /// Every picture of the page.
    pub fn figures(&self) -> impl Iterator<Item = &Figure> {
        let plans = self.worst.drawings.iter().flat_map(|(_, figures)| figures);
        self.plots.iter().flat_map(Plots::figures).chain(plans)
    }

    /// The whole page.
    pub fn html(&self) -> String {
        self.page().into_string()
    }

    fn page(&self) -> Markup {
        let title = listed(
            self.dataset.batches.iter().map(repeat::title),
            MOST_IN_TITLE,
        );
        let quality = "No plan has an optimum or a bound to be measured against.";
        let parameters = "No parameter varied among the solved instances.";
        let mut sections = vec![
            ("comparison", "Comparison", self.table()),
            (
                "quality",
                "Quality",
                self.section(|it| &it.quality, quality),
            ),
            (
                "speed",
                "Speed",
                self.section(|it| &it.speed, "No task was solved."),
            ),
            (
                "parameters",
                "Parameters",
                self.section(|it| &it.parameters, parameters),
            ),
            ("worst", "Worst instances", self.worst()),
            ("unsolved", "Failures and limits", self.unsolved()),
            ("repeat", "Repeating the run", repeat::html(self.dataset)),
        ];
        if matches!(&self.plots[..], [only] if only.figures().count() == only.parameters.len() && !only.parameters.is_empty())
        {
            // Curves have no plots but those against the number of sensors.
            sections.drain(1..3);
        }
        if let Some(paired) = &self.paired {
            let content = html! { (paired.table().html(&[])) (self.section(|it| &it.paired, "")) };
            sections.insert(1, ("paired", "Instance by instance", content));
        }
        html! {
            (DOCTYPE)
            html lang="en" {
                head {
                    meta charset="utf-8";
                    meta name="viewport" content="width=device-width, initial-scale=1";
                    meta http-equiv="Content-Security-Policy" content=(POLICY);
                    link rel="icon" href="data:,";
                    title { (title) " · mpscl report" }
                    style { (PreEscaped(include_str!("report.css"))) }
                }
                body {
                    header {
                        p.kicker { "Max-weighted point sweep coverage on lines" }
                        h1 { (title) }
                        (self.totals())
                        nav { @for (id, heading, _) in &sections { a href={ "#" (id) } { (heading) } } }
                    }
                    main {
                        @for line in self.comparison.faults() { p.fault role="alert" { (line) } }
                        @for (id, heading, content) in &sections { section id=(id) { h2 { (heading) } (content) } }
                    }
                    footer {
                        "Made by mpscl " (env!("CARGO_PKG_VERSION")) ". “Optimal” means best among separation plans, "
                        "in which each sensor patrols a stretch of its own, and on a ring among convoys too."
                    }
                    script { (PreEscaped(include_str!("report.js"))) }
                }
            }
        }
    }

    fn totals(&self) -> Markup {
        let Dataset {
            instances,
            algorithms,
            results,
            ..
        } = self.dataset;
        let proved = instances
            .iter()
            .filter(|instance| instance.reference.optimum().is_some())
            .count();
        let unsolved = results.iter().filter(|result| !result.solved()).count();
        let seconds = results
            .iter()
            .filter_map(|result| result.seconds)
            .fold(0.0, |sum, seconds| sum + seconds);
        let counts = [
            ("Instances", instances.len()),
            ("Optima proved", proved),
            ("Algorithms", algorithms.len()),
            ("Results", results.len()),
            ("Unsolved", unsolved),
        ];
        html! { dl.totals {
            @for (name, value) in counts { div { dt { (name) } dd { (count(value as u64)) } } }
            div { dt { "Solving time" } dd { (duration(seconds)) } }
        } }
    }

    fn table(&self) -> Markup {
        let styles = styles(self.dataset);
        let rows = self.comparison.summaries();
        let swatches: Vec<_> = rows.map(|row| styles[row.algorithm].swatch()).collect();
        let mut table = self.comparison.table();
        if self.has_unplotted_questions {
            table.notes.push(format!(
                "The plots show the first {MOST_QUESTIONS} questions."
            ));
        }
        if styles.len() > MOST_PLOTTED {
            table.notes.push(format!(
                "The plots show the first {MOST_PLOTTED} algorithms."
            ));
        }
        table.html(&swatches)
    }

    /// Some plots of each question, under its name unless there is no other.
    fn section(&self, part: fn(&Plots) -> &Vec<Figure>, if_none: &str) -> Markup {
        let shown: Vec<_> = self
            .plots
            .iter()
            .filter(|it| !part(it).is_empty())
            .collect();
        html! {
            @if shown.is_empty() { p.lead { (if_none) } }
            @for plots in shown {
                @if self.plots.len() > 1 { h3 { "The " (plots.question) } }
                .plots { @for plot in part(plots) { (figure(plot)) } }
            }
        }
    }

    fn worst(&self) -> Markup {
        let Worst {
            by_share,
            table,
            drawings,
        } = &self.worst;
        html! {
            @if table.rows.is_empty() {
                p.lead { "There are no plans." }
            } @else {
                p.lead {
                    @if *by_share { "Each algorithm's lowest shares." }
                    @else { "No plan is known to fall short of the optimum, so these are the slowest solves." }
                }
                (table.html(&[]))
                @for (index, (heading, figures)) in drawings.iter().enumerate() {
                    details open[index == 0] {
                        summary { (printable(heading)) }
                        @for drawing in figures { (figure(drawing)) }
                    }
                }
            }
        }
    }

    fn unsolved(&self) -> Markup {
        let dataset = self.dataset;
        let mut rows = Vec::new();
        for (&(algorithm, status), messages) in &dataset.messages {
            let own = self
                .comparison
                .summaries()
                .filter(|row| row.algorithm == algorithm as usize);
            let tasks: usize = own.map(|row| row.with_status(status)).sum();
            let mut lead = vec![
                dataset.algorithms[algorithm as usize].label.clone(),
                format!("{} {status}", count(tasks as u64)),
            ];
            for (instance, message) in messages {
                let name = dataset.instances[*instance as usize].name.to_string();
                let mut row = std::mem::replace(&mut lead, vec![String::new(); 2]);
                row.extend([
                    name,
                    message.chars().take(MOST_MESSAGE_CHARACTERS).collect(),
                ]);
                rows.push(row);
            }
        }
        let header = ["Algorithm", "Tasks", "First instances", "Message"]
            .map(String::from)
            .into();
        let table = Table {
            header,
            name_columns: 4,
            rows,
            notes: Vec::new(),
        };
        html! {
            @if table.rows.is_empty() { p.lead { "No task failed, met a limit or was unsupported." } } @else { (table.html(&[])) }
        }
    }
}

fn figure(figure: &Figure) -> Markup {
    html! {
        figure {
            .picture { (PreEscaped(figure.picture.svg())) }
            figcaption {
                span { (printable(&figure.caption)) }
                button type="button" data-file={ (figure.name) ".svg" } { "Save SVG" }
            }
        }
    }
}
