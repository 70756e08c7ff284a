//! A store that goes away or fills up.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::PathBuf;

use crate::support::{Postgres, Site, assert_says, json_lines, sweeps};

#[test]
#[ignore = "needs PostgreSQL"]
fn a_batch_outlives_a_crash_and_restart_of_postgres() {
    let postgres = Postgres::start();
    let site = Site::on_store(&postgres.url());
    let (mut server, _worker) = (site.server(), site.worker());
    let mut client = site.submit_until_midway();
    postgres.restart();
    site.assert_completes(&mut client, sweeps::MIXED);
    assert!(server.is_running());
}

const TASKS: usize = 10_000;

/// A site whose store has room for only some of `many.toml`'s results, and the file to delete for more.
fn on_a_small_disk(store: &str) -> (Site, PathBuf) {
    let disk = PathBuf::from(
        std::env::var_os("MPSCL_TEST_SMALL_DISK").expect("an empty disk of some megabytes"),
    );
    let space = rustix::fs::statvfs(&disk).unwrap();
    let free = space.f_bavail * space.f_frsize;
    assert!(
        free < 100 << 20,
        "this test fills the disk, so it must be a small one"
    );
    let ballast = disk.join("ballast");
    io::copy(
        &mut io::repeat(1).take(free - (3 << 19)),
        &mut File::create(&ballast).unwrap(),
    )
    .unwrap();
    let site = Site::on_store(disk.join(store).to_str().unwrap());
    site.write("many.toml", &sweeps::tiny(TASKS));
    (site, ballast)
}

/// Runs into the full disk, makes room, and goes on with `command`.
fn fills_up_and_goes_on(site: &Site, ballast: PathBuf, command: &str) {
    let mut client = site.client("submit many.toml --format jsonl");
    let before = json_lines(&client.ends_with(1));
    assert!(!before.is_empty());
    assert_says(&client.stderr(), "is full");
    assert_says(&client.stderr(), &format!("mpscl-client {command} 1"));
    fs::remove_file(ballast).unwrap();
    let after = site.assert_completes(
        &mut site.client(&format!("{command} 1 --format jsonl")),
        TASKS,
    );
    assert!(after.starts_with(&before));
}

#[test]
#[ignore = "needs a small disk"]
fn a_full_disk_is_a_clear_error_and_then_a_clean_resume() {
    let (site, ballast) = on_a_small_disk("embedded.db");
    fills_up_and_goes_on(&site, ballast, "resume");
}

#[test]
#[ignore = "needs a small disk"]
fn a_coordinator_outlives_a_full_disk() {
    let (site, ballast) = on_a_small_disk("served.db");
    let _running = [site.server(), site.worker()];
    fills_up_and_goes_on(&site, ballast, "watch");
}
