use mpscl_model::Zone;

use super::{Read, assert_has, assert_refused, read, try_files, try_read};

const ROADS: &str =
    "road,part,position,weight,must\nI-5,a,1,2,x\nI-90,a,1,3,\ni-5 ,b,7,,Yes\nUS-2,a,4,1,0\n";

fn with(other: &str, settings: &str) -> Result<Read, String> {
    try_files(
        &[
            ("road.csv", ROADS.as_bytes()),
            ("other.csv", other.as_bytes()),
        ],
        settings,
    )
}

#[test]
fn lines_and_groups_take_several_columns() {
    let problem = read(ROADS, "line=road & line=part & required=must").problem();
    assert_eq!(
        problem.rules().lines.as_ref().unwrap().names(),
        ["I-5:a", "I-90:a", "i-5:b", "US-2:a"]
    );
    let grouped = read(ROADS, "group_by=road & group_by=part");
    let names: Vec<_> = grouped.items.iter().map(|item| &item.name).collect();
    assert_eq!(names, ["road:I-5:a", "road:I-90:a", "road:US-2:a"]);
}

#[test]
fn a_required_row_is_never_left_out() {
    let read = read(ROADS, "line=road & required=must");
    assert_eq!(
        read.problem().rules().required,
        Some(vec![true, false, true, false])
    );
    assert_eq!(read.weights(), [2.0, 3.0, 0.0, 1.0]);
    assert_refused(
        try_read("position,must\n1,\n,1\n", "required=must"),
        &["row 3 is required"],
    );
    assert_refused(
        try_read("position,must\n1,maybe\n", "required=must"),
        &["row 2", "`maybe`"],
    );
}

#[test]
fn a_fleet_has_counts_units_and_zones() {
    let fleet =
        "name,Speed (km/h),count,on,a,b\nVan,8,2,i-5,0+500,\nSpare,8,0,,,\nBike,2 m/s,1,,,3\n";
    let read = with(fleet, "fleet=other.csv & line=road & fleet_line=on & fleet_from=a & fleet_to=b & unit=km & period=1h").unwrap();
    assert_eq!(read.items[0].sensor_names(), ["Van 1", "Van 2", "Bike"]);
    assert_eq!(read.problem().instance().velocities(), [8.0, 8.0, 7.2]);
    let van = Zone::new(Some("I-5".into()), Some(0.5), None);
    assert_eq!(
        read.problem().rules().zones,
        Some(vec![van.clone(), van, Zone::new(None, None, Some(3.0))])
    );
}

#[test]
fn turnarounds_go_to_their_lines() {
    let exits = "line,position\ni-5,7\nI-5,0\nUS-2,3\n";
    let on_lines = with(
        exits,
        "turnarounds=other.csv & line=road & where=road!=US-2",
    )
    .unwrap()
    .problem();
    assert_eq!(
        on_lines.rules().turnarounds,
        [(Some("I-5".to_owned()), vec![0.0, 7.0])].into()
    );
    let on_one = with(exits, "turnarounds=other.csv & where=road=US-2")
        .unwrap()
        .problem();
    assert_eq!(on_one.rules().turnarounds, [(None, vec![3.0])].into());
    let grouped = with(exits, "turnarounds=other.csv & group_by=road").unwrap();
    let lists: Vec<_> = grouped
        .items
        .iter()
        .map(|item| {
            item.problem()
                .rules()
                .turnarounds_on(None)
                .map(<[f64]>::len)
        })
        .collect();
    assert_eq!(lists, [Some(2), None, Some(1)]);
    assert_has(&grouped.warnings, &["`I-90`", "turn anywhere"]);
}

#[test]
fn a_bad_rule_is_refused_with_its_file_row_and_cause() {
    let zones = "fleet=other.csv & line=road & fleet_line=on & fleet_from=a & fleet_to=b";
    for (other, settings, parts) in [
        (
            "speed,on,a,b\n8,,,\n8,I-95,,\n",
            zones,
            &["other.csv", "row 3", "`I-95`", "no point"][..],
        ),
        (
            "speed,on,a,b\n8,,5,2\n",
            zones,
            &["other.csv", "row 2", "`from` 5 above `to` 2"],
        ),
        (
            "speed,on\n8,I-5\n",
            "fleet=other.csv & fleet_line=on",
            &["other.csv", "row 2", "`line`"],
        ),
        (
            "speed,count\n8,1.5\n",
            "fleet=other.csv",
            &["other.csv", "row 2", "whole number"],
        ),
        (
            "speed,count\n8,1e12\n",
            "fleet=other.csv",
            &["other.csv", "row 2", "100,000"],
        ),
        (
            "line,position\nI-6,1\n",
            "turnarounds=other.csv & line=road",
            &["other.csv", "row 2", "`I-6`"],
        ),
        (
            "position\n1\n",
            "turnarounds=other.csv & line=road",
            &["other.csv", "`line`"],
        ),
        (
            "line,position\nI-5,1\nUS-2,1\n",
            "turnarounds=other.csv",
            &["other.csv", "`line`"],
        ),
        (
            "position\n1\n12\n",
            "turnarounds=other.csv & ring=10",
            &["other.csv", "row 3", "off the ring"],
        ),
        (
            "",
            "ring=3",
            &["road.csv", "row 5", "off the ring from 0 to 3"],
        ),
        ("", "ring=9 & line=road", &["`ring` cannot"]),
    ] {
        assert_refused(with(other, settings), parts);
    }
}

#[test]
fn a_stretch_earns_the_part_of_a_segment_that_it_contains() {
    let within = |read: &Read, from: f64, to: f64| -> f64 {
        let points = read.positions().into_iter().zip(read.weights());
        points
            .filter(|(position, _)| (from..=to).contains(position))
            .map(|(_, weight)| weight)
            .sum()
    };
    let line = read(
        "position,to,weight\n0,10,100\n13,12,50\n20,20,7\n",
        "position_end=to",
    );
    assert_has(&line.notes, &["3 segments", "pieces of at most 0.001"]);
    for (from, to, weight) in [
        (0.0, 20.0, 157.0),
        (2.0, 6.0, 40.0),
        (9.0, 12.5, 35.0),
        (14.0, 20.0, 7.0),
    ] {
        assert!(
            (within(&line, from, to) - weight).abs() < 0.04,
            "{from} to {to}"
        );
    }
    let ring = read("position,to,weight\n9,3,40\n", "position_end=to & ring=10");
    assert!((within(&ring, 0.0, 8.9) - 30.0).abs() < 1e-6);
}
