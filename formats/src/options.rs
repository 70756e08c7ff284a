//! The settings of a reading. Start from `default()`, and set the fields that you need.

use std::path::PathBuf;
use std::time::Duration;

use mpscl_solver::Algorithm;

use crate::asking::Asking;
use crate::setting::Naming;
use crate::units::{Length, Period, Speed, Unit};

/// How to read inputs. A setting that applies to none of them is refused.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// How to read tables.
    pub table: TableOptions,
    /// The generator's seed, in place of a sweep file's.
    pub seed: Option<u64>,
    /// Instances for each cell, in place of a sweep file's number.
    pub repeats: Option<u32>,
    /// What is asked of the instances.
    pub asking: Asking,
    /// How errors and notes spell these settings.
    pub naming: Naming,
}

/// How to read a table, a point or a segment a row.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct TableOptions {
    /// The column of positions. By default, the one called `position`.
    pub position: Option<String>,
    /// The column of ends, which makes each row a segment with its weight spread evenly along it.
    pub position_end: Option<String>,
    /// The unit of the positions. By default, the one that their cells name, or else that of the speeds.
    pub unit: Option<Unit>,
    /// The column of weights. By default, the one called `weight`, or 1 for each point.
    pub weight: Option<String>,
    /// Keeps only the rows that meet these conditions, such as `road=A7` or `km>=10`. Messages call it `where`.
    pub conditions: Vec<String>,
    /// Makes an instance for each combination of these columns' values.
    pub group_by: Vec<String>,
    /// Makes a line of each combination of these columns' values. Messages call it `line`.
    pub lines: Vec<String>,
    /// Makes the line a ring of this length.
    pub ring: Option<Length>,
    /// The column that marks the rows which must be covered.
    pub required: Option<String>,
    /// A table of the positions at which a sensor may turn, with their `line` if there are several.
    pub turnarounds: Option<PathBuf>,
    /// More texts that stand for a blank.
    pub missing: Vec<String>,
    /// The sensors' speeds.
    pub velocities: Vec<Speed>,
    /// The time within which a point must be visited again. A table needs it.
    pub period: Option<Period>,
    /// A table of sensors, in place of `velocities`.
    pub fleet: Option<PathBuf>,
    /// The fleet's column of speeds. By default, `velocity` or `speed`.
    pub fleet_velocity: Option<String>,
    /// The fleet's column of names. By default, `name` or `sensor`.
    pub fleet_name: Option<String>,
    /// The fleet's column that says how many sensors a row stands for. By default, `count`.
    pub fleet_count: Option<String>,
    /// The fleet's column of the line that each sensor keeps to.
    pub fleet_line: Option<String>,
    /// The fleet's column of the lowest position that each sensor may reach.
    pub fleet_from: Option<String>,
    /// The fleet's column of the highest one.
    pub fleet_to: Option<String>,
    /// The fleet's sheet, by name or number.
    pub fleet_sheet: Option<String>,
    /// A workbook's sheet, by name or number. By default, the first with the columns.
    pub sheet: Option<String>,
    /// The decimal mark, for numbers that could be read in two ways.
    pub decimal: Option<Decimal>,
    /// The code page of a table that is not Unicode, such as `windows-1250`. By default it is detected.
    pub encoding: Option<String>,
    /// Keeps the table's rows in memory, so that they can be written with a plan.
    pub keep_rows: bool,
}

/// The mark between a number's whole part and its fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Decimal {
    /// 1,200.5
    Point,
    /// 1.200,5
    Comma,
}

/// Which algorithms run and within which limits, in place of what sweep files say.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SolveOptions {
    /// The algorithms. Messages call it `algorithm`.
    pub algorithms: Vec<Algorithm>,
    /// Wall time for each solve.
    pub time_limit: Option<Duration>,
    /// Bytes of memory for each solve.
    pub memory_limit: Option<u64>,
}

impl ReadOptions {
    /// The keyword of a setting for sweeps that was given, if any was.
    pub(crate) fn given_for_sweeps(&self) -> Option<&'static str> {
        first_given([
            ("seed", self.seed.is_some()),
            ("repeats", self.repeats.is_some()),
        ])
    }
}

impl TableOptions {
    /// The keyword of a setting that was given, if any was.
    pub(crate) fn given(&self) -> Option<&'static str> {
        first_given([
            ("position", self.position.is_some()),
            ("weight", self.weight.is_some()),
            ("where", !self.conditions.is_empty()),
            ("group_by", !self.group_by.is_empty()),
            ("position_end", self.position_end.is_some()),
            ("unit", self.unit.is_some()),
            ("line", !self.lines.is_empty()),
            ("ring", self.ring.is_some()),
            ("required", self.required.is_some()),
            ("turnarounds", self.turnarounds.is_some()),
            ("missing", !self.missing.is_empty()),
            ("velocities", !self.velocities.is_empty()),
            ("period", self.period.is_some()),
            ("fleet", self.fleet.is_some()),
            ("sheet", self.sheet.is_some()),
            ("decimal", self.decimal.is_some()),
            ("encoding", self.encoding.is_some()),
        ])
        .or(self.given_for_fleet())
    }

    /// The keyword of a setting for the fleet's table that was given, if any was.
    pub(crate) fn given_for_fleet(&self) -> Option<&'static str> {
        first_given([
            ("fleet_velocity", self.fleet_velocity.is_some()),
            ("fleet_name", self.fleet_name.is_some()),
            ("fleet_count", self.fleet_count.is_some()),
            ("fleet_line", self.fleet_line.is_some()),
            ("fleet_from", self.fleet_from.is_some()),
            ("fleet_to", self.fleet_to.is_some()),
            ("fleet_sheet", self.fleet_sheet.is_some()),
        ])
    }
}

fn first_given<const N: usize>(settings: [(&'static str, bool); N]) -> Option<&'static str> {
    settings
        .into_iter()
        .find_map(|(keyword, given)| given.then_some(keyword))
}
