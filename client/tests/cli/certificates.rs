//! `solve --certificate` and `verify`.

use serde_json::json;

use crate::folder::{Folder, Printed, assert_has};

const ROAD: &str =
    r#"{"positions": [0, 1, 5, 9], "weights": [1, 2, 4, 0.5], "velocities": [2, 0], "period": 1}"#;

#[test]
fn a_certificate_proves_its_own_instance_and_no_easier_one() {
    let folder =
        Folder::with("road.json", ROAD).and("faster.json", ROAD.replace("[2, 0]", "[10, 0]"));
    assert_has(
        &folder.run("solve road.json --certificate road.proof").notes,
        &["Wrote road.proof"],
    );
    assert_eq!(
        folder.run("verify road.json road.proof").out,
        "Proved: the optimum is 7.\n"
    );
    assert_eq!(
        folder
            .run("verify road.json road.proof --format jsonl")
            .field("optimum"),
        json!([7.0])
    );
    let refusal = Printed::by(&mut folder.client("verify faster.json road.proof"), 1);
    assert_has(&refusal.notes, &["road.proof is refused"]);
    let refusal = Printed::by(
        &mut folder.client("verify road.json road.proof --minimise sensors"),
        1,
    );
    assert_has(&refusal.notes, &["another question"]);
    let refusal = Printed::by(&mut folder.client("verify road.json road.json"), 1);
    assert_has(&refusal.notes, &["no certificate"]);
}

#[test]
fn the_question_comes_from_the_certificate() {
    let folder = Folder::with("road.csv", "position\n0\n3\n10\n");
    folder.run("solve road.csv --velocities 2,0 --minimise period --certificate period.proof");
    assert_has(
        &folder
            .run("verify road.csv period.proof --velocities 2,0")
            .out,
        &["Proved: the period", "is 3."],
    );
    folder.run(
        "solve road.csv --velocities 2,0 --period 1 --minimise sensors --certificate none.proof",
    );
    assert_has(
        &folder
            .run("verify road.csv none.proof --velocities 2,0 --period 1")
            .out,
        &["Proved: infeasible"],
    );
}

#[test]
fn a_solve_with_nothing_to_certify_says_so_and_writes_nothing() {
    let folder = Folder::with("road.json", ROAD);
    let printed = Printed::by(
        &mut folder.client("solve road.json --algorithm greedy --certificate road.proof"),
        1,
    );
    assert_has(&printed.notes, &["no certificate", "no bound"]);
    assert!(!folder.path("road.proof").exists());
    folder.refuses(
        "solve road.json --curve --certificate road.proof",
        &["one answer"],
    );
    folder.refuses("solve road.json --certificate road.json", &["is an input"]);
}
