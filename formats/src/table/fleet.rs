//! The sensors that patrol a table's points: from a list of speeds, or from a table of their own.

use anyhow::{Context, Result, bail, ensure};

use super::header::Wanted;
use super::load::load;
use super::numbers::NumberColumn;
use super::totals::find_totals;
use crate::file::InputFile;
use crate::notes::Notes;
use crate::options::ReadOptions;
use crate::text::counted;

#[derive(Default)]
pub struct Fleet {
    pub velocities: Vec<f64>,
    /// One for each velocity, or none.
    pub names: Vec<String>,
}

impl Fleet {
    pub fn new(options: &ReadOptions, notes: &Notes) -> Result<Self> {
        let ReadOptions { table, naming, .. } = options;
        let (velocities, fleet) = (naming.of("velocities"), naming.of("fleet"));
        let Some(path) = &table.fleet else {
            if let Some(keyword) = table.given_for_fleet() {
                bail!("{} needs {fleet}", naming.of(keyword));
            }
            ensure!(
                !table.velocities.is_empty(),
                "a table needs sensors: give their speeds, as in {}, or {}",
                velocities.set_to("45,55,60"),
                fleet.set_to("FILE")
            );
            return Ok(Self {
                velocities: table.velocities.clone(),
                names: Vec::new(),
            });
        };
        ensure!(
            table.velocities.is_empty(),
            "give {velocities} or {fleet}, not both"
        );
        let file = InputFile::open(path)?;
        Self::read(&file, options, notes).with_context(|| format!("the fleet in {}", file.label))
    }

    fn read(file: &InputFile, options: &ReadOptions, notes: &Notes) -> Result<Self> {
        let ReadOptions { table, naming, .. } = options;
        let wanted @ [velocity, name] = [
            Wanted {
                setting: naming.of("fleet_velocity"),
                given: table.fleet_velocity.as_deref(),
                usual: &["velocity", "speed"],
            },
            Wanted {
                setting: naming.of("fleet_name"),
                given: table.fleet_name.as_deref(),
                usual: &["name", "sensor"],
            },
        ];
        let chosen = (naming.of("fleet_sheet"), table.fleet_sheet.as_deref());
        let sheet = load(file, chosen, &wanted, options, notes)?;
        let column = velocity.require(&sheet.header)?;
        let name = name.find(&sheet.header)?;
        let rows: Vec<_> = sheet.rows.iter().collect();
        let speeds = NumberColumn {
            sheet: &sheet,
            column,
            partner: None,
            options,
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
            format!(", unnamed ({} chooses a column)", naming.of("fleet_name"))
        } else {
            String::new()
        };
        notes.inform(format!(
            "Read {}: {}{unnamed}",
            sheet.label,
            counted(fleet.velocities.len(), "sensor")
        ));
        Ok(fleet)
    }
}
