//! How an algorithm looks. A built-in one has the same colour and marker in every report; any other
//! gets the colour that is furthest from those beside it.

use crate::drawing::{Colour, Shape, circle_path};
use crate::label::px;

/// Okabe and Ito's colours, then Paul Tol's muted ones: both sets are safe for colour-blind readers.
const KNOWN: [(&str, u32); 10] = [
    ("exact", 0x0072b2),
    ("derandomized", 0x009e73),
    ("random-rounding", 0xe69f00),
    ("velocity-rounding", 0xd55e00),
    ("greedy", 0xcc79a7),
    ("lp", 0x56b4e9),
    ("ip", 0x000000),
    ("class-dp", 0x332288),
    ("uniform-dp", 0x999933),
    ("cooperative-bound", 0x777777),
];
const OTHERS: [u32; 10] = [
    0x8a2be2, 0x882255, 0xe8112d, 0x6b4410, 0x55c400, 0xff2fc4, 0x14532d, 0x1f3bff, 0x00d5c8,
    0xa99bff,
];
const DASHES: [&str; 4] = ["6 3", "2 3", "8 3 2 3", "12 4"];
/// Outlines round the origin: a circle, a square, two triangles and a diamond.
const MARKERS: [&str; 5] = [
    "m-3.5 0c0-4.7 7-4.7 7 0c0 4.7-7 4.7-7 0z",
    "m-3-3h6v6h-6z",
    "m0-4l4 7h-8z",
    "m0 4l4-7h-8z",
    "m0-4.5l4 4.5-4 4.5-4-4.5z",
];
/// A plus, an hourglass, a star and two arrowheads, which tell users' algorithms from ours in grey too.
const OTHER_MARKERS: [&str; 5] = [
    "m-1-5h2v4h4v2h-4v4h-2v-4h-4v-2h4z",
    "m-4-4h8l-8 8h8z",
    "m0-5l1.2 3.4 3.6 0.1-2.9 2.1 1 3.4-2.9-2-2.9 2 1-3.4-2.9-2.1 3.6-0.1z",
    "m4.5 0l-8 4v-8z",
    "m-4.5 0l8 4v-8z",
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Style {
    pub colour: Colour,
    marker: &'static str,
    dashes: Option<&'static str>,
}

impl Style {
    /// A style for each algorithm. One with options, or one whose colour is taken, is dashed and
    /// has hollow markers of another shape.
    pub fn for_each<'a>(algorithms: impl IntoIterator<Item = &'a str>) -> Vec<Self> {
        let algorithms: Vec<&str> = algorithms.into_iter().collect();
        let ours: Vec<Self> = algorithms.iter().filter_map(|it| Self::known(it)).collect();
        let (mut styles, mut others) = (Vec::new(), 0);
        for algorithm in algorithms {
            let plain = Self::known(algorithm).unwrap_or_else(|| {
                others += 1;
                Self {
                    colour: furthest_from(ours.iter().chain(&styles)),
                    marker: OTHER_MARKERS[(others - 1) % OTHER_MARKERS.len()],
                    dashes: None,
                }
            });
            let solid = (!algorithm.contains(':')).then_some(plain);
            let variants = (0..DASHES.len() * MARKERS.len()).map(|index| Self {
                dashes: Some(DASHES[index % DASHES.len()]),
                marker: MARKERS[index % MARKERS.len()],
                ..plain
            });
            let mut choices = solid.into_iter().chain(variants);
            styles.push(choices.find(|it| !styles.contains(it)).unwrap_or(plain));
        }
        styles
    }

    /// A solid line of this colour, with round markers.
    pub fn plain(colour: Colour) -> Self {
        Self {
            colour,
            marker: MARKERS[0],
            dashes: None,
        }
    }

    fn known(algorithm: &str) -> Option<Self> {
        let name = algorithm.split(':').next()?;
        let index = KNOWN.iter().position(|(known, _)| *known == name)?;
        Some(Self {
            marker: MARKERS[index % MARKERS.len()],
            ..Self::plain(Colour(KNOWN[index].1))
        })
    }

    /// The CSS of its mark in a table.
    pub fn swatch(&self) -> String {
        match self.dashes {
            Some(_) => format!("border:2px solid {}", self.colour),
            None => format!("background:{}", self.colour),
        }
    }

    pub(super) fn line(&self, path: String) -> Shape {
        Shape::line(path, self.colour, 1.8).dashed(self.dashes)
    }

    pub(super) fn markers(&self, at: impl IntoIterator<Item = (f64, f64)>) -> Shape {
        let outline = |(x, y)| format!("M{} {}{}", px(x), px(y), self.marker);
        let path: String = at.into_iter().map(outline).collect();
        let fill = self.dashes.map_or(self.colour, |_| Colour::WHITE);
        Shape::filled(path, fill).outlined(self.colour, 1.2)
    }

    /// Marks that stay apart where there are thousands.
    pub(super) fn dots(&self, at: impl IntoIterator<Item = (f64, f64)>) -> Shape {
        let dots = at.into_iter().map(|(x, y)| circle_path(x, y, 1.8));
        Shape::filled(dots.collect::<String>(), self.colour)
    }
}

fn furthest_from<'a>(taken: impl Iterator<Item = &'a Style> + Clone) -> Colour {
    let room = |colour: &Colour| {
        let distances = taken.clone().map(|style| distance(*colour, style.colour));
        distances.fold(f64::MAX, f64::min)
    };
    let choices = OTHERS.map(Colour).into_iter().rev();
    (choices.max_by(|a, b| room(a).total_cmp(&room(b)))).unwrap_or(Colour::INK)
}

/// How different two colours look, roughly: the eye is keenest for green.
fn distance(a: Colour, b: Colour) -> f64 {
    let differences = a.channels().into_iter().zip(b.channels());
    let squares = differences.zip([3.0, 4.0, 2.0]);
    let sum: f64 = squares.map(|((a, b), it)| it * (a - b).powi(2)).sum();
    sum.sqrt()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_algorithm_of_ours_keeps_its_colour_whatever_stands_beside_it() {
        let alone = Style::for_each(["greedy"]);
        assert_eq!(Style::for_each(["exact", "mine", "greedy"])[2], alone[0]);
    }

    #[test]
    fn users_algorithms_look_like_none_of_ours_nor_like_each_other() {
        let theirs = ["mine", "nime", "a", "b", "c"];
        let styles = Style::for_each(theirs.into_iter().chain(KNOWN.map(|(name, _)| name)));
        for (index, style) in styles.iter().enumerate().take(theirs.len()) {
            for other in &styles[index + 1..] {
                assert!(
                    distance(style.colour, other.colour) > 130.0,
                    "{style:?} {other:?}"
                );
                assert_ne!(style.marker, other.marker);
            }
        }
    }

    #[test]
    fn variants_share_a_colour_and_differ_in_their_lines() {
        let styles = Style::for_each(["lp:engine=cbc"].into_iter().chain(["lp"; 19]));
        for (index, style) in styles.iter().enumerate() {
            assert_eq!(style.colour, styles[0].colour);
            assert!(!styles[..index].contains(style));
        }
    }
}
