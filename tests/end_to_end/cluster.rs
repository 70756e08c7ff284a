//! A coordinator and workers started by hand, when nothing breaks.

use crate::support::{Site, assert_one_result_each, assert_says, sweeps, wait_until};

#[test]
fn a_road_goes_through_a_server_and_two_workers_to_a_proved_plan() {
    let site = Site::new();
    let _running = [site.server(), site.worker(), site.worker()];
    site.await_workers(2);
    // Ranges of 2 and 1: the best is 10 to 12 (weight 13) and 0.5 to 1.5 (weight 9).
    site.write(
        "road.csv",
        "mile,crashes\n0.5,4\n1.5,5\n5,8\n10,6\n11,1\n12,6\n",
    );
    let submit = "submit road.csv --position mile --weight crashes --velocities 4,2 --period 1";
    let plan = site.client(submit).ends_with(0);
    for words in ["optimal", "weight 22", "0.5", "1.5", "12"] {
        assert_says(&plan, words);
    }
    let result = site.ask("results road").remove(0);
    assert_eq!(
        (&result["status"], &result["weight"], &result["bound"]),
        (&"optimal".into(), &22.0.into(), &22.0.into())
    );
    assert_eq!(result["placements"].as_array().unwrap().len(), 2);
}

#[test]
fn a_sweep_gives_the_same_answers_as_solving_each_instance_alone() {
    let site = Site::new();
    let _running = [site.server(), site.worker(), site.worker()];
    let answers = |command| {
        let results = site.ask(&format!("{command} quick.toml --algorithm exact"));
        let answer = |result: &serde_json::Value| {
            ["instance", "status", "weight"].map(|key| result[key].to_string())
        };
        let mut answers: Vec<_> = results.iter().map(answer).collect();
        answers.sort();
        answers
    };
    let submitted = answers("submit");
    assert_eq!(submitted.len(), sweeps::QUICK / 2);
    assert_eq!(submitted, answers("solve"));
}

#[test]
fn a_batch_with_no_worker_says_so_and_waits_for_one() {
    let site = Site::new();
    let _server = site.server();
    let mut detached = site.client("submit quick.toml --detach");
    assert_eq!(detached.ends_with(0), "1\n");
    assert_says(&detached.stderr(), "no worker is connected");
    let mut watcher = site.client("watch 1 --format jsonl");
    watcher.await_log("no worker is connected");
    let mut worker = site.worker_with("--access-file access.json --idle-timeout 2s");
    site.assert_completes(&mut watcher, sweeps::QUICK);
    assert_says(&watcher.stderr(), "a worker has joined");
    worker.ends_with(0);
    assert!(site.ask("workers").is_empty());
}

#[test]
fn a_small_batch_passes_a_huge_one_that_costs_the_coordinator_no_memory() {
    let site = Site::new();
    let (server, _worker) = (site.server(), site.worker());
    site.write("huge.toml", &sweeps::tiny(2_000_000));
    site.ask("submit huge.toml --detach");
    wait_until("the huge batch to start", || site.status()["done"] != 0);
    assert_one_result_each(&site.ask("submit quick.toml"), sweeps::QUICK);
    assert_eq!(site.ask("status huge")[0]["state"], "running");
    assert!(server.peak_mebibytes() < 100);
}

#[test]
fn an_instance_of_a_million_points_travels() {
    let site = Site::new();
    let _running = [site.server_with(""), site.worker()];
    site.write("large.json", &sweeps::even_line("large", 1_000_000));
    let result = site
        .ask("submit large.json --algorithm uniform-dp")
        .remove(0);
    assert_eq!(
        (&result["status"], &result["weight"]),
        (&"optimal".into(), &11.0.into())
    );
}

#[test]
fn a_wrong_token_stops_a_client_and_a_worker_at_once() {
    let site = Site::new();
    let _server = site.server();
    let mut access = site.access();
    access["token"] = "not-the-secret".into();
    site.write("wrong.json", &access.to_string());
    for mut refused in [
        site.client("batches --access-file wrong.json"),
        site.worker_with("--access-file wrong.json"),
    ] {
        refused.ends_with(2);
        assert_says(&refused.stderr(), "token");
        assert!(!refused.stderr().contains("not-the-secret"));
    }
}
