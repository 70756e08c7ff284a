//! The sensors that patrol a table's points: from `--velocities`, or from a table of their own.

use anyhow::{Context, Result, ensure};

use super::TableArgs;
use super::header::Wanted;
use super::numbers::NumberColumn;
use super::totals::find_totals;
use crate::exit::note;
use crate::input::file::InputFile;
use crate::output::text::counted;

#[derive(Default)]
pub struct Fleet {
    pub velocities: Vec<f64>,
    /// One for each velocity, or none.
    pub names: Vec<String>,
}

impl Fleet {
    pub fn new(args: &TableArgs) -> Result<Self> {
        let Some(path) = &args.fleet else {
            ensure!(
                !args.velocities.is_empty(),
                "a table needs sensors: give their speeds, as in --velocities 45,55,60, or --fleet FILE"
            );
            return Ok(Self {
                velocities: args.velocities.clone(),
                names: Vec::new(),
            });
        };
        let file = InputFile::open(path)?;
        Self::read(&file, args).with_context(|| format!("the fleet in {}", file.label))
    }

    fn read(file: &InputFile, args: &TableArgs) -> Result<Self> {
        let wanted @ [velocity, name] = [
            Wanted {
                flag: "--fleet-velocity",
                given: args.fleet_velocity.as_deref(),
                usual: &["velocity", "speed"],
            },
            Wanted {
                flag: "--fleet-name",
                given: args.fleet_name.as_deref(),
                usual: &["name", "sensor"],
            },
        ];
        let sheet = args.load(file, args.fleet_sheet.as_deref(), &wanted)?;
        let column = velocity.require(&sheet.header)?;
        let name = name.find(&sheet.header)?;
        let rows: Vec<_> = sheet.rows.iter().collect();
        let speeds = NumberColumn {
            sheet: &sheet,
            column,
            partner: None,
            declared: args.decimal,
        }
        .read_not_negative(&rows)?;
        let totals = find_totals(&sheet, &rows, &[&speeds]);
        let (mut fleet, mut blank) = (Self::default(), Vec::new());
        for (row, speed) in rows
            .iter()
            .zip(speeds)
            .filter(|(row, _)| !totals.contains(&row.number))
        {
            match speed {
                Some(speed) => {
                    fleet.velocities.push(speed);
                    fleet
                        .names
                        .extend(name.map(|column| row.text(column).to_owned()));
                }
                None => blank.push(row.number),
            }
        }
        sheet.warn("left out", &blank, "with no speed");
        ensure!(!fleet.velocities.is_empty(), "no row has a speed");
        let unnamed = if name.is_none() {
            ", unnamed (--fleet-name chooses a column)"
        } else {
            ""
        };
        note!(
            "Read {}: {}{unnamed}",
            sheet.label,
            counted(fleet.velocities.len(), "sensor")
        );
        Ok(fleet)
    }
}

pub fn parse_velocity(text: &str) -> Result<f64> {
    let velocity = text.trim().parse::<f64>().ok();
    let velocity = velocity.filter(|velocity| velocity.is_finite() && *velocity >= 0.0);
    velocity.context("each speed is a number, 0 or more, as in 45,55.5,60")
}
