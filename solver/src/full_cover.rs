//! A quick try at covering every point, which settles an instance whose fleet has range to spare.

use crate::line::{Line, Window};

/// With one speed it finds a cover whenever there is one.
pub(crate) fn full_cover(line: &Line) -> Option<Vec<Window>> {
    Some(end_to_end(line))
        .filter(|windows| windows.last().map_or(0, |last| last.end) == line.points())
}

/// Lays sensors end to end from the first point, each time the one that gets furthest beyond its
/// range by stopping before a gap.
pub(crate) fn end_to_end(line: &Line) -> Vec<Window> {
    let positions = line.positions();
    let mut left: Vec<(usize, usize)> = line
        .classes
        .iter()
        .map(|class| class.sensors.len())
        .enumerate()
        .collect();
    let (mut windows, mut start) = (Vec::new(), 0);
    while start < line.points() {
        let (mut best, mut end) = (None, start);
        for (index, &(class, _)) in left.iter().enumerate() {
            let range = &line.classes[class].range;
            end = line.window_end(range, start, end);
            let bonus = positions
                .get(end)
                .map_or(f64::INFINITY, |next| next - range.length());
            if best.is_none_or(|(most, _, _)| bonus > most) {
                best = Some((bonus, index, end));
            }
        }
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
    windows
}
