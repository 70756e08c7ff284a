//! What Slurm has granted the job that this process runs in, from its environment and from Slurm's commands.

use std::env;
use std::process::{Command, Stdio};
use std::time::{Duration, SystemTime, UNIX_EPOCH};

/// The variables that describe a job's resources. Slurm sets only those that apply, and passes the others on
/// from wherever the job was submitted, which may be another job.
const RESOURCE_VARIABLES: [&str; 6] = [
    "SLURM_CPUS_PER_TASK",
    "SLURM_CPUS_ON_NODE",
    "SLURM_MEM_PER_CPU",
    "SLURM_MEM_PER_NODE",
    "SLURM_STEP_TASKS_PER_NODE",
    "SLURM_JOB_END_TIME",
];

/// One of Slurm's commands, free of the variables that would hide jobs from it or describe another job.
pub fn slurm_command(program: &str) -> Command {
    let mut command = Command::new(program);
    let is_filter = |name: &str| name.starts_with("SQUEUE_") || name.starts_with("SCANCEL_");
    let names = env::vars_os().filter_map(|(name, _)| name.into_string().ok());
    for name in names.filter(|name| is_filter(name) || RESOURCE_VARIABLES.contains(&name.as_str()))
    {
        command.env_remove(name);
    }
    command
}

/// This process's part of a job. Outside one, nothing is known.
pub(crate) struct Grant {
    pub cores: Option<u64>,
    /// The memory of all the tasks on this node.
    pub memory_bytes: Option<u64>,
    /// How many copies of this program `srun` has started on this node.
    pub tasks_on_node: u64,
    pub wall_time: Option<Duration>,
    pub job: String,
}

/// A job's time limit, as Slurm has it now.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TimeLeft {
    Limited(Duration),
    Unlimited,
}

impl Grant {
    pub fn detect() -> Self {
        let mut grant = Self::read(|name| env::var(name).ok(), describe_job, SystemTime::now());
        // Older versions of Slurm do not put a job's end in its environment.
        if grant.wall_time.is_none()
            && let Some(TimeLeft::Limited(left)) = time_left()
        {
            grant.wall_time = Some(left);
        }
        grant
    }

    fn read(
        variable: impl Fn(&str) -> Option<String>,
        describe_job: impl Fn() -> Option<String>,
        now: SystemTime,
    ) -> Self {
        let number = |name| variable(name)?.parse::<u64>().ok();
        let positive = |name| number(name).filter(|&n| n > 0);
        let tasks_on_node = variable("SLURM_STEP_TASKS_PER_NODE")
            .and_then(|counts| count_on_node(&counts, number("SLURM_NODEID").unwrap_or(0)))
            .unwrap_or(1);
        let node_cores = positive("SLURM_CPUS_ON_NODE");
        let share = node_cores.map(|cores| (cores / tasks_on_node).max(1));
        let cores = [positive("SLURM_CPUS_PER_TASK"), share]
            .into_iter()
            .flatten()
            .min();
        let for_all_cores =
            |each: u64| each.saturating_mul(cores.unwrap_or(1).saturating_mul(tasks_on_node));
        let by_core = number("SLURM_MEM_PER_CPU").map(for_all_cores);
        let mebibytes = match (number("SLURM_MEM_PER_NODE"), by_core) {
            (Some(only), None) | (None, Some(only)) => Some(only),
            // One of two was inherited, and `srun` alone sets neither.
            (by_node, by_core) => {
                let job = describe_job().unwrap_or_default();
                mebibytes_of(&job, "MinMemoryNode=")
                    .or(mebibytes_of(&job, "MinMemoryCPU=").map(for_all_cores))
                    // Too little would be stored as a wrong `memory-limit`, and too much only ends the job.
                    .or(by_node.max(by_core))
            }
        };
        let since_1970 = now.duration_since(UNIX_EPOCH).unwrap_or_default();
        let array = variable("SLURM_ARRAY_JOB_ID").zip(variable("SLURM_ARRAY_TASK_ID"));
        Self {
            cores,
            // Slurm writes 0 for "all there is".
            memory_bytes: mebibytes
                .filter(|&size| size > 0)
                .map(|size| size.saturating_mul(1 << 20)),
            tasks_on_node,
            wall_time: positive("SLURM_JOB_END_TIME")
                .map(|end| Duration::from_secs(end).saturating_sub(since_1970)),
            job: array
                .map(|(array, index)| format!("{array}_{index}"))
                .or(variable("SLURM_JOB_ID"))
                .unwrap_or_default(),
        }
    }
}

/// Reads a size such as `1.50G` from `scontrol`'s description of a job.
fn mebibytes_of(job: &str, key: &str) -> Option<u64> {
    let size = job
        .split_whitespace()
        .find_map(|word| word.strip_prefix(key))?;
    let mut units = [('M', 0), ('G', 10), ('T', 20)].into_iter();
    let (number, shift) = units
        .find_map(|(unit, shift)| Some((size.strip_suffix(unit)?, shift)))
        .unwrap_or((size, 0));
    Some((number.parse::<f64>().ok()? * f64::from(1 << shift)) as u64)
}

/// Reads one node's entry of a list such as `2(x3),1`.
fn count_on_node(counts: &str, mut node: u64) -> Option<u64> {
    for entry in counts.split(',') {
        let (count, nodes) = entry.split_once("(x").unwrap_or((entry, "1"));
        match node.checked_sub(nodes.trim_end_matches(')').parse().ok()?) {
            Some(later) => node = later,
            None => return count.parse().ok().filter(|&count| count > 0),
        }
    }
    None
}

/// What a command prints about this process's job, whose id becomes its last argument.
fn ask(program: &str, arguments: &[&str]) -> Option<(String, String)> {
    let job = env::var("SLURM_JOB_ID").ok()?;
    let mut command = slurm_command(program);
    // The job is on this cluster, wherever the user's own commands go.
    command.env_remove("SLURM_CLUSTERS");
    let answer = command
        .args(arguments)
        .arg(&job)
        .stderr(Stdio::null())
        .output()
        .ok()?;
    Some((job, String::from_utf8_lossy(&answer.stdout).into_owned()))
}

/// All of an array's jobs ask for the same memory, so it does no harm if this describes several.
fn describe_job() -> Option<String> {
    ask("scontrol", &["--all", "--oneliner", "show", "job"]).map(|(_, description)| description)
}

/// Blocks while it asks. `None` outside a job, and when Slurm does not answer.
pub(crate) fn time_left() -> Option<TimeLeft> {
    let (job, listing) = ask(
        "squeue",
        &["--all", "--noheader", "--format=%A %L", "--jobs"],
    )?;
    // One job of an array shares its id with the array, and so lists its siblings too.
    listing
        .lines()
        .find_map(|line| parse_time(line.strip_prefix(&job)?.strip_prefix(' ')?))
}

/// Reads `[DAYS-][HOURS:]MINUTES:SECONDS`.
fn parse_time(text: &str) -> Option<TimeLeft> {
    if text.trim() == "UNLIMITED" {
        return Some(TimeLeft::Unlimited);
    }
    let parts = text.trim().rsplit([':', '-']).zip([1, 60, 3600, 86_400]);
    parts
        .map(|(part, unit)| Some(u64::from(part.parse::<u32>().ok()?) * unit))
        .sum::<Option<u64>>()
        .map(|seconds| TimeLeft::Limited(Duration::from_secs(seconds)))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn in_job(variables: &str, description: Option<&str>) -> Grant {
        let lookup = |name: &str| {
            let mut pairs = variables.split(' ').filter_map(|pair| pair.split_once('='));
            Some(
                pairs
                    .find(|pair| name == format!("SLURM_{}", pair.0))?
                    .1
                    .to_owned(),
            )
        };
        let describe = || description.map(str::to_owned);
        Grant::read(lookup, describe, UNIX_EPOCH + Duration::from_secs(1000))
    }

    #[test]
    fn a_job_gives_cores_memory_and_wall_time() {
        let grant = in_job(
            "CPUS_PER_TASK=4 CPUS_ON_NODE=8 MEM_PER_CPU=512 JOB_END_TIME=4600 JOB_ID=19 ARRAY_JOB_ID=17 ARRAY_TASK_ID=2",
            None,
        );
        assert_eq!((grant.cores, grant.memory_bytes), (Some(4), Some(2 << 30)));
        assert_eq!(grant.wall_time, Some(Duration::from_secs(3600)));
        assert_eq!(grant.job, "17_2");
    }

    #[test]
    fn a_job_with_all_of_a_nodes_memory_has_no_limit() {
        let grant = in_job("MEM_PER_NODE=0", None);
        assert_eq!((grant.cores, grant.memory_bytes), (None, None));
    }

    #[test]
    fn slurm_decides_which_memory_variable_was_inherited() {
        let mebibytes = |description| {
            let grant = in_job(
                "CPUS_ON_NODE=2 MEM_PER_NODE=300 MEM_PER_CPU=5000",
                description,
            );
            grant.memory_bytes.unwrap() >> 20
        };
        assert_eq!(mebibytes(Some("JobId=1 MinMemoryCPU=5000M")), 10_000);
        assert_eq!(mebibytes(Some("JobId=1 MinMemoryNode=300M")), 300);
        assert_eq!(mebibytes(None), 10_000);
    }

    #[test]
    fn slurm_tells_the_memory_that_no_variable_does() {
        let bytes = |job| in_job("CPUS_ON_NODE=4 STEP_TASKS_PER_NODE=2", job).memory_bytes;
        assert_eq!(bytes(Some("JobId=1 MinMemoryNode=1.50G")), Some(3 << 29));
        assert_eq!(bytes(Some("JobId=1 MinMemoryCPU=1G")), Some(4 << 30));
        assert_eq!(bytes(Some("JobId=1 MinMemoryNode=0")), None);
        assert_eq!(bytes(None), None);
    }

    #[test]
    fn the_tasks_of_a_step_share_their_nodes_cores() {
        let cores = |variables| in_job(variables, None).cores.unwrap();
        assert_eq!(cores("CPUS_ON_NODE=4 STEP_TASKS_PER_NODE=4 NODEID=0"), 1);
        assert_eq!(
            cores("CPUS_ON_NODE=8 STEP_TASKS_PER_NODE=4(x2),2 NODEID=1"),
            2
        );
        assert_eq!(
            cores("CPUS_ON_NODE=8 STEP_TASKS_PER_NODE=4(x2),2 NODEID=2"),
            4
        );
        assert_eq!(cores("CPUS_ON_NODE=2 STEP_TASKS_PER_NODE=4"), 1);
        // A batch script is alone on its node, whatever tasks the job has room for.
        assert_eq!(cores("CPUS_ON_NODE=4 TASKS_PER_NODE=4"), 4);
        // This count was inherited.
        assert_eq!(cores("CPUS_ON_NODE=2 CPUS_PER_TASK=16"), 2);
    }

    #[test]
    fn times_left_are_read_as_squeue_prints_them() {
        let limited = |seconds| Some(TimeLeft::Limited(Duration::from_secs(seconds)));
        assert_eq!(parse_time("4:05"), limited(245));
        assert_eq!(parse_time("1:00:00"), limited(3600));
        assert_eq!(parse_time("2-03:00:01"), limited(183_601));
        assert_eq!(parse_time("UNLIMITED"), Some(TimeLeft::Unlimited));
        assert_eq!(parse_time("INVALID"), None);
    }
}
