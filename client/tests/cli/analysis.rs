//! `results`, `compare`, `show`, `import` and `report`, on a store that `submit` filled.

use std::fs;

use assert_cmd::cargo::cargo_bin_cmd;
use serde_json::{Value, json};
use tempfile::TempDir;

/// `greedy` takes the middle two points first and covers 8; the optimum is 10.
const ROAD: &str = r#"{"name": "=1+2", "period": 1, "positions": [0, 1, 2, 3], "weights": [2, 3, 3, 2], "velocities": [2, 2.5]}"#;
const SWEEP: &str = "repeats = 2\nseed = 7\n[grid]\npoints = [20, 100]\nsensors = 3";

struct Store(TempDir);

impl Store {
    fn with(file: &str, text: &str, algorithms: &str) -> Self {
        let store = Self(TempDir::new().unwrap());
        store.write(file, text);
        store.run(&format!("submit {file} --algorithm {algorithms}"));
        store
    }

    fn write(&self, file: &str, text: &str) {
        fs::write(self.0.path().join(file), text).unwrap();
    }

    fn read(&self, file: &str) -> String {
        fs::read_to_string(self.0.path().join(file)).unwrap()
    }

    /// Standard output and standard error of a command that must end with `status`.
    fn ends(&self, status: i32, command: &str) -> (String, String) {
        let mut client = cargo_bin_cmd!("mpscl-client");
        client.current_dir(&self.0).env_remove("MPSCL_ACCESS").env_remove("MPSCL_STORE");
        let run = client.args(command.split(' ')).assert().code(status);
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        (text(&run.get_output().stdout), text(&run.get_output().stderr))
    }

    fn run(&self, command: &str) -> String {
        self.ends(0, command).0
    }

    fn results(&self) -> Vec<Value> {
        self.run("results last").lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }
}

#[track_caller]
fn assert_says(text: &str, words: &[&str]) {
    let squeezed = text.split_whitespace().collect::<Vec<_>>().join(" ");
    for word in words {
        assert!(squeezed.contains(word), "no `{word}` in:\n{text}");
    }
}

#[test]
fn results_carry_the_grid_and_their_provenance() {
    let results = Store::with("sweep.toml", SWEEP, "greedy").results();
    assert_eq!(results.len(), 4);
    let result = results.iter().find(|result| result["points"] == 100 && result["repeat"] == 1).unwrap();
    assert_eq!([&result["seed"], &result["v_max"], &result["attempt"]], [&json!(7), &json!(50.0), &json!(1)]);
    assert_eq!(result["version"], env!("CARGO_PKG_VERSION"));
}

#[test]
fn an_optimum_proved_in_another_batch_serves_the_comparison() {
    let store = Store::with("road.json", ROAD, "greedy");
    assert_says(&store.run("compare 1"), &["greedy 1/1 – –", "no optimum or bound"]);
    store.run("submit road.json --algorithm exact,cooperative-bound");
    assert_says(&store.run("compare 1"), &["greedy 1/1 0.8000 0.8000 0/1", "at most 0.0%"]);
}

#[test]
fn a_comparison_breaks_down_by_a_key_and_refuses_a_mistyped_one() {
    let store = Store::with("sweep.toml", SWEEP, "exact,uniform-dp");
    let table = store.run("compare last --by points");
    assert_says(&table, &["Unsupported", "20 exact 2/2 0 1.0000", "100 uniform-dp 0/2 2 –"]);
    assert_says(&store.ends(2, "compare last --by pionts").1, &["`points`"]);
}

#[test]
fn a_name_stays_text_in_every_format() {
    let store = Store::with("road.json", ROAD, "greedy,exact");
    store.write("plans.jsonl", r#"{"instance": "=1+2", "placements": []}"#);
    store.run("import last plans.jsonl --name <b>x_y</b>");
    let compare = |format: &str| store.run(&format!("compare last --by instance --format {format}"));
    assert_says(&compare("csv"), &["'=1+2,<b>x_y</b> (imported),true"]);
    assert_says(&compare("markdown"), &[r"&lt;b&gt;x\_y"]);
    assert_says(&compare("latex"), &[r"\textless{}b\textgreater{}x\_y"]);
    assert_says(&store.run("results last --format csv"), &["1,'=1+2,exact,optimal,10.0"]);
    assert!(!store.run("report last --output -").contains("<b>"));
}

#[test]
fn an_import_stores_the_valid_plans_with_our_score_and_names_the_others() {
    let store = Store::with("road.json", ROAD, "exact");
    let plan = |name: &str, end: u8| json!({"instance": name, "weight": 99, "placements": [{"sensor": 0, "start": 0, "end": end}]});
    let no_plan = json!({"instance": "=1+2", "status": "failed", "placements": []});
    store.write("plans.jsonl", &format!("{}\n{{\n\n{}\n{no_plan}\n{}\n", plan("=1+2", 3), plan("other", 1), plan("=1+2", 1)));
    let (_, errors) = store.ends(2, "import last plans.jsonl --name mine");
    assert_says(&errors, &["Stored 1 plan", "line 1: `=1+2`", "range", "line 2: EOF", "line 4: `other`", "line 5:", "rejected 4 plans"]);
    assert_says(&store.run("compare last"), &["mine (imported) 1/1 0.5000"]);

    store.write("plans.jsonl", &plan("=1+2", 0).to_string());
    store.ends(2, "import last plans.jsonl --name mine");
    store.ends(2, "import last plans.jsonl --name exact");
    store.run("import last plans.jsonl --name mine --replace");
    let weights: Vec<_> = store.results().iter().map(|result| result["weight"].as_f64()).collect();
    assert_eq!(weights, [Some(10.0), Some(2.0)]);
}

#[test]
fn a_stored_plan_is_drawn_as_solve_draws_it() {
    let store = Store::with("road.json", ROAD, "greedy,exact,cooperative-bound");
    assert_says(&store.run("show last --plot stored.svg"), &["exact"]);
    store.run("solve road.json --plot fresh.svg");
    assert_eq!(store.read("stored.svg"), store.read("fresh.svg"));
    assert_says(&store.run("show last =1+2 --algorithm greedy"), &["greedy"]);
    assert_says(&store.ends(2, "show last --algorithm gredy").1, &["`greedy`"]);
}

#[test]
fn a_report_saves_its_plots_singly() {
    let store = Store::with("sweep.toml", SWEEP, "greedy,exact");
    store.run("report last --output report.html --plots plots");
    let report = store.read("report.html");
    for plot in ["share", "performance-profile", "solved-against-time", "share-by-points", "time-by-points", "worst-1"] {
        assert!(report.contains(&store.read(&format!("plots/{plot}.svg"))), "{plot}");
    }
    assert_says(&report, &["seed = 7", "submit sweep.toml"]);
}
