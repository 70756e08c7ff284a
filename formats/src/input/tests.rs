//! The readers as a program uses them. The client's tests cover the many ways in which files are saved.

use std::collections::{HashMap, HashSet};
use std::fs;

use tempfile::TempDir;

use super::inputs::Inputs;
use crate::error::ReadError;
use crate::options::ReadOptions;

const GRID: &str = "[grid]\npoints = 3\nsensors = 1\n";
const CELL: &str = "n3-m1-v5-50-integer";

fn open(files: &[(String, String)], options: &ReadOptions) -> Result<Inputs, ReadError> {
    let folder = TempDir::new().unwrap();
    let save = |(name, content): &(String, String)| {
        let path = folder.path().join(name);
        fs::write(&path, content).unwrap();
        path
    };
    Inputs::open(&files.iter().map(save).collect::<Vec<_>>(), options)
}

fn open_one(name: &str, content: &str, options: &ReadOptions) -> Result<Inputs, ReadError> {
    open(&[(name.to_owned(), content.to_owned())], options)
}

fn for_tables() -> ReadOptions {
    let mut options = ReadOptions::default();
    options.table.velocities = vec![4.0.into()];
    options.table.period = Some(1.0.into());
    options
}

#[test]
fn a_refusal_names_a_setting_by_its_keyword_and_keeps_the_notes_before_it() {
    let error = open_one("a.csv", "position;x\n1,200;a\n", &for_tables())
        .err()
        .unwrap();
    assert!(
        error
            .to_string()
            .contains("`decimal=point` reads it as 1200"),
        "{error}"
    );

    let mut options = for_tables();
    options.table.period = None;
    let error = open_one("a.csv", "position,x\n1,a\n,b\n", &options)
        .err()
        .unwrap();
    assert!(
        error.to_string().contains("a table needs `period`"),
        "{error}"
    );
    assert!(matches!(error.notes(), [note] if note.is_warning()));
}

#[test]
fn settings_that_no_command_line_would_pass_are_refused_too() {
    let refusal =
        |name, content, options| open_one(name, content, &options).err().unwrap().to_string();
    let table = |change: fn(&mut crate::options::TableOptions)| {
        let mut options = for_tables();
        change(&mut options.table);
        refusal("a.csv", "position\n1\n", options)
    };
    assert!(table(|table| table.fleet = Some("f.csv".into())).contains("not both"));
    assert!(table(|table| table.fleet_name = Some("car".into())).contains("needs `fleet`"));
    assert!(table(|table| table.period = Some(f64::NAN.into())).contains("`period` is NaN"));
    assert!(table(|table| table.encoding = Some("x".into())).contains("unknown code page"));
    let no_repeats = ReadOptions {
        repeats: Some(0),
        ..ReadOptions::default()
    };
    assert!(refusal("s.toml", GRID, no_repeats).contains("`repeats` must be 1 or more"));
    assert!(open(&[], &ReadOptions::default()).is_err());
}

#[test]
fn an_escape_character_is_spelled_out_wherever_it_is_echoed() {
    let (raw, escaped) = ("\u{1b}[2J", r"\u001b[2J");
    for (name, content) in [
        ("s.toml", format!("seed = {raw}\n{GRID}")),
        ("s.toml", format!("algorithms = [\"{escaped}\"]\n{GRID}")),
        (
            "s.toml",
            format!("algorithms = [\"exact:{escaped}=1\"]\n{GRID}"),
        ),
        ("s.toml", format!("{GRID}family = \"{escaped}\"")),
        ("s.toml", format!("{GRID}length = \"{escaped}\"")),
        ("s.toml", format!("{GRID}\"{escaped}\" = 1")),
        ("a.json", format!("{{\"{escaped}\": 1}}")),
        ("a.json", format!("{{\"period\": \"{escaped}\"}}")),
        ("a.csv", format!("position\n{raw}")),
        ("a.csv", format!("km{raw}\n1")),
        ("a.csv", format!("position,weight{raw}\n1,2")),
        ("a\u{1b}.csv", "position\n1".to_owned()),
    ] {
        let options = if name.ends_with("csv") {
            for_tables()
        } else {
            ReadOptions::default()
        };
        let said: String = match open_one(name, &content, &options) {
            Ok(inputs) => inputs.notes().iter().map(ToString::to_string).collect(),
            Err(error) => error.to_string(),
        };
        assert!(
            said.contains(r"\u{1b}") && !said.contains(char::is_control),
            "{said:?}"
        );
    }
}

#[test]
fn a_cell_is_one_series_however_many_repeats_it_has() {
    let sweep = format!("repeats = 4000000000\n{GRID}length = [1, 2]");
    let inputs = open_one("s.toml", &sweep, &ReadOptions::default()).unwrap();
    assert_eq!(inputs.count(), 8_000_000_000);
    assert!(
        inputs
            .series()
            .map(|series| series.unwrap().count)
            .eq([4_000_000_000; 2])
    );
    assert!(inputs.check_batch(1).is_err());
}

/// The plain way, which walks every name.
fn renamed_one_by_one(names: &[String]) -> Vec<String> {
    let given: HashSet<_> = names.iter().collect();
    let mut last_suffix = HashMap::new();
    let rename = |name| {
        let Some(last) = last_suffix.insert(name, 1) else {
            return String::clone(name);
        };
        let suffix = (last + 1..100)
            .find(|suffix| !given.contains(&format!("{name}#{suffix}")))
            .unwrap();
        last_suffix.insert(name, suffix);
        format!("{name}#{suffix}")
    };
    names.iter().map(rename).collect()
}

#[test]
fn every_mix_of_sweeps_and_namesakes_is_renamed_as_if_each_name_were_walked() {
    let sweep = |repeats| {
        let names = (0..repeats).map(|repeat| format!("{CELL}-r{repeat}"));
        (
            "toml",
            format!("repeats = {repeats}\n{GRID}"),
            names.collect(),
        )
    };
    let single = |ending| {
        let name = format!("{CELL}{ending}");
        let json =
            format!(r#"{{"name": "{name}", "period": 1, "positions": [], "velocities": []}}"#);
        ("json", json, vec![name])
    };
    let kinds: [(_, _, Vec<_>); 6] = [
        sweep(1),
        sweep(2),
        sweep(3),
        single("-r2"),
        single("-r02"),
        single("-r2#2"),
    ];
    for mix in 0..kinds.len().pow(4) {
        let chosen = [0, 1, 2, 3].map(|digit| &kinds[mix / kinds.len().pow(digit) % kinds.len()]);
        let files = chosen
            .iter()
            .zip(0..)
            .map(|((extension, content, _), index)| {
                (format!("{index}.{extension}"), content.clone())
            });
        let inputs = open(&files.collect::<Vec<_>>(), &ReadOptions::default()).unwrap();
        let given: Vec<_> = chosen
            .iter()
            .flat_map(|(.., names)| names.clone())
            .collect();
        let names: Vec<_> = inputs.items().map(|item| item.unwrap().name).collect();
        assert_eq!(names, renamed_one_by_one(&given));

        let changed = names
            .iter()
            .zip(&given)
            .filter(|(new, old)| new != old)
            .count();
        let said: String = inputs.notes().iter().map(ToString::to_string).collect();
        assert_eq!(
            said.starts_with(&format!("renamed {changed} instance")),
            changed > 0,
            "{said}"
        );
        assert_eq!(said.is_empty(), changed == 0);
    }
}
