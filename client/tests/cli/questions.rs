//! Rules, questions and tags, from a file to the exports.

use serde_json::{Value, json};

use crate::folder::{Folder, Printed, assert_has};

/// Each sensor reaches 1 far, so it takes the points at 0 and 1, or the one at 10, or the one at 20.
const ROAD: &str =
    r#""positions": [0, 1, 10, 20], "weights": [1, 2, 6, 1], "velocities": [2, 2, 2]"#;
const NETWORK: &str = r#"{"name": "net", "period": 1, "positions": [0.5, 4, 2], "velocities": [8, 3],
    "lines": ["I-5", "I-5", "I-90"], "required": [false, true, false],
    "zones": [null, {"line": "I-90", "from": 0, "to": 50}],
    "turnarounds": {"I-5": [0, 1.5, 4.2]}, "tags": {"alpha": 1.5, "source": "pareto"}}"#;
const RING: &str = r#"{"name": "ring", "period": 1, "positions": [0, 3, 6, 9], "velocities": [6, 6],
    "circumference": 12, "turnarounds": [0, 6]}"#;
const GRID: &str = "[grid]\npoints = 12\nsensors = 3\nlength = 30\n";

fn road(more: &str) -> Folder {
    Folder::with("road.json", format!("{{{ROAD}{more}}}"))
}

fn sorted(list: Value) -> Vec<String> {
    let entries = list.as_array().unwrap().iter();
    let mut texts: Vec<_> = entries.map(Value::to_string).collect();
    texts.sort();
    texts
}

#[test]
fn rules_questions_and_tags_are_written_as_they_were_read_even_through_a_store() {
    let folder = Folder::with("net.json", NETWORK).and("ring.json", RING);
    for question in ["", "--minimise period --cover 90%", "--curve"] {
        let written = folder.run(&format!("generate net.json ring.json {question}"));
        std::fs::write(folder.path("again.jsonl"), &written.out).unwrap();
        let again = folder.run("generate again.jsonl");
        assert_eq!((&again.out, again.notes.as_str()), (&written.out, ""));
        folder.run("submit again.jsonl");
        assert_eq!(folder.run("generate --batch last").out, written.out);
    }
    let written = folder.run("generate net.json");
    assert_eq!(written.field("lines")[0], json!(["I-5", "I-5", "I-90"]));
    assert_eq!(written.field("required")[0], json!([false, true, false]));
    assert_eq!(
        written.field("zones")[0],
        json!([null, {"line": "I-90", "from": 0.0, "to": 50.0}])
    );
    assert_eq!(
        written.field("turnarounds")[0],
        json!({"I-5": [0.0, 1.5, 4.2]})
    );
    assert_eq!(
        written.field("tags")[0],
        json!({"alpha": 1.5, "source": "pareto"})
    );
}

#[test]
fn solve_and_submit_answer_each_question() {
    let folder = road(r#", "period": 1"#).and("timeless.json", format!("{{{ROAD}}}"));
    for command in ["solve", "submit"] {
        let ask = |words: &str| folder.run(&format!("{command} --format jsonl {words}"));
        let fewest = ask("road.json --minimize sensors --cover 90%");
        assert_has(
            &fewest.out,
            &[
                r#""optimal","weight":9.0,"bound":null"#,
                r#""minimised":"sensors","cover":0.9,"value":2.0,"value_bound":2.0"#,
            ],
        );
        assert_eq!(
            ask("timeless.json --minimise period").field("value"),
            json!([1.0])
        );
        let curve = ask("road.json --curve");
        assert_eq!(sorted(curve.field("weight")), ["10.0", "6.0", "9.0"]);
        assert_eq!(sorted(curve.field("sensor_limit")), ["1", "2", "3"]);
        assert_eq!(curve.field("instance"), json!(["road", "road", "road"]));
    }
    folder.refuses(
        "solve timeless.json --minimise sensors",
        &["`period` is missing"],
    );
    folder.refuses(
        "solve road.json --cover 90%",
        &["--cover needs --minimise sensors"],
    );
    folder.refuses("solve road.json --minimise cars", &["sensors, period"]);
    folder.refuses("solve road.json --minimise sensors --cover 90", &["90%"]);
}

#[test]
fn infeasible_is_a_result_and_no_failure() {
    let folder = road(r#", "period": 0.1"#);
    for command in ["solve", "submit"] {
        let printed = folder.run(&format!(
            "{command} road.json --minimise sensors --format jsonl"
        ));
        assert_eq!(printed.field("status"), json!(["infeasible"]));
    }
    assert_has(
        &folder.run("status").out,
        &["1 infeasible", "minimise-sensors"],
    );
}

#[test]
fn a_bad_rule_is_refused_with_its_place() {
    for (rule, parts) in [
        (
            r#""lines": ["a", "b"]"#,
            ["`lines` has 2", "`positions` has 4"],
        ),
        (
            r#""lines": ["a", null, "a", "a"]"#,
            ["`lines[1]`", "name of a line"],
        ),
        (
            r#""required": [0, 1, "yes", 0]"#,
            ["`required[2]`", "true or false"],
        ),
        (
            r#""zones": [null, {"line": "b"}, null]"#,
            ["`zones[1]`", "no `lines`"],
        ),
        (
            r#""zones": [null, null, {"from": 3, "to": 1}]"#,
            ["`zones[2]`", "`from` 3 above"],
        ),
        (
            r#""zones": [{"form": 3}, null, null]"#,
            ["`zones[0]`", "did you mean `from`"],
        ),
        (
            r#""zones": [{"to": 3, "to": 4}, null, null]"#,
            ["`zones[0]`", "`to` stands twice"],
        ),
        (r#""circumference": 15"#, ["`positions[3]`", "off the ring"]),
        (r#""turnarounds": [0, "x"]"#, ["`turnarounds`", "a number"]),
        (
            r#""lines": [1, 1, 2, 2], "turnarounds": [0]"#,
            ["`turnarounds`", "for each line"],
        ),
        (
            r#""lines": [1, 1, 2, 2], "turnarounds": {"3": []}"#,
            ["`turnarounds`", "no point lies"],
        ),
        (
            r#""tags": {"alpha": [1]}"#,
            ["`tags`: `alpha`", "a number or a text"],
        ),
        (r#""cover": 0.5"#, ["`cover`", "needs `minimise`"]),
    ] {
        let folder = road(&format!(r#", "period": 1, {rule}"#));
        folder.refuses("solve road.json", &[&["road.json"], &parts[..]].concat());
    }
}

#[test]
fn a_flag_overrides_one_key_of_a_sweeps_question() {
    let sweep = format!("minimise = \"sensors\"\ncover = \"50%\"\nrepeats = 2\n{GRID}");
    let folder = Folder::with("s.toml", sweep);
    for (flags, minimised, cover) in [
        ("", "sensors", 0.5),
        ("--cover 0.25", "sensors", 0.25),
        ("--minimise period", "period", 0.5),
    ] {
        let printed = folder.run(&format!("submit s.toml --format jsonl {flags}"));
        assert_eq!(printed.field("minimised"), json!([minimised, minimised]));
        assert_eq!(printed.field("cover"), json!([cover, cover]));
    }
    assert_has(
        &folder.run("submit s.toml --curve --dry-run").out,
        &["6 tasks"],
    );
    let curves = folder.run("generate s.toml --curve");
    assert_eq!(curves.field("sensor_limit"), json!([1, 2, 3, 1, 2, 3]));
}

#[test]
fn only_the_answer_to_the_same_question_is_reused() {
    let folder = road(r#", "period": 1"#).and("s.toml", GRID);
    let reused = |flags: &str| {
        let words = format!("submit road.json s.toml --reuse --format jsonl {flags}");
        folder.run(&words).field("reused")
    };
    for flags in [
        "",
        "--minimise sensors",
        "--minimise sensors --cover 50%",
        "--minimise period",
    ] {
        assert_eq!(reused(flags), json!([false, false]), "{flags}");
        assert_eq!(reused(flags), json!([true, true]), "{flags}");
    }
}

#[test]
fn imported_plans_are_held_to_the_rules_and_the_question() {
    let plans = r#"{"instance": "ring", "convoy": [0, 1]}
        {"instance": "net", "placements": [{"sensor": 0, "line": "I-5", "start": 4, "end": 4}]}"#;
    let short = r#"{"instance": "ring", "placements": [{"sensor": 0, "start": 3, "end": 3}]}"#;
    let folder = Folder::with("net.json", NETWORK).and("ring.json", RING);
    let folder = folder.and("plans.jsonl", plans).and("short.jsonl", short);
    folder.run("submit net.json ring.json --minimise sensors --cover 30%");
    folder.run("import last plans.jsonl --name mine");
    folder.refuses(
        "import last short.jsonl --name short",
        &["line 1", "less than the share"],
    );
    let results = folder.run("results last").out;
    let mine: Vec<_> = results
        .lines()
        .filter(|line| line.contains("mine"))
        .collect();
    assert_has(
        &mine.concat(),
        &[
            r#""value":2.0,"convoy":[0,1]"#,
            r#""line":"I-5""#,
            r#""value":1.0"#,
        ],
    );
}

#[test]
fn a_curve_takes_back_a_plan_for_each_of_its_points() {
    let folder = road(r#", "period": 1"#);
    let plans = folder.run("solve road.json --curve --format jsonl").out;
    let folder = folder.and("plans.jsonl", plans);
    folder.run("submit road.json --curve");
    assert_has(
        &folder.run("import last plans.jsonl --name mine").notes,
        &["Stored 3 plans"],
    );
    let results = folder.run("results last");
    assert_eq!(results.field("share"), json!(vec![1.0; 6]));
    assert_eq!(
        sorted(results.field("optimum")),
        ["10.0", "10.0", "6.0", "6.0", "9.0", "9.0"]
    );
}

#[test]
fn tags_become_columns_and_take_none_of_ours() {
    let tagged =
        |name, tags| format!(r#"{{"name": "{name}", "period": 1, {ROAD}, "tags": {tags}}}"#);
    let lines = [
        tagged("a", r#"{"alpha": 1, "seed": 7, "=kind": 3}"#),
        tagged("b", r#"{"alpha": 1.5, "=kind": "x"}"#),
    ];
    let folder = Folder::with("in.jsonl", lines.join("\n"));
    folder.run("submit in.jsonl");
    let csv = folder.run("results last --format csv").out;
    assert_has(
        &csv,
        &["share,'=kind,alpha,tag_seed\n", ",3,1.0,7\n", ",x,1.5,\n"],
    );
    folder.run("results last -o r.parquet");
    assert_eq!(
        sorted(folder.run("results last").field("alpha")),
        ["1", "1.5"]
    );
}

#[test]
fn results_in_a_json_file_are_one_array() {
    let folder = road(r#", "period": 1"#);
    folder.run("submit road.json --algorithm exact,greedy");
    folder.run("results last -o r.json");
    let array: Value = serde_json::from_str(&folder.read("r.json")).unwrap();
    let lines = folder.run("results last").out;
    let lines = lines.lines().map(|line| line.parse::<Value>().unwrap());
    assert_eq!(array, lines.collect::<Value>());
}

#[test]
fn export_states_the_rules_and_refuses_what_is_no_single_program() {
    let folder = Folder::with("net.json", NETWORK);
    let Printed { out, .. } = folder.run("export net.json --format lp --minimise sensors");
    assert_has(&out, &["Minimize"]);
    folder.refuses("export net.json --minimise period", &["for a given period"]);
    folder.refuses("export net.json --curve", &["sensor_limit"]);
}
