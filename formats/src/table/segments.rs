//! Cuts segments into points, so that a stretch earns the part of a segment that it contains.
//!
//! A segment has a point at each end and at each multiple of the piece length between. Each piece gives half its
//! weight to each of its ends, so a stretch is misjudged by at most half a piece at each of its own.

use mpscl_model::distance;

/// Pieces in the shortest range, which holds the error to a twentieth of one per cent of a range.
const PIECES_IN_RANGE: f64 = 2000.0;
/// An instance's segments get at least so many pieces, however long the ranges are, and at most about so many.
const FEWEST_PIECES: f64 = 10_000.0;
const MOST_PIECES: f64 = 200_000.0;
/// Beyond this a float no longer tells neighbouring multiples apart.
const LARGEST_MULTIPLE: f64 = 1e14;

/// A length of 1, 2 or 5 times a power of ten, so that its multiples are numbers that people write.
#[derive(Clone, Copy)]
pub struct Piece {
    digit: f64,
    exponent: i32,
}

impl Piece {
    /// For segments of this total length, of which none lies further from 0 than `furthest`.
    /// An instance that is one of several gets its `share` of the pieces.
    pub fn fitting(total: f64, furthest: f64, shortest_range: Option<f64>, share: f64) -> Self {
        let wanted = (total / FEWEST_PIECES)
            .min(shortest_range.map_or(f64::MAX, |range| range / PIECES_IN_RANGE));
        // The next round length below may be 2.5 times shorter.
        let least = (total / (MOST_PIECES * share)).max(furthest / LARGEST_MULTIPLE);
        let length = wanted.max(2.5 * least).clamp(1e-20, 1e300);
        let exponent = (length.log10() + 1e-9).floor() as i32;
        let fits = |&digit: &f64| Self { digit, exponent }.length() <= length * (1.0 + 1e-9);
        Self {
            digit: [5.0, 2.0].into_iter().find(fits).unwrap_or(1.0),
            exponent,
        }
    }

    pub fn length(self) -> f64 {
        self.multiple(1.0)
    }

    /// The float nearest to the decimal, which multiplying by the length would miss.
    fn multiple(self, count: f64) -> f64 {
        match self.exponent {
            ..0 => count * self.digit / 10f64.powi(-self.exponent),
            _ => count * self.digit * 10f64.powi(self.exponent),
        }
    }

    /// Gives `add` the position and weight of each point of a segment. On a ring it runs forward, and may pass 0.
    pub fn cut(
        self,
        (start, end): (f64, f64),
        weight: f64,
        ring: Option<f64>,
        add: &mut dyn FnMut(f64, f64),
    ) {
        let whole = length((start, end), ring);
        match ring {
            _ if whole == 0.0 => add(start, weight),
            Some(lap) if start > end => {
                self.spread(start, lap, weight, whole, add);
                self.spread(0.0, end, weight, whole, add);
            }
            _ => self.spread(start.min(end), start.max(end), weight, whole, add),
        }
    }

    fn spread(self, from: f64, to: f64, weight: f64, whole: f64, add: &mut dyn FnMut(f64, f64)) {
        let (mut at, mut behind, mut count) = (from, 0.0, (from / self.length()).floor());
        while at < to {
            let next = self.multiple(count).min(to);
            count += 1.0;
            if next > at {
                let ahead = weight * ((next - at) / whole) / 2.0;
                add(at, behind + ahead);
                (at, behind) = (next, ahead);
            }
        }
        add(to, behind);
    }
}

/// A segment's length. Only on a ring does its direction matter.
pub fn length((start, end): (f64, f64), ring: Option<f64>) -> f64 {
    match ring {
        Some(lap) if start > end => distance(start, lap) + end,
        _ => (end - start).abs(),
    }
}
