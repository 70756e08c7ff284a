//! Instances as JSON that reads back to the same numbers, bit for bit.

use std::io::{self, Write};

use crate::item::Item;
use crate::text::quoted;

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

    /// Adds an instance. One with rules or a question is refused, since its line would read as another problem.
    pub fn write(&mut self, item: &Item) -> io::Result<()> {
        let problem = item.problem();
        if let Some(feature) = problem.features().next() {
            let name = quoted(&item.name);
            return Err(io::Error::other(format!(
                "{name} has `{feature}`, which a file of instances cannot hold"
            )));
        }
        let instance = problem.instance();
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

#[cfg(test)]
mod tests {
    use mpscl_model::{Instance, Problem, Rules};

    use super::*;

    #[test]
    fn a_ring_is_never_written_as_a_line() {
        let instance = Instance::new(vec![1.0], None, vec![1.0], 1.0).unwrap();
        let mut rules = Rules::default();
        rules.circumference = Some(5.0);
        let ring = Item::new("orbital", Problem::new(instance, rules).unwrap());
        let error = InstanceWriter::lines(Vec::new()).write(&ring).unwrap_err();
        assert!(error.to_string().contains("`orbital` has `ring`"));
    }
}
