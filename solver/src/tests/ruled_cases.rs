//! Random problems with mixed rules, and a brute force in whole numbers that shares nothing with the algorithms.

use std::collections::HashMap;

use mpscl_model::{Instance, Minimised, Problem, Question, Rules, Zone};

use super::cases::rng;
use crate::random::Rng;

/// Lengths are whole tenths. The period is 2, so a speed is a range.
#[derive(Clone, Debug, Default)]
pub(super) struct RuledCase {
    pub points: Vec<Point>,
    pub sensors: Vec<Sensor>,
    pub ring: Option<i64>,
    /// One entry for each line; with a single entry the line has no name.
    pub turnarounds: Vec<Option<Vec<i64>>>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Point {
    pub line: usize,
    pub at: i64,
    pub weight: i64,
    pub required: bool,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Sensor {
    speed: i64,
    line: Option<usize>,
    from: Option<i64>,
    to: Option<i64>,
}

impl RuledCase {
    pub fn small(seed: u64) -> Self {
        let rng = &mut rng(!seed);
        Self::draw(seed, 1 + rng.below(10), rng.below(6), 4 + rng.below(50))
    }

    pub fn medium(seed: u64) -> Self {
        let rng = &mut rng(!seed);
        Self::draw(
            seed,
            30 + rng.below(60),
            5 + rng.below(7),
            200 + rng.below(1000),
        )
    }

    fn draw(seed: u64, points: usize, sensors: usize, length: usize) -> Self {
        let rng = &mut rng(seed);
        let [ring, lines, required, zones, turns] =
            [4, 3, 3, 3, 3].map(|odds| rng.below(odds) == 0);
        let lines = if lines && !ring {
            (2 + rng.below(3)).min(points)
        } else {
            1
        };
        let heaviest = [2, 4, 100][rng.below(3)];
        let longest = 2 + (lines * length) * (1 + rng.below(6)) / (4 + 4 * sensors);
        let coarseness = [1, 1 + longest / 3][rng.below(2)];
        let mut below = |limit: usize| rng.below(limit) as i64;
        let mut case = Self {
            ring: ring.then_some(length as i64),
            ..Self::default()
        };
        for point in 0..points {
            case.points.push(Point {
                line: if point < lines {
                    point
                } else {
                    below(lines) as usize
                },
                at: below(length + 1),
                weight: below(heaviest),
                required: required && below(2 + points / 5) == 0,
            });
        }
        for _ in 0..sensors {
            let (zoned, ends) = (zones && !ring, [below(length), below(length)]);
            let line = below(lines) as usize;
            case.sensors.push(Sensor {
                speed: below(longest) / coarseness as i64 * coarseness as i64,
                line: (zoned && lines > 1 && below(2) == 0).then_some(line),
                from: (zoned && below(3) == 0).then_some(ends[0].min(ends[1])),
                to: (zoned && below(3) == 0).then_some(ends[0].max(ends[1])),
            });
        }
        for _ in 0..lines {
            let list = (0..below(3 + points)).map(|_| below(length + 1)).collect();
            case.turnarounds
                .push((turns && below(4) > 0).then_some(list));
        }
        case
    }

    pub fn problem(&self) -> Problem {
        let tenths = |value: i64| value as f64 / 10.0;
        let name = |line: usize| (self.turnarounds.len() > 1).then(|| format!("road {line}"));
        let instance = Instance::new(
            self.points.iter().map(|point| tenths(point.at)).collect(),
            Some(
                self.points
                    .iter()
                    .map(|point| point.weight as f64)
                    .collect(),
            ),
            self.sensors
                .iter()
                .map(|sensor| tenths(sensor.speed))
                .collect(),
            2.0,
        );
        let mut rules = Rules::default();
        rules.lines = self.points.iter().map(|point| name(point.line)).collect();
        rules.circumference = self.ring.map(tenths);
        rules.required = Some(self.points.iter().map(|point| point.required).collect());
        let zone = |sensor: &Sensor| {
            Zone::new(
                sensor.line.and_then(name),
                sensor.from.map(tenths),
                sensor.to.map(tenths),
            )
        };
        rules.zones = Some(self.sensors.iter().map(zone).collect());
        for (line, list) in self.turnarounds.iter().enumerate() {
            let list = list
                .as_ref()
                .map(|list| list.iter().copied().map(tenths).collect());
            rules
                .turnarounds
                .extend(list.map(|list| (name(line), list)));
        }
        Problem::new(instance.unwrap(), rules).unwrap()
    }

    /// Each stretch that the rules allow a sensor, whatever its speed: the length and the points held.
    fn stretches(&self, sensor: &Sensor) -> Vec<(i64, u32)> {
        let forward = |from: i64, to: i64| {
            self.ring
                .map_or(to - from, |ring| (to - from).rem_euclid(ring))
        };
        let inside = |at: i64| {
            sensor.from.is_none_or(|from| from <= at) && sensor.to.is_none_or(|to| at <= to)
        };
        let mut stretches = Vec::new();
        for (line, turns) in self.turnarounds.iter().enumerate() {
            let on_line = || {
                self.points
                    .iter()
                    .enumerate()
                    .filter(move |(_, point)| point.line == line)
            };
            let places: Vec<i64> = on_line().map(|(_, point)| point.at).collect();
            let turns = turns.as_ref().unwrap_or(&places);
            let pairs = turns
                .iter()
                .flat_map(|&from| turns.iter().map(move |&to| (from, to)));
            for (from, to) in pairs.chain(places.iter().map(|&at| (at, at))) {
                let length = forward(from, to);
                if length >= 0
                    && inside(from)
                    && inside(to)
                    && sensor.line.is_none_or(|own| own == line)
                {
                    let held = on_line()
                        .filter(|(_, point)| (0..=length).contains(&forward(from, point.at)));
                    stretches.push((length, held.map(|(index, _)| 1 << index).sum()));
                }
            }
        }
        stretches
    }

    /// The most weight with at most 0, 1, … M sensors at the period `over / under`; `None` if infeasible.
    fn curve(&self, (over, under): (i64, i64)) -> Vec<Option<i64>> {
        let mut fewest = HashMap::from([(0u32, 0)]);
        for sensor in &self.sensors {
            let mut stretches = self.stretches(sensor);
            stretches.retain(|(length, _)| 2 * length * under <= sensor.speed * over);
            for (covered, used) in fewest.clone() {
                for (_, held) in &stretches {
                    let known = fewest.entry(covered | held).or_insert(usize::MAX);
                    *known = (used + 1).min(*known);
                }
            }
        }
        let mut plans: Vec<_> = fewest.into_iter().collect();
        for slowest in &self.sensors {
            let at_least_as_fast = self
                .sensors
                .iter()
                .filter(|sensor| sensor.speed >= slowest.speed);
            let laps = |&size: &usize| {
                self.ring
                    .is_some_and(|ring| size as i64 * slowest.speed * over >= ring * under)
            };
            plans.extend(
                (1..=at_least_as_fast.count())
                    .filter(laps)
                    .map(|size| (u32::MAX, size)),
            );
        }
        let weight = |covered: u32| {
            let points = self.points.iter().enumerate();
            let gains = points.map(|(index, point)| match covered >> index & 1 {
                1 => Some(point.weight),
                _ => (!point.required).then_some(0),
            });
            gains.sum::<Option<i64>>()
        };
        let best = |limit| {
            plans
                .iter()
                .filter(|(_, used)| *used <= limit)
                .filter_map(|&(covered, _)| weight(covered))
                .max()
        };
        (0..=self.sensors.len()).map(best).collect()
    }

    /// The most weight or the least value; `None` if infeasible.
    pub fn best(&self, question: Question) -> Option<f64> {
        let curve = || self.curve((2, 1));
        let per_cent = (question.cover().unwrap_or(0.0) * 100.0).round() as i64;
        match question.minimised() {
            Some(Minimised::Period) => self.shortest_period(per_cent),
            Some(Minimised::Sensors) => curve()
                .iter()
                .position(|&weight| self.reaches(weight, per_cent))
                .map(|fewest| fewest as f64),
            None => curve()[question
                .sensor_limit()
                .unwrap_or(usize::MAX)
                .min(self.sensors.len())]
            .map(|weight| weight as f64),
        }
    }

    /// One small change, which mostly lets a plan do better.
    pub fn alter(&mut self, rng: &mut Rng) {
        let (point, sensor) = (rng.below(self.points.len()), rng.below(self.sensors.len()));
        let (point, sensor) = (&mut self.points[point], self.sensors.get_mut(sensor));
        match (rng.below(6), sensor) {
            (0, Some(sensor)) => sensor.speed += 1 + rng.below(4) as i64,
            (1, Some(sensor)) => (sensor.line, sensor.from, sensor.to) = (None, None, None),
            (2, _) => point.weight = rng.below(100) as i64,
            (3, _) => point.required = false,
            (4, _) => self.turnarounds[point.line] = None,
            _ => point.at = rng.below(point.at as usize + 1) as i64,
        }
    }

    fn reaches(&self, weight: Option<i64>, per_cent: i64) -> bool {
        let total: i64 = self.points.iter().map(|point| point.weight).sum();
        weight.is_some_and(|weight| 100 * weight >= per_cent * total)
    }

    /// The least among all round trips and laps that covers the share.
    fn shortest_period(&self, per_cent: i64) -> Option<f64> {
        let mut periods = vec![(0, 1)];
        for sensor in self.sensors.iter().filter(|sensor| sensor.speed > 0) {
            periods.extend(
                self.stretches(sensor)
                    .iter()
                    .map(|(length, _)| (2 * length, sensor.speed)),
            );
            let sizes = 1..=self.sensors.len() as i64;
            periods.extend(sizes.filter_map(|size| Some((self.ring?, size * sensor.speed))));
        }
        periods.sort_by(|a, b| (a.0 * b.1).cmp(&(b.0 * a.1)));
        let first = periods.partition_point(|&period| {
            !self.reaches(self.curve(period)[self.sensors.len()], per_cent)
        });
        periods
            .get(first)
            .map(|&(over, under)| over as f64 / under as f64)
    }
}
