//! The client alone, with a coordinator and workers of its own.

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use crate::support::{Signal, Site, assert_says, is_alive, json_lines, sweeps, wait_until};

#[test]
fn a_sweep_prints_each_result_and_ends_with_the_comparison() {
    let site = Site::new();
    let mut client = site.client("submit quick.toml");
    let printed = client.ends_with(0);
    let (lines, table) = printed.split_once("\n\n").unwrap();
    assert_eq!(lines.lines().count(), sweeps::QUICK);
    assert_eq!(table, site.client("compare last").ends_with(0));
    assert_says(&client.stderr(), "20 optimal, 20 feasible");
    assert!(
        !site.path("mpscl.db-wal").exists(),
        "the store is one file again"
    );
}

#[test]
fn ctrl_c_keeps_what_has_finished_and_prints_the_command_that_resumes() {
    let site = Site::on_store("my.db");
    let mut client = site.submit_until_midway();
    let solver = client.busy_solver();
    client.signal(Signal::INT);
    let before = json_lines(&client.ends_with(1));
    assert!(!is_alive(solver));
    assert_eq!(site.status()["state"], "cancelled");
    let log = client.stderr();
    let command = log
        .lines()
        .find_map(|line| line.split_once("mpscl-client "))
        .unwrap()
        .1;
    assert_eq!(command, "resume 1 --store my.db");
    let after = site.assert_completes(
        &mut site.client(&format!("{command} --format jsonl")),
        sweeps::MIXED,
    );
    assert!(after.starts_with(&before));
}

#[test]
fn a_killed_run_leaves_no_solver_does_not_look_alive_and_resumes() {
    let site = Site::new();
    let mut client = site.submit_until_midway();
    let solver = client.busy_solver();
    client.kill();
    wait_until("the solver to die with its parent", || !is_alive(solver));
    wait_until("status to notice", || {
        let mut status = site.client("status");
        status.ends_with(0);
        status.stderr().contains("Nothing is working on it")
    });
    site.assert_completes(
        &mut site.client("resume last --format jsonl"),
        sweeps::MIXED,
    );
}

#[test]
fn a_second_terminal_follows_and_cancels_a_run() {
    let site = Site::new();
    let mut first =
        site.client("submit endless.toml --algorithm greedy,ip --workers 1 --format jsonl");
    first.await_lines(1);
    let mut second = site.client("watch endless --format jsonl");
    second.await_lines(1);
    site.client("delete endless").ends_with(2);
    site.client("cancel endless").ends_with(0);
    assert_eq!(first.ends_with(1), second.ends_with(1));
    assert_says(&first.stderr(), "cancelled with 1 of 2 tasks done");
}

#[test]
fn a_closed_pipe_is_no_error() {
    let site = Site::new();
    let mut command = site.command("client", "submit mixed.toml");
    let mut client = command
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    BufReader::new(client.stdout.take().unwrap())
        .lines()
        .next()
        .unwrap()
        .unwrap();
    let output = client.wait_with_output().unwrap();
    assert!(output.status.success(), "{output:?}");
    assert_eq!(site.status()["state"], "cancelled");
}

#[test]
fn reuse_runs_only_what_the_store_lacks_and_a_dry_run_counts_it() {
    let site = Site::new();
    assert_eq!(
        site.ask("submit quick.toml --reuse --dry-run")[0]["tasks"],
        sweeps::QUICK
    );
    assert!(!site.path("mpscl.db").exists());
    let first = site.ask("submit quick.toml --algorithm exact");
    assert_eq!(
        site.ask("submit quick.toml --reuse --dry-run")[0]["reused"],
        first.len()
    );
    assert_eq!(site.ask("batches").len(), 1);
    let second = site.assert_completes(
        &mut site.client("submit quick.toml --reuse --format jsonl"),
        sweeps::QUICK,
    );
    assert_eq!(site.status()["reused"], first.len());
    assert!(
        first
            .iter()
            .all(|old| second.iter().any(|new| new["seconds"] == old["seconds"]))
    );
    assert_eq!(site.ask("submit quick.toml --reuse").len(), sweeps::QUICK);
}

#[test]
fn reuse_names_another_release_that_it_copies_from() {
    let site = Site::new();
    site.ask("submit quick.toml");
    let warnings = |flags| {
        let mut client = site.client(&format!("submit quick.toml --reuse {flags}"));
        client.ends_with(0);
        client.stderr()
    };
    assert!(!warnings("--dry-run").contains("release"));
    let store = rusqlite::Connection::open(site.path("mpscl.db")).unwrap();
    store
        .execute_batch("UPDATE machines SET version = '0.0.9'")
        .unwrap();
    drop(store);
    for flags in ["--dry-run", ""] {
        assert_says(
            &warnings(flags),
            "release 0.0.9 found 40 of the reused results",
        );
    }
}

#[test]
fn a_dry_run_refuses_what_a_real_one_would() {
    let site = Site::new();
    site.write("many.toml", &sweeps::tiny(2_000_000_000));
    let long = "x".repeat(2000);
    site.write("long.json", &sweeps::even_line(&long, 3));
    let seeds: Vec<_> = (0..=1000)
        .map(|seed| format!("random-rounding:seed={seed}"))
        .collect();
    for (arguments, limit) in [
        ("many.toml".to_owned(), "1,000,000,000"),
        ("long.json --name short".to_owned(), "1,024"),
        (format!("quick.toml --name {long}"), "1024"),
        (
            format!("quick.toml --algorithm {}", seeds.join(",")),
            "1,000",
        ),
    ] {
        for flag in ["--dry-run", ""] {
            let mut client = site.client(&format!("submit {arguments} {flag}"));
            assert_eq!(client.ends_with(2), "");
            assert_says(&client.stderr(), limit);
        }
    }
    assert!(!site.path("mpscl.db").exists());
}

#[test]
fn deleting_a_batch_gives_its_space_back() {
    let site = Site::new();
    site.write("many.toml", &sweeps::tiny(5000));
    site.ask("submit many.toml");
    site.ask("submit quick.toml");
    let size = || site.path("mpscl.db").metadata().unwrap().len();
    let before = size();
    site.client("delete many mistyped").ends_with(2);
    assert_eq!(site.ask("batches").len(), 2);
    site.client("delete many").ends_with(0);
    assert!(size() < before / 3, "{before} bytes became {}", size());
    assert_eq!(site.ask("results quick").len(), sweeps::QUICK);
}

#[test]
fn bad_usage_is_refused_before_a_store_is_made() {
    let site = Site::new();
    for (arguments, words) in [
        ("submit quick.toml --detach", "outlives"),
        ("submit quick.toml --workers 0", "--access-file"),
        ("submit quick.toml --name last", "choose another"),
        ("submit quick.toml --algorithm gredy", "greedy"),
        ("submit quick.toml --access-file absent.json", "absent.json"),
        ("status last", "no store at mpscl.db"),
        ("resume last", "no store at mpscl.db"),
    ] {
        let mut client = site.client(arguments);
        assert_eq!(client.ends_with(2), "");
        assert_says(&client.stderr(), words);
    }
    assert!(!site.path("mpscl.db").exists());
}
