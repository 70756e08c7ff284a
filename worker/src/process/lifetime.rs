//! A solver process ends with its parent, and takes along all that it has started.

use std::os::unix::process::parent_id;
use std::time::Duration;
use std::{io, process, thread};

use rustix::process::{Signal, getpgrp, getpid, kill_current_process_group};

use super::tree;

const PARENT_CHECK: Duration = Duration::from_millis(50);

pub(super) fn die_with(parent: u32) -> io::Result<()> {
    #[cfg(target_os = "linux")]
    rustix::process::set_parent_process_death_signal(Some(Signal::KILL))?;
    #[cfg(not(target_os = "linux"))]
    watch_parent(parent)?;
    match parent_id() == parent {
        true => Ok(()),
        false => Err(io::ErrorKind::BrokenPipe.into()),
    }
}

/// Call it before starting any process. A daemon then stays in this one's tree, and this one outlives its parent
/// for long enough to kill that tree.
pub(super) fn become_parent() -> io::Result<()> {
    #[cfg(target_os = "linux")]
    {
        watch_parent(parent_id())?;
        rustix::process::set_child_subreaper(Some(getpid()))?;
        rustix::process::set_parent_process_death_signal(None)?;
    }
    Ok(())
}

fn watch_parent(parent: u32) -> io::Result<()> {
    let watching = thread::Builder::new().spawn(move || {
        while parent_id() == parent {
            thread::sleep(PARENT_CHECK);
        }
        exit_with_descendants()
    });
    watching.map(drop)
}

pub(super) fn exit_with_descendants() -> ! {
    tree::kill_descendants(process::id());
    // A worker gives each solver process a group of its own.
    if getpgrp() == getpid() {
        let _ = kill_current_process_group(Signal::KILL);
    }
    process::exit(1)
}
