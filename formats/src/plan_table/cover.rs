//! Which sensor covers each point.

use mpscl_model::{Plan, Problem};

/// For each point, the index of the placement that covers it. Where stretches overlap, the one that starts first
/// has the point, as in the checker's shares.
pub fn holders(problem: &Problem, plan: &Plan) -> Vec<Option<u32>> {
    let (rules, positions) = (problem.rules(), problem.instance().positions());
    let on_ring = |position: f64| {
        if Some(position) == rules.circumference {
            0.0
        } else {
            position
        }
    };
    let line_named = |name: &str| rules.lines.as_ref()?.index_of(name);
    let mut pieces = Vec::new();
    for (placement, index) in plan.placements.iter().zip(0..) {
        let line = placement.line.as_deref().and_then(line_named).unwrap_or(0);
        let (start, end) = (placement.start, on_ring(placement.end));
        if start <= end {
            pieces.push(((line, start), (line, end), index));
        } else {
            pieces.extend([
                ((line, start), (line, f64::MAX), index),
                ((line, 0.0), (line, end), index),
            ]);
        }
    }
    pieces.sort_by(|(a, ..), (b, ..)| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
    // What is left ends in the order in which it starts.
    pieces.dedup_by(|later, earlier| later.1 <= earlier.1);
    let holder = |(point, &position): (usize, &f64)| {
        let line = rules
            .lines
            .as_ref()
            .map_or(0, |lines| lines.of_points()[point] as usize);
        let place = (line, on_ring(position));
        let (start, _, index) = pieces.get(pieces.partition_point(|(_, end, _)| *end < place))?;
        (*start <= place).then_some(*index)
    };
    positions.iter().enumerate().map(holder).collect()
}
