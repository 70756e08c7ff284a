//! Brings the speeds and the period into the positions' unit and one unit of time.

use anyhow::{Context, Result, bail, ensure};

use crate::options::ReadOptions;
use crate::units::{Speed, SpeedUnit, TimeUnit, Unit};

/// The numbers of an instance, and what they are in, where that is known.
pub struct Scale {
    pub unit: Option<Unit>,
    pub time: Option<TimeUnit>,
    /// As the user gave them.
    pub speeds: Vec<Speed>,
    pub velocities: Vec<f64>,
    /// None where the shortest one is asked for.
    pub period: Option<f64>,
    pub ring: Option<f64>,
}

/// The one value that all have.
fn common<T: PartialEq>(mut values: impl Iterator<Item = T>) -> Option<T> {
    let first = values.next()?;
    values.all(|value| value == first).then_some(first)
}

/// The unit of length that all speeds share.
pub fn length_unit(speeds: &[Speed]) -> Option<Unit> {
    common(speeds.iter().filter_map(|speed| Some(speed.unit?.0)))
}

impl Scale {
    /// `written` is the unit that the positions are known to be in, and `likely` the one that their heading suggests.
    pub fn new(
        speeds: &[Speed],
        written: Option<Unit>,
        likely: Option<Unit>,
        options: &ReadOptions,
    ) -> Result<Self> {
        let ReadOptions { table, naming, .. } = options;
        let units = || speeds.iter().filter_map(|speed| speed.unit);
        let (has_units, shared) = (units().next().is_some(), common(units()));
        ensure!(
            !has_units || shared.is_some() || units().count() == speeds.len(),
            "the speeds are in several units, so each needs its own"
        );
        let speeds: Vec<_> = speeds
            .iter()
            .map(|&speed| Speed {
                unit: speed.unit.or(shared),
                ..speed
            })
            .collect();
        let unit = match written.or(length_unit(&speeds)) {
            None if has_units => Some(likely.with_context(|| {
                format!(
                    "the speeds are in several units of length; give that of the positions with {}",
                    naming.of("unit")
                )
            })?),
            unit => unit,
        };
        let period = match table.period {
            _ if !options.asking.needs_period() => None,
            Some(period) => Some(period),
            None => bail!(
                "a table needs {}: the time within which a point must be visited again, such as 20min",
                naming.of("period")
            ),
        };
        let time = match (
            common(units().map(|unit| unit.1)),
            period.map(|period| period.unit),
        ) {
            (Some(time), _) => Some(time),
            (None, Some(None)) if has_units => bail!(
                "the speeds are in several units of time, so the period needs its own, as in {}",
                naming.of("period").set_to("20min")
            ),
            (None, of_period) => {
                (has_units || of_period.flatten().is_some()).then_some(TimeUnit::Hour)
            }
        };
        let velocity = |speed: &Speed| {
            unit.zip(time).map_or(speed.value, |(unit, time)| {
                speed.in_unit(SpeedUnit(unit, time))
            })
        };
        // With no other unit in sight, the positions are in the ring's.
        let unit = unit.or(table.ring.and_then(|ring| ring.unit));
        Ok(Self {
            velocities: speeds.iter().map(velocity).collect(),
            period: period.map(|period| time.map_or(period.value, |time| period.in_unit(time))),
            ring: table.ring.map(|ring| {
                ring.unit
                    .zip(unit)
                    .map_or(ring.value, |(own, unit)| own.convert(ring.value, unit))
            }),
            unit,
            time,
            speeds,
        })
    }

    /// How long a stretch each sensor can hold; none without a period.
    pub fn ranges(&self) -> impl Iterator<Item = f64> {
        self.velocities
            .iter()
            .filter_map(|velocity| Some(velocity * self.period? / 2.0))
    }

    /// A length with its unit, for a message.
    pub fn length(&self, value: f64) -> String {
        let rounded = crate::text::number(format!("{value:.5e}").parse().unwrap_or(value));
        self.unit
            .map_or(rounded.clone(), |unit| format!("{rounded} {unit}"))
    }
}
