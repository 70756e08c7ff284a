//! How an algorithm looks. Its colour and marker follow from its name, so they are the same in
//! every plot of every report.

use maud::{Markup, html};

use crate::label::px;

/// Okabe and Ito's colours, then Paul Tol's muted ones: both sets are safe for colour-blind readers.
const KNOWN: [(&str, &str); 10] = [
    ("exact", "#0072b2"),
    ("derandomized", "#009e73"),
    ("random-rounding", "#e69f00"),
    ("velocity-rounding", "#d55e00"),
    ("greedy", "#cc79a7"),
    ("lp", "#56b4e9"),
    ("ip", "#000000"),
    ("class-dp", "#332288"),
    ("uniform-dp", "#999933"),
    ("cooperative-bound", "#777777"),
];
const OTHERS: [&str; 4] = ["#882255", "#44aa99", "#aa4499", "#117733"];
const DASHES: [&str; 4] = ["6 3", "2 3", "8 3 2 3", "12 4"];
/// Outlines round the origin: a circle, a square, two triangles and a diamond.
const MARKERS: [&str; 5] = [
    "m-3.5 0a3.5 3.5 0 1 0 7 0a3.5 3.5 0 1 0-7 0z",
    "m-3-3h6v6h-6z",
    "m0-4l4 7h-8z",
    "m0 4l4-7h-8z",
    "m0-4.5l4 4.5-4 4.5-4-4.5z",
];
/// A plus and an hourglass, for imported algorithms alone: their colours come close to ours.
const OTHER_MARKERS: [&str; 2] = ["m-1-5h2v4h4v2h-4v4h-2v-4h-4v-2h4z", "m-4-4h8l-8 8h8z"];

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Style {
    pub colour: &'static str,
    marker: &'static str,
    dashes: Option<&'static str>,
}

impl Style {
    /// A style for each algorithm. One with options, or one whose colour is taken, is dashed and
    /// has hollow markers, so that no two of a colour look alike.
    pub fn for_each<'a>(algorithms: impl IntoIterator<Item = &'a str>) -> Vec<Self> {
        let mut styles: Vec<Self> = Vec::new();
        for algorithm in algorithms {
            let plain = Self::plain(algorithm);
            let dashed = DASHES.map(|dashes| Self {
                dashes: Some(dashes),
                ..plain
            });
            let solid = (!algorithm.contains(':')).then_some(plain);
            let free = solid
                .into_iter()
                .chain(dashed)
                .find(|style| !styles.contains(style));
            styles.push(free.unwrap_or(dashed[styles.len() % dashed.len()]));
        }
        styles
    }

    fn plain(algorithm: &str) -> Self {
        let name = algorithm.split(':').next().unwrap_or(algorithm);
        let (colour, marker) = match KNOWN.iter().position(|(known, _)| *known == name) {
            Some(index) => (KNOWN[index].1, MARKERS[index % MARKERS.len()]),
            None => {
                let index = name.bytes().map(usize::from).sum::<usize>() % OTHERS.len();
                (OTHERS[index], OTHER_MARKERS[index / 2])
            }
        };
        Self {
            colour,
            marker,
            dashes: None,
        }
    }

    pub(super) fn line(&self, path: &str) -> Markup {
        html! {
            path d=(path) fill="none" stroke=(self.colour) stroke-width="1.8"
                stroke-linejoin="round" stroke-dasharray=[self.dashes] {}
        }
    }

    pub(super) fn markers(&self, at: impl IntoIterator<Item = (f64, f64)>) -> Markup {
        let outline = |(x, y)| format!("M{} {}{}", px(x), px(y), self.marker);
        let path: String = at.into_iter().map(outline).collect();
        let fill = if self.dashes.is_some() {
            "#fff"
        } else {
            self.colour
        };
        html! { path d=(path) fill=(fill) stroke=(self.colour) stroke-width="1.2" {} }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_algorithm_keeps_its_colour_whatever_stands_beside_it() {
        let alone = Style::for_each(["greedy"]);
        assert_eq!(Style::for_each(["exact", "mine", "greedy"])[2], alone[0]);
    }

    #[test]
    fn an_imported_algorithm_has_a_marker_that_none_of_ours_has() {
        let ours = KNOWN.map(|(name, _)| Style::plain(name).marker);
        for name in ["a", "b", "c", "d", "mine"] {
            assert!(!ours.contains(&Style::plain(name).marker), "{name}");
        }
    }

    #[test]
    fn variants_share_a_colour_and_differ_in_their_dashes() {
        let styles = Style::for_each(["lp:engine=cbc", "lp", "lp"]);
        assert!(styles.iter().all(|style| style.colour == styles[0].colour));
        assert!(styles[0] != styles[1] && styles[1] != styles[2] && styles[0] != styles[2]);
    }
}
