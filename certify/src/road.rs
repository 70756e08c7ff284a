//! The distinct points and the classes of sensors, and the windows that the rules allow.
//!
//! The solver has its own code for this, on purpose: a fault in one then shows as a refusal.

use mpscl_model::{Problem, Range, Stretch, laps};

#[derive(Clone, Copy)]
pub(crate) struct Point {
    line: u32,
    position: f64,
    pub units: u64,
    pub required: bool,
}

/// A line, if it is bound to one, and its lowest and highest position.
type Zone = (Option<u32>, f64, f64);

pub(crate) struct Class {
    range: Range,
    pub zone: Zone,
    pub sensors: u32,
}

pub(crate) struct Road<'a> {
    problem: &'a Problem,
    /// Those with weight or required: line after line, in ascending order, with repeats merged.
    pub points: Vec<Point>,
    /// Zone by zone, from the slowest to the fastest.
    pub classes: Vec<Class>,
    /// The limit on all sensors, if the classes hold more.
    pub limit: Option<u32>,
    /// By line.
    turnarounds: Vec<Option<&'a [f64]>>,
}

fn inside((line, from, to): Zone, on_line: u32, position: f64) -> bool {
    line.is_none_or(|line| line == on_line) && from <= position && position <= to
}

impl<'a> Road<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        let (points, rules) = (points(problem), problem.rules());
        let limit = problem.question().sensor_limit().unwrap_or(usize::MAX);
        let classes = classes(problem, &points, limit);
        let sensors: u32 = classes.iter().map(|class| class.sensors).sum();
        let names = rules.lines.as_ref().map(|lines| {
            lines
                .names()
                .iter()
                .map(|name| Some(name.as_str()))
                .collect()
        });
        Self {
            problem,
            points,
            classes,
            limit: (limit < sensors as usize).then_some(limit as u32),
            turnarounds: names
                .unwrap_or(vec![None])
                .into_iter()
                .map(|name| rules.turnarounds_on(name))
                .collect(),
        }
    }

    pub fn circumference(&self) -> Option<f64> {
        self.problem.rules().circumference
    }

    /// Whether some of the fastest sensors, within the limit, can circle a ring.
    pub fn has_convoy(&self) -> bool {
        let (instance, limit) = (
            self.problem.instance(),
            self.problem.question().sensor_limit(),
        );
        let mut speeds = instance.velocities().to_vec();
        speeds.sort_by(|a, b| b.total_cmp(a));
        speeds.truncate(limit.unwrap_or(usize::MAX));
        let circles = |length| {
            (1..)
                .zip(&speeds)
                .any(|(size, &slowest)| laps(size, slowest, instance.period(), length))
        };
        self.circumference().is_some_and(circles)
    }

    /// For each start, how many points in a row a sensor of the class holds. On a ring they go on past 0.
    pub fn window_sizes(&self, class: &Class) -> Vec<u32> {
        let (points, mut size) = (self.points.len(), 0usize);
        let sizes = (0..points).map(|start| {
            // A sensor that holds a run of points holds any part of it.
            size = size.saturating_sub(1);
            let most = if self.circumference().is_some() {
                points
            } else {
                points - start
            };
            while size < most && self.holds(class, start, start + size) {
                size += 1;
            }
            size as u32
        });
        sizes.collect()
    }

    #[inline]
    fn holds(&self, class: &Class, start: usize, last: usize) -> bool {
        let wraps = last >= self.points.len();
        let (first, other) = (
            self.points[start],
            self.points[if wraps {
                last - self.points.len()
            } else {
                last
            }],
        );
        if start == last || first.line != other.line {
            return start == last && inside(class.zone, first.line, first.position);
        }
        let (mut from, mut to, mut passes_of_zero) =
            (first.position, other.position, u8::from(wraps));
        if let Some(turnarounds) = self.turnarounds[first.line as usize] {
            let up_to_first = turnarounds.partition_point(|&turn| turn <= from);
            let before_other = turnarounds.partition_point(|&turn| turn < to);
            passes_of_zero +=
                u8::from(up_to_first == 0) + u8::from(before_other == turnarounds.len());
            if turnarounds.is_empty() || (passes_of_zero > 0 && self.circumference().is_none()) {
                return false;
            }
            from = turnarounds[(up_to_first + turnarounds.len() - 1) % turnarounds.len()];
            to = turnarounds[before_other % turnarounds.len()];
        }
        // A stretch of a whole lap or more needs a sensor that could circle instead.
        passes_of_zero == u8::from(to < from)
            && inside(class.zone, first.line, from)
            && inside(class.zone, first.line, to)
            && class
                .range
                .holds(Stretch::new(from, to, self.circumference()))
    }
}

fn points(problem: &Problem) -> Vec<Point> {
    let (instance, rules) = (problem.instance(), problem.rules());
    let given = instance
        .positions()
        .iter()
        .zip(instance.weights())
        .enumerate();
    let points = given.map(|(index, (&position, &weight))| Point {
        line: rules
            .lines
            .as_ref()
            .map_or(0, |lines| lines.of_points()[index]),
        position: if Some(position) == rules.circumference {
            0.0
        } else {
            position
        },
        units: weight as u64,
        required: rules
            .required
            .as_ref()
            .is_some_and(|required| required[index]),
    });
    let mut points: Vec<Point> = points
        .filter(|point| point.units > 0 || point.required)
        .collect();
    points.sort_by(|a, b| a.line.cmp(&b.line).then(a.position.total_cmp(&b.position)));
    points.dedup_by(|repeat, kept| {
        let same = (repeat.line, repeat.position) == (kept.line, kept.position);
        if same {
            (kept.units, kept.required) =
                (kept.units + repeat.units, kept.required || repeat.required);
        }
        same
    });
    points
}

/// No plan needs more sensors than the limit or the points, and a zone's faster ones can replace its slower.
fn classes(problem: &Problem, points: &[Point], limit: usize) -> Vec<Class> {
    let (instance, rules) = (problem.instance(), problem.rules());
    let zone = |sensor: usize| -> Zone {
        let zone = rules
            .zones
            .as_ref()
            .map(|zones| zones[sensor].clone())
            .unwrap_or_default();
        let line = zone
            .line
            .and_then(|name| rules.lines.as_ref()?.index_of(&name));
        (
            line.map(|line| line as u32),
            zone.from.unwrap_or(f64::NEG_INFINITY),
            zone.to.unwrap_or(f64::INFINITY),
        )
    };
    let mut sensors: Vec<(Zone, f64)> = (0..)
        .map(zone)
        .take(instance.velocities().len())
        .zip(instance.velocities().iter().copied())
        .collect();
    sensors.sort_by(|a, b| a.partial_cmp(b).expect("no valid problem has NaN"));
    let mut classes = Vec::new();
    for in_zone in sensors.chunk_by(|a, b| a.0 == b.0) {
        let zone = in_zone[0].0;
        if points
            .iter()
            .any(|point| inside(zone, point.line, point.position))
        {
            let fastest = &in_zone[in_zone.len().saturating_sub(limit.min(points.len()))..];
            classes.extend(fastest.chunk_by(|a, b| a == b).map(|same| Class {
                range: Range::of_sensor(same[0].1, instance.period()),
                zone,
                sensors: same.len() as u32,
            }));
        }
    }
    classes
}
