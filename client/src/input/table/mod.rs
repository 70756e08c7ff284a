//! Tables as people save them: CSV, TSV and xlsx, a point a row.
//!
//! Whatever is guessed or left out is said on standard error, and what could be read in two ways
//! is refused with the flag that settles it.

mod delimited;
mod filter;
mod fleet;
mod header;
mod numbers;
mod road;
mod sheet;
mod spelling;
mod totals;
mod workbook;

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use encoding_rs::Encoding;

use super::file::{InputFile, Kind};
use super::text::read_legacy_text;
use crate::exit::note;
use header::Wanted;
pub use road::read;
use sheet::Sheet;
use spelling::Decimal;

/// How to read tables.
#[derive(clap::Args)]
#[command(about = None, long_about = None, next_help_heading = "Tables")]
pub struct TableArgs {
    /// The column of positions along the line [default: position]
    #[arg(long, value_name = "COL")]
    position: Option<String>,
    /// The column of weights [default: weight; with no such column each point weighs 1]
    #[arg(long, value_name = "COL")]
    weight: Option<String>,
    /// Keep only these rows. Repeat it for more columns, or for more values of one
    #[arg(long = "where", value_name = "COL=VALUE")]
    conditions: Vec<String>,
    /// Make an instance for each value of this column
    #[arg(long, value_name = "COL")]
    group_by: Option<String>,
    /// The sensors' speeds, in the positions' unit per unit of time: 45,55,60
    #[arg(long, value_name = "V,V", value_delimiter = ',', allow_hyphen_values = true, value_parser = fleet::parse_velocity)]
    velocities: Vec<f64>,
    /// A point counts when it is visited at least once in this time
    #[arg(long, value_name = "T", allow_negative_numbers = true, value_parser = parse_period)]
    period: Option<f64>,
    /// A table of sensors, in place of --velocities, whose names label the plan
    #[arg(long, value_name = "FILE", conflicts_with = "velocities")]
    pub fleet: Option<PathBuf>,
    /// The fleet's column of speeds [default: velocity or speed]
    #[arg(long, value_name = "COL", requires = "fleet")]
    fleet_velocity: Option<String>,
    /// The fleet's column of names [default: name or sensor]
    #[arg(long, value_name = "COL", requires = "fleet")]
    fleet_name: Option<String>,
    /// The fleet's sheet, by name or number [default: the first with its columns]
    #[arg(long, value_name = "SHEET", requires = "fleet")]
    fleet_sheet: Option<String>,
    /// The workbook's sheet, by name or number [default: the first with the columns]
    #[arg(long, value_name = "SHEET")]
    sheet: Option<String>,
    /// The decimal mark, for numbers such as 1,200 that could be read in two ways
    #[arg(long, value_name = "MARK")]
    decimal: Option<Decimal>,
    /// The code page of a table that is not Unicode, such as windows-1250 [default: detected]
    #[arg(long, value_name = "NAME", value_parser = parse_encoding)]
    encoding: Option<&'static Encoding>,
}

impl TableArgs {
    /// One of the flags that were given, if any was.
    pub fn first_flag(&self) -> Option<&'static str> {
        let flags = [
            ("--position", self.position.is_some()),
            ("--weight", self.weight.is_some()),
            ("--where", !self.conditions.is_empty()),
            ("--group-by", self.group_by.is_some()),
            ("--velocities", !self.velocities.is_empty()),
            ("--period", self.period.is_some()),
            ("--fleet", self.fleet.is_some()),
            ("--sheet", self.sheet.is_some()),
            ("--decimal", self.decimal.is_some()),
            ("--encoding", self.encoding.is_some()),
        ];
        flags
            .into_iter()
            .find_map(|(flag, given)| given.then_some(flag))
    }

    /// Opens the sheet, or splits the text, in which the wanted columns stand.
    fn load(&self, file: &InputFile, sheet: Option<&str>, wanted: &[Wanted]) -> Result<Sheet> {
        if file.kind == Kind::Workbook {
            return workbook::read(file, sheet, wanted);
        }
        ensure!(
            file.kind == Kind::Delimited,
            "this is not a table (CSV, TSV or xlsx)"
        );
        ensure!(
            sheet.is_none(),
            "this is not a workbook, so it has no sheets to choose from"
        );
        let (text, guessed) = read_legacy_text(&file.path, self.encoding)?;
        if let Some(page) = guessed {
            let (label, page) = (&file.label, page.name());
            note!(
                "{label} is not UTF-8, so it is read as {page}; --encoding names another code page"
            );
        }
        delimited::read(&file.label, &text, wanted)
    }
}

fn parse_period(text: &str) -> Result<f64> {
    let period = text.trim().parse::<f64>().ok();
    let period = period.filter(|period| period.is_finite() && *period > 0.0);
    period.context("the period is a number above 0, in the speeds' unit of time: with km/h, 0.5 is half an hour")
}

fn parse_encoding(name: &str) -> Result<&'static Encoding> {
    Encoding::for_label_no_replacement(name.as_bytes())
        .context("unknown code page; try windows-1252, windows-1251, shift_jis, gbk or euc-kr")
}
