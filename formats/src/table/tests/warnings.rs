use super::{assert_has, read, try_files};

/// A table with a row for each label and position.
fn labelled(heading: &str, runs: &[(&str, &[f64])]) -> String {
    let rows = runs.iter().flat_map(|(label, positions)| {
        positions
            .iter()
            .map(move |position| format!("{label},{position}\n"))
    });
    format!("{heading},position\n{}", rows.collect::<String>())
}

const FIRST: &[f64] = &[1.0, 4.0, 9.0, 20.0];
const AGAIN: &[f64] = &[0.5, 3.0, 12.0, 18.0];
const BEYOND: &[f64] = &[21.0, 25.0, 28.0, 30.0];

#[test]
fn a_question_that_was_probably_not_meant_draws_a_warning_with_its_cure() {
    let plain = labelled("site", &[("a", FIRST)]);
    for (table, settings, parts) in [
        (
            labelled("RouteNo", &[("5", FIRST), ("90", BEYOND)]),
            "",
            &["several roads", "`line`"][..],
        ),
        (
            labelled("CNTY_NM", &[("Ash", FIRST), ("Elm", AGAIN)]),
            "",
            &["start again", "`CNTY_NM`"],
        ),
        (
            labelled("Kreis", &[("Ash", FIRST), ("Elm", AGAIN)]),
            "",
            &["start again", "`Kreis`"],
        ),
        (
            labelled("site", &[("a", FIRST), ("a", AGAIN)]),
            "",
            &["start again in row 6"],
        ),
        (
            plain.replace("position", "Y_Lat"),
            "position=Y_Lat",
            &["degrees"],
        ),
        (
            plain.clone(),
            "velocities=60 & period=45",
            &["wide margin", "45min"],
        ),
        (
            "POINT_X,POINT_Y\n7.1234,45.1\n".to_owned(),
            "position=POINT_X",
            &["degrees"],
        ),
        (
            plain.clone(),
            "velocities=6000",
            &["wide margin", "`unit=km`"],
        ),
        (
            plain.clone(),
            "velocities=0.06",
            &["next to nothing", "`unit=m`"],
        ),
        (
            plain.replace("position", "Position (m)"),
            "velocities=8km/h",
            &["`unit=m`"],
        ),
        (
            "from,TO_MP\n1,2\n5,7\n".to_owned(),
            "position=from",
            &["`TO_MP`", "`position_end`"],
        ),
        (
            "position,b\n0.5,2\n2,3.5\n3.5,4\n4,9\n".to_owned(),
            "",
            &["`b`", "`position_end`"],
        ),
        (
            labelled("dir", &[("N", FIRST), ("Northbound", BEYOND)]),
            "where=dir=N",
            &["`Northbound`"],
        ),
        (
            labelled("road", &[("5", FIRST), ("I-5", BEYOND)]),
            "where=road=5",
            &["`I-5`"],
        ),
        (
            labelled("area", &[("Goiás", FIRST), ("Goias", BEYOND)]),
            "where=area=Goias",
            &["`Goiás`"],
        ),
        (
            labelled("area", &[("Madison", FIRST), ("Madsion", BEYOND)]),
            "where=area=Madison",
            &["`Madsion`"],
        ),
        (
            labelled("road", &[("I-90", FIRST), ("I 90", BEYOND)]),
            "line=road",
            &["`I-90` and `I 90`"],
        ),
    ] {
        assert_has(&read(&table, settings).warnings, parts);
    }
}

#[test]
fn a_clean_table_draws_no_warning() {
    for (table, settings) in [
        (labelled("county", &[("Ash", FIRST), ("Elm", BEYOND)]), ""),
        (
            labelled("county", &[("Ash", FIRST), ("Elm", AGAIN)]),
            "line=county",
        ),
        (labelled("direction", &[("in", FIRST), ("out", AGAIN)]), ""),
        (labelled("x", &[("2022", FIRST), ("2023", AGAIN)]), ""),
        (
            labelled("road", &[("I-5", FIRST), ("I-55", AGAIN), ("I-15", AGAIN)]),
            "where=road=I-5",
        ),
        (
            labelled("road", &[("Line A", FIRST), ("Line B", AGAIN)]),
            "where=road=Line A",
        ),
        (
            labelled("dir", &[("N", FIRST), ("NE", AGAIN), ("S", AGAIN)]),
            "where=dir=N",
        ),
        (labelled("site", &[("a", FIRST)]), "velocities=0"),
        (
            labelled("site", &[("a", FIRST)]),
            "velocities=3x60 & period=45min",
        ),
        (
            "position,end_year,weight\n1,2020,1\n2,2021,2\n4,2020,3\n9,2024,6\n".to_owned(),
            "",
        ),
        ("id,position,weight\n1,2,3\n2,5,1\n".to_owned(), ""),
    ] {
        assert_eq!(read(&table, settings).warnings, "", "{table}");
    }
}

#[test]
fn a_fleet_column_that_looks_useful_is_named_when_it_is_ignored() {
    let fleet = b"name,speed,Qty,From km,Vehicle number,colour\nVan,8,2,1,17,red\n";
    let read = try_files(
        &[("road.csv", b"position\n1\n"), ("f.csv", fleet)],
        "fleet=f.csv",
    )
    .unwrap();
    assert_has(
        &read.warnings,
        &["`Qty`", "`fleet_count`", "`From km`", "`fleet_from`"],
    );
    assert_eq!(read.warnings.lines().count(), 2);
}
