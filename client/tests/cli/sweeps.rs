//! Sweep files.

use serde_json::json;

use crate::folder::{Folder, Printed, assert_has, utf16};

const GRID: &str = "[grid]\npoints = 12\nsensors = 2\n";

fn generated(sweep: impl AsRef<[u8]>) -> Vec<String> {
    let lines = Folder::with("s.toml", sweep).run("generate s.toml").out;
    lines.lines().map(str::to_owned).collect()
}

#[test]
fn joined_grids_give_each_cell_once_and_none_with_crossed_speeds() {
    let sweep = "repeats = 2
        [[grid]]\npoints = [10, 10.0]\nsensors = 2\nv_min = [5, 20]\nv_max = [10, 20]
        [[grid]]\nsensors = 2\npoints = [10, 11]\nv_max = 10\nlength = 500";
    let names = Folder::with("s.toml", sweep)
        .run("generate s.toml")
        .field("name");
    let cells = [
        "n10-m2-v5-10",
        "n10-m2-v5-20",
        "n10-m2-v20-20",
        "n11-m2-v5-10",
    ];
    assert_eq!(
        names,
        json!(
            cells
                .map(|cell| [0, 1].map(|repeat| format!("{cell}-integer-r{repeat}")))
                .concat()
        )
    );
}

#[test]
fn an_instance_stays_the_same_when_the_grid_grows_and_changes_with_the_seed() {
    let small = generated(GRID);
    assert!(
        generated("repeats = 3\n[grid]\nsensors = [1, 2]\npoints = [5, 12]").contains(&small[0])
    );
    assert_eq!(
        generated(utf16(&format!("\u{FEFF}{GRID}"), u16::to_le_bytes)),
        small
    );
    assert_ne!(generated(format!("seed = 2\n{GRID}")), small);
}

#[test]
fn flags_override_the_file() {
    let folder = Folder::with(
        "s.toml",
        format!("algorithms = ['greedy', 'lp', 'greedy']\nseed = 9\n{GRID}"),
    );
    let algorithms = |flags| {
        folder
            .run(&format!("solve s.toml --format jsonl {flags}"))
            .field("algorithm")
    };
    assert_eq!(algorithms(""), json!(["greedy", "lp"]));
    assert_eq!(
        algorithms("--algorithm exact --repeats 2"),
        json!(["exact", "exact"])
    );
    assert_eq!(
        folder.run("generate s.toml --seed 1").out.trim_end(),
        generated(GRID)[0]
    );
}

#[test]
fn sweeps_that_disagree_need_a_flag() {
    let folder = Folder::with("a.toml", format!("time_limit = '1m'\n{GRID}"))
        .and("b.toml", format!("time_limit = 30\n{GRID}"));
    folder.refuses("solve a.toml b.toml", &["disagree", "--time-limit"]);
    folder.run("solve a.toml b.toml --time-limit 1m");
}

#[test]
fn a_mistake_is_refused_with_what_to_write_instead() {
    for (above, below, advice) in [
        ("repeat = 2", "", "did you mean `repeats`"),
        ("algorithms = ['gredy']", "", "did you mean `greedy`"),
        (
            "algorithms = ['velocity-rounding:alfa=3']",
            "",
            "did you mean `alpha`",
        ),
        ("algorithms = []", "", "empty"),
        ("repeats = 0", "", "whole number"),
        ("seed = -1", "", "whole number"),
        ("time_limit = 'soon'", "", "positive time"),
        ("memory_limit = 2", "", "unit"),
        ("length = 9", "", "under [grid]"),
        ("", "seed = 3", "above the first [grid]"),
        ("", "vmax = 3", "did you mean `v_max`"),
        ("", "weights = 'reel'", "did you mean `real`"),
        ("", "v_max = []", "empty"),
        ("", "v_max = 1", "no cell"),
        ("", "v_max = = 1", "line 5"),
    ] {
        Folder::with("s.toml", format!("{above}\n{GRID}{below}"))
            .refuses("generate s.toml", &["s.toml", advice]);
    }
}

#[test]
fn a_run_over_the_limits_is_refused_even_as_a_dry_run() {
    let folder = Folder::with("s.toml", format!("repeats = 2000000000\n{GRID}"))
        .and("fleet.toml", "[grid]\npoints = 5\nsensors = 100001");
    folder.refuses(
        "submit fleet.toml --dry-run",
        &["100,001 sensors", "too large for a batch"],
    );
    for command in [
        "solve",
        "submit",
        "submit --dry-run",
        "submit --dry-run s.toml",
    ] {
        folder.refuses(
            &format!("{command} s.toml"),
            &["at most 1,000,000,000 tasks", "--repeats"],
        );
    }
    folder.refuses(
        "submit s.toml --dry-run --repeats 600000000 --algorithm greedy,exact",
        &["600,000,000 instances for 2 algorithms"],
    );
}

#[test]
fn repeats_that_two_sweeps_share_are_counted_without_walking_them() {
    let folder = Folder::with("a.toml", format!("repeats = 600000000\n{GRID}"))
        .and("b.toml", format!("repeats = 300000000\nseed = 2\n{GRID}"));
    let printed = folder.run("submit a.toml b.toml --dry-run --format jsonl");
    assert_eq!(printed.field("tasks"), json!([900_000_000]));
    assert_has(&printed.notes, &["renamed 300,000,000 instances"]);
}

#[test]
fn a_stored_batch_gives_back_the_instances_that_it_solved() {
    let road =
        r#"{"period": 1, "positions": [0.1, 7], "velocities": [0.4], "sensor_names": ["van"]}"#;
    let folder = Folder::with("s.toml", format!("repeats = 3\n{GRID}")).and("road.json", road);
    let inputs = "s.toml road.json --seed 2";
    folder.run(&format!("submit {inputs} --algorithm greedy --store my.db"));
    let stored = folder.run("generate --batch last --store my.db").out;
    assert_eq!(stored, folder.run(&format!("generate {inputs}")).out);
    assert_ne!(stored, folder.run("generate s.toml road.json").out);
    for ignored in [
        "--batch last s.toml",
        "--batch last --seed 1",
        "--batch last --period 1",
        "s.toml --store my.db",
    ] {
        folder.refuses(&format!("generate {ignored}"), &["cannot be used with"]);
    }
    folder.refuses("generate", &["INPUT"]);
}

#[test]
fn a_word_that_is_like_no_choice_gets_the_choices_and_no_guess() {
    for (above, below, choice) in [
        ("alpha = 2", "", "repeats"),
        ("", "alpha = 2", "weights"),
        ("", "weights = 'pareto'", "real"),
    ] {
        let folder = Folder::with("s.toml", format!("{above}\n{GRID}{below}"));
        let notes = Printed::by(&mut folder.client("generate s.toml"), 2).notes;
        assert!(
            notes.contains(choice) && !notes.contains("did you mean"),
            "{notes}"
        );
    }
}
