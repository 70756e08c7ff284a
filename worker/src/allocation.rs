//! What a worker may use, as Slurm or a container has granted it.

use std::num::NonZeroU16;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, SystemTime, UNIX_EPOCH};
use std::{env, fs, thread};

/// A control group with no limit shows a number near 2^63.
const UNLIMITED_BYTES: u64 = 1 << 60;

/// The cores, memory and time that a worker may use.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Allocation {
    /// How many tasks to solve at once.
    pub slots: NonZeroU16,
    /// The memory of all slots together, if it is limited.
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
        let mut allocation = Self::from_slurm(|name| env::var(name).ok(), cores, SystemTime::now());
        let groups = fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
        let group_bytes = control_group_memory(&groups, Path::new("/sys/fs/cgroup"));
        allocation.memory_bytes = allocation.memory_bytes.into_iter().chain(group_bytes).min();
        allocation.wall_time = allocation.wall_time.or_else(ask_squeue);
        allocation
    }

    fn from_slurm(variable: impl Fn(&str) -> Option<String>, cores: u64, now: SystemTime) -> Self {
        // Slurm writes 0 for "all there is".
        let number = |name| variable(name)?.parse().ok().filter(|&n: &u64| n > 0);
        let cores = number("SLURM_CPUS_PER_TASK")
            .or(number("SLURM_CPUS_ON_NODE"))
            .unwrap_or(cores);
        let mebibytes = number("SLURM_MEM_PER_NODE")
            .or(number("SLURM_MEM_PER_CPU").map(|each| each.saturating_mul(cores)));
        let since_1970 = now.duration_since(UNIX_EPOCH).unwrap_or_default();
        let array = variable("SLURM_ARRAY_JOB_ID").zip(variable("SLURM_ARRAY_TASK_ID"));
        Self {
            slots: u16::try_from(cores)
                .ok()
                .and_then(NonZeroU16::new)
                .unwrap_or(NonZeroU16::MAX),
            memory_bytes: mebibytes.map(|size| size.saturating_mul(1 << 20)),
            wall_time: number("SLURM_JOB_END_TIME")
                .map(|end| Duration::from_secs(end).saturating_sub(since_1970)),
            job: array
                .map(|(array, index)| format!("{array}_{index}"))
                .or(variable("SLURM_JOB_ID"))
                .unwrap_or_default(),
        }
    }
}

/// Older versions of Slurm do not put a job's end in its environment.
fn ask_squeue() -> Option<Duration> {
    let job = env::var("SLURM_JOB_ID").ok()?;
    let answer = Command::new("squeue")
        .args(["--noheader", "--format=%A %L", "--jobs", &job])
        .stderr(Stdio::null())
        .output()
        .ok()?;
    // One job of an array shares its id with the array, and so lists its siblings too.
    String::from_utf8_lossy(&answer.stdout)
        .lines()
        .find_map(|line| parse_slurm_time(line.strip_prefix(&job)?.strip_prefix(' ')?))
}

/// Reads `[DAYS-][HOURS:]MINUTES:SECONDS`.
fn parse_slurm_time(text: &str) -> Option<Duration> {
    let parts = text.trim().rsplit([':', '-']).zip([1, 60, 3600, 86_400]);
    parts
        .map(|(part, unit)| Some(u64::from(part.parse::<u32>().ok()?) * unit))
        .sum::<Option<u64>>()
        .map(Duration::from_secs)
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

    fn in_job(variables: &[(&str, &str)]) -> Allocation {
        let lookup = |name: &str| Some(variables.iter().find(|pair| pair.0 == name)?.1.to_owned());
        Allocation::from_slurm(lookup, 64, UNIX_EPOCH + Duration::from_secs(1000))
    }

    #[test]
    fn a_slurm_job_gives_slots_memory_and_wall_time() {
        let allocation = in_job(&[
            ("SLURM_CPUS_PER_TASK", "4"),
            ("SLURM_CPUS_ON_NODE", "8"),
            ("SLURM_MEM_PER_CPU", "512"),
            ("SLURM_JOB_END_TIME", "4600"),
            ("SLURM_JOB_ID", "19"),
            ("SLURM_ARRAY_JOB_ID", "17"),
            ("SLURM_ARRAY_TASK_ID", "2"),
        ]);
        assert_eq!(allocation.slots.get(), 4);
        assert_eq!(allocation.memory_bytes, Some(2 << 30));
        assert_eq!(allocation.wall_time, Some(Duration::from_secs(3600)));
        assert_eq!(allocation.job, "17_2");
    }

    #[test]
    fn a_job_with_all_of_a_nodes_memory_has_no_limit() {
        let allocation = in_job(&[("SLURM_MEM_PER_NODE", "0")]);
        assert_eq!(
            (allocation.slots.get(), allocation.memory_bytes),
            (64, None)
        );
    }

    #[test]
    fn times_left_are_read_as_squeue_prints_them() {
        let seconds = |text| parse_slurm_time(text).map(|time| time.as_secs());
        assert_eq!(seconds("4:05"), Some(245));
        assert_eq!(seconds("1:00:00"), Some(3600));
        assert_eq!(seconds("2-03:00:01"), Some(183_601));
        assert_eq!(seconds("UNLIMITED"), None);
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
