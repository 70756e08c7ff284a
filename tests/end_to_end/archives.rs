//! A study in one file: `archive`, `verify` and `restore`.

use std::fs;

use crate::support::{
    Postgres, Site, assert_one_result_each, assert_says, json_lines, sweeps, wait_until,
};

const RULES: &str = r#"{"name": "ring", "period": 1, "positions": [0, 4, 8], "velocities": [4, 1], "circumference": 9, "tags": {"alpha": 1.5}, "sensor_names": ["van", "bike"]}
{"name": "lines", "period": 1, "positions": [0, 4, 2], "lines": ["a", "a", "b"], "required": [true, true, true], "velocities": [3, 3]}
"#;

impl Site {
    #[track_caller]
    fn prints(&self, arguments: &str) -> String {
        self.client(arguments).ends_with(0)
    }

    /// Takes `study.mpscl` from another site, restores it, and gives what that says.
    #[track_caller]
    fn restore_from(&self, other: &Site) -> String {
        fs::copy(other.path("study.mpscl"), self.path("study.mpscl")).unwrap();
        let mut restoring = self.client("restore study.mpscl");
        restoring.ends_with(0);
        restoring.stderr()
    }
}

/// Four batches: a sweep, rules, a question, and a program with plans that were imported twice.
fn study() -> Site {
    let site = Site::with_script("while next; do answer 0 4; done");
    site.write("rules.jsonl", RULES);
    site.write(
        "plans.jsonl",
        r#"{"instance": "b", "placements": [{"sensor": 0, "start": 1, "end": 3}]}"#,
    );
    site.prints("submit quick.toml --algorithm greedy,lp,exact");
    site.prints("submit rules.jsonl");
    site.prints("submit rules.jsonl --minimise period --name period");
    site.with_mine("client", "submit roads.jsonl --algorithm mine,exact")
        .ends_with(0);
    site.prints("import last plans.jsonl --name theirs");
    site.prints("import last plans.jsonl --name theirs --replace");
    site
}

#[track_caller]
fn assert_same_batches(original: &Site, restored: &Site) {
    for batch in 1..=4 {
        for command in [
            "results BATCH --format jsonl",
            "compare BATCH",
            "status BATCH --format jsonl",
        ] {
            let command = command.replace("BATCH", &batch.to_string());
            assert_eq!(
                restored.prints(&command),
                original.prints(&command),
                "{command}"
            );
        }
    }
    assert_eq!(
        restored.prints("show 2 ring"),
        original.prints("show 2 ring")
    );
}

#[test]
fn a_certified_study_is_verified_with_no_store_and_comes_back_the_same() {
    let (original, empty) = (study(), Site::new());
    original.prints("archive 1 2 period last --output study.mpscl --certify");
    fs::copy(original.path("study.mpscl"), empty.path("study.mpscl")).unwrap();
    let verdict = empty.ask("verify study.mpscl").remove(0);
    let counts = [
        "batches",
        "instances",
        "results",
        "certificates",
        "unproved_claims",
    ];
    assert_eq!(
        counts.map(|key| verdict[key].as_u64().unwrap()),
        [4, 27, 71, 27, 0]
    );
    assert!(!empty.path("mpscl.db").exists());

    assert!(!empty.restore_from(&original).contains("warning"));
    assert_same_batches(&original, &empty);
    empty.prints("submit quick.toml --reuse");
    assert_eq!(empty.status()["reused"], sweeps::QUICK);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_study_passes_through_postgres_unchanged() {
    let postgres = Postgres::start();
    let (original, middle, last) = (study(), Site::on_store(&postgres.url()), Site::new());
    for (from, to) in [(&original, &middle), (&middle, &last)] {
        from.prints("archive 1 2 3 4 --output study.mpscl");
        to.restore_from(from);
        assert_same_batches(&original, to);
    }
}

#[test]
fn a_claim_without_a_certificate_is_never_taken_for_a_proof_in_silence() {
    let (original, other) = (Site::new(), Site::new());
    original.prints("submit quick.toml");
    original.prints("archive last --output study.mpscl");
    assert_says(
        &original.prints("verify study.mpscl"),
        "20 results has no certificate",
    );
    assert_says(&other.restore_from(&original), "only claimed");
    let mut comparing = other.client("compare last");
    assert_eq!(comparing.ends_with(0), original.prints("compare last"));
    assert_says(&comparing.stderr(), "was not proved here");

    other.prints("submit quick.toml --algorithm greedy");
    assert!(
        other
            .ask("results last")
            .iter()
            .all(|result| result["optimum"].is_null())
    );
    other.prints("submit quick.toml --algorithm exact --reuse");
    assert_eq!(other.status()["reused"], 0);
}

#[test]
fn a_batch_that_is_being_run_is_archived_as_it_is_and_can_be_resumed_elsewhere() {
    let (busy, other) = (Site::new(), Site::new());
    // More than a page of instances. No worker has the program, so the batch cannot end.
    busy.write("many.toml", &sweeps::tiny(3000));
    let _running = [busy.server(), busy.worker()];
    busy.prints("submit many.toml --algorithm greedy,mine --program mine --detach");
    wait_until("results", || busy.status()["done"].as_u64() > Some(0));
    busy.prints("archive last --output study.mpscl");
    other.restore_from(&busy);
    let restored = other.ask("results last");
    assert!(!restored.is_empty() && busy.ask("results last").starts_with(&restored));
    assert_eq!(other.status()["state"], "cancelled");

    other.write_script("while next; do answer 0 0; done");
    let resumed = other
        .with_mine("client", "resume last --format jsonl")
        .ends_with(0);
    assert_one_result_each(&json_lines(&resumed), 6000);
}

#[test]
fn a_damaged_archive_is_refused_and_a_store_is_never_written_over() {
    let site = Site::new();
    site.prints("submit quick.toml");
    site.prints("archive last --output study.mpscl");
    let whole = fs::read(site.path("study.mpscl")).unwrap();
    fs::write(site.path("cut.mpscl"), &whole[..whole.len() - 40]).unwrap();
    for (command, status, words) in [
        ("verify cut.mpscl", 1, "cut short"),
        ("restore cut.mpscl", 2, "cut short"),
        ("verify mpscl.db", 1, "no archive"),
        ("verify missing.mpscl", 2, "cannot read missing.mpscl"),
        ("archive last --output mpscl.db", 2, "SQLite store"),
    ] {
        let mut refused = site.client(command);
        refused.ends_with(status);
        assert_says(&refused.stderr(), words);
    }
    assert_eq!(site.ask("batches").len(), 1);
}
