//! `results`, `compare`, `show`, `import` and `report`, on a store that `submit` filled.

use serde_json::{Value, json};

use crate::folder::{Folder, Printed, assert_has};

/// `greedy` takes the middle two points first and covers 8; the optimum is 10.
const ROAD: &str = r#"{"name": "=1+2", "period": 1, "positions": [0, 1, 2, 3], "weights": [2, 3, 3, 2], "velocities": [2, 2.5]}"#;
const SWEEP: &str = "repeats = 2\nseed = 7\n[grid]\npoints = [20, 100]\nsensors = 3";

fn submitted(file: &str, text: &str, algorithms: &str) -> Folder {
    let folder = Folder::with(file, text);
    folder.run(&format!("submit {file} --algorithm {algorithms}"));
    folder
}

/// Asserts on a table whatever the widths of its columns.
#[track_caller]
fn assert_shows(printed: &Printed, parts: &[&str]) {
    assert_has(
        &printed.out.split_whitespace().collect::<Vec<_>>().join(" "),
        parts,
    );
}

#[test]
fn results_carry_the_grid_and_their_provenance() {
    let printed = submitted("sweep.toml", SWEEP, "greedy").run("results last");
    let results: Vec<Value> = printed
        .out
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect();
    assert_eq!(results.len(), 4);
    let result = results
        .iter()
        .find(|result| result["points"] == 100 && result["repeat"] == 1)
        .unwrap();
    assert_eq!(
        [&result["seed"], &result["v_max"], &result["attempt"]],
        [&json!(7), &json!(50.0), &json!(1)]
    );
    assert_eq!(result["version"], env!("CARGO_PKG_VERSION"));
}

#[test]
fn an_optimum_proved_in_another_batch_serves_the_comparison() {
    let folder = submitted("road.json", ROAD, "greedy");
    assert_shows(
        &folder.run("compare 1"),
        &["greedy 1/1 – –", "no optimum or bound"],
    );
    folder.run("submit road.json --algorithm exact,cooperative-bound");
    assert_shows(
        &folder.run("compare 1"),
        &["greedy 1/1 0.8000 0.8000 0/1", "at most 0.0%"],
    );
}

#[test]
fn a_comparison_breaks_down_by_a_key_and_refuses_a_mistyped_one() {
    let folder = submitted("sweep.toml", SWEEP, "exact,uniform-dp");
    let table = folder.run("compare last --by points");
    assert_shows(
        &table,
        &[
            "Unsupported",
            "20 exact 2/2 0 1.0000",
            "100 uniform-dp 0/2 2 –",
        ],
    );
    folder.refuses("compare last --by pionts", &["`points`"]);
}

#[test]
fn a_files_extension_chooses_its_format() {
    let folder = submitted("road.json", ROAD, "exact");
    for (command, file, start) in [
        ("compare", "t.tex", "% Needs"),
        ("compare", "t.md", "| Algorithm"),
        ("compare --format csv", "t.txt", "algorithm,"),
        ("results", "r.CSV", "batch,"),
    ] {
        folder.run(&format!("{command} last --output {file}"));
        assert!(folder.read(file).starts_with(start), "{file}");
    }
}

#[test]
fn a_name_that_promises_another_format_is_refused() {
    let folder = submitted("road.json", ROAD, "exact");
    for (command, file, advice) in [
        ("report last --output", "r.pdf", ".html"),
        ("compare last --output", "x.pdf", ".tex"),
        ("compare last --format csv --output", "x.tex", ".csv"),
        ("results last --output", "r.xlsx", ".parquet"),
        ("show last --plot", "plan.png", ".svg"),
    ] {
        folder.refuses(&format!("{command} {file}"), &[file, advice]);
        assert!(!folder.path(file).exists(), "{file}");
    }
}

#[test]
fn a_new_instance_after_like_batches_still_gets_its_optimum_from_the_store() {
    let folder =
        submitted("road.json", ROAD, "greedy").and("other.json", ROAD.replace("2.5", "2.6"));
    folder.run("submit road.json --algorithm greedy");
    folder.run("submit other.json --algorithm greedy");
    folder.run("submit road.json other.json --algorithm exact");
    assert_shows(
        &folder.run("compare 1 2 3"),
        &[
            "(batch 2) 1/1 0.8000",
            "(batch 3) 1/1 0.8000",
            "proved for 2 of 2",
        ],
    );
}

#[test]
fn no_escape_character_reaches_the_terminal() {
    let road = ROAD.replace("=1+2", r"a\u001b[2J");
    let plan = r#"{"instance": "b\u001b[2J", "placements": []}"#;
    let folder = submitted("\u{1b}.json", &road, "greedy,exact").and("plans.jsonl", plan);
    for (command, status) in [
        ("solve \u{1b}.json --plot \u{1b}.svg", 0),
        ("show last", 0),
        ("show last --algorithm \u{1b}", 2),
        ("show last \u{1b}", 2),
        ("compare last --by instance", 0),
        ("compare last --by instance --format csv", 0),
        ("report last --output - --plots \u{1b}", 0),
        ("import last plans.jsonl --name mine", 2),
    ] {
        let Printed { out, notes } = Printed::by(&mut folder.client(command), status);
        let text = out + &notes;
        assert!(!text.contains('\u{1b}'), "{command:?}: {text:?}");
        assert_has(&text, &[r"\u{1b}"]);
    }
}

#[test]
fn a_name_stays_text_in_every_format() {
    let folder = submitted("road.json", ROAD, "greedy,exact");
    let folder = folder.and("plans.jsonl", r#"{"instance": "=1+2", "placements": []}"#);
    folder.run("import last plans.jsonl --name <b>x_y</b>");
    let compare =
        |format: &str| folder.run(&format!("compare last --by instance --format {format}"));
    assert_shows(&compare("csv"), &["'=1+2,<b>x_y</b> (imported),true"]);
    assert_shows(&compare("markdown"), &[r"&lt;b&gt;x\_y"]);
    assert_shows(&compare("latex"), &[r"\textless{}b\textgreater{}x\_y"]);
    assert_shows(
        &folder.run("results last --format csv"),
        &["1,'=1+2,exact,optimal,10.0"],
    );
    assert!(!folder.run("report last --output -").out.contains("<b>"));
}

#[test]
fn an_import_stores_the_valid_plans_with_our_score_and_names_the_others() {
    let folder = submitted("road.json", ROAD, "exact");
    let plan = |name: &str, end: u8| json!({"instance": name, "weight": 99, "placements": [{"sensor": 0, "start": 0, "end": end}]});
    let no_plan = json!({"instance": "=1+2", "status": "failed", "placements": []});
    let folder = folder.and(
        "plans.jsonl",
        format!(
            "{}\n{{\n\n{}\n{no_plan}\n{}\n",
            plan("=1+2", 3),
            plan("other", 1),
            plan("=1+2", 1)
        ),
    );
    folder.refuses(
        "import last plans.jsonl --name mine",
        &[
            "Stored 1 plan",
            "line 1: `=1+2`",
            "range",
            "line 2: EOF",
            "line 4: `other`",
            "line 5:",
            "rejected 4 plans",
        ],
    );
    assert_shows(&folder.run("compare last"), &["mine (imported) 1/1 0.5000"]);

    let folder = folder.and("plans.jsonl", plan("=1+2", 0).to_string());
    folder.refuses("import last plans.jsonl --name mine", &["Stored 0 plans"]);
    folder.refuses("import last plans.jsonl --name exact", &["exact"]);
    folder.run("import last plans.jsonl --name mine --replace");
    assert_eq!(
        folder.run("results last").field("weight"),
        json!([10.0, 2.0])
    );
}

/// For each generated instance, a plan with sensor 0 on the stretch that `stretch` makes of the
/// first point and the sensor's range.
fn plans(instances: &Printed, stretch: impl Fn(f64, f64) -> (f64, f64)) -> String {
    let plan = |line| {
        let instance: Value = serde_json::from_str(line).unwrap();
        let number = |path| instance.pointer(path).unwrap().as_f64().unwrap();
        let range = number("/velocities/0") * number("/period") / 2.0;
        let (start, end) = stretch(number("/positions/0"), range);
        let placements = json!([{"sensor": 0, "start": start, "end": end}]);
        json!({"instance": instance["name"], "placements": placements}).to_string() + "\n"
    };
    instances.out.lines().map(plan).collect()
}

#[test]
fn an_import_of_plans_for_another_seed_names_the_batchs_own() {
    for (submit, generate, seed) in [("--seed 2", "", "seed 2"), ("", "--seed 2", "seed 7")] {
        let folder = Folder::with("sweep.toml", SWEEP);
        folder.run(&format!("submit sweep.toml {submit}"));
        let import = |instances: &str| {
            let plans = plans(&folder.run(instances), |first, range| {
                (first, first + range / 100.0)
            });
            let mut command = folder.client("import last - --name mine --replace");
            Printed::by(command.write_stdin(plans), 0).notes
        };
        assert_has(
            &import(&format!("generate sweep.toml {generate}")),
            &["warning", "4 of 4 stretches", seed, "generate --batch 1"],
        );
        assert_eq!(
            import("generate --batch 1"),
            "Stored 4 plans as `mine` in batch 1.\n"
        );
    }
}

#[test]
fn an_import_says_when_a_stretch_is_too_long_by_rounding_alone() {
    let road = r#"{"name": "a", "period": 1, "positions": [0.1, 0.3], "velocities": [0.4]}"#;
    let folder = submitted("road.json", road, "exact");
    for (factor, rounding) in [(1.0, true), (1.01, false)] {
        let plans = plans(&folder.run("generate road.json"), |first, range| {
            (first, first + factor * range)
        });
        let notes = Printed::by(
            folder
                .client("import last - --name mine")
                .write_stdin(plans),
            2,
        )
        .notes;
        assert_eq!(notes.contains("rounding"), rounding, "{notes}");
    }
}

#[test]
fn an_import_takes_a_pipe_and_an_index_written_as_a_float() {
    let plan = |sensor: f64| json!({"instance": "=1+2", "placements": [{"sensor": sensor, "start": 0, "end": 1}]});
    let folder =
        submitted("road.json", ROAD, "exact").and("array.json", json!([plan(0.0)]).to_string());
    folder.refuses("import last array.json --name mine", &["one plan a line"]);
    let piped = format!("{}\n{}\n{}", plan(0.5), plan(-1.0), plan(1.0));
    let printed = Printed::by(
        folder
            .client("import last - --name mine")
            .write_stdin(piped),
        2,
    );
    assert_has(
        &printed.notes,
        &[
            "Stored 1 plan",
            "standard input, line 1",
            "sensor 0.5",
            "sensor -1",
        ],
    );
}

#[test]
fn a_stored_plan_is_drawn_as_solve_draws_it() {
    let folder = submitted("road.json", ROAD, "greedy,exact,cooperative-bound");
    assert_shows(&folder.run("show last --plot stored.svg"), &["exact"]);
    folder.run("solve road.json --plot fresh.svg");
    assert_eq!(folder.read("stored.svg"), folder.read("fresh.svg"));
    folder.run("show last --plot stored.pdf");
    assert!(folder.read("stored.pdf").starts_with("%PDF"));
    assert_shows(
        &folder.run("show last =1+2 --algorithm greedy"),
        &["greedy"],
    );
    folder.refuses("show last --algorithm gredy", &["`greedy`"]);
}

#[test]
fn a_report_saves_its_plots_singly() {
    let folder = submitted("sweep.toml", SWEEP, "greedy,exact");
    folder.run("report last --output report.html --plots plots");
    let report = folder.read("report.html");
    for plot in [
        "share",
        "performance-profile",
        "solved-against-time",
        "share-by-points",
        "time-by-points",
        "worst-1",
    ] {
        assert!(
            report.contains(&folder.read(&format!("plots/{plot}.svg"))),
            "{plot}"
        );
    }
    assert_has(&report, &["seed = 7", "submit sweep.toml"]);
}

#[test]
fn algorithms_are_paired_and_chosen_and_tags_are_keys() {
    let tagged = |name: &str, alpha: &str| {
        ROAD.replace(
            "\"=1+2\"",
            &format!(r#""{name}", "tags": {{"../alpha": {alpha}}}"#),
        )
    };
    let roads = [tagged("a", "1.5"), tagged("b", "2")].join("\n");
    let folder = submitted("roads.jsonl", &roads, "greedy,derandomized,exact");
    let chosen = "last --against exact --algorithm greedy";
    let paired = folder.run(&format!("compare {chosen} --by ../alpha"));
    assert_shows(&paired, &["1.5 greedy 1 0 0 1 -0.2000 – 1.0000 2 greedy"]);
    assert_shows(
        &folder.run(&format!("compare {chosen} --format csv")),
        &["greedy,exact,2,0,0,2,0,0,", ",0.0,0.5"],
    );
    folder.refuses("compare last --against exakt", &["`exact`"]);
    folder.refuses("report last --against exakt", &["`exact`"]);

    folder.run(&format!("report {chosen} --plots plots"));
    assert!(!folder.read("plots/share.svg").contains("derandomized"));
    for plot in ["paired-greedy", "share-by----alpha"] {
        assert!(
            folder
                .read(&format!("plots/{plot}.pdf"))
                .starts_with("%PDF")
        );
    }
}
