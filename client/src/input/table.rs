//! The flags for tables.

use std::path::PathBuf;

use mpscl_formats::{Decimal, Length, Period, Speed, TableOptions, Unit};

/// How to read tables.
#[derive(clap::Args)]
#[command(about = None, long_about = None, next_help_heading = "Tables")]
pub struct TableArgs {
    /// The column of positions along the line [default: position]
    #[arg(long, value_name = "COL")]
    position: Option<String>,
    /// The column of ends: each row is a segment, with its weight spread evenly along it
    #[arg(long, value_name = "COL")]
    position_end: Option<String>,
    /// The unit of the positions: m, km, ft or mi [default: that of their cells, or of the speeds]
    #[arg(long, value_name = "UNIT")]
    unit: Option<Unit>,
    /// The column of weights [default: weight; with no such column each point weighs 1]
    #[arg(long, value_name = "COL")]
    weight: Option<String>,
    /// Keep only these rows: road=A7, or with != < <= > >=, as in 'km>=10'. All must hold, but several = on one column are alternatives
    #[arg(long = "where", value_name = "COL=VALUE")]
    conditions: Vec<String>,
    /// Make an instance for each value of this column. Repeatable
    #[arg(long, value_name = "COL")]
    group_by: Vec<String>,
    /// Make a line of each value of this column, with one fleet for all. Repeatable
    #[arg(long = "line", value_name = "COL")]
    lines: Vec<String>,
    /// The line is a ring of this length
    #[arg(long, value_name = "LENGTH", allow_negative_numbers = true)]
    ring: Option<Length>,
    /// Rows that have 1, yes, true or x in this column must be covered
    #[arg(long, value_name = "COL")]
    required: Option<String>,
    /// A table of the places where a sensor may turn: `position`, and `line` if there are several
    #[arg(long, value_name = "FILE")]
    pub turnarounds: Option<PathBuf>,
    /// The sensors' speeds, with counts and units if you like: 45,55,60 or 3x60mph,2x45mph
    #[arg(long, value_name = "V,V", value_delimiter = ',', allow_hyphen_values = true, value_parser = Speed::parse_counted)]
    velocities: Vec<Counted>,
    /// A point counts when it is visited at least once in this time: 20min, 1.5h, or a bare number in the speeds' unit of time
    #[arg(long, value_name = "T", allow_negative_numbers = true)]
    period: Option<Period>,
    /// A table of sensors, in place of --velocities, whose names label the plan
    #[arg(long, value_name = "FILE", conflicts_with = "velocities")]
    pub fleet: Option<PathBuf>,
    /// The fleet's column of speeds [default: velocity or speed]
    #[arg(long, value_name = "COL", requires = "fleet")]
    fleet_velocity: Option<String>,
    /// The fleet's column of names [default: name or sensor]
    #[arg(long, value_name = "COL", requires = "fleet")]
    fleet_name: Option<String>,
    /// The fleet's column that says how many sensors a row stands for [default: count]
    #[arg(long, value_name = "COL", requires = "fleet")]
    fleet_count: Option<String>,
    /// The fleet's column of the line that each sensor keeps to
    #[arg(long, value_name = "COL", requires = "fleet")]
    fleet_line: Option<String>,
    /// The fleet's column of the lowest position that each sensor may reach
    #[arg(long, value_name = "COL", requires = "fleet")]
    fleet_from: Option<String>,
    /// The fleet's column of the highest position that each sensor may reach
    #[arg(long, value_name = "COL", requires = "fleet")]
    fleet_to: Option<String>,
    /// The fleet's sheet, by name or number [default: the first with its columns]
    #[arg(long, value_name = "SHEET", requires = "fleet")]
    fleet_sheet: Option<String>,
    /// The workbook's sheet, by name or number [default: the first with the columns]
    #[arg(long, value_name = "SHEET")]
    sheet: Option<String>,
    /// One more way in which the table writes a blank, such as -999. Repeatable
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    missing: Vec<String>,
    /// The decimal mark, for numbers such as 1,200 that could be read in two ways
    #[arg(long, value_name = "MARK")]
    decimal: Option<Mark>,
    /// The code page of a table that is not Unicode, such as windows-1250 [default: detected]
    #[arg(long, value_name = "NAME")]
    encoding: Option<String>,
    #[arg(skip)]
    pub keep_rows: bool,
}

/// The sensors of one entry, such as `3x60`. Under its own name clap takes the list as one value.
type Counted = Vec<Speed>;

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
        options.velocities = self.velocities.concat();
        options.position_end = self.position_end.clone();
        options.lines = self.lines.clone();
        options.required = self.required.clone();
        options.turnarounds = self.turnarounds.clone();
        options.missing = self.missing.clone();
        options.fleet_count = self.fleet_count.clone();
        options.fleet_line = self.fleet_line.clone();
        options.fleet_from = self.fleet_from.clone();
        options.fleet_to = self.fleet_to.clone();
        options.unit = self.unit;
        options.ring = self.ring;
        options.fleet = self.fleet.clone();
        options.fleet_velocity = self.fleet_velocity.clone();
        options.fleet_name = self.fleet_name.clone();
        options.fleet_sheet = self.fleet_sheet.clone();
        options.sheet = self.sheet.clone();
        options.encoding = self.encoding.clone();
        options.keep_rows = self.keep_rows;
        options.period = self.period;
        options.decimal = self.decimal.map(|mark| match mark {
            Mark::Point => Decimal::Point,
            Mark::Comma => Decimal::Comma,
        });
        options
    }
}
