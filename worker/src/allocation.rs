//! What a worker may use, as Slurm or a container has granted it.

use std::num::NonZeroU16;
use std::path::Path;
use std::time::Duration;
use std::{fs, thread};

use crate::slurm::Grant;

/// A control group with no limit shows a number near 2^63.
const UNLIMITED_BYTES: u64 = 1 << 60;

/// The cores, memory and time that a worker may use.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Allocation {
    /// How many tasks to solve at once.
    pub slots: NonZeroU16,
    /// The memory of the worker and all its slots together, if it is limited.
    pub memory_bytes: Option<u64>,
    /// The time that is left, if it is limited.
    pub wall_time: Option<Duration>,
    /// The Slurm job, or empty.
    pub job: String,
}

impl Allocation {
    /// Reads the allocation of the Slurm job, container or machine that this process runs in.
    pub fn detect() -> Self {
        // This already honours CPU affinity and a control group's quota.
        let cores = thread::available_parallelism().map_or(1, |cores| cores.get() as u64);
        let groups = fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
        let group_bytes = control_group_memory(&groups, Path::new("/sys/fs/cgroup"));
        Self::within(Grant::detect(), cores, group_bytes)
    }

    fn within(grant: Grant, cores: u64, group_bytes: Option<u64>) -> Self {
        let memory_bytes = grant.memory_bytes.into_iter().chain(group_bytes).min();
        Self {
            slots: u16::try_from(grant.cores.unwrap_or(cores))
                .ok()
                .and_then(NonZeroU16::new)
                .unwrap_or(NonZeroU16::MAX),
            // The tasks of a step share one control group.
            memory_bytes: memory_bytes.map(|bytes| bytes / grant.tasks_on_node),
            wall_time: grant.wall_time,
            job: grant.job,
        }
    }
}

/// The tightest memory limit on the groups in `/proc/self/cgroup` or their ancestors, in either version.
fn control_group_memory(groups: &str, root: &Path) -> Option<u64> {
    groups
        .lines()
        .filter_map(|line| match line.splitn(3, ':').collect::<Vec<_>>()[..] {
            [_, "", group] => Some((root.to_owned(), group, "memory.max")),
            [_, "memory", group] => Some((root.join("memory"), group, "memory.limit_in_bytes")),
            _ => None,
        })
        .flat_map(|(mount, group, file)| {
            let levels = Path::new(group.trim_start_matches('/')).ancestors();
            levels.map(move |level| mount.join(level).join(file))
        })
        .filter_map(|file| fs::read_to_string(file).ok()?.trim().parse().ok())
        .filter(|&bytes| bytes < UNLIMITED_BYTES)
        .min()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tasks_of_a_step_share_the_tighter_of_its_limits() {
        let allocation = |group_bytes| {
            let grant = Grant {
                cores: Some(1),
                memory_bytes: Some(4000),
                tasks_on_node: 4,
                wall_time: None,
                job: String::new(),
            };
            let allocation = Allocation::within(grant, 64, group_bytes);
            (allocation.slots.get(), allocation.memory_bytes)
        };
        assert_eq!(allocation(None), (1, Some(1000)));
        assert_eq!(allocation(Some(2000)), (1, Some(500)));
    }

    #[test]
    fn the_tightest_control_group_decides() {
        let root = tempfile::tempdir().unwrap();
        let write = |file: &str, text| {
            let file = root.path().join(file);
            fs::create_dir_all(file.parent().unwrap()).unwrap();
            fs::write(file, text).unwrap();
        };
        write("job/step/memory.max", "max\n");
        write("job/memory.max", "5000\n");
        write("memory.max", "9000\n");
        write("memory/old/memory.limit_in_bytes", "7000\n");
        write("memory/memory.limit_in_bytes", "9223372036854771712\n");
        let limit = |groups| control_group_memory(groups, root.path());
        assert_eq!(limit("0::/job/step\n"), Some(5000));
        assert_eq!(limit("4:memory:/old\n1:cpu:/\n"), Some(7000));
        assert_eq!(limit("4:memory:/\n"), None);
    }
}
