//! Notices a fleet that reaches everything, or nothing, by a wide margin: the mark of mixed units.

use crate::options::ReadOptions;
use crate::table::points::Points;
use crate::table::scale::Scale;
use crate::text::number;

/// With fewer points, any fleet may reach all or none.
const FEWEST_POINTS: usize = 4;
/// Minutes taken for hours make ranges 60 times too long, and metres taken for kilometres 1,000 times too short.
/// So these margins can be wide: one range against the longest road, and the usual gap against one range.
const WIDE_MARGIN: f64 = 10.0;
/// A bare period of so many hours is more likely minutes, and a narrower margin is telling.
const LONG_PERIOD: f64 = 5.0;
const MARGIN_WITH_LONG_PERIOD: f64 = 2.0;
const MARGIN_OF_ONE_SENSOR: f64 = 1.5;
/// Dense points leave small gaps in any unit, so the fleet's ranges are also held against the longest road.
const LEAST_SHARE_OF_ROAD: f64 = 1.0 / 500.0;

pub fn check(points: &Points, roads: &[&[u32]], scale: &Scale, options: &ReadOptions) {
    let (longest, all) = (
        scale.ranges().fold(0.0, f64::max),
        scale.ranges().sum::<f64>(),
    );
    let span = |road: &[u32]| {
        let ends = || {
            road.iter()
                .map(|&row| points.extent(row))
                .flat_map(<[f64; 2]>::from)
        };
        scale
            .ring
            .unwrap_or_else(|| ends().fold(f64::MIN, f64::max) - ends().fold(f64::MAX, f64::min))
    };
    let spans: Vec<_> = roads.iter().map(|road| span(road)).collect();
    let widest = spans.iter().copied().fold(0.0, f64::max);
    if longest == 0.0 || widest == 0.0 || points.rows.len() < FEWEST_POINTS {
        return;
    }
    let naming = options.naming;
    let (range, road) = (scale.length(longest), scale.length(widest));
    let bare_period = options.table.period.filter(|period| period.unit.is_none());
    let minutes = bare_period
        .map(|period| period.value)
        .filter(|&period| period >= LONG_PERIOD);
    let served = if points.lines.is_some() {
        spans.iter().sum()
    } else {
        widest
    };
    // To find the fewest sensors, people offer more than enough.
    let fleet = if options.asking.minimise.is_some() || options.asking.curve {
        longest
    } else {
        all
    };
    if let Some(period) = minutes.filter(|_| {
        fleet >= MARGIN_WITH_LONG_PERIOD * served || longest >= MARGIN_OF_ONE_SENSOR * served
    }) {
        points.sheet.warn(&format!(
            "the fleet reaches everything by a wide margin: one sensor patrols {range}, and the road is {road} long. \
             A bare period is in the speeds' unit of time; for minutes, write {} {}min",
            naming.of("period"),
            number(period)
        ));
    } else if longest >= WIDE_MARGIN * widest {
        points.sheet.warn(&format!(
            "one sensor reaches everything by a wide margin: it patrols {range}, and the road is {road} long. \
             If the units are mixed, give them, as in {} {} {}",
            naming.of("unit").set_to("km"),
            naming.of("velocities").set_to("2m/s"),
            naming.of("period").set_to("20min")
        ));
    } else if all < LEAST_SHARE_OF_ROAD * widest || usual_gap(points, roads) > WIDE_MARGIN * longest
    {
        points.sheet.warn(&format!(
            "the fleet reaches next to nothing: no sensor patrols more than {range}, and the road is {road} long. \
             If the units are mixed, give them, as in {} {} {}",
            naming.of("unit").set_to("m"),
            naming.of("velocities").set_to("60km/h"),
            naming.of("period").set_to("20min")
        ));
    }
}

/// The median distance between neighbouring points, on the road that has most.
fn usual_gap(points: &Points, roads: &[&[u32]]) -> f64 {
    let road = roads
        .iter()
        .max_by_key(|road| road.len())
        .filter(|_| points.ends.is_none());
    let mut gaps: Vec<_> = road
        .into_iter()
        .flat_map(|road| *road)
        .map(|&row| points.extent(row).0)
        .collect();
    gaps.sort_unstable_by(f64::total_cmp);
    gaps.dedup();
    if gaps.len() < FEWEST_POINTS {
        return 0.0;
    }
    for index in 1..gaps.len() {
        gaps[index - 1] = gaps[index] - gaps[index - 1];
    }
    gaps.pop();
    gaps.sort_unstable_by(f64::total_cmp);
    gaps[gaps.len() / 2]
}
