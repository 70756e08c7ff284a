//! The worker with no coordinator. Having a test here also makes `cargo test` build the binary for `tests/`.

use std::process::Command;

fn run_worker(access: Option<&str>, flags: &[&str]) -> (Option<i32>, String) {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("access.json");
    if let Some(text) = access {
        std::fs::write(&file, text).unwrap();
    }
    let mut worker = Command::new(env!("CARGO_BIN_EXE_mpscl-worker"));
    let output = worker
        .arg("--access-file")
        .arg(file)
        .args(flags)
        .output()
        .unwrap();
    (
        output.status.code(),
        String::from_utf8(output.stderr).unwrap(),
    )
}

#[test]
fn a_file_that_is_no_access_file_is_bad_input() {
    let (code, log) = run_worker(Some("hello"), &[]);
    assert_eq!(code, Some(2));
    assert!(log.contains("access.json is not an access file"), "{log}");
}

#[test]
fn a_worker_that_never_finds_a_coordinator_says_why_it_left() {
    let (code, log) = run_worker(None, &["--wall-time", "1s", "--log-format", "json"]);
    assert_eq!(code, Some(1));
    assert!(log.lines().all(|line| line.starts_with('{')), "{log}");
    assert!(
        log.lines()
            .last()
            .unwrap()
            .contains("cannot read the access file"),
        "{log}"
    );
}

#[test]
fn a_worker_needs_at_least_one_slot() {
    let (code, log) = run_worker(None, &["--slots", "0"]);
    assert_eq!(code, Some(2));
    assert!(log.contains("--slots"), "{log}");
}
