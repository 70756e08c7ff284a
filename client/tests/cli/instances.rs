//! JSON and JSON Lines in, and models out.

use serde_json::json;

use crate::folder::{Folder, Printed, assert_has, utf16};

const ROAD: &str = r#"{"period": 1, "positions": [0.1, 0.3, 7], "velocities": [0.4]}"#;

#[test]
fn one_instance_an_array_and_lines_are_named_after_their_file() {
    let folder = Folder::with("a.json", format!("\u{FEFF}{ROAD}"))
        .and(
            "b.JSON",
            utf16(&format!("\u{FEFF}[{ROAD}, {ROAD}]"), u16::to_le_bytes),
        )
        .and(
            "c.jsonl",
            utf16(&format!("\u{FEFF}{ROAD}\r\n\r\n{ROAD}"), u16::to_be_bytes),
        );
    let printed = folder.run("generate a.json b.JSON c.jsonl");
    assert_eq!(
        printed.field("name"),
        json!(["a", "b-1", "b-2", "c-1", "c-3"])
    );
    assert_eq!(printed.field("weights")[4], json!([1.0, 1.0, 1.0]));
}

#[test]
fn a_name_that_is_taken_gets_a_number_that_is_not() {
    let named = |name| ROAD.replace('{', &format!(r#"{{"name": "{name}", "#)) + "\n";
    let printed =
        Folder::with("a.jsonl", ["x", "x", "x#2", "x"].map(named).concat()).run("generate a.jsonl");
    assert_eq!(printed.field("name"), json!(["x", "x#3", "x#2", "x#4"]));
    assert_has(&printed.notes, &["renamed 2 instances"]);
}

#[test]
fn a_fault_in_the_last_line_is_found_before_anything_runs() {
    for (from, to, cause) in [
        ("{", r#"{"weight": [1, 2, 3], "#, "did you mean `weights`"),
        ("{", r#"{"weights": [1], "#, "weights"),
        ("{", r#"{"period": 2, "#, "twice"),
        ("{", r#"{"sensor_names": ["a", "b"], "#, "sensor_names"),
        ("0.3", r#""0.3""#, "`positions`"),
        ("0.3", "null", "expected a number"),
        ("0.3", "NaN", "no NaN"),
        ("0.4", "-0.4", "velocities"),
        (r#""period": 1,"#, "", "`period` is missing"),
        ("]}", "", "column"),
    ] {
        let lines = format!("{ROAD}\n{}\n", ROAD.replace(from, to));
        Folder::with("a.jsonl", lines).refuses("solve a.jsonl", &["a.jsonl: line 2", cause]);
    }
}

#[test]
fn what_is_no_input_is_refused_by_name() {
    let folder = Folder::with("a.json", ROAD)
        .and("none.json", "[]")
        .and("picture", Vec::from_iter(0..=255))
        .and("blank.jsonl", "\n\n");
    folder.refuses("solve missing.json", &["missing.json"]);
    folder.refuses("solve .", &["folder"]);
    folder.refuses("solve picture", &["neither text"]);
    folder.refuses("solve none.json", &["none.json", "no instance"]);
    folder.refuses("solve blank.jsonl", &["blank.jsonl", "empty"]);
    folder.refuses("solve a.json --period 2", &["--period applies to a table"]);
    folder.refuses("generate a.json --output ./a.json", &["is an input"]);
}

#[test]
fn generated_lines_read_back_unchanged_through_a_pipe() {
    let folder = Folder::with(
        "s.toml",
        "repeats = 2\n[grid]\npoints = 30\nsensors = 3\nweights = 'real'",
    );
    let lines = folder.run("generate s.toml").out;
    assert_eq!(
        Printed::by(folder.client("generate -").write_stdin(lines.clone()), 0).out,
        lines
    );
}

#[test]
fn export_writes_the_chosen_instance_in_the_chosen_form() {
    let folder = Folder::with("a.json", format!("[{ROAD}, {}]", ROAD.replace("0.4", "20")));
    folder.refuses("export a.json", &["2 instances", "--instance"]);
    folder.refuses("export a.json --instance a2", &["did you mean `a-2`"]);
    let export = |flags| folder.run(&format!("export a.json {flags}")).out;
    let first = export("--instance a-1");
    assert_has(&first, &["ROWS", "ENDATA"]);
    assert_ne!(export("--instance a-2"), first);
    assert_ne!(export("--instance a-1 --model flow"), first);
    export("--instance a-1 --output a.lp");
    assert_eq!(folder.read("a.lp"), export("--instance a-1 --format lp"));
    assert_has(&folder.read("a.lp"), &["Subject To"]);
}

#[test]
fn an_output_holds_the_format_that_its_name_promises_or_is_refused() {
    let folder = Folder::with("a.jsonl", format!("{ROAD}\n{ROAD}")).and("b.json", ROAD);
    for command in [
        "generate b.json -o x.csv",
        "generate b.json -o x.jsonl.gz",
        "export b.json -o x.pdf",
        "export b.json -o x.mps --format lp",
    ] {
        folder.refuses(command, &["is named as", "end its name in"]);
    }
    let written = |input| {
        folder.run(&format!("generate {input} -o out.json"));
        assert_eq!(
            folder.run("generate out.json").out,
            folder.run(&format!("generate {input}")).out
        );
        serde_json::from_str::<serde_json::Value>(&folder.read("out.json")).unwrap()
    };
    assert_eq!(written("a.jsonl")[1]["name"], "a-2");
    assert_eq!(written("b.json")["name"], "b");
}
