use super::{assert_has, assert_refused, read, try_read};

const BODY: &str = "a,1.5,3\nb,4,5\nc,6,2\nd,9,7\ne,12,1\n";
const POSITIONS: [f64; 5] = [1.5, 4.0, 6.0, 9.0, 12.0];
const WEIGHTS: [f64; 5] = [3.0, 5.0, 2.0, 7.0, 1.0];

#[track_caller]
fn assert_body(above: &str, below: &str, settings: &str, warning: &str) {
    let table = format!("{above}{BODY}{below}");
    let read = read(&table, settings);
    assert_eq!(
        (read.positions(), read.weights()),
        (POSITIONS.into(), WEIGHTS.into()),
        "{table}"
    );
    assert_eq!(
        read.warnings.is_empty(),
        warning.is_empty(),
        "{table}{}",
        read.warnings
    );
    assert_has(&read.warnings, &[warning]);
}

#[test]
fn a_header_may_take_several_rows() {
    for (header, settings, warning) in [
        ("site,position,weight\n,(km),(per year)\n", "", ""),
        ("site,position,weight\n-,km,count\n", "", ""),
        ("site,position,weight\n,,count\n", "", ""),
        ("site,position,weight\n,,per year\n", "", "row 2"),
        ("site,position,weight\n----,========,---\n", "", ""),
        ("site,Position (km),weight\n", "", ""),
        (
            "Site,,Crashes\nname,position,2023\n",
            "weight=Crashes 2023",
            "",
        ),
        (
            "Where,,Crashes\nsite,km,\n",
            "position=km & weight=crashes",
            "",
        ),
        (
            "Site,Start,Crashes\n,km,\n",
            "position=Start km & weight=crashes",
            "",
        ),
        ("site,position,weight\nOrt,Lage,Gewicht\n", "", "row 2"),
        (
            "site,position,weight\n(1),(2),(3)\n",
            "",
            "numbers the columns",
        ),
        ("site,position,weight\n1,2,3\n", "", "numbers the columns"),
    ] {
        assert_body(header, "", settings, warning);
    }
}

#[test]
fn a_heading_over_several_columns_needs_its_part_named() {
    for header in [
        "position,Crashes,\n,2022,2023\n",
        "position,Crashes,Crashes\n,2022,2023\n",
        ",Crashes,\nposition,2022,2023\n",
    ] {
        let table = format!("{header}1,2,3\n4,5,6\n");
        for name in ["2023", "Crashes 2023", "2023 crashes", "Crashes/2023"] {
            assert_eq!(
                read(&table, &format!("weight={name}")).weights(),
                [3.0, 6.0],
                "{table}"
            );
        }
        assert_refused(try_read(&table, "weight=Crashes"), &["2022`", "2023`"]);
    }
}

#[test]
fn a_row_of_units_gives_the_positions_theirs() {
    let read = read("position,weight\n[m],[1]\n1500,2\n", "velocities=8km/h");
    assert_eq!(read.problem().instance().velocities(), [8000.0]);
}

#[test]
fn totals_and_summaries_are_left_out_and_named() {
    let header = "site,position,weight\n";
    for (foot, rows) in [
        ("Grand total,12,18\n", "row 7"),
        ("Yhteensä,12,18\n", "row 7"),
        (",12,18\n", "row 7"),
        ("x,All sites,18\n", "row 7"),
        (",TOTAL,18\n", "row 7"),
        (
            "Mean,6.5,3.6\nMin.,1.5,1\nStd dev,4.1,2.4\n",
            "rows 7, 8, 9",
        ),
        ("\nSum,,18\nMaximum,12,7\n", "rows 8, 9"),
    ] {
        assert_body(header, foot, "", rows);
    }
    assert_body(
        &format!("{header}All sites (total),12,18\n"),
        "",
        "",
        "row 2",
    );
    assert_body(header, "Total,12,18\n", "where=position>1", "row 7");
    let subtotals = "road,site,position,weight\nA,a,1,2\nA,b,2,3\nA,Subtotal,2,5\nB,c,3,4\nB,Subtotal,3,4\n,Total,3,9\n";
    assert_eq!(read(subtotals, "").weights(), [2.0, 3.0, 4.0]);
}

#[test]
fn a_row_that_only_may_be_a_total_is_kept_and_named() {
    for foot in ["Alles,12,18\n", "Max,20,4\n"] {
        let read = read(&format!("site,position,weight\n{BODY}{foot}"), "");
        assert_eq!(read.positions().len(), 6);
        assert_has(&read.warnings, &["kept", "row 7"]);
    }
}

#[test]
fn a_place_that_is_called_like_a_summary_stays() {
    let table = "site,position,weight\nTotal,1,5\nEast,2,5\n";
    assert_eq!(read(table, "").positions(), [1.0, 2.0]);
    let table = format!("site,position,weight\n{BODY}Median gap,30,4\nTotal,,22\n");
    assert_eq!(read(&table, "").positions().last(), Some(&30.0));
}

#[test]
fn another_table_below_is_left_out_and_more_of_this_one_is_not() {
    let header = "site,position,weight\n";
    for foot in [
        "\nkind,year,cases\nx,2022,4\n",
        "\n,2022,14\n,2023,4\n",
        "By year\n,2022,14\n",
        "\nBy lane\n,1,14\n,2,4\n",
        "\nPer year\n\nall,2022,14\n",
        "\nkind,2022,2023,2024\nx,1,2,3\n",
    ] {
        assert_body(header, foot, "", "another table");
    }
    let continued = read(
        &format!("{header}{BODY}\nBeyond the bridge,,\nf,14,1\ng,15,1\n"),
        "",
    );
    assert_eq!(continued.positions().len(), 7);
    assert_has(&continued.warnings, &["under the title in row 8"]);
}

#[test]
fn the_title_and_the_header_may_stand_on_each_page() {
    let page = "Crashes by post\nposition,weight\n[km],[n]\n";
    let read = read(
        &format!("{page}1,2\n3,4\n\n{page}5,6\nSource: our survey\n"),
        "",
    );
    assert_eq!(read.positions(), [1.0, 3.0, 5.0]);
    assert_has(&read.notes, &["rows 7, 8, 9"]);
    assert_has(&read.warnings, &["row 11"]);
}
