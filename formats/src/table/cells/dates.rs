//! Spells the dates and times of typed files as labels: `2024-05-01`, `06:00`, `2024-05-01 06:00:30`.

use calamine::{ExcelDateTime, ExcelDateTimeType};

const DAY_SECONDS: f64 = 86_400.0;
/// The serial number of 1970-01-01 in a spreadsheet.
const UNIX_EPOCH: f64 = 25_569.0;
/// That of the year 10000.
const END_OF_DATES: f64 = 2_958_466.0;

/// From a spreadsheet's count of days.
pub fn of_serial(moment: &ExcelDateTime) -> String {
    let days = moment.as_f64();
    if !(0.0..END_OF_DATES).contains(&days) {
        return format!("day {days}");
    }
    if days < 1.0 || moment.is_duration() {
        return clock(days * DAY_SECONDS);
    }
    let (year, month, day, ..) = moment.to_ymd_hms_milli();
    match clock((days.fract() * DAY_SECONDS).min(DAY_SECONDS - 1.0)).as_str() {
        "00:00" => format!("{year}-{month:02}-{day:02}"),
        time => format!("{year}-{month:02}-{day:02} {time}"),
    }
}

/// From the seconds since 1970.
pub fn of_unix(seconds: f64) -> String {
    of_serial(&ExcelDateTime::new(
        UNIX_EPOCH + seconds / DAY_SECONDS,
        ExcelDateTimeType::DateTime,
        false,
    ))
}

/// From ISO 8601, in which OpenDocument writes six in the morning as `PT06H00M00S`.
pub fn of_iso(text: &str) -> String {
    let seconds = || {
        let (hours, rest) = text
            .strip_prefix("PT")?
            .strip_suffix('S')?
            .split_once('H')?;
        let (minutes, seconds) = rest.split_once('M')?;
        let [hours, minutes, seconds] =
            [hours, minutes, seconds].map(|part| part.parse::<f64>().ok());
        Some(hours? * 3600.0 + minutes? * 60.0 + seconds?)
    };
    seconds().map_or_else(
        || text.trim_end_matches("T00:00:00").replacen('T', " ", 1),
        clock,
    )
}

/// From the seconds since midnight.
pub fn clock(seconds: f64) -> String {
    let seconds = seconds.round() as u64;
    match (seconds / 3600, seconds / 60 % 60, seconds % 60) {
        (hours, minutes, 0) => format!("{hours:02}:{minutes:02}"),
        (hours, minutes, seconds) => format!("{hours:02}:{minutes:02}:{seconds:02}"),
    }
}
