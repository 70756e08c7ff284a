//! A quick try at covering every point, which settles an instance whose fleet has range to spare.

use crate::budget::{Budget, Stop};
use crate::line::{Line, Window};

/// Each step chooses among so many of the longest classes left, which keeps huge fleets linear.
const CANDIDATES: usize = 256;
/// The points and classes looked at between two looks at the clock.
const WORK_A_CLOCK_CHECK: usize = 100_000;

/// With one speed it finds a cover whenever there is one.
pub(crate) fn full_cover(line: &Line, budget: &Budget) -> Result<Option<Vec<Window>>, Stop> {
    let (windows, stop) = end_to_end(line, budget);
    let covers = windows.last().map_or(0, |last| last.end) == line.points();
    stop.map_or(Ok(covers.then_some(windows)), Err)
}

/// Lays sensors end to end from the first point, each time the one that gets furthest beyond its
/// range by stopping before a gap.
pub(crate) fn end_to_end(line: &Line, budget: &Budget) -> (Vec<Window>, Option<Stop>) {
    let positions = line.positions();
    let mut left: Vec<(usize, usize)> = line
        .classes
        .iter()
        .map(|class| class.sensors.len())
        .enumerate()
        .collect();
    let (mut windows, mut start, mut work) = (Vec::new(), 0, 0);
    while start < line.points() && Some(windows.len()) != line.sensor_limit {
        if work > WORK_A_CLOCK_CHECK {
            work = 0;
            if let Err(stop) = budget.on_time() {
                return (windows, Some(stop));
            }
        }
        let (mut best, mut end) = (None, start);
        for (index, &(class, _)) in left
            .iter()
            .enumerate()
            .skip(left.len().saturating_sub(CANDIDATES))
        {
            let class = &line.classes[class];
            end = line.window_end(class, start, if line.is_bare() { end } else { start });
            work += if line.is_bare() { 0 } else { end - start };
            let bonus = match positions.get(end) {
                // After the end of a line or a ring's 0, the range is all that counts.
                Some(&next) if next <= positions[start] => f64::MAX / (2.0 + class.range.length()),
                Some(next) => next - class.range.length(),
                None => f64::INFINITY,
            };
            if end > start && best.is_none_or(|(most, _, _)| bonus > most) {
                best = Some((bonus, index, end));
            }
        }
        work += end - start + left.len().min(CANDIDATES);
        let Some((_, index, end)) = best else { break };
        windows.push(Window {
            class: left[index].0,
            start,
            end,
        });
        start = end;
        left[index].1 -= 1;
        if left[index].1 == 0 {
            left.remove(index);
        }
    }
    (windows, None)
}
