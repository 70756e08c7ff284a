//! Reads a column of positions into one unit, deciding from all its cells what a plus means.

use anyhow::{Result, bail, ensure};

use super::numbers::NumberColumn;
use crate::options::Decimal;
use crate::table::cells::Row;
use crate::table::spelling::{Notation, Plus, Reading, read_notation, read_number};
use crate::units::{Unit, exact_sum, scaled};

/// A column of a sheet, to be read as positions.
#[derive(Clone, Copy)]
pub struct PositionColumn<'a> {
    numbers: NumberColumn<'a>,
    /// The unit of bare numbers and of the result, if it is settled.
    unit: Option<Unit>,
    /// The unit of the result if the cells have several.
    fallback: Option<Unit>,
}

/// What the offset after a plus is.
#[derive(Clone, Copy, PartialEq)]
enum Offset {
    /// `12+345`: thousandths of the post's unit.
    Thousandths,
    /// `12+0.345`: in the post's own unit.
    SameUnit,
    /// `12+34`: feet or metres beyond a station of 100.
    BeyondStation,
}

impl<'a> PositionColumn<'a> {
    pub fn new(numbers: NumberColumn<'a>, unit: Option<Unit>, fallback: Option<Unit>) -> Self {
        let within = |text: &str| match read_notation(text) {
            Some(Notation::Single(reading, _)) => reading,
            // Its value waits until the whole column has been seen.
            Some(Notation::Plus(_)) => Reading::Plain(0.0),
            None => Reading::NotANumber,
        };
        Self {
            numbers: NumberColumn { within, ..numbers },
            unit,
            fallback,
        }
    }

    pub fn column(&self) -> usize {
        self.numbers.column
    }

    /// The position in each of these rows, and their unit if that is known.
    pub fn read(&self, rows: &[&Row]) -> Result<(Vec<Option<f64>>, Option<Unit>)> {
        let NumberColumn {
            sheet,
            column,
            options,
            ..
        } = self.numbers;
        let mut positions = self.numbers.read(rows)?;
        let of_bare = Unit::named(sheet.header.unit(column)).or(self.unit);
        let offset = self.offset(rows, &positions)?;
        let (mut units, mut example) = (vec![None; rows.len()], None);
        for ((row, position), unit) in rows.iter().zip(&mut positions).zip(&mut units) {
            match position.and_then(|_| self.notation(row)) {
                None => {}
                Some(Notation::Single(_, own)) => *unit = own,
                Some(Notation::Plus(plus)) => {
                    let (value, own) = self.value(&plus, offset);
                    (*position, *unit) = (Some(value), own);
                    if plus.offset != 0.0 && example.is_none() {
                        example = Some((row, value, own));
                    }
                }
            }
        }
        if let Some((row, value, unit)) = example {
            let unit = unit.map(|unit| format!(" {unit}")).unwrap_or_default();
            sheet.inform(&format!(
                "{} is read as {value}{unit}",
                self.numbers.place(row)
            ));
        }
        let mut written = rows
            .iter()
            .zip(&units)
            .filter_map(|(row, unit)| Some((row, (*unit)?)));
        let first = written.next().map(|(_, unit)| unit);
        let unit = match (
            self.unit.or(of_bare),
            written.find(|&(_, unit)| Some(unit) != first),
        ) {
            (Some(unit), _) => Some(unit),
            (None, None) => first,
            (None, Some(_)) if self.fallback.is_some() => self.fallback,
            (None, Some((row, _))) => bail!(
                "{} is in another unit than the rows above; say with {} which one the speeds and the plan use",
                self.numbers.place(row),
                options.naming.of("unit")
            ),
        };
        for ((position, own), row) in positions.iter_mut().zip(units).zip(rows) {
            if let (Some(position), Some(own), Some(unit)) = (position, own.or(of_bare), unit) {
                *position = own.convert(*position, unit);
                ensure!(
                    position.is_finite(),
                    "{} is too large",
                    self.numbers.place(row)
                );
            }
        }
        Ok((positions, unit))
    }

    /// A position that the user typed, in the unit that these rows were read in.
    pub fn read_typed(&self, text: &str, rows: &[&Row], unit: Option<Unit>) -> Option<f64> {
        let mark = self.numbers.options.table.decimal.unwrap_or(Decimal::Point);
        if let Some(number) = read_number(text).value(mark) {
            return Some(number);
        }
        let (value, own) = match read_notation(text)? {
            Notation::Single(reading, own) => (reading.value(mark)?, own),
            Notation::Plus(plus) => {
                let cells = rows.iter().filter_map(|row| self.plus(row));
                self.value(&plus, self.shown_offset(cells.chain([plus.clone()]))?)
            }
        };
        Some(
            own.zip(unit)
                .map_or(value, |(own, unit)| own.convert(value, unit)),
        )
    }

    fn notation(&self, row: &Row) -> Option<Notation> {
        let text = row.text(self.column());
        let is_bare = text
            .bytes()
            .all(|byte| matches!(byte, b'0'..=b'9' | b'.' | b','));
        (!is_bare).then(|| read_notation(text)).flatten()
    }

    fn plus(&self, row: &Row) -> Option<Plus> {
        match self.notation(row)? {
            Notation::Plus(plus) => Some(plus),
            Notation::Single(..) => None,
        }
    }

    fn offset(&self, rows: &[&Row], positions: &[Option<f64>]) -> Result<Offset> {
        let filled = || {
            rows.iter()
                .zip(positions)
                .filter(|(_, position)| position.is_some())
        };
        let pluses = || filled().filter_map(|(row, _)| Some((row, self.plus(row)?)));
        let (mut has_plus, mut minuses) = (false, Vec::new());
        let offset = self.shown_offset(pluses().map(|(row, plus)| {
            has_plus |= !plus.has_minus;
            minuses.extend(plus.has_minus.then(|| (row, plus.clone())));
            plus
        }));
        let naming = self.numbers.options.naming;
        for (row, plus) in minuses {
            let is_offset = plus.digits.0 >= 3 || plus.digits.1 > 0;
            ensure!(
                is_offset && has_plus,
                "{} is not one position; for segments, give the ends a column of their own and name it with {}",
                self.numbers.place(row),
                naming.of("position_end")
            );
        }
        match (
            offset,
            pluses()
                .take_while(|_| offset.is_none())
                .find(|(_, plus)| plus.offset != 0.0),
        ) {
            (Some(offset), _) => Ok(offset),
            (None, None) => Ok(Offset::Thousandths),
            (None, Some((row, plus))) => {
                let unit = naming.of("unit");
                bail!(
                    "{} has two readings: {} takes it as stationing, {} ft, and {} as {} km; {} means stations of 100 m",
                    self.numbers.place(row),
                    unit.set_to("ft"),
                    self.value(&plus, Offset::BeyondStation).0,
                    unit.set_to("km"),
                    self.value(&plus, Offset::Thousandths).0,
                    unit.set_to("m")
                )
            }
        }
    }

    /// What the digits of the offsets, the prefixes and the unit show together.
    fn shown_offset(&self, pluses: impl Iterator<Item = Plus>) -> Option<Offset> {
        let (mut widest, mut has_fraction, mut all_small) = (0, false, true);
        let (mut is_station, mut unit) = (false, self.unit);
        for plus in pluses.filter(|plus| plus.offset_unit.is_none()) {
            widest = widest.max(plus.digits.0);
            has_fraction |= plus.digits.1 > 0;
            // Stationing always has two digits before the mark, and seldom three after it.
            all_small &= plus.offset == 0.0 || plus.digits.0 < 2 || plus.digits.1 > 2;
            is_station |= plus.is_station;
            unit = plus.unit.or(unit);
        }
        match (widest, unit) {
            (3.., _) => Some(Offset::Thousandths),
            (2, _) if is_station => Some(Offset::BeyondStation),
            (2, Some(Unit::Foot | Unit::Metre)) if !all_small || self.unit == Some(Unit::Foot) => {
                Some(Offset::BeyondStation)
            }
            _ if has_fraction && all_small => Some(Offset::SameUnit),
            (_, Some(Unit::Mile)) if has_fraction => Some(Offset::SameUnit),
            (_, Some(Unit::Kilometre)) | (0, _) => Some(Offset::Thousandths),
            _ => None,
        }
    }

    fn value(&self, plus: &Plus, offset: Offset) -> (f64, Option<Unit>) {
        let station = |unit| {
            (
                exact_sum(scaled(plus.post, 100, 1), plus.offset),
                Some(unit),
            )
        };
        let in_miles = self.unit == Some(Unit::Mile);
        match (plus.offset_unit, offset) {
            (Some(Unit::Foot), _) if plus.unit.is_none() && plus.digits.0 == 2 => {
                station(Unit::Foot)
            }
            (Some(small), _) => {
                let usual = if small == Unit::Metre {
                    Unit::Kilometre
                } else {
                    Unit::Mile
                };
                let large = plus.unit.unwrap_or(usual);
                (
                    exact_sum(plus.post, small.convert(plus.offset, large)),
                    Some(large),
                )
            }
            (None, Offset::Thousandths) => {
                let usual = if in_miles {
                    Unit::Mile
                } else {
                    Unit::Kilometre
                };
                (
                    exact_sum(plus.post, scaled(plus.offset, 1, 1000)),
                    plus.unit.or(Some(usual)),
                )
            }
            (None, Offset::SameUnit) => (exact_sum(plus.post, plus.offset), plus.unit),
            (None, Offset::BeyondStation) => station(match self.unit {
                Some(Unit::Metre | Unit::Kilometre) => Unit::Metre,
                _ => Unit::Foot,
            }),
        }
    }
}
