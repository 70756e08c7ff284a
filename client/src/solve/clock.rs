//! How a running solve stands, on standard error: one live line on a terminal, and a plain line
//! now and then elsewhere.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use mpscl_formats::text::{duration, number, printable};
use mpscl_model::{Progress, Watch};
use tokio::task::JoinHandle;

use crate::exit::note;

const TICK: Duration = Duration::from_millis(200);
/// A solve that ends sooner leaves no line in a log.
const FIRST_PLAIN_LINE: Duration = Duration::from_secs(2);
const PLAIN_INTERVAL: Duration = Duration::from_secs(10);

pub struct Clock {
    watch: Watch,
    running: Arc<Mutex<Option<Running>>>,
    ticker: JoinHandle<()>,
}

struct Running {
    task: String,
    started: Instant,
    next_plain_line: Duration,
    /// Made at the first tick that finds the solve slow, so that quick ones cause no flicker.
    line: Option<ProgressBar>,
}

impl Clock {
    pub fn new(watch: &Watch) -> Self {
        let running = Arc::new(Mutex::new(None::<Running>));
        let (shared, watched) = (Arc::clone(&running), watch.clone());
        let ticker = tokio::spawn(async move {
            loop {
                tokio::time::sleep(TICK).await;
                if let Some(running) = lock(&shared).as_mut() {
                    running.show(watched.progress());
                }
            }
        });
        Self {
            watch: watch.clone(),
            running,
            ticker,
        }
    }

    /// Shows the progress of `solve`, and has left the screen clean when it returns.
    pub fn during<T>(&self, instance: &str, algorithm: &str, solve: impl FnOnce() -> T) -> T {
        self.watch.report(Progress::default());
        *lock(&self.running) = Some(Running {
            task: format!("{algorithm} on {}", printable(instance)),
            started: Instant::now(),
            next_plain_line: FIRST_PLAIN_LINE,
            line: None,
        });
        let answer = solve();
        if let Some(line) = lock(&self.running).take().and_then(|running| running.line) {
            line.finish_and_clear();
        }
        answer
    }
}

impl Drop for Clock {
    fn drop(&mut self) {
        self.ticker.abort();
    }
}

impl Running {
    fn show(&mut self, progress: Progress) {
        let elapsed = self.started.elapsed();
        if elapsed < TICK {
            return;
        }
        // The name comes last, since a narrow terminal cuts the end.
        let time = duration(elapsed.as_secs_f64());
        let text = format!("{time}: {} ({})", figures(progress), self.task);
        let line = self.line.get_or_insert_with(|| {
            let style = ProgressStyle::with_template("{wide_msg}").expect("the template is valid");
            ProgressBar::no_length().with_style(style)
        });
        if !line.is_hidden() {
            line.set_message(text);
        } else if elapsed >= self.next_plain_line {
            self.next_plain_line = elapsed + PLAIN_INTERVAL;
            note!("{text}");
        }
    }
}

fn lock(running: &Mutex<Option<Running>>) -> MutexGuard<'_, Option<Running>> {
    running.lock().unwrap_or_else(PoisonError::into_inner)
}

fn figures(progress: Progress) -> String {
    let (measure, best, bound) = match (progress.value, progress.value_bound) {
        (None, None) => ("best weight", progress.weight, progress.bound),
        (value, bound) => ("best plan needs", value, bound),
    };
    match (best, bound) {
        (None, None) => "no plan yet".to_owned(),
        (None, Some(bound)) => format!("bound {}", number(bound)),
        (Some(best), None) => format!("{measure} {}", number(best)),
        (Some(best), Some(bound)) => {
            let (low, high) = if progress.value.is_some() {
                (bound, best)
            } else {
                (best, bound)
            };
            let gap = if high > low { (high - low) / high } else { 0.0 };
            // Rounded up, so that only a closed gap reads as none.
            let percent = (gap * 1e4 - 1e-9).ceil().abs() / 100.0;
            format!(
                "{measure} {}, bound {}, gap {percent:.2}%",
                number(best),
                number(bound)
            )
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_closed_gap_reads_as_none() {
        let shown = |weight, bound| {
            let mut progress = Progress::default();
            (progress.weight, progress.bound) = (Some(weight), Some(bound));
            figures(progress)
        };
        assert_eq!(shown(90.0, 100.0), "best weight 90, bound 100, gap 10.00%");
        assert!(shown(1e9, 1e9 + 1.0).ends_with("gap 0.01%"));
        assert!(shown(0.0, 0.0).ends_with("gap 0.00%"));
    }

    #[test]
    fn what_is_minimised_stands_in_place_of_the_weight() {
        let mut progress = Progress::default();
        (progress.weight, progress.value, progress.value_bound) =
            (Some(99.0), Some(12.0), Some(9.0));
        assert_eq!(figures(progress), "best plan needs 12, bound 9, gap 25.00%");
    }
}
