//! Workers and their solver processes that die, hang or are sent away.

use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::process::Command;

use crate::support::{
    Process, Signal, Site, assert_one_result_each, assert_says, is_alive, json_lines, signal,
    sweeps, wait_until,
};

#[test]
fn a_killed_worker_takes_its_solver_along_and_loses_no_task() {
    let site = Site::new();
    let (_server, mut worker) = (site.server(), site.worker());
    let mut client = site.submit_until_midway();
    let solver = worker.busy_solver();
    worker.kill();
    assert_eq!(site.status()["state"], "running");
    wait_until("the solver to die with its worker", || !is_alive(solver));
    let _successor = site.worker();
    let results = site.assert_completes(&mut client, sweeps::MIXED);
    assert!(results.iter().all(|result| result["attempt"] == 1));
}

#[test]
fn a_killed_solver_costs_one_task_one_attempt() {
    let site = Site::new();
    let (_server, worker) = (site.server(), site.worker());
    let mut client = site.submit_until_midway();
    // A solver that dies between two leases is only replaced.
    wait_until("a kill to hit a task", || {
        let solver = worker.busy_solver();
        signal(solver, Signal::KILL);
        wait_until("the next solver", || {
            worker.solvers().iter().any(|&next| next != solver)
        });
        worker.stderr().contains("SIGKILL")
    });
    let results = site.assert_completes(&mut client, sweeps::MIXED);
    assert_eq!(
        results
            .iter()
            .filter(|result| result["attempt"] != 1)
            .count(),
        1
    );
}

#[test]
fn a_task_that_always_crashes_fails_after_three_attempts_while_the_batch_goes_on() {
    let site = Site::new();
    let (_server, worker) = (site.server(), site.worker());
    site.write("after.jsonl", &sweeps::even_line("after", 30));
    let mut client = site.client("submit endless.toml after.jsonl --format jsonl");
    for _ in 0..3 {
        let solver = worker.busy_solver();
        signal(solver, Signal::USR1);
        wait_until("the crash", || !is_alive(solver));
    }
    let results = json_lines(&client.ends_with(1));
    assert_one_result_each(&results, 2);
    let with_status = |status: &str| {
        results
            .iter()
            .find(|result| result["status"] == status)
            .unwrap()
    };
    assert_eq!(with_status("optimal")["instance"], "after");
    assert_eq!(with_status("failed")["attempt"], 3);
    assert_says(
        with_status("failed")["message"].as_str().unwrap(),
        "SIGUSR1",
    );
    assert_says(&client.stderr(), "1 task failed");
}

/// Cuts a worker off until its leases have gone to another, and lets it return with its stale results.
fn comes_back_stale(site: &Site, stale: &Process, cut_off: impl Fn(), let_back: impl Fn()) {
    let mut client = site.submit_until_midway();
    stale.busy_solver();
    cut_off();
    wait_until("the leases to expire", || site.status()["leased"] == 0);
    let printed = client.lines_printed();
    let other = site.worker();
    client.await_lines(printed + 3);
    // Held still, so that the batch cannot end before the stale results arrive.
    other.signal(Signal::STOP);
    let_back();
    wait_until("the stale worker to attach again", || {
        stale.stderr().matches("attached").count() > 1
    });
    other.signal(Signal::CONT);
    site.assert_completes(&mut client, sweeps::MIXED);
}

#[test]
fn a_frozen_worker_comes_back_and_adds_no_second_result() {
    let site = Site::new();
    let (_server, worker) = (site.server(), site.worker());
    comes_back_stale(
        &site,
        &worker,
        || worker.signal(Signal::STOP),
        || worker.signal(Signal::CONT),
    );
}

#[test]
fn a_time_limit_that_passes_during_a_suspension_is_no_result() {
    let site = Site::new();
    let (_server, worker) = (site.server_with("--lease 5s"), site.worker());
    site.write("hard.toml", "repeats = 1\n[grid]\npoints = 100000\nsensors = 2500\nv_min = 5\nv_max = 50\nlength = 50000");
    let mut client = site.client("submit hard.toml --time-limit 3s --format jsonl");
    let solver = worker.busy_solver();
    worker.signal(Signal::STOP);
    signal(solver, Signal::STOP);
    wait_until("the lease to expire", || site.status()["leased"] == 0);
    signal(solver, Signal::CONT);
    worker.signal(Signal::CONT);
    let result = json_lines(&client.ends_with(0)).remove(0);
    assert_eq!(result["attempt"], 1);
    assert_says(&worker.stderr(), "suspended");
    assert!(!is_alive(solver), "{result}");
}

#[test]
fn a_partitioned_worker_comes_back_and_adds_no_second_result() {
    let site = Site::new();
    let (_server, network) = (site.server(), site.proxy());
    let worker = site.worker_with("--access-file proxied.json");
    comes_back_stale(&site, &worker, || network.stall_after(0), || network.heal());
}

#[test]
fn preemption_hands_tasks_back_at_once_and_costs_no_attempt() {
    let site = Site::new();
    let _server = site.server_with("--lease 1h");
    site.ask("submit endless.toml --detach");
    for _ in 0..4 {
        let mut worker = site.worker();
        // Slurm signals every process of the job, in any order and perhaps twice.
        signal(worker.busy_solver(), Signal::TERM);
        worker.signal(Signal::TERM);
        worker.signal(Signal::TERM);
        worker.ends_with(0);
        let status = site.status();
        assert_eq!((&status["leased"], &status["done"]), (&0.into(), &0.into()));
    }
}

#[test]
fn a_worker_in_a_slurm_job_starts_only_what_ends_in_time() {
    let site = Site::new();
    let _server = site.server();
    let mut command = site.command("worker", "--access-file access.json");
    let end = std::time::UNIX_EPOCH.elapsed().unwrap().as_secs() + 600;
    command
        .env("SLURM_JOB_ID", "77")
        .env("SLURM_JOB_END_TIME", end.to_string());
    let worker = site.spawn(
        command
            .env("SLURM_CPUS_PER_TASK", "3")
            .env("SLURM_MEM_PER_CPU", "200"),
    );
    let listed = site.await_workers(1).remove(0);
    assert_eq!(
        (&listed["job"], &listed["slots"], &listed["memory_bytes"]),
        (&"77".into(), &3.into(), &(600 << 20).into())
    );
    site.client("submit endless.toml")
        .await_log("no worker has enough wall time");
    assert!(worker.solvers().is_empty());
    assert_one_result_each(&site.ask("submit quick.toml"), sweeps::QUICK);
    assert_eq!(site.ask("status endless")[0]["leased"], 0);
}

#[test]
fn a_worker_takes_longer_tasks_once_its_wall_time_is_extended() {
    let site = Site::new();
    let _server = site.server();
    site.ask("submit endless.toml --detach");
    // The job ends within seconds by its environment, and in a day by what Slurm now says.
    site.write(
        "squeue",
        "#!/bin/sh\n[ -z \"$SQUEUE_STATES\" ] && echo '77 1-00:00:00'\n",
    );
    fs::set_permissions(site.path("squeue"), Permissions::from_mode(0o755)).unwrap();
    let end = std::time::UNIX_EPOCH.elapsed().unwrap().as_secs() + 15;
    let worker = site.spawn(
        site.command("worker", "--access-file access.json --slots 1")
            .env("PATH", site.path(""))
            .env("SQUEUE_STATES", "PENDING")
            .env("SLURM_JOB_ID", "77")
            .env("SLURM_JOB_END_TIME", end.to_string()),
    );
    worker.busy_solver();
    assert_says(&worker.stderr(), "changed the wall time");
}

/// A worker with 40 slots under `ulimit` with these arguments, once it has solved a batch.
fn crowded_worker(site: &Site, limit: &str) -> Process {
    let worker = site.command("worker", "");
    let script = format!("ulimit {limit} && exec \"$0\" --access-file access.json --slots 40");
    let mut shell = Command::new("/bin/sh");
    shell.args(["-c", &script]).arg(worker.get_program());
    let mut worker = site.spawn(shell.env_clear().current_dir(site.path("")));
    site.await_workers(1);
    assert_one_result_each(&site.ask("submit quick.toml"), sweeps::QUICK);
    assert!(worker.is_running() && !worker.stderr().contains("cannot start"));
    worker
}

#[test]
fn a_worker_raises_its_soft_limit_on_open_files() {
    let site = Site::new();
    let _running = [site.server_with(""), crowded_worker(&site, "-Sn 64")];
    assert_eq!(site.ask("workers")[0]["slots"], 40);
}

#[test]
fn a_worker_keeps_to_the_slots_that_its_hard_limit_on_open_files_allows() {
    let site = Site::new();
    let (_server, worker) = (site.server_with(""), crowded_worker(&site, "-n 64"));
    assert_says(
        &worker.stderr(),
        "of 40 slots fit the limit of 64 open files",
    );
}

#[test]
fn cancel_leaves_no_solver_and_resume_starts_it_again() {
    let site = Site::new();
    let (_server, worker) = (site.server(), site.worker());
    let mut client = site.client("submit endless.toml");
    worker.busy_solver();
    site.client("cancel last").ends_with(0);
    client.ends_with(1);
    wait_until("the solver to be killed", || worker.solvers().is_empty());
    site.ask("resume last --detach");
    worker.busy_solver();
    site.client("delete last --force").ends_with(0);
    wait_until("the solver to be killed", || worker.solvers().is_empty());
}

#[test]
fn quick_tasks_do_not_wait_behind_a_long_one_in_their_chunk() {
    let site = Site::new();
    let _running = [site.server(), site.worker(), site.worker()];
    for name in ["before", "after"] {
        let lines: String = (0..40)
            .map(|index| sweeps::even_line(&format!("{name}-{index}"), 5))
            .collect();
        site.write(&format!("{name}.jsonl"), &lines);
    }
    site.client("submit before.jsonl endless.toml after.jsonl")
        .await_lines(80);
}
