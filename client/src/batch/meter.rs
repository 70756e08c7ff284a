//! Progress on standard error: a bar on a terminal, and a plain line now and then elsewhere.

use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use mpscl_proto::v1::{self, BatchState};

use super::wording;
use crate::exit::note;
use crate::output::text::duration;

const PLAIN_INTERVAL: Duration = Duration::from_secs(10);

pub struct Meter {
    /// It hides itself where standard error is no terminal.
    bar: ProgressBar,
    is_aside: bool,
    started: Instant,
    done_at_start: u64,
    last_line: Instant,
}

impl Meter {
    pub fn new(progress: &v1::Progress) -> Self {
        let style =
            ProgressStyle::with_template("{wide_bar} {msg}").expect("the template is valid");
        Self {
            bar: ProgressBar::new(progress.tasks).with_style(style),
            is_aside: false,
            started: Instant::now(),
            done_at_start: progress.done,
            last_line: Instant::now(),
        }
    }

    pub fn bar(&self) -> ProgressBar {
        self.bar.clone()
    }

    pub fn show(&mut self, progress: &v1::Progress) {
        if std::mem::take(&mut self.is_aside) {
            self.bar.set_draw_target(ProgressDrawTarget::stderr());
        }
        let mut text = wording::done(progress);
        text.extend(
            self.seconds_left(progress)
                .map(|left| format!(", about {} left", duration(left))),
        );
        if !self.bar.is_hidden() {
            self.bar.set_position(progress.done);
            self.bar.set_message(text);
        } else if self.last_line.elapsed() >= PLAIN_INTERVAL
            && progress.state() == BatchState::Running
        {
            self.last_line = Instant::now();
            note!("{text}");
        }
    }

    /// At the mean rate so far: results come in bursts, so a recent rate would swing wildly.
    fn seconds_left(&self, progress: &v1::Progress) -> Option<f64> {
        let (gained, elapsed) = (
            progress.done.saturating_sub(self.done_at_start),
            self.started.elapsed(),
        );
        let left = progress.tasks.saturating_sub(progress.done);
        (gained > 0 && elapsed.as_secs() > 0)
            .then(|| elapsed.as_secs_f64() * left as f64 / gained as f64)
    }

    pub fn note(&self, text: &str) {
        self.bar.suspend(|| note!("note: {text}"));
    }

    /// Takes the bar off the screen until there is progress to show again.
    pub fn step_aside(&mut self) {
        self.is_aside = true;
        self.bar.finish_and_clear();
        self.bar.set_draw_target(ProgressDrawTarget::hidden());
        self.bar.reset();
    }
}
