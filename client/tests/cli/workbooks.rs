//! xlsx files.

use rust_xlsxwriter::{ExcelDateTime, Format, Workbook, Worksheet};
use serde_json::json;

use crate::folder::{Folder, Printed, assert_has};

const READ: &str = "generate road.xlsx --velocities 4 --period 1";

fn sheet(name: &str, positions: &[f64]) -> Worksheet {
    let mut sheet = Worksheet::new();
    sheet.set_name(name).unwrap().write(0, 0, "Survey").unwrap();
    sheet.write_row(2, 1, ["Road", "Position"]).unwrap();
    sheet.write_column(3, 2, positions.iter().copied()).unwrap();
    sheet
}

fn folder(sheets: impl IntoIterator<Item = Worksheet>) -> Folder {
    let mut workbook = Workbook::new();
    sheets
        .into_iter()
        .for_each(|sheet| workbook.push_worksheet(sheet));
    Folder::with("road.xlsx", workbook.save_to_buffer().unwrap())
}

#[test]
fn the_first_sheet_with_the_columns_is_read_unless_another_is_chosen() {
    let mut notes = Worksheet::new();
    notes.write(0, 0, "Read me").unwrap();
    let folder = folder([notes, sheet("North", &[1.234, 0.1]), sheet("South", &[7.0])]);
    let printed = folder.run(READ);
    assert_eq!(printed.field("positions"), json!([[1.234, 0.1]]));
    assert_has(
        &printed.notes,
        &["sheet `South` has the same columns", "--sheet"],
    );
    for choice in ["south", "3"] {
        assert_eq!(
            folder
                .run(&format!("{READ} --sheet {choice}"))
                .field("positions"),
            json!([[7.0]])
        );
    }
    folder.refuses(&format!("{READ} --sheet Suoth"), &["did you mean `South`"]);
}

#[test]
fn numbers_stored_as_text_are_read_and_a_far_stray_cell_does_no_harm() {
    let mut road = sheet("Road", &[1.234]);
    road.write(4, 2, "2,5")
        .unwrap()
        .write(1_048_575, 16_383, "stray")
        .unwrap();
    assert_eq!(
        folder([road]).run(READ).field("positions"),
        json!([[1.234, 2.5]])
    );
}

#[test]
fn a_merged_label_holds_for_all_its_rows() {
    let mut road = sheet("Road", &[1.0, 2.0, 3.0]);
    road.merge_range(3, 1, 4, 1, "A7", &Format::new())
        .unwrap()
        .write(5, 1, "A8")
        .unwrap();
    let printed = folder([road]).run(&format!("{READ} --where road=A7"));
    assert_eq!(printed.field("positions"), json!([[1.0, 2.0]]));
}

#[test]
fn a_milepost_that_became_a_date_is_refused() {
    let mut road = sheet("Road", &[1.0]);
    let date = ExcelDateTime::from_ymd(2024, 5, 1).unwrap();
    road.write_with_format(4, 2, &date, &Format::new().set_num_format("d.m"))
        .unwrap();
    folder([road]).refuses(READ, &["road.xlsx", "row 5", "`Position`", "2024-05-01"]);
}

#[test]
fn a_damaged_workbook_is_refused() {
    Folder::with("road.xlsx", b"PK\x03\x04 and no more")
        .refuses(READ, &["road.xlsx", "not a readable"]);
}

#[test]
fn merges_that_unfold_a_small_file_to_an_enormous_sheet_are_refused() {
    let mut road = sheet("Road", &[1.0; 500]);
    let label = "x".repeat(32_000);
    for column in 3..20 {
        road.merge_range(3, column, 502, column, &label, &Format::new())
            .unwrap();
    }
    folder([road]).refuses(READ, &["road.xlsx", "sheet `Road`", "merged cells"]);
}

#[test]
#[cfg(target_os = "linux")]
fn a_cell_in_the_last_column_of_each_row_takes_little_memory() {
    const ROWS: u32 = 8000;
    let mut road = sheet("Road", &[1.5; ROWS as usize]);
    for row in 2..ROWS + 3 {
        road.write(row, 16_383, "far").unwrap();
    }
    let folder = folder([road]);
    // Padded rows would take over 1 GiB. Each thread's stack counts too, so there is only one worker thread.
    let capped = format!("ulimit -d 400000 && exec \"$0\" {READ} --where far=far");
    let mut command = assert_cmd::Command::new("sh");
    command.args(["-c", &capped, env!("CARGO_BIN_EXE_mpscl-client")]);
    command
        .env("TOKIO_WORKER_THREADS", "1")
        .current_dir(folder.path("."));
    assert_has(&Printed::by(&mut command, 0).notes, &["8,000 points"]);
}
