//! Lengths, speeds and periods with their units, and conversions that keep the end of a range exact.

use std::fmt;
use std::str::FromStr;

use mpscl_proto::limits::MAX_SENSORS;

use crate::error::ReadError;
use crate::text::{count, quoted};

/// A unit of length.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Unit {
    /// `m`
    Metre,
    /// `km`
    Kilometre,
    /// `ft`
    Foot,
    /// `yd`
    Yard,
    /// `ch`, of 22 yards
    Chain,
    /// `mi`
    Mile,
    /// `nmi`
    NauticalMile,
}

impl Unit {
    /// How it is written after a number.
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Metre => "m",
            Self::Kilometre => "km",
            Self::Foot => "ft",
            Self::Yard => "yd",
            Self::Chain => "ch",
            Self::Mile => "mi",
            Self::NauticalMile => "nmi",
        }
    }

    pub(crate) fn named(name: &str) -> Option<Self> {
        Some(match word(name).as_str() {
            "m" | "metre" | "metres" | "meter" | "meters" | "м" | "米" => Self::Metre,
            "km" | "kms" | "kilometre" | "kilometres" | "kilometer" | "kilometers" | "км"
            | "公里" | "千米" | "㎞" => Self::Kilometre,
            "ft" | "foot" | "feet" | "'" => Self::Foot,
            "yd" | "yds" | "yard" | "yards" => Self::Yard,
            "ch" | "chain" | "chains" => Self::Chain,
            "mi" | "mile" | "miles" => Self::Mile,
            "nmi" => Self::NauticalMile,
            _ => return None,
        })
    }

    /// In tenths of a millimetre, of which each unit is a whole number.
    fn size(self) -> u64 {
        match self {
            Self::Metre => 10_000,
            Self::Kilometre => 10_000_000,
            Self::Foot => 3048,
            Self::Yard => 9144,
            Self::Chain => 201_168,
            Self::Mile => 16_093_440,
            Self::NauticalMile => 18_520_000,
        }
    }

    /// So many of this unit in another, to the nearest float.
    pub(crate) fn convert(self, value: f64, to: Self) -> f64 {
        scaled(value, self.size(), to.size())
    }
}

impl fmt::Display for Unit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.symbol())
    }
}

impl FromStr for Unit {
    type Err = ReadError;

    fn from_str(text: &str) -> Result<Self, ReadError> {
        Self::named(text).ok_or_else(|| refusal(text, "a unit of length; write m, km, ft or mi"))
    }
}

/// A unit of time, as its number of seconds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TimeUnit {
    Second = 1,
    Minute = 60,
    Hour = 3600,
    Day = 86_400,
}

impl TimeUnit {
    fn named(name: &str) -> Option<Self> {
        Some(match word(name).as_str() {
            "s" | "sec" | "secs" | "second" | "seconds" => Self::Second,
            "m" | "min" | "mins" | "minute" | "minutes" => Self::Minute,
            "h" | "hr" | "hrs" | "hour" | "hours" | "ч" => Self::Hour,
            "d" | "day" | "days" => Self::Day,
            _ => return None,
        })
    }

    pub fn symbol(self) -> &'static str {
        match self {
            Self::Second => "s",
            Self::Minute => "min",
            Self::Hour => "h",
            Self::Day => "d",
        }
    }

    pub fn minutes(self) -> f64 {
        f64::from(self as u32) / 60.0
    }
}

/// A unit of speed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct SpeedUnit(pub Unit, pub TimeUnit);

impl SpeedUnit {
    pub fn named(name: &str) -> Option<Self> {
        let name = word(name).replace(" per ", "/");
        Some(match name.as_str() {
            "mph" | "m.p.h" => Self(Unit::Mile, TimeUnit::Hour),
            "kph" | "kmh" | "kmph" => Self(Unit::Kilometre, TimeUnit::Hour),
            "mps" => Self(Unit::Metre, TimeUnit::Second),
            "fps" => Self(Unit::Foot, TimeUnit::Second),
            "kn" | "kt" | "kts" | "knot" | "knots" => Self(Unit::NauticalMile, TimeUnit::Hour),
            _ => {
                let (length, time) = name.split_once('/')?;
                Self(Unit::named(length)?, TimeUnit::named(time)?)
            }
        })
    }
}

impl fmt::Display for SpeedUnit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self(Unit::Mile, TimeUnit::Hour) => f.write_str("mph"),
            Self(Unit::NauticalMile, TimeUnit::Hour) => f.write_str("kn"),
            Self(length, time) => write!(f, "{length}/{}", time.symbol()),
        }
    }
}

/// A sensor's speed: a bare number, or parsed from text such as `60mph`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Speed {
    pub(crate) value: f64,
    pub(crate) unit: Option<SpeedUnit>,
}

impl Speed {
    /// Reads `60`, `45km/h` or, for three sensors, `3x60mph`.
    pub fn parse_counted(text: &str) -> Result<Vec<Self>, ReadError> {
        let Some((sensors, speed)) = text.split_once(['x', 'X', '×', '*']) else {
            return Ok(vec![text.parse()?]);
        };
        let sensors = sensors.trim().parse().ok();
        let Some(sensors) = sensors.filter(|sensors| (1..=MAX_SENSORS).contains(sensors)) else {
            let most = count(MAX_SENSORS as u64);
            let expected = format!("a count from 1 to {most} and a speed, as in 20x60");
            return Err(refusal(text, &expected));
        };
        Ok(vec![speed.parse()?; sensors])
    }

    /// Its number in another unit, rounded up. A bare one is in that unit already.
    pub(crate) fn in_unit(self, SpeedUnit(length, time): SpeedUnit) -> f64 {
        self.unit.map_or(self.value, |SpeedUnit(own, per)| {
            let (times, over) = (own.size() * time as u64, length.size() * per as u64);
            scaled_up(self.value, times, over)
        })
    }
}

impl From<f64> for Speed {
    fn from(value: f64) -> Self {
        Self { value, unit: None }
    }
}

impl FromStr for Speed {
    type Err = ReadError;

    fn from_str(text: &str) -> Result<Self, ReadError> {
        let speed = quantity(text, SpeedUnit::named).filter(|&(value, _)| value >= 0.0);
        let expected = "a speed: a number, 0 or more, with or without a unit, as in 55.5, 60mph, 45km/h or 2m/s";
        let (value, unit) = speed.ok_or_else(|| refusal(text, expected))?;
        Ok(Self { value, unit })
    }
}

/// A period: a bare number, or parsed from text such as `20min` or `1h30min`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Period {
    pub(crate) value: f64,
    pub(crate) unit: Option<TimeUnit>,
}

impl Period {
    /// Its number in another unit, rounded up. A bare one is in that unit already.
    pub(crate) fn in_unit(self, time: TimeUnit) -> f64 {
        let convert = |own| scaled_up(self.value, own as u64, time as u64);
        self.unit.map_or(self.value, convert)
    }

    fn of_two_parts(text: &str) -> Option<(f64, Option<TimeUnit>)> {
        let letters = text.find(char::is_alphabetic)?;
        let second = letters + text[letters..].find(|c: char| c.is_ascii_digit())?;
        let (large, large_unit) = quantity(&text[..second], TimeUnit::named)?;
        let (small, unit) = quantity(&text[second..], TimeUnit::named)?;
        let (large_size, size) = (large_unit? as u64, unit? as u64);
        let sum = exact_sum(scaled(large, large_size, size), small);
        (large >= 0.0 && large_size > size && sum.is_finite()).then_some((sum, unit))
    }
}

impl From<f64> for Period {
    fn from(value: f64) -> Self {
        Self { value, unit: None }
    }
}

impl FromStr for Period {
    type Err = ReadError;

    fn from_str(text: &str) -> Result<Self, ReadError> {
        let period = quantity(text, TimeUnit::named).or_else(|| Self::of_two_parts(text));
        let expected = "a period: a time above 0, as in 20min, 1.5h or 90s, or a bare number in the speeds' unit of time";
        let (value, unit) =
            (period.filter(|&(value, _)| value > 0.0)).ok_or_else(|| refusal(text, expected))?;
        Ok(Self { value, unit })
    }
}

/// A length: a bare number in the positions' unit, or parsed from text such as `34.5km`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Length {
    pub(crate) value: f64,
    pub(crate) unit: Option<Unit>,
}

impl From<f64> for Length {
    fn from(value: f64) -> Self {
        Self { value, unit: None }
    }
}

impl FromStr for Length {
    type Err = ReadError;

    fn from_str(text: &str) -> Result<Self, ReadError> {
        let length = quantity(text, Unit::named).filter(|&(value, _)| value > 0.0);
        let expected = "a length: a number above 0, as in 34.5 or 34.5km";
        let (value, unit) = length.ok_or_else(|| refusal(text, expected))?;
        Ok(Self { value, unit })
    }
}

fn refusal(text: &str, expected: &str) -> ReadError {
    ReadError::new(format!("{} is not {expected}", quoted(text)))
}

fn word(text: &str) -> String {
    text.trim().trim_end_matches('.').to_lowercase()
}

/// The text up to its last digit, and what follows.
pub(crate) fn split_unit(text: &str) -> (&str, &str) {
    let end = text.rfind(|c: char| c.is_ascii_digit());
    text.split_at(end.map_or(0, |last| last + 1))
}

/// A finite number, and perhaps a unit after it.
fn quantity<U>(text: &str, named: fn(&str) -> Option<U>) -> Option<(f64, Option<U>)> {
    let (number, unit) = split_unit(text.trim());
    let value = number.parse().ok().filter(|x: &f64| x.is_finite())?;
    match unit {
        "" | "." => Some((value, None)),
        unit => Some((value, Some(named(unit)?))),
    }
}

/// The sum of two numbers as their decimals have it.
pub(crate) fn exact_sum(a: f64, b: f64) -> f64 {
    match a.is_finite() && b.is_finite() {
        true => mpscl_model::distance(-a, b),
        false => a + b,
    }
}

/// The digits and exponent of the shortest decimal of a finite number's size.
fn decimal(value: f64) -> (u128, i32) {
    let text = format!("{:e}", value.abs());
    let (mantissa, exponent) = text.split_once('e').unwrap_or_default();
    let places = mantissa.len().saturating_sub(2) as i32;
    (
        mantissa.replace('.', "").parse().unwrap_or_default(),
        exponent.parse::<i32>().unwrap_or_default() - places,
    )
}

/// The size of `value · times / over`, rounded up to 24 digits or more.
fn quotient(value: f64, times: u64, over: u64) -> (u128, i32) {
    let (digits, exponent) = decimal(value);
    let product = digits * u128::from(times);
    let shift = 36 - product.max(1).ilog10();
    let digits = (product * 10u128.pow(shift)).div_ceil(over.into());
    (digits, exponent - shift as i32)
}

/// The float nearest to `value · times / over`, where `value` stands for its decimal.
pub(crate) fn scaled(value: f64, times: u64, over: u64) -> f64 {
    if times == over || !value.is_finite() {
        return value;
    }
    let (digits, exponent) = quotient(value, times, over);
    let size = format!("{digits}e{exponent}").parse();
    size.unwrap_or(f64::INFINITY).copysign(value)
}

/// The least float whose decimal is not below `value · times / over`.
///
/// No decimal is a third of an hour. The one just above keeps a point at the very end of a range covered, and
/// adds less than the 15 digits of a typed position can tell.
fn scaled_up(value: f64, times: u64, over: u64) -> f64 {
    let nearest = scaled(value, times, over);
    if times == over || !nearest.is_normal() {
        return nearest;
    }
    let ((exact, exponent), (digits, own_exponent)) =
        (quotient(value, times, over), decimal(nearest));
    match digits * 10u128.pow(own_exponent.abs_diff(exponent)) < exact {
        true => nearest.next_up(),
        false => nearest,
    }
}
