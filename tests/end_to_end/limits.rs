//! Solves that pass their limits, and long ones that do not.

use serde_json::Value;

use crate::support::{
    Signal, Site, assert_one_result_each, assert_says, json_lines, signal, sweeps,
};

fn message(result: &Value) -> &str {
    result["message"].as_str().unwrap()
}

#[test]
fn cbc_ends_at_its_time_limit_and_the_slot_goes_on() {
    let site = Site::new();
    // CBC does not look at the clock in its first LP, which takes many times this limit.
    let results = site.ask("submit endless.toml --algorithm ip,greedy --time-limit 1s --workers 1");
    assert_one_result_each(&results, 2);
    assert_eq!(
        (&results[0]["status"], &results[0]["attempt"]),
        (&"time-limit".into(), &1.into())
    );
    // It is killed, unless a busy machine lets the limit pass before that LP begins.
    assert_says(message(&results[0]), "time limit of 1s");
    assert!(results[1]["weight"].is_number());
}

#[test]
fn a_solver_that_hangs_is_killed_by_the_wall_clock() {
    let site = Site::new();
    let mut client = site.client("submit endless.toml --time-limit 2s --format jsonl");
    signal(client.busy_solver(), Signal::STOP);
    let result = json_lines(&client.ends_with(0)).remove(0);
    assert_eq!(result["status"], "time-limit");
    assert_says(message(&result), "was killed");
    assert!(result["seconds"].as_f64().unwrap() >= 2.0);
}

#[test]
fn a_recipe_too_large_for_its_memory_limit_is_not_generated() {
    let site = Site::new();
    site.write(
        "wide.toml",
        "repeats = 1\n[grid]\npoints = 4000000\nsensors = 1\nv_min = 1\nv_max = 1",
    );
    let results =
        site.ask("submit wide.toml quick.toml --algorithm greedy --memory-limit 16MiB --workers 1");
    assert_one_result_each(&results, 1 + sweeps::QUICK / 2);
    assert_eq!(results[0]["status"], "memory-limit");
    assert_says(message(&results[0]), "points would take");
    assert!(
        results[1..]
            .iter()
            .all(|result| result["status"] == "feasible")
    );
}

#[test]
fn a_task_too_large_for_every_worker_ends_and_says_why() {
    let site = Site::new();
    let _running = [
        site.server(),
        site.worker_with("--access-file access.json --memory 64MiB"),
    ];
    let results = site.ask("submit endless.toml --algorithm ip,uniform-dp");
    assert_eq!(results[0]["status"], "memory-limit");
    assert_says(message(&results[0]), "this worker can give a task only");
    assert!(results[0]["memory_limit_bytes"].as_u64().unwrap() < 64 << 20);
    assert_eq!(results[1]["status"], "unsupported");
}

#[test]
fn the_workers_in_the_manifests_give_each_solve_the_default_memory_limit() {
    let after = |text: &'static str, key| {
        text.split_once(key)
            .unwrap()
            .1
            .split(['"', '}', '\n'])
            .next()
            .unwrap()
    };
    let kubernetes = include_str!("../../deploy/kubernetes/worker.yaml");
    let compose = include_str!("../../deploy/compose.yaml");
    for (slots, memory) in [
        (
            after(kubernetes, " cpu: \""),
            after(kubernetes, " memory: ").to_owned(),
        ),
        (
            after(compose, "--slots=").trim_end_matches(']'),
            after(compose, "MPSCL_WORKER_MEMORY:-").replace('g', "Gi"),
        ),
    ] {
        let site = Site::new();
        let _server = site.server();
        let flags = format!("--access-file access.json --slots {slots} --memory {memory}");
        let _worker = site.spawn(&mut site.command("worker", &flags));
        assert_eq!(
            site.ask("submit quick.toml")[0]["memory_limit_bytes"],
            2u64 << 30,
            "{flags}"
        );
    }
}

#[test]
fn a_solve_longer_than_a_lease_keeps_its_worker_alive() {
    let site = Site::new();
    let (_server, worker) = (site.server(), site.worker());
    let result = site.ask("submit endless.toml --time-limit 3s").remove(0);
    assert_eq!(result["status"], "time-limit");
    assert_eq!(worker.stderr().matches("attached").count(), 1);
}

#[test]
fn a_result_keeps_wall_time_and_processor_time_apart() {
    let site = Site::new();
    site.write(
        "hard.toml",
        "repeats = 1\n[grid]\npoints = 20000\nsensors = 500\nv_min = 5\nv_max = 50\nlength = 10000",
    );
    let mut client = site.client("submit hard.toml --time-limit 1500ms --format jsonl");
    let solver = client.busy_solver();
    signal(solver, Signal::STOP);
    std::thread::sleep(std::time::Duration::from_millis(500));
    signal(solver, Signal::CONT);
    let result = json_lines(&client.ends_with(0)).remove(0);
    let figure = |key| {
        result[key]
            .as_f64()
            .unwrap_or_else(|| panic!("no {key} in {result}"))
    };
    assert!(0.0 < figure("cpu_seconds") && figure("cpu_seconds") < figure("seconds") - 0.3);
    assert!(figure("peak_memory_bytes") > 1e6);
    assert!(
        ["host", "cpu_model", "version"]
            .iter()
            .all(|key| result[key].as_str().is_some_and(|text| !text.is_empty()))
    );
}
