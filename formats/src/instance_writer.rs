//! Instances as JSON that reads back to the same numbers, bit for bit.

use std::io::{self, Write};

use crate::item::Item;

/// Writes instances, one a line.
pub struct InstanceWriter<W> {
    out: W,
    as_array: bool,
    has_begun: bool,
}

#[derive(serde::Serialize)]
struct Line<'a> {
    name: &'a str,
    period: f64,
    positions: &'a [f64],
    weights: &'a [f64],
    velocities: &'a [f64],
    #[serde(skip_serializing_if = "<[String]>::is_empty")]
    sensor_names: &'a [String],
}

impl<W: Write> InstanceWriter<W> {
    /// Writes JSON Lines.
    pub fn lines(out: W) -> Self {
        Self {
            out,
            as_array: false,
            has_begun: false,
        }
    }

    /// Writes one JSON array.
    pub fn array(out: W) -> Self {
        Self {
            as_array: true,
            ..Self::lines(out)
        }
    }

    /// Adds an instance.
    pub fn write(&mut self, item: &Item) -> io::Result<()> {
        let instance = item.instance();
        let line = Line {
            name: &item.name,
            period: instance.period(),
            positions: instance.positions(),
            weights: instance.weights(),
            velocities: instance.velocities(),
            sensor_names: item.sensor_names(),
        };
        if self.as_array {
            self.out
                .write_all(if self.has_begun { b",\n" } else { b"[\n" })?;
        }
        self.has_begun = true;
        serde_json::to_writer(&mut self.out, &line)?;
        if !self.as_array {
            self.out.write_all(b"\n")?;
        }
        Ok(())
    }

    /// Closes the array, if it is one, and hands the writer back.
    pub fn finish(mut self) -> io::Result<W> {
        if self.as_array {
            self.out
                .write_all(if self.has_begun { b"\n]\n" } else { b"[]\n" })?;
        }
        self.out.flush()?;
        Ok(self.out)
    }
}
