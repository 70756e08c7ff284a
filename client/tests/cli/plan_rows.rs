//! `solve --output`: the user's rows with their sensors.

use serde_json::json;

use crate::folder::{Folder, assert_has};

const ROADS: &str =
    "road;position;weight;note\nA;-1,5;3;=1+1\nB;0;4;007\nA;2,5;5;\nA;30;1;far\nC;1;1;\n";
const SOLVE: &str = "solve road.csv --period 1 --where road!=C";

#[test]
fn each_row_keeps_its_cells_and_its_place_and_gets_its_sensor() {
    let folder = Folder::with("road.csv", ROADS).and("fleet.csv", "name,speed\n@van,8\n");
    folder.run(&format!(
        "{SOLVE} --group-by road --fleet fleet.csv --output plan.csv"
    ));
    assert_eq!(
        folder.read("plan.csv"),
        "road,position,weight,note,sensor,instance\n\
         A,\"-1,5\",3,'=1+1,'@van,road:A\n\
         B,0,4,007,'@van,road:B\n\
         A,\"2,5\",5,,'@van,road:A\n\
         A,30,1,far,,road:A\n"
    );
}

#[test]
fn a_workbook_has_the_rows_as_they_were_and_the_stretches() {
    let folder = Folder::with("road.csv", ROADS);
    folder.run(&format!(
        "{SOLVE} --line road --velocities 8km/h,0km/h --output plan.xlsx"
    ));
    let reread = |flags| {
        folder.run(&format!(
            "generate plan.xlsx --velocities 1 --period 1 {flags}"
        ))
    };
    assert_eq!(
        reread("--where sensor=0").field("positions"),
        json!([[-1.5, 2.5]])
    );
    assert_eq!(
        reread("--where note==1+1 --where note=007").field("positions"),
        json!([[-1.5, 0.0]])
    );
    let stretches = reread(
        "--sheet Stretches --where line=A --position 'end (km)' --weight 'round trip (min)'",
    );
    assert_eq!(
        (stretches.field("positions"), stretches.field("weights")),
        (json!([[2.5]]), json!([[60.0]]))
    );
}

#[test]
fn a_segment_has_its_covered_share_and_a_taken_name_is_left_to_the_user() {
    let folder = Folder::with(
        "road.csv",
        "position,end,weight,sensor\n0,2,90,a\n2,10,8,b\n",
    );
    folder.run("solve road.csv --position-end end --velocities 8 --period 1 --output plan.csv");
    let written = folder.read("plan.csv");
    assert_has(
        &written,
        &["sensor,plan_sensor,covered_share\n", "a,0,1\n", "b,0,0.25"],
    );
}

#[test]
fn an_instance_that_is_no_table_gives_its_points_even_across_a_rings_zero() {
    let ring =
        r#"{"positions": [9.5, 5, 0.5], "velocities": [2], "period": 1, "circumference": 10}"#;
    let folder = Folder::with("ring.json", ring);
    folder.run("solve ring.json --output plan.csv");
    assert_eq!(
        folder.read("plan.csv"),
        "position,weight,sensor\n9.5,1,0\n5,1,\n0.5,1,0\n"
    );
}

#[test]
fn a_file_that_cannot_be_written_is_refused_before_the_solve() {
    let folder = Folder::with("road.csv", ROADS);
    for (name, cause) in [
        ("plan.pdf", ".csv or .xlsx"),
        ("road.csv", "is an input"),
        ("no/plan.csv", "folder"),
    ] {
        folder.refuses(
            &format!("{SOLVE} --velocities 8 --output {name}"),
            &[name, cause],
        );
    }
    assert_eq!(folder.read("road.csv"), ROADS);
}
