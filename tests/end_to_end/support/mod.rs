//! A folder to work in, the programs to run there, and the means to break them.

mod postgres;
mod process;
pub mod programs;
mod proxy;
mod site;
pub mod sweeps;

use std::collections::BTreeSet;
use std::time::{Duration, Instant};

use serde_json::Value;

pub use postgres::Postgres;
pub use process::{Process, is_alive, signal};
pub use proxy::Proxy;
pub use rustix::process::Signal;
pub use site::Site;

/// Far more than anything here takes, even on a loaded machine.
const PATIENCE: Duration = Duration::from_secs(120);

/// Polls until `probe` gives a value.
#[track_caller]
pub fn eventually<T>(what: &str, mut probe: impl FnMut() -> Option<T>) -> T {
    let started = Instant::now();
    loop {
        if let Some(value) = probe() {
            return value;
        }
        assert!(started.elapsed() < PATIENCE, "waited in vain for {what}");
        std::thread::sleep(Duration::from_millis(20));
    }
}

#[track_caller]
pub fn wait_until(what: &str, mut holds: impl FnMut() -> bool) {
    eventually(what, || holds().then_some(()));
}

pub fn json_lines(text: &str) -> Vec<Value> {
    text.lines()
        .map(|line| serde_json::from_str(line).expect(line))
        .collect()
}

#[track_caller]
pub fn assert_one_result_each(results: &[Value], tasks: usize) {
    let task = |result: &Value| format!("{} {}", result["instance"], result["algorithm"]);
    let distinct: BTreeSet<_> = results.iter().map(task).collect();
    assert_eq!((results.len(), distinct.len()), (tasks, tasks));
}

#[track_caller]
pub fn assert_says(text: &str, words: &str) {
    assert!(text.contains(words), "`{words}` is not in:\n{text}");
}
