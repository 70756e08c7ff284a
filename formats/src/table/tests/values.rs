use super::{assert_has, assert_refused, column, read, try_read};

#[test]
fn positions_are_read_as_the_trade_writes_them() {
    for (cells, settings, positions) in [
        ("12+345|0+005|7", "", &[12.345, 0.005, 7.0][..]),
        (
            "K12+345|DK3+050.5|km 4 + 500|ＰＫ５＋１００",
            "",
            &[12.345, 3.0505, 4.5, 5.1],
        ),
        ("PR 12+1050|PR 3+0020|PR 4+20", "", &[13.05, 3.02, 4.02]),
        ("000-250|001+100|-1+200", "", &[-0.25, 1.1, -1.2]),
        ("530+0.302|12+1.5|012+00.250", "", &[530.302, 13.5, 12.25]),
        ("1,2 + 50|3.4+5", "", &[1.25, 3.405]),
        ("12+345|1+000", "unit=m", &[12345.0, 1000.0]),
        ("12+34|0+05.25", "unit=ft", &[1234.0, 5.25]),
        ("STA 12+34.5|Sta. 1+00", "", &[1234.5, 100.0]),
        ("K12+34", "", &[12.034]),
        (
            "MP 12.5|mp-3|M.P. 4|MM7|Mile -2",
            "",
            &[12.5, 3.0, 4.0, 7.0, -2.0],
        ),
        ("PK 12,5|Km.3", "", &[12.5, 3.0]),
        ("1 200 m|50m|7 metres", "", &[1200.0, 50.0, 7.0]),
        ("1.2 km|800 m|1 mi", "unit=km", &[1.2, 0.8, 1.609344]),
        ("1.2 km|800 m", "velocities=5km/h", &[1.2, 0.8]),
        ("12 km 300 m|4k050m", "", &[12.3, 4.05]),
        ("12m 40ch|1 mi 440 yd", "", &[12.5, 1.25]),
    ] {
        assert_eq!(
            read(&column(cells), settings).positions(),
            positions,
            "{cells}"
        );
    }
}

#[test]
fn a_position_with_two_readings_is_refused_with_the_setting_that_decides() {
    for (cells, parts) in [
        (
            "12+34|13+50",
            &["row 2", "`unit=ft`", "1234 ft", "12.034 km"][..],
        ),
        ("1.2 km|800 m", &["row 3", "`unit`"]),
        ("10-15|15-20", &["row 2", "`position_end`"]),
        ("100-150|150-200", &["row 2", "`position_end`"]),
        ("1|Exit 12", &["row 3", "not a number"]),
        ("1|12 km²", &["row 3", "not a number"]),
    ] {
        assert_refused(try_read(&column(cells), ""), parts);
    }
}

#[test]
fn a_marker_of_a_blank_leaves_its_row_out() {
    for marker in [
        "NULL", "n/a", "#N/A", "-", "—", "<NA>", "None", "\\N", "-999.0", "k.A.",
    ] {
        let read = read(
            &format!("position,weight\n1,2\n3,{marker}\n{marker},4\n"),
            "missing=-999 & missing=K.A.",
        );
        assert_eq!(read.positions(), [1.0], "{marker}");
        assert_has(&read.warnings, &["rows 3, 4"]);
    }
    assert_refused(try_read("position,weight\n1,#DIV/0!\n", ""), &["`missing`"]);
}

#[test]
fn ranges_must_all_hold_and_compare_numbers_positions_times_and_dates() {
    let table = "position,lanes,seen,a<\n1+000,2,2024-05-01 06:30,1\n2+500,10,2024-05-02 18:00,2\n4+000,3,2024-06-01 09:15,3\n";
    for (settings, positions) in [
        ("where=position>=2.5", &[2.5, 4.0][..]),
        ("where=position>1+000 & where=position<4", &[2.5]),
        ("where=position <= 2500 m", &[1.0, 2.5]),
        ("where=lanes>2", &[2.5, 4.0]),
        ("where=lanes!=2 & where=lanes!=3.0", &[2.5]),
        ("where=lanes=2 & where=lanes=3 & where=position>1", &[4.0]),
        ("where=seen<=2024-05-02", &[1.0, 2.5]),
        ("where=seen=2024-05-02", &[2.5]),
        ("where=seen>9:00 & where=seen<5:00 PM", &[4.0]),
        ("where=a<=2", &[2.5]),
    ] {
        assert_eq!(read(table, settings).positions(), positions, "{settings}");
    }
    assert_refused(
        try_read(table, "where=lanes>99"),
        &["no row is left", "lanes>99"],
    );
    assert_refused(try_read(table, "where=lanes>few"), &["needs a number"]);
}

#[test]
fn speeds_and_the_period_are_brought_into_the_positions_unit() {
    for (settings, velocities, period) in [
        (
            "velocities=2x60,45 & period=30min",
            &[60.0, 60.0, 45.0][..],
            0.5,
        ),
        (
            "velocities=8,4km/h & unit=m & period=1h30min",
            &[8000.0, 4000.0],
            1.5,
        ),
        (
            "velocities=50mph,45km/h & unit=km & period=2",
            &[80.4672, 45.0],
            2.0,
        ),
        ("velocities=2m/s & period=20min", &[2.0], 1200.0),
        (
            "velocities=1m/s,36km/h & unit=km & period=90s",
            &[3.6, 36.0],
            0.025,
        ),
    ] {
        let problem = read("position\n1\n", settings).problem();
        assert_eq!(
            (problem.instance().velocities(), problem.instance().period()),
            (velocities, period),
            "{settings}"
        );
    }
    for (settings, part) in [
        ("velocities=50mph,45km/h", "`unit`"),
        ("velocities=50mph,45km/h,3 & unit=km", "each needs its own"),
        ("velocities=1m/s,36km/h & unit=km", "`period=20min`"),
    ] {
        assert_refused(try_read("position\n1\n", settings), &[part]);
    }
}

#[test]
fn an_instance_remembers_the_users_names_and_units() {
    let read = read(
        "Post,Crashes\n1,2\n",
        "position=post & weight=crashes & unit=km & velocities=60mph",
    );
    let table = read.items[0].table().unwrap();
    assert_eq!(
        (table.position_name(), table.weight_name()),
        ("Post", Some("Crashes"))
    );
    assert_eq!((table.unit(), table.minutes()), (Some("km"), Some(60.0)));
    assert_eq!(table.speed(0).as_deref(), Some("60 mph"));
}
