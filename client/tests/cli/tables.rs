//! CSV and TSV files as people save them.

use serde_json::json;

use crate::folder::{Folder, Printed, assert_has, utf16};

const READ: &str = "generate road.csv --velocities 4,0 --period 1";

#[track_caller]
fn read(table: impl AsRef<[u8]>, flags: &str) -> Printed {
    Folder::with("road.csv", table).run(&format!("{READ} {flags}"))
}

#[track_caller]
fn refused(table: &str, flags: &str, parts: &[&str]) {
    Folder::with("road.csv", table).refuses(&format!("{READ} {flags}"), parts);
}

#[test]
fn every_layout_gives_the_clean_files_instance() {
    let clean = read("position,weight\n0.5,1200\n-7,3\n", "");
    assert_eq!(clean.field("positions"), json!([[0.5, -7.0]]));
    assert_eq!(clean.field("weights"), json!([[1200.0, 3.0]]));
    assert_has(
        &clean.notes,
        &["2 rows, 2 points from -7 to 0.5, total weight 1203"],
    );
    for table in [
        "\u{FEFF}position,weight\r\n0.5,1200\r\n-7,3",
        "position,weight\r0.5,1200\r-7,3\r",
        "position\tweight\n0.5\t1200\n-7\t3\n",
        "position|weight\n0.5|1200\n-7|3\n",
        "sep=;\nposition;weight\n0,5;1200\n-7;3\n",
        "position;weight\n0,5;1.200\n−7;3\n",
        "position;weight\n0,5;1\u{A0}200\n-7;3\n",
        "position,weight\n\"0,5\",\"1.200\"\n-7,3\n",
        "position,weight\n0.5,\"1,200\"\n-7,3\n",
        " Weight , POSITION \n1.2e3, 0.5\n3, -7\n",
        "note, position, weight\n \"a, \"\"b\"\"\nc\", 0.5, 1200\n5\" pipe, -7, 3\n",
        "Crashes; by position, 2024\n\nPosition\n,position,,weight,\n,0.5,,1200,\n,,,,\n  \n,-7,,3,\n",
        "# exported today\nposition,weight\n0.5,1200,\n# checked\n-7,3,\n",
        "place,position,weight\na,0.5,1200\nb,-7,3\nTotal,-6.5,1203\n",
    ] {
        assert_eq!(read(table, "").out, clean.out, "{table:?}");
    }
}

#[test]
fn every_encoding_finds_the_same_rows() {
    let western = "município;position\nSão José;1\nGuará;2\nSão José;3\n";
    let russian = "город;position\nНижний Новгород;1\nМосква;2\nНижний Новгород;3\n";
    let japanese = "都市;position\n東京の道路;1\n大阪;2\n東京の道路;3\n";
    let saint = "--where 'município=São José'";
    for (bytes, flags) in [
        (
            utf16(&format!("\u{FEFF}{western}"), u16::to_le_bytes),
            saint,
        ),
        (
            utf16(&format!("\u{FEFF}{western}"), u16::to_be_bytes),
            saint,
        ),
        (utf16(western, u16::to_le_bytes), saint),
        (western.replacen('ã', "a\u{303}", 1).into_bytes(), saint),
        (encoding_rs::WINDOWS_1252.encode(western).0.into(), saint),
        (
            [
                "município;position\nSão José;1\n".as_bytes(),
                b"S\xE3o Jos\xE9;3\n",
            ]
            .concat(),
            saint,
        ),
        (
            encoding_rs::WINDOWS_1251.encode(russian).0.into(),
            "--where 'город=Нижний Новгород'",
        ),
        (
            encoding_rs::SHIFT_JIS.encode(japanese).0.into(),
            "--where 都市=東京の道路",
        ),
        (
            encoding_rs::MACINTOSH.encode(western).0.into(),
            &format!("{saint} --encoding macintosh"),
        ),
    ] {
        assert_eq!(
            read(&bytes, flags).field("positions"),
            json!([[1.0, 3.0]]),
            "{bytes:?}"
        );
    }
}

#[test]
fn a_number_with_two_readings_is_refused_until_a_flag_settles_it() {
    for (table, point, comma) in [
        ("position,weight\n1,\"1,200\"\n", 1200.0, 1.2),
        ("position;weight\n1;1,200\n", 1200.0, 1.2),
        ("position;weight\n1;1.200\n", 1.2, 1200.0),
        ("position\tweight\n1\t1.200\n2\t950\n", 1.2, 1200.0),
    ] {
        refused(
            table,
            "",
            &["road.csv", "row 2", "`weight`", "ambiguous", "--decimal"],
        );
        assert_eq!(read(table, "--decimal point").field("weights")[0][0], point);
        assert_eq!(read(table, "--decimal comma").field("weights")[0][0], comma);
    }
}

#[test]
fn the_rest_of_the_table_can_settle_the_decimal_mark() {
    let by_other_rows = read("road;position\nA;483,850\nB;0,500\n", "--where road=A");
    assert_eq!(by_other_rows.field("positions"), json!([[483.85]]));
    let by_other_column = read("position;latitude\n483,850;-19,959486\n", "");
    assert_eq!(by_other_column.field("positions"), json!([[483.85]]));
    assert_has(&by_other_column.notes, &["is read as 483.85", "`latitude`"]);
    let by_separator = read("position,lanes\n1.200,\"1,2\"\n", "");
    assert_eq!(by_separator.field("positions"), json!([[1.2]]));
    assert_has(&by_separator.notes, &["is read as 1.2", "--decimal comma"]);
    assert_eq!(
        read("position\n1,5\n2\n", "").field("positions"),
        json!([[1.5, 2.0]])
    );
}

#[test]
fn blank_rows_are_left_out_counted_and_named() {
    let printed = read("position,weight\n1,2\n,3\n4,NA\nnan,5\n6,7\n", "");
    assert_eq!(printed.field("positions"), json!([[1.0, 6.0]]));
    assert_has(&printed.notes, &["warning", "3 rows", "rows 3, 4, 5"]);
}

#[test]
fn without_a_weight_column_each_point_weighs_one_and_a_likely_column_is_named() {
    let printed = read("position,weights\n1,5\n1,6\n", "");
    assert_eq!(printed.field("weights"), json!([[1.0, 1.0]]));
    assert_has(
        &printed.notes,
        &["each point weighs 1", "`weights`", "--weight"],
    );
}

#[test]
fn a_place_called_total_is_kept() {
    let printed = read("station,position,weight\nEast,1,5\nTotal,9,2\n", "");
    assert_eq!(printed.field("positions"), json!([[1.0, 9.0]]));
}

#[test]
fn what_cannot_be_read_is_refused_with_its_place() {
    for (table, parts) in [
        (
            "position,weight\n1,2\n\n3,about 4\n",
            &["road.csv", "row 4", "`weight`", "`about 4`"][..],
        ),
        (
            "position,weight\ninf,2\n",
            &["row 2", "`position`", "`inf`"],
        ),
        ("position,weight\n1,-2\n", &["row 2", "negative"]),
        (
            "position;weight\n1.5;1\n2,5;1\n",
            &["row 3", "row 2", "decimal"],
        ),
        ("position,weight\n1,2\n3,1,200\n", &["row 3", "3 cells"]),
        (
            "position,weight,note\n1,2,\n3,1,200,\n",
            &["row 3", "4 cells"],
        ),
        ("position,note\n1,\"open\n2,b\n", &["row 2", "quote"]),
        (
            "position,note\n1,\"open\n2,b\n3,\"c\"\n",
            &["row 2", "quote"],
        ),
        ("position,weight,weight\n1,2,3\n", &["columns 2 and 3"]),
        (
            "Report\npositon;weight\n1;2\n",
            &["--position", "did you mean `positon`"],
        ),
        ("road,km\nA,1\n", &["one of `road`, `km` with --position"]),
        ("position,weight\n", &["no rows"]),
        ("", &["empty"]),
    ] {
        refused(table, "", parts);
    }
    refused(
        "position,crashes\n1,2\n",
        "--weight crashs",
        &["did you mean `crashes`"],
    );
}

#[test]
fn conditions_on_one_column_add_up_and_on_several_narrow_down() {
    let table = "road,side (N=north),position\n5,N,1\n5.0,n ,2\n5,S,3\n90,N,4\n405,N,5\n005,N,6\n";
    let printed = read(
        table,
        "--where road=5 --where road=90 --where 'side (N=north)=N'",
    );
    assert_eq!(printed.field("positions"), json!([[1.0, 2.0, 4.0]]));
    assert_has(&printed.notes, &["spelled almost", "row 7"]);
    refused(table, "--where road=9", &["`9`", "`5`", "`90`", "`405`"]);
    refused(table, "--where raod=5", &["did you mean `road`"]);
    refused(table, "--where road", &["COL=VALUE"]);
}

#[test]
fn text_in_a_row_that_is_not_chosen_does_no_harm() {
    assert_eq!(
        read("road,position\nA,1\nB,unknown\n", "--where road=A").field("positions"),
        json!([[1.0]])
    );
}

#[test]
fn grouping_makes_an_instance_for_each_road() {
    let printed = read("road,position\nB,1\nA,2\nb,3\n,4\n", "--group-by road");
    assert_eq!(printed.field("name"), json!(["road:B", "road:A"]));
    assert_eq!(printed.field("positions"), json!([[1.0, 3.0], [2.0]]));
    assert_has(&printed.notes, &["blank in column `road`: row 5"]);
}

#[test]
fn a_fleet_table_gives_speeds_and_names() {
    let folder = Folder::with("road.csv", "position\n1\n")
        .and("fleet.csv", "Name;Speed\nVan;45,5\nSpare;\nCamera;0\n");
    let printed = folder.run("generate road.csv --fleet fleet.csv --period 1");
    assert_eq!(printed.field("velocities"), json!([[45.5, 0.0]]));
    assert_eq!(printed.field("sensor_names"), json!([["Van", "Camera"]]));
    assert_has(&printed.notes, &["no speed: row 3"]);
}

#[test]
fn a_table_needs_a_valid_fleet_and_period() {
    let folder = Folder::with("road.csv", "position\n1\n");
    folder.refuses("generate road.csv --period 1", &["--velocities", "--fleet"]);
    folder.refuses("generate road.csv --velocities 1", &["--period"]);
    folder.refuses(
        "generate road.csv --velocities -1,2 --period 1",
        &["0 or more"],
    );
    folder.refuses("generate road.csv --velocities 1 --period 0", &["above 0"]);
}
