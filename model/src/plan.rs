//! What the sensors do.

/// What each sensor does. A sensor that is not named is idle.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Plan {
    /// The sensors that shuttle over a stretch of their own.
    pub placements: Vec<Placement>,
    /// The sensors that circle a ring, evenly spaced, at the speed of the slowest.
    pub convoy: Vec<usize>,
}

impl Plan {
    /// How many sensors it uses.
    pub fn sensors(&self) -> usize {
        self.placements.len() + self.convoy.len()
    }
}

impl From<Vec<Placement>> for Plan {
    fn from(placements: Vec<Placement>) -> Self {
        Self {
            placements,
            ..Self::default()
        }
    }
}

/// The stretch that one sensor patrols.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Placement {
    /// The index into the instance's velocities.
    pub sensor: usize,
    /// The name of its line, where the problem has lines.
    pub line: Option<String>,
    /// Where the sensor turns: the first point covered, or a turnaround.
    pub start: f64,
    /// Where it turns at the other end. On a ring, a stretch that ends before its start passes 0.
    pub end: f64,
}

impl Placement {
    /// A stretch of the only line.
    pub fn new(sensor: usize, start: f64, end: f64) -> Self {
        Self {
            sensor,
            line: None,
            start,
            end,
        }
    }

    /// The same stretch of a named line, or of the only one.
    pub fn on_line(self, line: Option<String>) -> Self {
        Self { line, ..self }
    }
}
