use std::io::{Cursor, Write};

use rust_xlsxwriter::{ExcelDateTime, Format, Formula, Workbook, Worksheet};
use zip::write::{SimpleFileOptions, ZipWriter};

use super::{Read, assert_refused, try_files};

const GEOJSON: &str = r#"{"features": [
    {"properties": {"road": "A7", "position": 0.1, "weight": 3, "shift": "6:00"}, "geometry": null},
    {"properties": {"weight": "5", "position": 1.234, "road": "A7", "shift": "2:00 PM", "tags": [1]},
     "geometry": {"type": "Point", "coordinates": [7.1, 45.2]}},
    {"properties": {"road": "A8", "position": 7, "weight": 2, "shift": "06:00:00"}},
    {"properties": {"road": "\"NaN", "position": NaN}}, {"properties": null}], "type": "FeatureCollection"}"#;

/// One table as other programs wrote it. In the workbooks `A7` is a merged cell.
const FILES: [(&str, &[u8]); 4] = [
    ("road.xls", include_bytes!("road.xls")),
    ("road.ods", include_bytes!("road.ods")),
    ("road.parquet", include_bytes!("road.parquet")),
    ("road.json", GEOJSON.as_bytes()),
];

fn workbook(settings: &str, fill: impl FnOnce(&mut Worksheet)) -> Result<Read, String> {
    let mut workbook = Workbook::new();
    fill(
        workbook
            .add_worksheet()
            .write_row(0, 0, ["position", "weight", "shift"])
            .unwrap(),
    );
    try_files(
        &[("road.xlsx", &workbook.save_to_buffer().unwrap())],
        settings,
    )
}

#[test]
fn every_format_gives_the_same_points_whatever_the_file_is_called() {
    for (name, content) in FILES {
        for file in [(name, content), ("export", content)] {
            let read = try_files(&[file], "where=road=A7").unwrap();
            assert_eq!(
                (read.positions(), read.weights()),
                (vec![0.1, 1.234], vec![3.0, 5.0]),
                "{name}"
            );
            assert_eq!(
                try_files(&[file], "where=shift=6:00").unwrap().positions(),
                [0.1, 7.0],
                "{name}"
            );
        }
    }
}

#[test]
fn a_file_that_is_cut_short_is_refused() {
    for (name, content) in FILES {
        assert_refused(
            try_files(&[(name, &content[..content.len() / 3])], ""),
            &[name],
        );
    }
}

#[test]
fn a_damaged_byte_that_breaks_the_parquet_reader_is_a_refusal() {
    let (name, content) = FILES[2];
    let is_damaged = |at: usize| {
        let mut bytes = content.to_vec();
        bytes[at] ^= 1;
        try_files(&[(name, &bytes)], "").is_err_and(|error| error.contains("is damaged"))
    };
    assert!((0..content.len()).rev().any(is_damaged));
}

#[test]
fn a_small_ods_file_that_spans_a_huge_sheet_is_refused_at_once() {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    archive
        .start_file("content.xml", SimpleFileOptions::default())
        .unwrap();
    let sheet = r#"<table:table><table:table-row table:number-rows-repeated="90000">
        <table:table-cell table:number-columns-repeated="1000" office:value="1"/></table:table-row></table:table>"#;
    archive.write_all(sheet.as_bytes()).unwrap();
    let bytes = archive.finish().unwrap().into_inner();
    assert_refused(
        try_files(&[("road.ods", &bytes)], ""),
        &["20,000,000 cells"],
    );
}

#[test]
fn a_merged_position_holds_for_its_rows_and_a_merged_weight_counts_once() {
    let read = workbook("", |sheet| {
        sheet
            .merge_range(1, 0, 2, 0, "", &Format::new())
            .unwrap()
            .write(1, 0, 1.5)
            .unwrap();
        sheet
            .merge_range(3, 1, 4, 1, "", &Format::new())
            .unwrap()
            .write(3, 1, 9)
            .unwrap();
        sheet
            .write_column(1, 1, [2, 3])
            .unwrap()
            .write_column(3, 0, [4, 5])
            .unwrap();
    })
    .unwrap();
    assert_eq!(
        (read.positions(), read.weights()),
        (vec![1.5, 1.5, 4.0], vec![2.0, 3.0, 9.0])
    );
}

#[test]
fn times_of_day_are_groups_of_their_own() {
    let read = workbook("group_by=shift", |sheet| {
        for (row, hour) in [(1, 6), (2, 14), (3, 6)] {
            let time = ExcelDateTime::from_hms(hour, 30, 0).unwrap();
            sheet.write_row(row, 0, [row, 1]).unwrap();
            sheet
                .write_with_format(row, 2, &time, &Format::new().set_num_format("h:mm"))
                .unwrap();
        }
    });
    let names: Vec<_> = read
        .unwrap()
        .items
        .into_iter()
        .map(|item| item.name)
        .collect();
    assert_eq!(names, ["road:06:30", "road:14:30"]);
}

#[test]
fn a_formula_counts_only_if_it_was_calculated() {
    let with_results = |results: [&'static str; 2]| {
        workbook("", |sheet| {
            sheet.write_column(1, 0, [1, 2]).unwrap();
            sheet
                .write_column(
                    1,
                    1,
                    results.map(|result| Formula::new("=A2*2").set_result(result)),
                )
                .unwrap();
        })
    };
    assert_eq!(with_results(["2", "0"]).unwrap().weights(), [2.0, 0.0]);
    assert_refused(with_results(["0", "0"]), &["row 2", "`weight`", "formula"]);
}
