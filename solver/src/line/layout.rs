//! Where the rules let a sensor go. This is all that the algorithms know of lines, rings, zones and turnarounds.

use mpscl_model::{Placement, Problem, Range, Rules, Stretch, WeightSum, Zone};

/// What the rules say about each point of a [`Line`](super::Line).
#[derive(Clone)]
pub(crate) struct Layout {
    problem: Problem,
    pub spots: Vec<Spot>,
}

/// One distinct point.
#[derive(Clone, Copy)]
pub(crate) struct Spot {
    pub line: u32,
    pub position: f64,
    pub required: bool,
    /// The nearest places at or before it, and at or after it, where a sensor may turn.
    turns: [Turn; 2],
}

/// A position, and how often a ring's 0 is passed to get there. NaN where there is no turnaround.
#[derive(Clone, Copy)]
struct Turn {
    lap: i32,
    position: f64,
}

/// A zone, with its line as a number.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(crate) struct Bounds {
    line: Option<u32>,
    from: f64,
    to: f64,
}

impl Bounds {
    pub const ANYWHERE: Self = Self {
        line: None,
        from: f64::NEG_INFINITY,
        to: f64::INFINITY,
    };

    pub fn of(zone: &Zone, rules: &Rules) -> Self {
        let line = zone.line.as_deref().zip(rules.lines.as_ref());
        Self {
            line: line
                .and_then(|(name, lines)| lines.index_of(name))
                .map(|line| line as u32),
            from: zone.from.unwrap_or(f64::NEG_INFINITY),
            to: zone.to.unwrap_or(f64::INFINITY),
        }
    }

    #[inline]
    pub fn holds(&self, spot: &Spot) -> bool {
        self.line.is_none_or(|line| line == spot.line)
            && (self.from..=self.to).contains(&spot.position)
    }
}

impl Layout {
    /// The points that matter, line after line in ascending order, and their weights.
    pub fn new(problem: &Problem) -> (Self, Vec<f64>) {
        let (instance, rules) = (problem.instance(), problem.rules());
        let is_required = |point: usize| rules.required.as_ref().is_some_and(|flags| flags[point]);
        let place = |point: usize| {
            let line = rules
                .lines
                .as_ref()
                .map_or(0, |lines| lines.of_points()[point]);
            let position = instance.positions()[point];
            (
                line,
                if Some(position) == rules.circumference {
                    0.0
                } else {
                    position
                },
            )
        };
        let mut points: Vec<_> = (0..instance.positions().len())
            .filter(|&point| instance.weights()[point] > 0.0 || is_required(point))
            .map(|point| (place(point), point))
            .collect();
        points.sort_unstable_by(|(a, _), (b, _)| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        let mut layout = Self {
            problem: problem.clone(),
            spots: Vec::with_capacity(points.len()),
        };
        let mut weights = Vec::with_capacity(points.len());
        for on_line in points.chunk_by(|(a, _), (b, _)| a.0 == b.0) {
            let turnarounds = rules.turnarounds_on(layout.name(on_line[0].0.0));
            for repeats in on_line.chunk_by(|(a, _), (b, _)| a == b) {
                let ((line, position), first) = repeats[0];
                weights.push(match repeats.len() {
                    1 => instance.weights()[first],
                    _ => WeightSum::of(repeats.iter().map(|&(_, point)| instance.weights()[point])),
                });
                layout.spots.push(Spot {
                    line,
                    position,
                    required: repeats.iter().any(|&(_, point)| is_required(point)),
                    turns: turns_round(position, turnarounds, rules.circumference.is_some()),
                });
            }
        }
        (layout, weights)
    }

    pub fn circumference(&self) -> Option<f64> {
        self.problem.rules().circumference
    }

    pub fn name(&self, line: u32) -> Option<&str> {
        let lines = self.problem.rules().lines.as_ref();
        lines.map(|lines| lines.names()[line as usize].as_str())
    }

    /// Some of the points. Where the list goes back, it has passed a ring's 0.
    pub fn part(&self, points: &[usize]) -> Self {
        let (mut lap, mut last) = (0, None);
        let spots = points.iter().map(|&point| {
            lap += i32::from(last.replace(point) >= Some(point));
            let mut spot = self.spots[point];
            spot.turns.iter_mut().for_each(|turn| turn.lap += lap);
            spot
        });
        Self {
            problem: self.problem.clone(),
            spots: spots.collect(),
        }
    }

    /// Whether a sensor can hold the points from `start` to `last`. If so, it can hold any run of them.
    #[inline]
    pub fn allows(&self, range: &Range, zone: &Bounds, start: usize, last: usize) -> bool {
        let (first, other) = (&self.spots[start], &self.spots[last]);
        if !zone.holds(first) || start == last {
            return zone.holds(first);
        }
        let (from, to) = (first.turns[0], other.turns[1]);
        // A whole lap is no stretch. A sensor with so much range circles instead.
        let laps = i32::from(to.position < from.position);
        first.line == other.line
            && zone.from <= from.position
            && to.position <= zone.to
            && to.lap - from.lap == laps
            && range.holds(Stretch::new(
                from.position,
                to.position,
                self.circumference(),
            ))
    }

    /// The shortest stretch that holds the points from `start` to `last`.
    pub fn placement(&self, sensor: usize, start: usize, last: usize) -> Placement {
        let (first, other) = (&self.spots[start], &self.spots[last]);
        let (from, to) = match start == last {
            true => (first.position, first.position),
            false => (first.turns[0].position, other.turns[1].position),
        };
        Placement::new(sensor, from, to).on_line(self.name(first.line).map(str::to_owned))
    }
}

fn turns_round(position: f64, turnarounds: Option<&[f64]>, ring: bool) -> [Turn; 2] {
    let Some(list) = turnarounds else {
        return [Turn { lap: 0, position }; 2];
    };
    let before = list[..list.partition_point(|&turn| turn <= position)].last();
    let after = list[list.partition_point(|&turn| turn < position)..].first();
    [(before, -1, list.last()), (after, 1, list.first())].map(|(near, lap, beyond_zero)| {
        match (near, beyond_zero.filter(|_| ring)) {
            (Some(&position), _) => Turn { lap: 0, position },
            (None, beyond_zero) => Turn {
                lap,
                position: beyond_zero.copied().unwrap_or(f64::NAN),
            },
        }
    })
}
