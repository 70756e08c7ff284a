//! The heaviest places that a plan leaves out, as text.

use mpscl_formats::text::count;
use mpscl_model::Coverage;

use super::figures::in_full;
use super::view::PlanView;
use crate::table::Table;

const HEAVIEST_SHOWN: usize = 5;

/// Points at one position count together, as they do for a sensor. So do the pieces of segments
/// between two stretches.
pub fn left_out(plan: &PlanView, coverage: &Coverage) -> Option<String> {
    let (positions, weights) = (plan.instance().positions(), plan.instance().weights());
    let (covered, segments) = (&coverage.covered, plan.piece_length().is_some());
    let mut points: Vec<usize> = (0..positions.len()).collect();
    points.retain(|&point| segments || !covered[point]);
    let line = |point: usize| plan.line_of(point);
    points.sort_by(|&a, &b| {
        line(a)
            .cmp(&line(b))
            .then(positions[a].total_cmp(&positions[b]))
    });
    let together = |&a: &usize, &b: &usize| {
        (line(a), covered[a]) == (line(b), covered[b]) && (segments || positions[a] == positions[b])
    };
    let mut places: Vec<(&[usize], f64)> = (points.chunk_by(together))
        .map(|place| (place, place.iter().map(|&point| weights[point]).sum()))
        .filter(|&(place, weight)| weight > 0.0 && !covered[place[0]])
        .collect();
    places.sort_by(|a, b| b.1.total_cmp(&a.1));

    let lines = plan.rules().lines.as_ref();
    let row = |&(place, weight): &(&[usize], f64)| {
        let name = lines.map(|lines| lines.name_of(place[0]).to_owned());
        let extent = match segments {
            true => in_full(positions[place[place.len() - 1]]),
            false => count(place.len() as u64),
        };
        let figures = [in_full(positions[place[0]]), extent, plan.weight(weight)];
        name.into_iter().chain(figures).collect()
    };
    let (what, start, extent) = match segments {
        true => ("gaps", plan.with_unit("From"), plan.with_unit("To")),
        false => ("points", plan.with_unit("Position"), "Points".to_owned()),
    };
    let name_columns = usize::from(lines.is_some());
    let header = &["Line", &start, &extent, "Weight"][1 - name_columns..];
    let rows = places.iter().take(HEAVIEST_SHOWN).map(row).collect();
    let table = Table::new(header, name_columns, rows).text();
    (!places.is_empty()).then(|| format!("Heaviest {what} left out:\n{table}"))
}
