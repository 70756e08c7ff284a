//! A long run under random kills. `tests/soak.sh` starts it.

use std::collections::BTreeMap;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::time::Instant;

use serde_json::Value;

use crate::support::{Postgres, Signal, Site, signal, wait_until};

const TASKS: usize = 100_000;
const KILLS: usize = 120;

/// Tasks of a few milliseconds, so that the batch is still running at the last kill.
const SWEEP: &str = "repeats = 10000
    [grid]
    points = [200, 220, 240, 260, 280]
    sensors = [8, 10]
    v_min = 5
    v_max = 50";

fn answers(results: &[Value]) -> BTreeMap<String, [&Value; 2]> {
    results
        .iter()
        .map(|result| {
            (
                result["instance"].to_string(),
                [&result["status"], &result["weight"]],
            )
        })
        .collect()
}

fn soak(site: &Site, postgres: Option<&Postgres>) {
    let seed: u64 = std::env::var("SEED").map_or(1, |seed| seed.parse().unwrap());
    let random = |kill, below| {
        BuildHasherDefault::<DefaultHasher>::new().hash_one((seed, kill, below)) as usize % below
    };
    site.write("soak.toml", SWEEP);
    let mut servers = [site.server(), site.server()];
    let mut workers = [site.worker(), site.worker(), site.worker()];
    let started = Instant::now();
    let mut client = site.client("submit soak.toml --format jsonl");
    let mut printed = client.follow_lines();
    let mut victims = BTreeMap::new();
    for kill in 1..=KILLS {
        // Spread over the first four fifths of the batch.
        wait_until("the batch to advance", || {
            printed() >= kill * TASKS / KILLS * 4 / 5
        });
        let victim = match (random(kill, 20), postgres) {
            (0, Some(postgres)) => {
                postgres.restart();
                "PostgreSQL"
            }
            (..7, _) => {
                let server = &mut servers[random(kill, 2)];
                server.kill();
                *server = site.server();
                "coordinator"
            }
            (7..14, _) => {
                let worker = &mut workers[random(kill, 3)];
                worker.kill();
                *worker = site.worker();
                "worker"
            }
            _ => {
                signal(workers[random(kill, 3)].busy_solver(), Signal::KILL);
                "solver"
            }
        };
        *victims.entry(victim).or_insert(0) += 1;
    }
    assert_eq!(
        site.status()["state"],
        "running",
        "the last kill came too late to count"
    );
    wait_until("the last result", || printed() >= TASKS);
    let seconds = started.elapsed().as_secs();
    let results = site.assert_completes(&mut client, TASKS);
    let retried = results
        .iter()
        .filter(|result| result["attempt"] != 1)
        .count();
    let calm = Site::new();
    calm.write("soak.toml", SWEEP);
    let mut undisturbed = calm.client("submit soak.toml --format jsonl");
    let mut printed = undisturbed.follow_lines();
    (1..=10)
        .for_each(|tenth| wait_until("the undisturbed run", || printed() >= tenth * TASKS / 10));
    assert!(answers(&results) == answers(&calm.assert_completes(&mut undisturbed, TASKS)));
    println!(
        "seed {seed}: {TASKS} tasks in {seconds} s under {KILLS} kills {victims:?}; {retried} needed another attempt; \
         each was stored once, printed once, and equals an undisturbed run's"
    );
}

#[test]
#[ignore = "takes minutes"]
fn with_sqlite_nothing_is_lost_or_doubled() {
    soak(&Site::new(), None);
}

#[test]
#[ignore = "takes minutes, and needs PostgreSQL"]
fn with_postgres_nothing_is_lost_or_doubled() {
    let postgres = Postgres::start();
    soak(&Site::on_store(&postgres.url()), Some(&postgres));
}
