//! Users' programs as algorithms, when they behave.

use std::fs;

use crate::support::{Signal, Site, assert_says, json_lines, sweeps, wait_until};

const GOOD: &str = "while next; do answer 0 10; done";

#[test]
fn a_plan_is_scored_by_the_checker_and_no_claim_is_taken_over() {
    let site = Site::with_script(GOOD);
    let results = site.run_mine("", 0);
    assert_eq!(results.len(), 3);
    for result in results {
        assert_eq!(
            (&result["status"], &result["weight"]),
            (&"feasible".into(), &11.0.into())
        );
        assert_eq!(result["program_digest"].as_str().unwrap().len(), 16);
        assert!(result["bound"].is_null() && result["seconds"].as_f64() < Some(1e5));
    }
    site.await_deaths("starts");
}

#[test]
fn a_program_lives_for_many_tasks_and_reads_what_generate_writes() {
    let site = Site::with_script(
        r#"echo "$MPSCL_TIME_LIMIT $MPSCL_MEMORY_LIMIT" > limits
        while next; do printf '%s\n' "$line" >> seen; answer 0 0; done"#,
    );
    // Over a pipe's capacity, so that it is written in pieces.
    site.write("long.jsonl", &sweeps::even_line("long", 20_000));
    site.write("ring.json", r#"{"period": 1, "positions": [0, 4], "velocities": [2], "circumference": 9, "tags": {"alpha": 1.5}}"#);
    let inputs = "quick.toml long.jsonl ring.json";
    let submit =
        format!("submit {inputs} --workers 1 --time-limit 90s --memory-limit 100MB --format jsonl");
    let results = json_lines(&site.with_mine("client", &submit).ends_with(0));
    assert_eq!(
        results.len(),
        22 * 3,
        "the sweep's two algorithms, and the program"
    );
    let sorted = |text: String| {
        let mut lines: Vec<_> = text.lines().map(str::to_owned).collect();
        lines.sort();
        lines.dedup();
        lines
    };
    let read = |file| fs::read_to_string(site.path(file)).unwrap();
    let generated = site.client(&format!("generate {inputs}")).ends_with(0);
    assert!(sorted(read("seen")) == sorted(generated));
    assert_eq!(read("limits"), "90 100000000\n");
    // A machine that stands still for a moment makes a worker start its processes again.
    assert!(site.ids_in("starts").len() < 21);
}

#[test]
fn a_program_that_ends_after_each_answer_is_started_again_at_no_cost() {
    let results = Site::with_script("next; answer 0 10").run_mine("", 0);
    assert!(
        results
            .iter()
            .all(|result| result["attempt"] == 1 && result["weight"] == 11.0)
    );
}

#[test]
fn reuse_copies_a_programs_results_only_while_it_is_unchanged_and_says_so() {
    let site = Site::with_script(GOOD);
    site.run_mine("", 0);
    let mut again = site.with_mine("client", "submit roads.jsonl --algorithm mine --reuse");
    again.ends_with(0);
    assert_says(&again.stderr(), "mine.sh. If you edited something else");
    assert_eq!(site.status()["reused"], 3);
    site.write_script("while next; do answer 0 4; done");
    let edited = site.run_mine("--reuse", 0);
    assert!(
        edited
            .iter()
            .all(|result| result["reused"] == false && result["weight"] == 5.0)
    );
}

#[test]
fn resume_needs_the_same_program_again() {
    let script = "while next; do [ -e go ] || sleep 600; answer 0 10; done";
    let site = Site::with_script(script);
    let mut client = site.with_mine(
        "client",
        "submit roads.jsonl --algorithm mine --time-limit 1h",
    );
    wait_until("the program", || !site.ids_in("starts").is_empty());
    client.signal(Signal::INT);
    client.ends_with(1);
    site.write("go", "");

    let mut bare = site.client("resume last");
    bare.ends_with(2);
    assert_says(&bare.stderr(), "--program mine=COMMAND");
    site.write_script(GOOD);
    let mut edited = site.with_mine("client", "resume last");
    edited.ends_with(2);
    assert_says(&edited.stderr(), "has changed since batch 1");
    site.write_script(script);
    site.assert_completes(
        &mut site.with_mine("client", "resume last --format jsonl"),
        3,
    );
}

#[test]
fn a_worker_runs_only_the_programs_that_its_operator_named() {
    let site = Site::with_script(GOOD);
    let _server = site.server();
    let _without = site.worker_with("--access-file access.json --program other=false");
    // The submitter's command would run well on that worker, if it got there.
    let submit = "submit roads.jsonl --algorithm mine,exact --format jsonl";
    let mut client = site.with_mine("client", submit);
    client.await_lines(3);
    client.await_log("no connected worker has the program `mine`");
    assert!(site.ids_in("starts").is_empty());

    // Nor does another program of that name stand in for the one that was submitted.
    let _other = site.worker_with("--access-file access.json --program mine=false");
    site.await_workers(2);
    fs::copy(site.path("mine.sh"), site.path("copy.sh")).unwrap();
    let mut with = site.command("worker", "--slots 1 --access-file access.json");
    let _with = site.spawn(with.arg("--program=mine=sh copy.sh"));
    let results = site.assert_completes(&mut client, 6);
    assert!(
        results
            .iter()
            .all(|result| result["weight"] == 11.0 && result["attempt"] == 1)
    );
}

#[test]
fn a_batch_for_a_cluster_needs_no_command() {
    let site = Site::with_script(GOOD);
    let submit = "submit roads.jsonl --program mine --algorithm mine,exact --format jsonl";
    let mut alone = site.client(submit);
    alone.ends_with(2);
    assert_says(&alone.stderr(), "--access-file");
    let _server = site.server();
    let _worker = site.with_mine("worker", "--slots 1 --access-file access.json");
    site.assert_completes(&mut site.client(submit), 6);
}

#[test]
fn one_command_prints_the_paired_comparison() {
    let site = Site::with_script("while next; do answer 0 4; done");
    let submit = "submit roads.jsonl --algorithm mine,exact --against";
    let mut mistaken = site.with_mine("client", &format!("{submit} greedy"));
    mistaken.ends_with(2);
    assert_says(
        &mistaken.stderr(),
        "not among the batch's algorithms: mine, exact",
    );
    let printed = site
        .with_mine("client", &format!("{submit} exact"))
        .ends_with(0);
    let (_, paired) = printed.split_once("Wins").expect(&printed);
    let words: Vec<_> = paired.split_whitespace().collect();
    assert_says(&words.join(" "), " 0 0 3 ");
}
