//! A sensor's share of the points.

/// A sensor of `class` on the points from `start` up to, but not including, `end`.
///
/// On a ring `end` may lie beyond the last point, and then counts on from the first.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Window {
    pub class: usize,
    pub start: usize,
    pub end: usize,
}

impl Window {
    /// The same window, on a ring of `points` that was opened at `first`.
    pub fn shifted(self, first: usize, points: usize) -> Self {
        let start = (self.start + first) % points;
        Self {
            start,
            end: start + (self.end - self.start),
            ..self
        }
    }

    /// The same of so many `points` covered, from left to right and with no overlap.
    pub fn trimmed(mut windows: Vec<Self>, points: usize) -> Vec<Self> {
        windows.sort_unstable_by_key(|window| {
            (window.start, std::cmp::Reverse(window.end), window.class)
        });
        let furthest = windows.iter().map(|window| window.end).max();
        let mut covered_to = furthest.unwrap_or(0).saturating_sub(points);
        windows.retain_mut(|window| {
            window.start = window.start.max(covered_to);
            covered_to = covered_to.max(window.end);
            window.start < window.end
        });
        windows
            .iter_mut()
            .for_each(|window| *window = window.shifted(0, points));
        windows
    }
}
