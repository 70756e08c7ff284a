//! `slurm`, against scripts that stand in for Slurm's commands. `deploy/test/slurm.sh` uses the real ones.

use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::process::Command;

use crate::desk::{Desk, Printed, assert_has};

const ACCESS_FILE: &str = "it's $(a) `file`.json";
const ACCESS: &str = r#"{"addresses": ["127.0.0.1:1"], "token": "the-secret", "certificate": ""}"#;
const SQUEUE: &str = r#"case "$*" in
    *--name=mpscl-worker*) printf '%s|RUNNING|short|node1|8|59:00\n' 42_1 42_2 421_1 ;;
esac"#;

fn cluster() -> Desk {
    let desk = Desk::with(ACCESS_FILE, ACCESS);
    for (name, body) in [
        (
            "sbatch",
            r#"printf '%s\n' "$@" > sbatch.args; cat > job.sh; echo '42;cluster'"#,
        ),
        ("squeue", SQUEUE),
        ("scancel", r#"echo "$@" > scancel.args"#),
        ("worker", r#"printf '%s\n' "$@""#),
    ] {
        fs::write(desk.path(name), format!("#!/bin/sh\n{body}\n")).unwrap();
        fs::set_permissions(desk.path(name), Permissions::from_mode(0o755)).unwrap();
    }
    desk
}

#[track_caller]
fn slurm(desk: &Desk, arguments: &str, status: i32) -> Printed {
    let mut client = desk.client(&format!("slurm {arguments}"));
    Printed::by(
        client
            .env("PATH", format!("{}:/usr/bin:/bin", desk.path("").display()))
            .env("MPSCL_ACCESS", ACCESS_FILE),
        status,
    )
}

#[test]
fn start_passes_its_settings_to_sbatch_and_the_path_to_the_worker_unchanged() {
    let desk = cluster();
    let flags = "--workers 3 --cpus 8 --memory 2GiB --time 4h --partition short --account lab --worker-program worker";
    assert_eq!(
        slurm(&desk, &format!("start {flags} -- '--comment=a b; c'"), 0).out,
        "42\n"
    );
    let sent = desk.read("sbatch.args");
    assert_has(
        &sent,
        &[
            "--array=1-3\n",
            "--cpus-per-task=8\n",
            "--mem=2048M\n",
            "--time=240\n",
            "--partition=short\n",
            "--account=lab\n",
            "--comment=a b; c\n",
        ],
    );
    assert!(!(sent + &desk.read("job.sh")).contains("the-secret"));

    let job = Command::new("/bin/sh")
        .arg(desk.path("job.sh"))
        .output()
        .unwrap();
    let path = desk.path(ACCESS_FILE).canonicalize().unwrap();
    assert_eq!(
        String::from_utf8(job.stdout).unwrap(),
        format!("--access-file\n{}\n--idle-timeout\n5m\n", path.display())
    );
}

#[test]
fn nothing_is_submitted_in_a_dry_run_or_without_an_access_file() {
    let desk = cluster();
    assert_has(
        &slurm(
            &desk,
            "start --workers 2 --worker-program worker --dry-run",
            0,
        )
        .out,
        &["--array=1-2", "exec "],
    );
    assert_has(
        &slurm(&desk, "start --workers 2 --access-file missing.json", 2).notes,
        &["missing.json"],
    );
    assert!(!desk.path("sbatch.args").exists());
}

#[test]
fn stop_cancels_only_jobs_that_list_shows() {
    let desk = cluster();
    assert_has(&slurm(&desk, "list", 0).out, &["42_2", "RUNNING"]);
    slurm(&desk, "stop 7", 2);
    slurm(&desk, "stop --job-name other", 0);
    assert!(!desk.path("scancel.args").exists());
    for (jobs, cancelled) in [
        ("42", "42_1 42_2\n"),
        ("42_2", "42_2\n"),
        ("", "42_1 42_2 421_1\n"),
    ] {
        slurm(&desk, &format!("stop {jobs}"), 0);
        assert_eq!(desk.read("scancel.args"), cancelled);
    }
}
