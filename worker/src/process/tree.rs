//! A process's descendants. Only Linux lists them; elsewhere there seem to be none, and process groups must do.

use std::fs;
use std::path::Path;
use std::thread;
use std::time::{Duration, Instant};

use rustix::process::{Pid, Signal, kill_process};

use super::usage;

/// A process that waits for a disk cannot die yet, but will without another signal.
const KILL_TIMEOUT: Duration = Duration::from_secs(1);

pub(super) fn pid(id: u32) -> Option<Pid> {
    Pid::from_raw(id.try_into().ok()?)
}

fn numbered_entries(folder: &str) -> impl Iterator<Item = u32> + use<> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    entries.filter_map(|entry| entry.file_name().to_str()?.parse().ok())
}

fn children(parent: u32) -> Vec<u32> {
    if !Path::new("/proc/thread-self/children").exists() {
        // This kernel was built without the lists.
        let all = numbered_entries("/proc");
        return all
            .filter(|&id| usage::parent_of(id) == Some(parent))
            .collect();
    }
    let mut children = Vec::new();
    for thread in numbered_entries(&format!("/proc/{parent}/task")) {
        let list = fs::read_to_string(format!("/proc/{parent}/task/{thread}/children"));
        let list = list.unwrap_or_default();
        children.extend(list.split(' ').filter_map(|id| id.parse::<u32>().ok()));
    }
    children
}

/// All below `root`, without the processes in `pruned` and theirs.
pub(super) fn descendants(root: u32, pruned: &[u32]) -> Vec<u32> {
    let (mut found, mut unvisited) = (Vec::new(), vec![root]);
    while let Some(parent) = unvisited.pop() {
        for child in children(parent) {
            if !pruned.contains(&child) && !found.contains(&child) {
                found.push(child);
                unvisited.push(child);
            }
        }
    }
    found
}

/// Kills all below `root`, which must adopt orphans and start nothing meanwhile.
pub(super) fn kill_descendants(root: u32) {
    let (begun, mut dead) = (Instant::now(), Vec::new());
    // A process may fork or be adopted during a pass, so it takes one more that finds only the dead.
    loop {
        let found = descendants(root, &[]);
        if found == dead || begun.elapsed() > KILL_TIMEOUT {
            return;
        }
        for process in found.iter().copied().filter_map(pid) {
            let _ = kill_process(process, Signal::KILL);
        }
        thread::sleep(Duration::from_millis(1));
        dead = found.into_iter().filter(|&id| usage::is_dead(id)).collect();
    }
}
