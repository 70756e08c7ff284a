//! Notices the points of several roads, or of mileposts that start again, laid on top of each other.

use std::collections::{HashMap, HashSet};

use crate::options::ReadOptions;
use crate::table::points::Points;
use crate::table::sheet::named;
use crate::table::spelling::{is_year, label_key, words};
use crate::text::{listed, quoted};

/// A column of this name says which road a point is on.
const ROADS: [&str; 28] = [
    "road",
    "route",
    "rte",
    "highway",
    "hwy",
    "freeway",
    "motorway",
    "interstate",
    "corridor",
    "street",
    "line",
    "railway",
    "pipeline",
    "river",
    "ligne",
    "rodovia",
    "carretera",
    "ruta",
    "linea",
    "línea",
    "linha",
    "strada",
    "strasse",
    "straße",
    "strecke",
    "weg",
    "路线",
    "路線",
];
/// Words that leave such a name what it is.
const IDENTIFIERS: [&str; 8] = ["id", "no", "nr", "num", "number", "code", "name", "ref"];
/// Mileposts may start again in each of these.
const AREAS: [&str; 14] = [
    "county",
    "cnty",
    "co",
    "state",
    "uf",
    "province",
    "district",
    "region",
    "country",
    "section",
    "branch",
    "parish",
    "departement",
    "abschnitt",
];
/// One road has rows for each of these, so its positions rightly stand several times.
const ASPECTS: [&str; 22] = [
    "dir",
    "direction",
    "bound",
    "side",
    "lane",
    "carriageway",
    "track",
    "sentido",
    "sens",
    "richtung",
    "year",
    "month",
    "day",
    "date",
    "time",
    "hour",
    "shift",
    "period",
    "type",
    "class",
    "severity",
    "category",
];
/// A run of rising positions that is shorter may be chance.
const SHORTEST_RUN: usize = 4;
/// So many rows of a road show its make-up as well as all do.
const ROWS_SAMPLED: usize = 20_000;

pub fn check(points: &Points, roads: &[&[u32]], options: &ReadOptions) {
    let (sheet, naming, columns) = (points.sheet, options.naming, &points.columns);
    let is_used = |column: usize| {
        [
            Some(columns.position),
            columns.end,
            columns.weight,
            columns.required,
        ]
        .contains(&Some(column))
            || columns.groups.contains(&column)
            || columns.lines.contains(&column)
    };
    let others = sheet.header.names().filter(|&(column, _)| !is_used(column));
    let others: Vec<_> = others.map(|(column, name)| (column, words(name))).collect();
    let has =
        |words: &[String], list: &[&str]| words.iter().any(|word| list.contains(&word.as_str()));
    let advice = |column| {
        let name = sheet.heading(column);
        format!(
            "{} {name} makes each a line of its own, {} solves each alone, and {} chooses one",
            naming.of("line"),
            naming.of("group_by"),
            naming.of("where")
        )
    };
    for road in roads {
        let mut likeliest: Option<(u8, usize, Vec<&str>)> = None;
        for (column, words) in others.iter().filter(|(_, words)| !has(words, &ASPECTS)) {
            let is_road = has(words, &ROADS)
                && words.iter().all(|word| {
                    ROADS.contains(&word.as_str()) || IDENTIFIERS.contains(&word.as_str())
                });
            let is_named = has(words, &ROADS) || has(words, &AREAS);
            let Some(labels) = Labels::of(points, road, *column, is_named) else {
                continue;
            };
            let rank = match () {
                _ if is_road => 0,
                _ if is_named && labels.interleave(points) => 1,
                _ if labels.stand_in_sorted_runs(points) && labels.interleave(points) => 2,
                _ => continue,
            };
            if likeliest.as_ref().is_none_or(|(best, _, names)| {
                // Of districts and their counties, the finer is the one that starts again.
                rank < *best || (rank == 1 && *best == 1 && labels.names.len() > names.len())
            }) {
                likeliest = Some((rank, *column, labels.names));
            }
        }
        if let Some((rank, column, names)) = likeliest {
            let (heading, names) = (
                sheet.heading(column),
                listed(names.iter().map(|name| quoted(name)), 3),
            );
            let finding = match rank {
                0 => format!(
                    "column {heading} names several roads ({names}), which are laid on one line"
                ),
                _ => format!(
                    "the positions start again for each {heading} ({names}), and are laid on top of each other"
                ),
            };
            return sheet.warn(&format!("{finding}; {}", advice(column)));
        }
        let restarts = restarts(points, road);
        let is_explained = |&(column, _): &(usize, _)| {
            let text = |place: usize| points.rows[road[place] as usize].text(column);
            restarts.iter().all(|&place| {
                text(place) != text(place - 1)
                    && text(place) == text(place + 1)
                    && text(place - 1) == text(place - 2)
            })
        };
        if !restarts.is_empty() && !others.iter().any(is_explained) {
            let rows: Vec<_> = restarts
                .iter()
                .map(|&place| points.rows[road[place] as usize].number)
                .collect();
            return sheet.warn(&format!(
                "the positions start again in {}; if those are other roads, give them a column and name it with {}",
                named(&rows),
                naming.of("line")
            ));
        }
    }
}

/// The labels that one column gives the rows of a road.
struct Labels<'a> {
    names: Vec<&'a str>,
    /// Each row that has a label, and which.
    rows: Vec<(u32, usize)>,
}

impl<'a> Labels<'a> {
    /// None unless there are several, and they repeat. Only a column with a telling name may be out of order.
    fn of(points: &Points<'a>, road: &[u32], column: usize, is_named: bool) -> Option<Self> {
        let (mut names, mut rows, mut places) =
            (Vec::new(), Vec::<(u32, usize)>::new(), HashMap::new());
        for &row in road.iter().step_by(road.len().div_ceil(ROWS_SAMPLED)) {
            let label = points.rows[row as usize].text(column);
            if label.is_empty() {
                continue;
            }
            let place = *places.entry(label_key(label)).or_insert(names.len());
            if place == names.len() {
                names.push(label);
            } else if !is_named && place + 1 < names.len() {
                return None;
            }
            rows.push((row, place));
        }
        let is_aspect = |name: &&str| {
            let compass = name.to_lowercase().replace("bound", "");
            [
                "n", "s", "e", "w", "nb", "sb", "eb", "wb", "north", "south", "east", "west", "up",
                "down",
            ]
            .contains(&compass.as_str())
                || is_year(name)
        };
        let is_mostly_filled = 10 * rows.len() >= 9 * road.len().min(ROWS_SAMPLED / 2);
        let repeat = rows.len() > names.len()
            && (is_named || is_mostly_filled && rows.len() >= 3 * names.len());
        (names.len() > 1 && repeat && (is_named || !names.iter().all(is_aspect)))
            .then_some(Self { names, rows })
    }

    /// Whether the labels take turns along the line more often than neighbouring areas can.
    fn interleave(&self, points: &Points) -> bool {
        let mut along = self.rows.clone();
        along.sort_by(|a, b| points.extent(a.0).0.total_cmp(&points.extent(b.0).0));
        let changes = along
            .windows(2)
            .filter(|pair| pair[0].1 != pair[1].1)
            .count();
        let mut sizes = vec![0; self.names.len()];
        self.rows.iter().for_each(|&(_, label)| sizes[label] += 1);
        let beside_largest = self.rows.len() - sizes.into_iter().max().unwrap_or(0);
        // A road that leaves an area and comes back changes twice for it; rows near a border change a few times more.
        changes > 2 * (self.names.len() - 1) && 5 * changes >= beside_largest
    }

    /// Whether each label's rows stand together, by rising position.
    fn stand_in_sorted_runs(&self, points: &Points) -> bool {
        let mut seen = HashSet::new();
        self.rows.chunk_by(|a, b| a.1 == b.1).all(|run| {
            seen.insert(run[0].1) && run.is_sorted_by_key(|&(row, _)| points.extent(row).0)
        })
    }
}

/// The places at which a road's positions fall back to the start, if they rise everywhere else.
fn restarts(points: &Points, road: &[u32]) -> Vec<usize> {
    let position = |row: u32| points.extent(row).0;
    let (mut restarts, mut place, mut before) = (Vec::new(), 0, None);
    for run in road.chunk_by(|&a, &b| position(a) <= position(b)) {
        let (first, last) = (position(run[0]), position(run[run.len() - 1]));
        let falls_back = |(start, end): (f64, f64)| {
            // One row out of place is no new start.
            first < start.midpoint(start.midpoint(end)) && position(run[1]) < end && last > start
        };
        if run.len() < SHORTEST_RUN || !before.is_none_or(falls_back) {
            return Vec::new();
        }
        restarts.extend(before.map(|_| place));
        (place, before) = (place + run.len(), Some((first, last)));
    }
    restarts
}
