//! The flags for tables.

use std::path::PathBuf;

use anyhow::{Context, Result};
use mpscl_formats::{Decimal, TableOptions};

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
    #[arg(long, value_name = "V,V", value_delimiter = ',', allow_hyphen_values = true, value_parser = parse_velocity)]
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
    decimal: Option<Mark>,
    /// The code page of a table that is not Unicode, such as windows-1250 [default: detected]
    #[arg(long, value_name = "NAME")]
    encoding: Option<String>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Mark {
    /// 1,200.5
    Point,
    /// 1.200,5
    Comma,
}

impl TableArgs {
    pub fn options(&self) -> TableOptions {
        let mut options = TableOptions::default();
        options.position = self.position.clone();
        options.weight = self.weight.clone();
        options.conditions = self.conditions.clone();
        options.group_by = self.group_by.clone();
        options.velocities = self.velocities.clone();
        options.fleet = self.fleet.clone();
        options.fleet_velocity = self.fleet_velocity.clone();
        options.fleet_name = self.fleet_name.clone();
        options.fleet_sheet = self.fleet_sheet.clone();
        options.sheet = self.sheet.clone();
        options.encoding = self.encoding.clone();
        options.period = self.period;
        options.decimal = self.decimal.map(|mark| match mark {
            Mark::Point => Decimal::Point,
            Mark::Comma => Decimal::Comma,
        });
        options
    }
}

fn parse_period(text: &str) -> Result<f64> {
    let period = text.trim().parse::<f64>().ok();
    let period = period.filter(|period| period.is_finite() && *period > 0.0);
    period.context("the period is a number above 0, in the speeds' unit of time: with km/h, 0.5 is half an hour")
}

fn parse_velocity(text: &str) -> Result<f64> {
    let velocity = text.trim().parse::<f64>().ok();
    let velocity = velocity.filter(|velocity| velocity.is_finite() && *velocity >= 0.0);
    velocity.context("each speed is a number, 0 or more, as in 45,55.5,60")
}
