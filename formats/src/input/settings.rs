//! Algorithms and limits, as sweep files and command lines spell them.

use std::time::Duration;

use mpscl_solver::Algorithm;

use crate::error::ReadError;
use crate::text::quoted;

/// Longer limits would overflow a clock somewhere, and mean "no limit" just as well.
const LONGEST_LIMIT: Duration = Duration::from_secs(10 * 365 * 24 * 3600);

/// Reads a name with its options, such as `velocity-rounding:alpha=3`.
pub fn parse_algorithm(text: &str) -> Result<Algorithm, ReadError> {
    text.trim().parse().map_err(ReadError::new)
}

/// Reads `10s`, `1h 30m` or a number of seconds.
pub fn parse_time_limit(text: &str) -> Result<Duration, ReadError> {
    let limit = match text.trim().parse() {
        Ok(seconds) => Duration::try_from_secs_f64(seconds).ok(),
        Err(_) => humantime::parse_duration(text).ok(),
    };
    match limit {
        Some(limit) if !limit.is_zero() => Ok(limit.min(LONGEST_LIMIT)),
        _ => Err(refusal(
            text,
            "is not a positive time such as 500ms, 10s or 2h",
        )),
    }
}

/// Reads `2GiB` or `500 MB`, as bytes.
pub fn parse_memory_limit(text: &str) -> Result<u64, ReadError> {
    let size = text.trim().parse::<bytesize::ByteSize>();
    let has_unit = text.contains(char::is_alphabetic);
    match size.map(|size| size.as_u64()) {
        Err(_) => Err(refusal(text, "is not a size such as 512MiB or 2GiB")),
        Ok(0) => Err(ReadError::new("the memory limit must be above zero")),
        Ok(bytes) if !has_unit && bytes < 1 << 20 => {
            Err(refusal(text, "needs a unit, as in 512MiB or 2GiB"))
        }
        // Stores keep signed integers.
        Ok(bytes) => Ok(bytes.min(i64::MAX as u64)),
    }
}

fn refusal(text: &str, complaint: &str) -> ReadError {
    ReadError::new(format!("{} {complaint}", quoted(text)))
}
