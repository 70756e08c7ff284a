//! The user's workers in Slurm's queues.

use anyhow::Result;

use super::commands::{ask, call, slurm};

/// The columns of a listing, with `squeue`'s letter for each.
pub const COLUMNS: [(&str, &str); 6] = [
    ("Job", "%i"),
    ("State", "%T"),
    ("Partition", "%P"),
    ("Node or reason", "%R"),
    ("CPUs", "%C"),
    ("Time left", "%L"),
];

/// A waiting or running worker.
pub struct Job {
    /// Known where Slurm has a database of clusters.
    pub cluster: Option<String>,
    /// One for each of [`COLUMNS`].
    pub cells: Vec<String>,
}

impl Job {
    pub fn id(&self) -> &str {
        &self.cells[0]
    }

    /// Whether `name` is this job or its array, with or without the `;cluster` that `sbatch --parsable` adds.
    pub fn is_part_of(&self, name: &str) -> bool {
        let (id, cluster) = name.split_once(';').unwrap_or((name, ""));
        (self.id() == id || self.id().split('_').next() == Some(id))
            && self
                .cluster
                .as_ref()
                .is_none_or(|own| cluster.is_empty() || own == cluster)
    }
}

/// The user's jobs of this name, on one cluster or on all that Slurm knows: `sbatch` may have chosen any.
pub fn jobs(job_name: &str, cluster: Option<&str>) -> Result<Vec<Job>> {
    let squeue = |cluster| {
        let mut squeue = slurm("squeue", cluster);
        // `--all` takes in hidden partitions. The header stays, as the clusters' names come with it.
        squeue.args(["--all", "--array", "--sort=i"]);
        squeue.arg(format!("--user={}", rustix::process::getuid().as_raw()));
        squeue.arg(format!("--name={job_name}"));
        squeue.arg(format!(
            "--format={}",
            COLUMNS.map(|(_, letter)| letter).join("|")
        ));
        squeue
    };
    let everywhere = cluster.is_none().then(|| ask(&mut squeue(Some("all"))));
    let listing = match everywhere.flatten() {
        Some(listing) => listing,
        None => call(&mut squeue(cluster), "")?,
    };
    let mut cluster = cluster.map(str::to_owned);
    let mut jobs = Vec::new();
    for line in listing.lines() {
        let cells: Vec<_> = line.split('|').map(str::to_owned).collect();
        if let Some(name) = line.strip_prefix("CLUSTER: ") {
            cluster = Some(name.trim().to_owned());
        } else if cells.len() == COLUMNS.len() && line.starts_with(|c: char| c.is_ascii_digit()) {
            let cluster = cluster.clone();
            jobs.push(Job { cluster, cells });
        }
    }
    Ok(jobs)
}
