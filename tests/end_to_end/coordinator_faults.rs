//! Coordinators that die, and clients that lose their way to one.

use crate::support::{Postgres, Process, Proxy, Signal, Site, assert_says, sweeps, wait_until};

fn survives_a_restart(site: &Site) {
    let (mut server, _worker) = (site.server(), site.worker());
    let mut client = site.submit_until_midway();
    server.kill();
    client.await_log("lost the coordinator");
    let _restarted = site.server();
    site.assert_completes(&mut client, sweeps::MIXED);
}

#[test]
fn a_killed_coordinator_restarts_where_it_was() {
    survives_a_restart(&Site::new());
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_killed_coordinator_restarts_where_it_was_on_postgres() {
    let postgres = Postgres::start();
    survives_a_restart(&Site::on_store(&postgres.url()));
}

fn survives_losing_one_of_two(site: &Site) {
    // Both are on the first coordinator, because the second is not there yet.
    let (mut first, worker) = (site.server(), site.worker());
    let mut client = site.submit_until_midway();
    worker.signal(Signal::STOP);
    let _second = site.server();
    worker.signal(Signal::CONT);
    first.kill();
    site.assert_completes(&mut client, sweeps::MIXED);
    assert_says(&client.stderr(), "lost the coordinator");
}

#[test]
fn workers_and_clients_move_to_the_other_coordinator() {
    survives_losing_one_of_two(&Site::new());
}

#[test]
#[ignore = "needs PostgreSQL"]
fn workers_and_clients_move_to_the_other_coordinator_on_postgres() {
    let postgres = Postgres::start();
    survives_losing_one_of_two(&Site::on_store(&postgres.url()));
}

const UPLOADED: usize = 50;

/// Starts an upload of 8 MB, and stops the network at 5 MB.
fn upload_partly(site: &Site, network: &Proxy) -> Process {
    let lines: String = (0..UPLOADED)
        .map(|index| sweeps::even_line(&format!("line-{index}"), 10_000 + index as u32))
        .collect();
    site.write("lines.jsonl", &lines);
    network.stall_after(5_000_000);
    let client = site
        .client("submit lines.jsonl --algorithm greedy --format jsonl --access-file proxied.json");
    wait_until("the upload to stall", || network.is_stalled());
    client
}

#[test]
fn a_client_killed_in_mid_upload_leaves_no_batch() {
    let site = Site::new();
    let (_server, _worker, network) = (site.server(), site.worker(), site.proxy());
    upload_partly(&site, &network).kill();
    assert!(site.ask("batches").is_empty());
    network.heal();
    site.assert_completes(
        &mut site.client("submit lines.jsonl --algorithm greedy --format jsonl"),
        UPLOADED,
    );
    assert_eq!(site.ask("batches").len(), 1);
}

#[test]
fn an_upload_that_breaks_is_sent_again_and_makes_one_batch() {
    let site = Site::new();
    let (_server, _worker, network) = (site.server(), site.worker(), site.proxy());
    let mut client = upload_partly(&site, &network);
    network.reset();
    site.assert_completes(&mut client, UPLOADED);
    assert_eq!(site.ask("batches").len(), 1);
}

#[test]
fn ctrl_c_leaves_a_batch_with_the_coordinator() {
    let site = Site::new();
    let _running = [site.server(), site.worker()];
    let mut client = site.submit_until_midway();
    client.signal(Signal::INT);
    client.ends_with(1);
    assert_says(
        &client.stderr(),
        "mpscl-client watch 1 --access-file access.json",
    );
    site.assert_completes(&mut site.client("watch 1 --format jsonl"), sweeps::MIXED);
}

#[cfg(target_os = "linux")]
#[test]
fn a_coordinator_out_of_open_files_says_so_and_serves_again_later() {
    let site = Site::new();
    let server = site.command("server", "--listen 127.0.0.1:0 --access-file access.json");
    let mut limited = std::process::Command::new("sh");
    limited
        .args(["-c", r#"ulimit -n 40 && exec "$@""#, "sh"])
        .arg(server.get_program())
        .args(server.get_args());
    let server = site.spawn(limited.env_clear().current_dir(site.path("")));
    server.await_log("listening");
    let access = site.access();
    let address = access["addresses"][0].as_str().unwrap();
    let callers: Vec<_> = (0..60)
        .map(|_| std::net::TcpStream::connect(address).unwrap())
        .collect();
    server.await_log("cannot take more connections");
    drop(callers);
    assert!(site.ask("batches").is_empty());
}
