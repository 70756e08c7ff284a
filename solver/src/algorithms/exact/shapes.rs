//! Brings a problem of any shape to the search, which knows only paths along one line.

use mpscl_model::Limits;

use super::incumbent::{Goal, Incumbent};
use super::schedule::close_gap;
use super::shared_duals::SharedDuals;
use crate::algorithms::{class_dp, greedy};
use crate::budget::{Budget, Stop};
use crate::full_cover::end_to_end;
use crate::line::{Line, Window};
use crate::pricing::Network;

/// Up to this many combinations of sensors, `class-dp` is the faster.
const FEW_STATES: f64 = 300.0;
/// With more windows than this, a plan is secured before anything else.
const MANY_WINDOWS: usize = 200_000;

#[derive(Clone, Copy)]
pub(super) struct Search<'a> {
    /// Whether easy instances go to simpler methods.
    pub shortcuts: bool,
    /// It gives up before a pass wider than this.
    pub widest: usize,
    pub budget: &'a Budget<'a>,
}

/// Where a search ended.
pub(super) struct Ending {
    /// The best plan that meets the goal. On a ring a window may run past the last point.
    pub windows: Option<Vec<Window>>,
    /// No plan that meets the goal loses fewer ticks.
    pub least_loss: f64,
    /// Whether the plan is all that was asked for, or there is none.
    pub proved: bool,
    pub stop: Option<Stop>,
}

impl Search<'_> {
    pub fn run(&self, line: &Line, goal: Goal) -> Ending {
        let mut incumbent = Incumbent::new(line, goal);
        let stop = self
            .cover_required(&mut incumbent)
            .and_then(|()| match line.is_ring() {
                true => self.round_ring(&mut incumbent),
                false => self.along_line(&mut incumbent).map(drop),
            });
        Ending {
            least_loss: incumbent.least_loss,
            proved: incumbent.is_proved(),
            windows: incumbent.into_windows(),
            stop: stop.err(),
        }
    }

    /// Finds a first plan, or proves that there is none, on the required points alone. With the
    /// other points' weights in the duals, that would take far longer.
    fn cover_required(&self, incumbent: &mut Incumbent) -> Result<(), Stop> {
        let line = incumbent.line;
        let required: Vec<usize> = (0..line.points())
            .filter(|&point| line.is_required(point))
            .collect();
        if required.is_empty() {
            return Ok(());
        }
        let search = Search {
            budget: &self.budget.unreported(),
            ..*self
        };
        let alone = line.part(&required).counting_points();
        let ending = search.run(&alone, Goal::LoseAtMost(0.0));
        match ending.windows {
            Some(windows) => {
                let point = |index: usize| {
                    required[index % required.len()] + index / required.len() * line.points()
                };
                let windows = windows.iter().map(|window| Window {
                    class: window.class,
                    start: point(window.start),
                    end: point(window.end - 1) + 1,
                });
                incumbent.offer(windows.collect());
            }
            None if ending.proved => incumbent.prove(f64::INFINITY),
            None => {}
        }
        ending.stop.map_or(Ok(()), Err)
    }

    /// Returns the last duals, if it came to any.
    fn along_line(&self, incumbent: &mut Incumbent) -> Result<Option<Vec<f64>>, Stop> {
        let (line, budget) = (incumbent.line, self.budget);
        if self.shortcuts && !incumbent.is_proved() {
            incumbent.offer(end_to_end(line, budget).0);
        }
        if line.classes.is_empty() || !line.reaches_required() {
            incumbent.prove(f64::INFINITY);
        }
        if incumbent.is_proved() {
            return Ok(None);
        }
        if self.shortcuts
            && line.is_bare()
            && class_dp::states(&line.classes) <= FEW_STATES
            && let Ok(windows) = class_dp::best_windows(line, &line.classes, budget)
        {
            incumbent.offer(windows);
            incumbent.prove(f64::INFINITY);
            return Ok(None);
        }
        let large = line.points() * line.fleet().count() > MANY_WINDOWS;
        if large && budget.on_time().is_ok() {
            incumbent.offer(greedy::windows(line, budget).0);
        }
        if incumbent.is_proved() || self.widest == 0 {
            return Ok(None);
        }
        let duals = budget
            .on_time()
            .and_then(|()| close_gap(incumbent, self.widest, budget));
        if duals.is_err() && !large {
            incumbent.offer(greedy::windows(line, &Budget::start(Limits::default())).0);
        }
        duals.map(Some)
    }

    /// Cuts the ring where the fewest windows cross. Either no window of a plan crosses the cut, or
    /// one does, and the plan then lies along the line that begins at that window's start.
    fn round_ring(&self, ring: &mut Incumbent) -> Result<(), Stop> {
        let line = ring.line;
        let (cut, crossing) = line.narrowest_cut();
        let search = Search {
            budget: &self.budget.unreported(),
            ..*self
        };
        let (mut least_loss, mut duals) = (f64::INFINITY, None::<Vec<f64>>);
        for back in 0..=crossing {
            if ring.is_proved() {
                return Ok(());
            }
            let first = (cut + line.points() - back) % line.points();
            let opened = line.opened_at(first, back);
            let mut incumbent = Incumbent::to_beat(&opened, ring);
            if let Some(duals) = duals.as_ref().filter(|_| opened.reaches_required()) {
                // The last line's duals mostly show at once that this one holds nothing better.
                let network = Network::complete(&opened, self.budget)?;
                let mut shared = SharedDuals::new(&opened, &network, duals.clone());
                incumbent.prove(shared.spread(duals));
            }
            let ended = search.along_line(&mut incumbent);
            least_loss = least_loss.min(incumbent.least_loss);
            let windows = incumbent.into_windows().unwrap_or_default();
            ring.offer(
                windows
                    .iter()
                    .map(|window| window.shifted(first, line.points()))
                    .collect(),
            );
            if back == 0 && !line.has_required() {
                // A window that crosses the cut could start there, and lose only the points before it.
                ring.prove(least_loss - (opened.total() - opened.prefix[line.points() - crossing]));
            }
            ring.report(self.budget);
            duals = ended?.or(duals);
        }
        ring.prove(least_loss);
        Ok(())
    }
}
