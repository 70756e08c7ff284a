//! `solve`, and the plan as text and as a picture.

use std::io::{BufRead, BufReader};
use std::os::unix::process::CommandExt;
use std::process::{Command, Stdio};

use rustix::process::{Pid, Signal, kill_process_group};
use serde_json::json;

use crate::folder::{Folder, assert_has};

const ROAD: &str = r#"{"name": "<b>x</b>", "period": 1, "velocities": [0.4, 0], "sensor_names": ["<i>van</i>", "camera"],
    "positions": [1000000.1, 1000000.3, 7, 9, 9], "weights": [5, 3, 2.5, 1, 1]}"#;

/// The text with one space between words, whatever the columns' widths.
fn words(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

#[test]
fn the_plan_says_who_patrols_where_what_is_left_out_and_what_is_proved() {
    let plan = words(&Folder::with("a.json", ROAD).run("solve a.json").out);
    assert_has(
        &plan,
        &[
            "<b>x</b>: optimal (exact)",
            "Covers weight 10.5 of 12.5 (84.0%) and 3 of 5 points",
            "camera 0 7 7 1 2.5 0 <i>van</i> 0.4 1,000,000.1 1,000,000.3 2 8 1 ",
            "left out:",
            " 9 2 2 ",
            "one stretch of its own",
            "Cooperation between sensors could add nothing",
        ],
    );
}

#[test]
fn cooperation_is_bounded_by_doubled_ranges() {
    let road = r#"{"period": 1, "positions": [0, 1, 2, 50, 60], "velocities": [2, 0]}"#;
    assert_has(
        &Folder::with("a.json", road).run("solve a.json").out,
        &["weight 3 of 5", "could add at most 1:", "exceeds 4."],
    );
}

#[test]
fn sensors_of_one_speed_gain_nothing_by_cooperating() {
    let road = r#"{"period": 1, "positions": [0, 1, 2, 50, 51, 52], "velocities": [2, 2]}"#;
    assert_has(
        &Folder::with("a.json", road).run("solve a.json").out,
        &["weight 4 of 6", "could add nothing"],
    );
}

#[test]
fn a_plan_that_covers_everything_needs_no_better_algorithm() {
    let road = r#"{"period": 1, "positions": [0, 1], "velocities": [2]}"#;
    let plan = Folder::with("a.json", road)
        .run("solve a.json --algorithm greedy")
        .out;
    assert_has(&plan, &["No schedule of any kind covers more"]);
    assert!(!plan.contains("not proved"), "{plan}");
}

#[test]
fn results_are_json_lines_also_from_cbc_and_when_unsupported() {
    let printed = Folder::with("a.json", ROAD)
        .run("solve a.json --format jsonl --algorithm exact,ip,uniform-dp");
    assert_eq!(
        printed.field("status"),
        json!(["optimal", "optimal", "unsupported"])
    );
    assert_eq!(printed.field("weight"), json!([10.5, 10.5, null]));
}

#[test]
fn a_bound_is_not_shown_as_a_plan() {
    assert_has(
        &Folder::with("a.json", ROAD)
            .run("solve a.json --algorithm lp,cooperative-bound")
            .out,
        &[
            "No plan. Upper bound: 10.5, on every plan that gives",
            "No plan. Upper bound: 10.5, on every schedule of any kind",
        ],
    );
}

#[test]
fn names_stay_text_in_the_picture() {
    let folder = Folder::with("a.json", ROAD);
    folder.run("solve a.json --plot plan.svg");
    let picture = folder.read("plan.svg");
    assert_has(
        &picture,
        &[
            "<svg xmlns",
            "&lt;b&gt;x&lt;/b&gt;",
            "&lt;i&gt;van",
            "1,000,000.1 to 1,000,000.3, speed 0.4",
        ],
    );
    assert!(!picture.contains("<b>") && !picture.contains("<i>"));
}

#[test]
fn the_picture_stays_small_however_large_the_instance() {
    let folder = Folder::with(
        "s.toml",
        "[grid]\npoints = 100000\nsensors = 300\nlength = 10000\nv_min = 20\nv_max = 20",
    );
    folder.run("solve s.toml --algorithm uniform-dp --format jsonl --plot plan.svg");
    let picture = folder.read("plan.svg");
    assert_has(
        &picture,
        &["of 100,000 points", "summed over lengths of 50"],
    );
    assert!(picture.len() < 60_000, "{} bytes", picture.len());
}

#[test]
fn extreme_lines_are_drawn_with_finite_coordinates() {
    let lines = [
        ("", ""),
        ("5", "0"),
        ("-1e300, 1e300", "1e300, 1"),
        ("0, 5e-324", "1e-300, 0"),
        ("1e15, 1000000000000001", "1, 1"),
    ];
    let line = |(positions, weights)| {
        format!(
            r#"{{"period": 1, "velocities": [0], "positions": [{positions}], "weights": [{weights}]}}"#
        )
    };
    let folder = Folder::with("a.jsonl", lines.map(line).join("\n"));
    folder.run("solve a.jsonl --plot plan.svg");
    for number in 1..=lines.len() {
        let picture = folder.read(&format!("plan-{number}.svg"));
        assert!(
            !picture.contains("NaN") && !picture.contains("inf"),
            "{picture}"
        );
    }
}

#[test]
fn a_plot_that_cannot_be_written_is_refused_before_solving() {
    let folder = Folder::with("a.json", ROAD);
    folder.refuses("solve a.json --plot nowhere/plan.svg", &["nowhere"]);
    folder.refuses("solve a.json --plot a.json", &[".svg"]);
    assert_eq!(folder.read("a.json"), ROAD);
}

#[test]
fn ctrl_c_ends_a_long_solve_with_the_best_plan_so_far() {
    // 3-Partition with 1,800 sensors: no proof comes within the limit.
    let folder = Folder::with(
        "hard.toml",
        "repeats = 2\n[grid]\nfamily = 'partition'\ngroups = 600",
    );
    let mut client = Command::new(env!("CARGO_BIN_EXE_mpscl-client"))
        .args(["solve", "--time-limit", "2m"])
        .arg(folder.path("hard.toml"))
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .process_group(0)
        .spawn()
        .unwrap();
    let mut notes = BufReader::new(client.stderr.take().unwrap())
        .lines()
        .map(Result::unwrap);
    let progress = notes.find(|line| line.contains("gap")).unwrap();
    // As a terminal does: to the solver's process too.
    kill_process_group(Pid::from_child(&client), Signal::INT).unwrap();
    let output = client.wait_with_output().unwrap();

    assert_has(
        &progress,
        &[" s: best weight ", "(exact on partition600-r0)"],
    );
    assert_eq!(output.status.code(), Some(1));
    assert_has(&notes.collect::<String>(), &["interrupted in solve 1 of 2"]);
    let plan = String::from_utf8(output.stdout).unwrap();
    assert_has(
        &plan,
        &[
            "r0: interrupted (exact)",
            "Covers weight",
            "Round trip",
            "of that bound",
        ],
    );
    assert!(!plan.contains("-r1"), "{plan}");
}

#[test]
fn the_memory_limit_holds_for_every_algorithm() {
    let folder = Folder::with("s.toml", "[grid]\npoints = 10000000\nsensors = 3");
    let solve = "solve s.toml --memory-limit 16MiB --algorithm";
    let printed = folder.run(&format!(
        "{solve} greedy,velocity-rounding,exact --format jsonl"
    ));
    assert_eq!(printed.field("status"), json!(vec!["memory-limit"; 3]));
    let printed = folder.run(&format!("{solve} greedy --plot plan.svg"));
    assert_has(&printed.out, &["memory-limit (greedy)", "No plan."]);
    assert_has(&printed.notes, &["plan.svg is not drawn"]);
}

const FOUR_SPOTS: &str = r#"{"name": "road", "period": 1, "positions": [0, 10, 20, 30], "weights": [50, 30, 15, 5], "velocities": [2, 2, 2, 2, 2]}"#;

#[test]
fn the_answer_comes_first_whether_solved_or_stored() {
    let folder = Folder::with("a.json", FOUR_SPOTS);
    for (question, sentence) in [
        (
            "--minimise sensors --cover 90%",
            "3 sensors cover 95.0%; 2 cover at most 80.0%.\n",
        ),
        (
            "--minimise period",
            "Any period will do: 4 sensors cover 100% standing still.\n",
        ),
        (
            "--curve",
            "1 sensor covers 50.0%, and 4 cover 100%; more add nothing.\n",
        ),
    ] {
        folder.run(&format!("submit a.json {question}"));
        for command in [&format!("solve a.json {question}"), "show last"] {
            let text = folder.run(command).out;
            assert!(text.starts_with(sentence), "{command}: {text}");
        }
    }
    assert_has(
        &words(&folder.run("show last").out),
        &["3 95 95.0% 15 15.0% optimal"],
    );
    assert_has(
        &folder.run("show last --sensors 2").out,
        &["2 sensors cover 80.0%"],
    );
    folder.refuses("show last --sensors 6", &["no curve"]);
    folder.run("solve a.json --curve --plot curve.svg");
    assert_has(&folder.read("curve.svg"), &["added by the last sensor"]);
}

#[test]
fn a_shortest_period_is_printed_so_that_it_works() {
    let folder = Folder::with("a.json", r#"{"positions": [0, 2], "velocities": [3]}"#);
    let text = folder.run("solve a.json --minimise period").out;
    assert_has(
        &text,
        &[
            "shortest period is 1.33334,",
            "within the period of 1.33334.",
        ],
    );
}

#[test]
fn each_line_has_its_own_positions_and_no_claim_about_cooperation_is_made() {
    let roads = r#"{"period": 1, "positions": [5, 6, 5, 900], "weights": [1, 1, 7, 3], "velocities": [2, 2],
        "lines": ["<A>", "<A>", "B", "B"], "required": [true, false, false, false], "zones": [{"line": "B", "to": 50}, null]}"#;
    let folder = Folder::with("a.json", roads);
    let text = words(&folder.run("solve a.json --plot plan.svg").out);
    assert_has(
        &text,
        &[
            "sensor 0 B B, up to 50 2 5 5 1 7 0",
            "B 1 7 10 70.0%",
            "B 900 1 3",
            "1 required point",
        ],
    );
    assert!(!text.contains("could add"), "{text}");
    assert_has(
        &folder.read("plan.svg"),
        &[">&lt;A&gt;<", ">5.2<", ">800<", ">zone<", ">required<"],
    );
}

#[test]
fn a_ring_shows_a_stretch_across_its_zero_and_a_convoy() {
    let ring = |speeds| {
        format!(
            r#"{{"period": 1, "circumference": 10, "positions": [9, 1, 5], "velocities": [{speeds}]}}"#
        )
    };
    let folder = Folder::with("a.json", ring("4")).and("b.json", ring("10"));
    let text = words(&folder.run("solve a.json").out);
    assert_has(
        &text,
        &["sensor 0 4 9 1 2 2 1 ", "through 0", "and no convoy,"],
    );
    let text = folder.run("solve b.json --plot plan.svg").out;
    assert_has(&text, &["Convoy: sensor 0.", "every 1."]);
    assert!(!text.contains("Idle"), "{text}");
    assert_has(&folder.read("plan.svg"), &["A convoy of 1"]);
}

#[test]
fn an_infeasible_problem_says_why_and_is_still_drawn() {
    let road = r#"{"period": 1, "positions": [0, 77], "velocities": [2], "required": [false, true], "zones": [{"to": 5}]}"#;
    let folder = Folder::with("a.json", road);
    let text = folder.run("solve a.json --plot plan.svg").out;
    assert!(text.starts_with("No plan does what is asked: "), "{text}");
    assert_has(&text, &["77", "infeasible (exact)"]);
    assert_has(
        &folder.read("plan.svg"),
        &[
            "No plan does what is asked",
            ">required<",
            ">sensor 0<",
            ">idle<",
        ],
    );
}

#[test]
fn a_plan_is_told_in_the_tables_names_and_units() {
    let folder = Folder::with("a.csv", "post,end,crashes\n0,10,1000\n10,40,300\n");
    let solve = "solve a.csv --position post --weight crashes --velocities 60km/h --plot plan.svg";
    let text = words(&folder.run(&format!("{solve} --period 20min")).out);
    assert_has(
        &text,
        &[
            "From (km)",
            "60 km/h 0 10 2 1,300 20 min",
            "period of 20 min.",
        ],
    );
    assert_has(
        &folder.read("plan.svg"),
        &[">post (km)<", ">crashes<", "0 to 10, 60 km/h", ">1,000<"],
    );
    assert_has(
        &folder.run(&format!("{solve} --minimise period")).out,
        &["shortest period is 20 min,"],
    );

    let text = words(
        &folder
            .run(&format!("{solve} --period 20min --position-end end"))
            .out,
    );
    assert_has(
        &text,
        &["segments judged in pieces of", "Heaviest gaps left out:"],
    );
    assert!(!text.to_lowercase().contains("points"), "{text}");
}
