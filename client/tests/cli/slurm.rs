//! `slurm`, against scripts that stand in for Slurm's commands. `deploy/test/slurm.sh` uses the real ones.

use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::process::Command;

use crate::folder::{Folder, Printed, assert_has};

const ACCESS_FILE: &str = "it's $(a) `file`.json";
const ACCESS: &str = r#"{"addresses": ["127.0.0.1:1"], "token": "the-secret", "certificate": ""}"#;
/// It shows nothing of a hidden partition without `--all`, and obeys its variables.
const SQUEUE: &str = r#"[ -z "$SQUEUE_STATES" ] || exit 0
case "$*" in
    *--clusters=all*) cat clusters ;;
    *--all*--name=mpscl-worker*) printf '%s|RUNNING|short|node1|8|59:00\n' JOBID 42_1 42_2 421_1 ;;
esac"#;

fn cluster() -> Folder {
    let folder = Folder::with(ACCESS_FILE, ACCESS);
    for (name, body) in [
        (
            "sbatch",
            r#"printf '%s\n' "$@" > sbatch.args; cat > job.sh; env > job.env; echo '42;cluster'"#,
        ),
        ("squeue", SQUEUE),
        (
            "scancel",
            r#"[ -n "$SCANCEL_STATE" ] || echo "$@" >> scancel.args"#,
        ),
        (
            "scontrol",
            "echo 'MaxArraySize            = 1001'; cat settings || true",
        ),
        ("worker", r#"printf '%s\n' "$@""#),
    ] {
        fs::write(folder.path(name), format!("#!/bin/sh\n{body}\n")).unwrap();
        fs::set_permissions(folder.path(name), Permissions::from_mode(0o755)).unwrap();
    }
    folder
}

#[track_caller]
fn slurm(folder: &Folder, arguments: &str, status: i32) -> Printed {
    let mut client = folder.client(&format!("slurm {arguments}"));
    Printed::by(
        client
            .env(
                "PATH",
                format!("{}:/usr/bin:/bin", folder.path("").display()),
            )
            .env("MPSCL_ACCESS", ACCESS_FILE)
            // As inside another job, for a user with habits.
            .env("SLURM_MEM_PER_NODE", "300")
            .env("SQUEUE_STATES", "PENDING")
            .env("SCANCEL_STATE", "PENDING"),
        status,
    )
}

#[test]
fn start_passes_its_settings_to_sbatch_and_the_path_to_the_worker_unchanged() {
    let folder = cluster();
    let flags = "--workers 3 --cpus 8 --memory 2GiB --time 4h --partition short --account lab --worker-program worker";
    assert_eq!(
        slurm(&folder, &format!("start {flags} -- '--comment=a b; c'"), 0).out,
        "42\n"
    );
    let sent = folder.read("sbatch.args");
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
    assert!(!(sent + &folder.read("job.sh")).contains("the-secret"));
    assert!(!folder.read("job.env").contains("SLURM_MEM_PER_NODE"));

    let job = Command::new("/bin/sh")
        .arg(folder.path("job.sh"))
        .output()
        .unwrap();
    let path = folder.path(ACCESS_FILE).canonicalize().unwrap();
    assert_eq!(
        String::from_utf8(job.stdout).unwrap(),
        format!("--access-file\n{}\n--idle-timeout\n5m\n", path.display())
    );
}

#[test]
fn start_passes_a_programs_command_to_the_worker_as_one_word() {
    let folder = cluster();
    let start = "start --workers 1 --worker-program worker --program";
    let started = slurm(
        &folder,
        &format!(r#"{start} 'mine=on-the-nodes "a b" --fast'"#),
        0,
    );
    assert_has(
        &started.notes,
        &["warning: on this machine", "no command `on-the-nodes`"],
    );
    let job = Command::new("/bin/sh")
        .arg(folder.path("job.sh"))
        .output()
        .unwrap();
    assert!(
        job.stdout
            .ends_with(b"\n--program=mine=on-the-nodes \"a b\" --fast\n")
    );
    assert_has(
        &slurm(&folder, &format!("{start} mine"), 2).notes,
        &["mine=COMMAND"],
    );
}

#[test]
fn nothing_is_submitted_in_a_dry_run_or_without_an_access_file() {
    let folder = cluster();
    assert_has(
        &slurm(
            &folder,
            "start --workers 2 --worker-program worker --dry-run",
            0,
        )
        .out,
        &["--array=1-2", "exec "],
    );
    assert_has(
        &slurm(&folder, "start --workers 2 --access-file missing.json", 2).notes,
        &["missing.json"],
    );
    assert!(!folder.path("sbatch.args").exists());
}

#[test]
fn stop_cancels_only_jobs_that_list_shows() {
    let folder = cluster();
    assert_has(&slurm(&folder, "list", 0).out, &["42_2", "RUNNING"]);
    slurm(&folder, "stop 7", 2);
    slurm(&folder, "stop --job-name other", 0);
    assert!(!folder.path("scancel.args").exists());
    for (jobs, cancelled) in [
        ("42", "42_1 42_2\n"),
        ("42_2", "42_2\n"),
        ("", "42_1 42_2 421_1\n"),
    ] {
        slurm(&folder, &format!("stop {jobs}"), 0);
        assert_eq!(folder.read("scancel.args"), cancelled);
        fs::remove_file(folder.path("scancel.args")).unwrap();
    }
}

#[test]
fn jobs_are_found_and_stopped_on_whichever_cluster_took_them() {
    let folder = cluster();
    let started = slurm(
        &folder,
        "start --workers 1 --worker-program worker --cluster west",
        0,
    );
    assert_has(&started.notes, &["to the cluster cluster"]);
    assert_has(&folder.read("sbatch.args"), &["--clusters=west\n"]);
    let on = |name| {
        format!(
            "CLUSTER: {name}\nJOBID|STATE|PARTITION|NODELIST(REASON)|CPUS|TIME_LEFT\n42_1|RUNNING|short|node1|8|59:00\n\n"
        )
    };
    fs::write(folder.path("clusters"), on("east") + &on("west")).unwrap();
    assert_has(&slurm(&folder, "list", 0).out, &["Cluster", "east", "west"]);
    assert_has(&slurm(&folder, "stop 42", 2).notes, &["--cluster"]);
    slurm(&folder, "stop '42;west'", 0);
    slurm(&folder, "stop", 0);
    assert_eq!(
        folder.read("scancel.args"),
        "--clusters=west 42_1\n--clusters=east 42_1\n--clusters=west 42_1\n"
    );
}

#[test]
fn more_workers_than_an_array_holds_are_refused_with_the_way_out() {
    let folder = cluster();
    let start = |flags: &str, status| {
        slurm(
            &folder,
            &format!("start --worker-program worker --workers {flags}"),
            status,
        )
        .notes
    };
    assert_has(&start("1001", 2), &["1,000 workers", "MaxArraySize"]);
    start("1001 --dry-run", 2);
    assert!(!folder.path("sbatch.args").exists());
    start("1000", 0);
    fs::write(
        folder.path("settings"),
        "SchedulerParameters = max_array_tasks=50,defer\n",
    )
    .unwrap();
    assert_has(&start("51", 2), &["50 workers"]);
}

#[test]
fn no_path_ends_the_script_of_a_dry_run_early() {
    let folder = cluster();
    let flags = "--workers 1 --worker-program 'a\nEND_OF_SCRIPT\nEND_OF_SCRIPT_\nb'";
    slurm(&folder, &format!("start {flags}"), 0);
    let submitted = folder.read("job.sh");
    fs::remove_file(folder.path("job.sh")).unwrap();
    let printed = slurm(&folder, &format!("start {flags} --dry-run"), 0).out;
    let mut shell = assert_cmd::Command::new("/bin/sh");
    Printed::by(
        shell
            .args(["-c", &format!("./{printed}")])
            .current_dir(folder.path("")),
        0,
    );
    assert_eq!(folder.read("job.sh"), submitted);
}
