//! Progress on standard error: a bar on a terminal, and a plain line now and then elsewhere.

use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use mpscl_proto::wire::{self, BatchState};
use mpscl_session::Wait;

use super::wording;
use crate::exit::note;
use crate::output::terminal::wrapped;
use crate::stderr;
use mpscl_formats::text::duration;

const PLAIN_INTERVAL: Duration = Duration::from_secs(10);

const BAR: &str = "{wide_bar} {msg}";
const BAR_UNDER_NOTE: &str = "{prefix}\n{wide_bar} {msg}";

pub struct Meter {
    /// It hides itself where standard error is no terminal.
    bar: ProgressBar,
    wait: Option<Wait>,
    started: Instant,
    done_at_start: u64,
    last_line: Instant,
}

impl Meter {
    pub fn new(progress: &wire::Progress) -> Self {
        let bar = ProgressBar::new(progress.tasks).with_style(style(BAR));
        stderr::share_with(&bar);
        Self {
            bar,
            wait: None,
            started: Instant::now(),
            done_at_start: progress.done,
            last_line: Instant::now(),
        }
    }

    pub fn bar(&self) -> ProgressBar {
        self.bar.clone()
    }

    pub fn show(&mut self, progress: &wire::Progress, wait: Option<Wait>) {
        if wait != self.wait {
            self.wait = wait;
            // The time spent waiting says nothing about the rate.
            (self.started, self.done_at_start) = (Instant::now(), progress.done);
            self.show_wait(progress);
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
    fn seconds_left(&self, progress: &wire::Progress) -> Option<f64> {
        let (gained, elapsed) = (
            progress.done.saturating_sub(self.done_at_start),
            self.started.elapsed(),
        );
        let left = progress.tasks.saturating_sub(progress.done);
        (gained > 0 && elapsed.as_secs() > 0)
            .then(|| elapsed.as_secs_f64() * left as f64 / gained as f64)
    }

    /// On a terminal the reason stands above the bar for as long as it holds. A log is told when it ends.
    fn show_wait(&self, progress: &wire::Progress) {
        let reason = self
            .wait
            .as_ref()
            .map(|wait| format!("note: {}", wording::wait(wait)));
        match (reason, self.bar.is_hidden()) {
            (Some(reason), true) => note!("{reason}"),
            (None, true) if progress.state() == BatchState::Cancelled => {}
            (None, true) => note!("note: a worker has joined"),
            (Some(reason), false) => {
                self.bar.set_style(style(BAR_UNDER_NOTE));
                self.bar.set_prefix(wrapped(&stderr::harmless(&reason)));
            }
            (None, false) => self.bar.set_style(style(BAR)),
        }
    }

    /// Takes the bar off the screen.
    pub fn close(self) {
        self.bar.finish_and_clear();
    }
}

fn style(template: &str) -> ProgressStyle {
    ProgressStyle::with_template(template).expect("the template is valid")
}
