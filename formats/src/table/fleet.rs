//! The sensors that patrol a table's points: from a list of speeds, or from a table of their own.

use anyhow::{Context, Result, bail, ensure};
use mpscl_model::{RuleError, Zone};
use mpscl_proto::limits::MAX_SENSORS;

use super::cells::Row;
use super::checks;
use super::groups::Partition;
use super::layout::{Totals, Wanted};
use super::load::load;
use super::sheet::Sheet;
use super::spelling::{Reading, read_number};
use super::values::{NumberColumn, PositionColumn, is_declared_missing};
use crate::file::InputFile;
use crate::notes::Notes;
use crate::options::ReadOptions;
use crate::text::{count, counted};
use crate::units::{Speed, SpeedUnit, Unit, split_unit};

#[derive(Default)]
pub struct Fleet<'a> {
    pub speeds: Vec<Speed>,
    /// One for each speed, or none.
    pub names: Vec<String>,
    table: Option<FleetTable<'a>>,
}

struct FleetTable<'a> {
    sheet: Sheet<'a>,
    /// The row of each sensor.
    rows: Vec<Row>,
    /// The columns of a zone's line, start and end.
    zone: [Option<usize>; 3],
}

impl<'a> Fleet<'a> {
    pub fn new(options: &ReadOptions, notes: &'a Notes) -> Result<Self> {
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
                speeds: table.velocities.clone(),
                ..Self::default()
            });
        };
        ensure!(
            table.velocities.is_empty(),
            "give {velocities} or {fleet}, not both"
        );
        let file = InputFile::open(path)?;
        Self::read(&file, options, notes).with_context(|| format!("the fleet in {}", file.label))
    }

    /// Each sensor's zone, with positions in `unit` and lines as the points spell them.
    pub fn zones(
        &self,
        unit: Option<Unit>,
        lines: Option<&Partition>,
        options: &ReadOptions,
    ) -> Result<Option<Vec<Zone>>> {
        let Some(table) = self.table.as_ref().filter(|table| table.zone != [None; 3]) else {
            return Ok(None);
        };
        let zones = table.zones(unit, lines, options);
        zones
            .map(Some)
            .with_context(|| format!("the fleet in {}", table.sheet.label))
    }

    /// A fault in a zone, told by the row that gave it.
    pub fn locate(&self, fault: &RuleError) -> Option<String> {
        let table = self.table.as_ref().filter(|_| fault.key == "zones")?;
        let (label, cause) = (&table.sheet.label, &fault.cause);
        Some(match fault.index {
            Some(sensor) => format!(
                "the fleet in {label}: row {}: the zone {cause}",
                table.rows[sensor].number
            ),
            None => format!("the fleet in {label}: zones {cause}"),
        })
    }

    fn read(file: &InputFile, options: &ReadOptions, notes: &'a Notes) -> Result<Self> {
        let ReadOptions { table, naming, .. } = options;
        let wanted = [
            Wanted::new(
                naming.of("fleet_velocity"),
                &table.fleet_velocity,
                &["velocity", "speed"],
            ),
            Wanted::new(
                naming.of("fleet_name"),
                &table.fleet_name,
                &["name", "sensor"],
            ),
            Wanted::new(naming.of("fleet_count"), &table.fleet_count, &["count"]),
            Wanted::new(naming.of("fleet_line"), &table.fleet_line, &[]),
            Wanted::new(naming.of("fleet_from"), &table.fleet_from, &[]),
            Wanted::new(naming.of("fleet_to"), &table.fleet_to, &[]),
        ];
        let chosen = (Some(naming.of("fleet_sheet")), table.fleet_sheet.as_deref());
        let sheet = load(file, chosen, &wanted, options, notes)?;
        let speed = wanted[0].require(&sheet.header)?;
        let [name, counts, line, from, to] =
            [1, 2, 3, 4, 5].map(|index| wanted[index].find(&sheet.header));
        let (name, counts, zone) = (name?, counts?, [line?, from?, to?]);

        let mut rows: Vec<_> = sheet.rows.iter().collect();
        let mut totals = Totals::default();
        totals.find(
            &rows,
            &[speed].into_iter().chain(counts).collect::<Vec<_>>(),
        );
        totals.remove_certain(&sheet, &mut rows);
        let speeds = read_speeds(&sheet, speed, &rows, options)?;
        let blank = rows
            .iter()
            .zip(&speeds)
            .filter(|(_, speed)| speed.is_none());
        sheet.warn_of_rows(
            "left out",
            &blank.map(|(row, _)| row.number).collect::<Vec<_>>(),
            "with no speed",
        );
        let with_speed = rows
            .into_iter()
            .zip(speeds)
            .filter_map(|(row, speed)| Some((row, speed?)));
        let (rows, speeds): (Vec<_>, Vec<_>) = with_speed.unzip();
        ensure!(!rows.is_empty(), "no row has a speed");

        let (mut fleet, mut sensor_rows) = (Self::default(), Vec::new());
        for ((row, speed), sensors) in rows
            .iter()
            .zip(speeds)
            .zip(read_counts(&sheet, counts, &rows, options)?)
        {
            for number in 1..=sensors {
                fleet.speeds.push(speed);
                fleet
                    .names
                    .extend(name.map(|column| match row.text(column) {
                        name if sensors == 1 || name.is_empty() => name.to_owned(),
                        name => format!("{name} {number}"),
                    }));
                sensor_rows.extend(zone.iter().any(Option::is_some).then(|| (*row).clone()));
            }
        }
        ensure!(!fleet.speeds.is_empty(), "every count is 0");
        let unnamed = match name {
            None => format!(", unnamed ({} chooses a column)", naming.of("fleet_name")),
            Some(_) => String::new(),
        };
        notes.inform(format!(
            "Read {}: {}{unnamed}",
            sheet.label,
            counted(fleet.speeds.len(), "sensor")
        ));
        checks::ignored_fleet_columns(
            &sheet,
            &[[Some(speed), name, counts], zone].concat(),
            options,
        );
        fleet.table = Some(FleetTable {
            sheet,
            rows: sensor_rows,
            zone,
        });
        Ok(fleet)
    }
}

impl FleetTable<'_> {
    fn zones(
        &self,
        unit: Option<Unit>,
        lines: Option<&Partition>,
        options: &ReadOptions,
    ) -> Result<Vec<Zone>> {
        let ([line, from, to], rows) = (self.zone, self.rows.iter().collect::<Vec<_>>());
        let ends = |column: Option<usize>, partner| match column {
            None => Ok(vec![None; rows.len()]),
            Some(column) => {
                let numbers = NumberColumn::new(&self.sheet, column, options).beside(partner);
                PositionColumn::new(numbers, unit, None)
                    .read(&rows)
                    .map(|(ends, _)| ends)
            }
        };
        let line_of = |row: &Row| {
            let label = line.map_or("", |column| row.text(column));
            match lines {
                _ if label.is_empty() || is_declared_missing(label, options) => Ok(None),
                Some(lines) => Ok(Some(lines.name_of(label).unwrap_or(label).to_owned())),
                None => bail!(
                    "row {}: the zone names a line, so the points need theirs; name that column with {}",
                    row.number,
                    options.naming.of("line")
                ),
            }
        };
        let zones = rows.iter().zip(ends(from, to)?).zip(ends(to, from)?);
        zones
            .map(|((row, from), to)| Ok(Zone::new(line_of(row)?, from, to)))
            .collect()
    }
}

/// A cell's own unit holds, or else its heading's.
fn read_speeds(
    sheet: &Sheet,
    column: usize,
    rows: &[&Row],
    options: &ReadOptions,
) -> Result<Vec<Option<Speed>>> {
    let within = |text: &str| match split_unit(text) {
        (number, unit) if SpeedUnit::named(unit).is_some() => read_number(number),
        _ => Reading::NotANumber,
    };
    let values = NumberColumn {
        within,
        ..NumberColumn::new(sheet, column, options)
    }
    .read_not_negative(rows)?;
    let header = &sheet.header;
    let usual =
        SpeedUnit::named(header.unit(column)).or(SpeedUnit::named(header.last_word(column)));
    let speed = |(value, row): (Option<f64>, &&Row)| {
        let unit = SpeedUnit::named(split_unit(row.text(column)).1).or(usual);
        Some(Speed {
            value: value?,
            unit,
        })
    };
    Ok(values.into_iter().zip(rows).map(speed).collect())
}

fn read_counts(
    sheet: &Sheet,
    column: Option<usize>,
    rows: &[&Row],
    options: &ReadOptions,
) -> Result<Vec<usize>> {
    let Some(column) = column else {
        return Ok(vec![1; rows.len()]);
    };
    let numbers = NumberColumn::new(sheet, column, options).read_not_negative(rows)?;
    let (mut counts, mut blank, mut sum) = (Vec::new(), Vec::new(), 0.0);
    for (row, number) in rows.iter().zip(numbers) {
        blank.extend(number.is_none().then_some(row.number));
        let (sensors, place) = (number.unwrap_or(1.0), sheet.place(row, column));
        sum += sensors;
        ensure!(
            sensors.fract() == 0.0,
            "{place} is not a whole number of sensors"
        );
        ensure!(
            sum <= MAX_SENSORS as f64,
            "{place} takes the fleet beyond {} sensors",
            count(MAX_SENSORS as u64)
        );
        counts.push(sensors as usize);
    }
    sheet.warn_of_rows("took", &blank, "with no count as one sensor each");
    Ok(counts)
}
