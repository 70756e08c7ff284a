//! The plots for each question that a dataset answers. No plot mixes two.

use super::figure::Figure;
use super::plots::Plotter;
use crate::dataset::{Dataset, QUESTION};

/// The table has every question; the plots of more than this many would swamp the page.
pub const MOST_QUESTIONS: usize = 8;

#[derive(Default)]
pub struct Plots {
    pub question: String,
    pub quality: Vec<Figure>,
    pub paired: Vec<Figure>,
    pub speed: Vec<Figure>,
    pub parameters: Vec<Figure>,
}

impl Plots {
    /// Also says whether some questions are left out. `baseline` is an algorithm to pair the others with.
    pub fn for_each_question(dataset: &Dataset, baseline: Option<usize>) -> (Vec<Self>, bool) {
        let (curves, others): (Vec<_>, Vec<_>) =
            (dataset.results.iter()).partition(|it| dataset.cell(it).asked.sensor_limit.is_some());
        let groups = dataset.groups(others, &[QUESTION]);
        let has_more = groups.len() > MOST_QUESTIONS;
        let mut all = Vec::new();
        for mut group in groups.into_iter().take(MOST_QUESTIONS) {
            let plotter = Plotter::new(dataset, group.results);
            all.push(Self {
                question: group.values.swap_remove(0),
                quality: plotter.quality(),
                paired: baseline.map(|it| plotter.scatters(it)).unwrap_or_default(),
                speed: plotter.speed(),
                parameters: plotter.parameters(),
            });
        }
        if !curves.is_empty() {
            all.push(Self {
                question: "most weight for each number of sensors".to_owned(),
                parameters: Plotter::new(dataset, curves).curve(),
                ..Self::default()
            });
        }
        (all, has_more)
    }

    pub fn figures(&self) -> impl Iterator<Item = &Figure> {
        let sections = [&self.quality, &self.paired, &self.speed, &self.parameters];
        sections.into_iter().flatten()
    }

    pub fn figures_mut(&mut self) -> impl Iterator<Item = &mut Figure> {
        let sections = [
            &mut self.quality,
            &mut self.paired,
            &mut self.speed,
            &mut self.parameters,
        ];
        sections.into_iter().flatten()
    }
}
