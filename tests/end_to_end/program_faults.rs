//! Each way in which a user's program can misbehave. The batch always goes on.

use serde_json::Value;

use crate::support::{Signal, Site, assert_says, wait_until};

/// Starts a child, a daemon in a session of its own, and an orphan, and then hangs.
const FAMILY: &str = "
sleep 600 & echo $! >> family
(setsid sleep 600 & echo $! >> family)
(sleep 600 & echo $! >> family)
echo $$ >> family
wait";

/// Checks that only `b` went wrong, and how, and gives its result.
#[track_caller]
fn assert_b_ends(site: &Site, flags: &str, status: &str, words: &[&str]) -> Value {
    let mut results = site.run_mine(flags, (status == "failed").into());
    let b = results.remove(1);
    assert_eq!(
        (&b["status"], &b["weight"]),
        (&status.into(), &Value::Null),
        "{b}"
    );
    for words in words {
        assert_says(b["message"].as_str().unwrap(), words);
    }
    // On a slow machine, these may be late.
    assert!(
        results.len() == 2 && results.iter().all(|it| it["weight"] == 11.0),
        "{results:?}"
    );
    b
}

#[test]
fn an_invalid_plan_fails_with_the_checkers_reason_and_is_not_tried_again() {
    let site = Site::with_mistake("answer 0 11; continue");
    let b = assert_b_ends(&site, "", "failed", &["longer than the sensor's range"]);
    assert_eq!(b["attempt"], 1);
}

#[test]
fn output_that_is_no_answer_is_named() {
    for (mistake, words) in [
        (
            "echo 'thinking hard'",
            "printed `thinking hard` on standard output",
        ),
        ("name=other", "answered for `other` when it was given `b`"),
        (r#"echo '{"instance": "b"}'"#, "`placements`"),
        (
            r#"echo '{"instance": "b", "placements": [], "status": "infeasible"}'"#,
            "there is no plan",
        ),
        ("cat /dev/zero", "without ending a line"),
    ] {
        assert_b_ends(&Site::with_mistake(mistake), "", "failed", &[words]);
    }
}

#[test]
fn a_crash_fails_after_three_attempts_with_the_end_of_standard_error() {
    for (end, words) in [
        ("exit 3", "exit status: 3"),
        ("kill -SEGV $$", "SIGSEGV"),
        ("exit 0", "without an answer"),
    ] {
        let noise = "ulimit -c 0; yes noise | head -n 50000 >&2";
        let site = Site::with_mistake(&format!(
            "echo $$ >> attempts; sleep 600 & echo $! >> family; {noise}; echo 'division by zero' >&2; {end}"
        ));
        let b = assert_b_ends(&site, "", "failed", &[words, "division by zero"]);
        assert!(b["attempt"] == 3 && site.ids_in("attempts").len() >= 3);
        site.await_deaths("family");
    }
}

#[test]
fn a_crash_that_does_not_recur_leaves_a_good_result() {
    let site = Site::with_mistake("mkdir crashed && exit 1");
    assert_eq!(site.run_mine("", 0)[1]["status"], "feasible");
    assert!(site.path("crashed").exists());
}

#[test]
fn a_hang_is_a_time_limit_and_no_process_outlives_the_kill() {
    let site = Site::with_mistake(FAMILY);
    assert_b_ends(
        &site,
        "--time-limit 2s",
        "time-limit",
        &["time limit of 2s"],
    );
    assert!(site.ids_in("family").len() >= 4);
    site.await_deaths("family");
}

#[test]
fn the_memory_of_a_programs_children_counts() {
    let site = Site::with_mistake("(held=$(yes | head -c 80000000); sleep 600; echo $held)");
    assert_b_ends(
        &site,
        "--memory-limit 8MiB",
        "memory-limit",
        &["memory limit of 8"],
    );
}

#[test]
fn a_program_that_does_not_flush_is_told_so() {
    // `sed` keeps its output to a pipe in a buffer.
    let site = Site::with_script(r#"sed 's/.*/{"instance":"a","placements":[]}/'"#);
    site.write("roads.jsonl", &crate::support::sweeps::even_line("a", 5));
    // Only a kernel that shows what a process waits for lets this end before the time limit.
    let submit = "submit roads.jsonl --algorithm mine --time-limit 20s";
    let mut client = site.with_mine("client", submit);
    wait_until("the batch to end", || !client.is_running());
    assert_says(&client.stdout(), "flush standard output");
}

#[test]
fn a_command_that_does_not_exist_is_refused_before_anything_runs() {
    let site = Site::with_script("");
    for mut refused in [
        site.client("submit roads.jsonl --program mine=no-such-command"),
        site.worker_with("--access-file access.json --program mine=no-such-command"),
    ] {
        refused.ends_with(2);
        assert_says(&refused.stderr(), "there is no command `no-such-command`");
    }
    assert!(!site.path("mpscl.db").exists());
}

#[test]
fn a_script_that_is_edited_during_a_run_does_not_start_under_its_old_digest() {
    let results = Site::with_mistake("echo >> mine.sh; exit 1").run_mine("", 1);
    assert_says(
        results[1]["message"].as_str().unwrap(),
        "mine.sh` has changed",
    );
}

#[test]
fn no_process_outlives_its_worker_or_its_batch() {
    for signal in [Some(Signal::KILL), Some(Signal::TERM), None] {
        let site = Site::with_mistake(FAMILY);
        let _server = site.server();
        let worker = site.with_mine("worker", "--slots 1 --access-file access.json");
        let submit = "submit roads.jsonl --program mine --algorithm mine --time-limit 1h --detach";
        site.client(submit).ends_with(0);
        wait_until("the program's children", || {
            site.ids_in("family").len() >= 4
        });
        match signal {
            Some(signal) => worker.signal(signal),
            None => drop(site.client("cancel last").ends_with(0)),
        }
        site.await_deaths("family");
    }
}
