//! A client whose batch or store is taken from under it.

use std::fs;

use crate::support::{Postgres, Process, Proxy, Signal, Site, assert_says, wait_until};

/// One task that ends at once, and one that does not end.
const HALF_ENDLESS: &str = "submit endless.toml --algorithm greedy,ip --format jsonl";

/// Copies a SQLite store that no program has open, with its log.
fn copy_store(site: &Site, from: &str, to: &str) {
    for suffix in ["", "-wal", "-shm"] {
        let [from, to] = [from, to].map(|name| site.path(&format!("{name}{suffix}")));
        let _ = fs::remove_file(&to);
        if from.exists() && suffix != "-shm" {
            fs::copy(from, to).unwrap();
        }
    }
}

/// Restores a backup under a client that has printed one result, and gives the client's last words.
///
/// The backup holds the batch with no result, or else no batch. `meanwhile` runs before the client looks again.
fn restore_under_a_watcher(backup_has_batch: bool, meanwhile: fn(&Site)) -> String {
    let site = Site::new();
    let submit = || {
        site.client(&format!("{HALF_ENDLESS} --detach"))
            .ends_with(0)
    };
    let mut server = site.server();
    backup_has_batch.then(submit);
    server.kill();
    copy_store(&site, "mpscl.db", "backup.db");

    let mut server = site.server();
    (!backup_has_batch).then(submit);
    let mut worker = site.worker();
    let mut watcher = site.client("watch 1 --format jsonl");
    watcher.await_lines(1);
    watcher.signal(Signal::STOP);
    worker.kill();
    server.kill();
    copy_store(&site, "backup.db", "mpscl.db");

    let _server = site.server();
    meanwhile(&site);
    watcher.signal(Signal::CONT);
    assert_eq!(watcher.ends_with(1).lines().count(), 1);
    assert_promises_nothing(&watcher);
    watcher.stderr()
}

#[track_caller]
fn assert_promises_nothing(client: &Process) {
    let said = client.stderr();
    assert!(
        !said.contains("Resume") && !said.contains("are kept"),
        "{said}"
    );
}

#[test]
fn a_follower_notices_a_backup_with_fewer_results() {
    assert_says(&restore_under_a_watcher(true, |_| {}), "backup");
}

#[test]
fn a_follower_notices_a_backup_that_has_caught_up_with_other_results() {
    let catch_up = |site: &Site| {
        let _worker = site.worker();
        wait_until("the task to be solved again", || site.status()["done"] == 1);
    };
    assert_says(&restore_under_a_watcher(true, catch_up), "backup");
}

#[test]
fn a_follower_notices_that_its_id_was_given_to_another_batch() {
    let submit_another = |site: &Site| drop(site.ask("submit quick.toml --workers 1"));
    assert_says(&restore_under_a_watcher(false, submit_another), "backup");
}

#[test]
fn a_follower_notices_a_backup_without_its_batch() {
    assert_says(
        &restore_under_a_watcher(false, |_| {}),
        "no longer in the store",
    );
}

#[test]
fn a_run_that_is_deleted_does_not_say_that_its_results_are_kept() {
    let site = Site::new();
    let mut run = site.client(&format!("{HALF_ENDLESS} --workers 1"));
    run.await_lines(1);
    site.client("delete last --force").ends_with(0);
    run.ends_with(1);
    assert_says(&run.stderr(), "it was deleted");
    assert_promises_nothing(&run);
}

#[test]
fn a_run_whose_store_is_removed_fails_and_says_why() {
    let site = Site::new();
    let mut run = site.client(&format!("{HALF_ENDLESS} --workers 1"));
    run.await_lines(1);
    fs::remove_file(site.path("mpscl.db")).unwrap();
    run.ends_with(1);
    assert_says(&run.stderr(), "removed");
    assert_promises_nothing(&run);
}

#[test]
fn a_cancel_that_waits_for_a_lock_says_so() {
    let site = Site::new();
    let mut server = site.server();
    site.ask("submit quick.toml --detach");
    server.kill();
    let holder = rusqlite::Connection::open(site.path("mpscl.db")).unwrap();
    holder.execute_batch("BEGIN IMMEDIATE").unwrap();
    let mut cancel = site.client("cancel 1 --store mpscl.db");
    cancel.await_log("may hold its lock");
    drop(holder);
    cancel.ends_with(0);
    assert_says(&cancel.stderr(), "Cancelled batch 1");
}

#[test]
#[ignore = "needs PostgreSQL"]
fn ctrl_c_ends_a_run_cleanly_while_postgres_is_frozen() {
    let postgres = Postgres::start();
    let url = postgres.url();
    let address = url.split(['@', '/']).nth(3).unwrap();
    let proxy = Proxy::to(address);
    let site = Site::on_store(&url.replace(address, &proxy.address()));
    let mut run = site.client(&format!("{HALF_ENDLESS} --workers 1"));
    run.await_lines(1);
    proxy.stall_after(1);
    wait_until("a query to hang", || proxy.is_stalled());
    run.signal(Signal::INT);
    run.ends_with(1);
    let said = run.stderr();
    assert!(
        said.ends_with("error: interrupted\n") && !said.contains("panicked"),
        "{said}"
    );
}
