//! The batch script that each job runs.

use anyhow::Result;

/// Slurm before 23.02 does not tell a job when it ends, so the script asks.
const PREAMBLE: &str = r#"#!/bin/sh
if [ -z "${SLURM_JOB_END_TIME:-}" ]; then
    job="${SLURM_ARRAY_JOB_ID}_${SLURM_ARRAY_TASK_ID}"
    end=$(SLURM_TIME_FORMAT=%s squeue --noheader --jobs="$job" --format=%e)
    case "$end" in
        "" | *[!0-9]*) ;;
        *) export SLURM_JOB_END_TIME="$end" ;;
    esac
fi
"#;

/// A script that becomes the worker, so that Slurm's SIGTERM reaches it and not a shell.
pub fn running(worker: &[&str]) -> Result<String> {
    Ok(format!(
        "{PREAMBLE}exec {}\n",
        shlex::try_join(worker.iter().copied())?
    ))
}
