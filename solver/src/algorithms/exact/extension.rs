//! Extends a label in every way that is not hopeless: skip some points, then place a sensor.

use super::beam::{Beam, Label};
use super::fleet::Packing;
use super::label_duals::LabelDuals;
use super::shared_duals::GUIDE;
use crate::budget::{Budget, Stop};
use crate::line::Line;
use crate::pricing::Network;
use crate::simd::{Lanes, larger, smaller};

/// The guide's part in a label's rank. The rest is its bound.
const GUIDE_SHARE: f64 = 0.075;

/// An arc, with what an extension asks about it.
#[derive(Clone, Copy)]
struct Move {
    /// Its dual and the cheapest path after it, in the first lane.
    cost: f64,
    arc: u32,
    to: u32,
    class: u32,
    /// The shortest class of the same zone that reaches the same node.
    shortest: u32,
    /// The required points before that node.
    passed: u32,
}

/// What the label being extended can do with a class.
#[derive(Clone, Copy, Default)]
struct Choice {
    /// One more than the next shorter class that it has left; 0 if it has none.
    shorter: u32,
    /// A window must gain more than this: more than one that starts earlier, or ∞ with no sensor left.
    least_gain: f64,
    /// Unless it gets past more required points than this.
    passed: u32,
}

pub(super) struct Extender<'a> {
    network: &'a Network,
    packing: &'a Packing,
    duals: &'a [Lanes],
    backward: Vec<Lanes>,
    /// The arcs of each node, cheapest first.
    moves: Vec<Move>,
    choices: Vec<Choice>,
    /// What a unit of a label's hash adds to its rank.
    noise: f64,
}

/// A label on the level being extended.
pub(super) struct Parent<'a> {
    pub label: Label,
    pub index: usize,
    /// The sensors left to every label of the level.
    pub fleets: &'a [u64],
    pub own: Option<LabelDuals<'a>>,
}

impl<'a> Extender<'a> {
    pub const BYTES_AN_ARC: usize = size_of::<Move>();

    pub fn new(
        line: &Line,
        network: &'a Network,
        packing: &'a Packing,
        duals: &'a [Lanes],
        noise: f64,
        budget: &Budget,
    ) -> Result<Self, Stop> {
        let mut backward = Vec::new();
        network.backward(duals, 0, &mut backward);
        let mut moves: Vec<Move> = Vec::with_capacity(network.arcs.len());
        for node in 0..network.last() {
            // Poor duals fix hardly any arcs, and sorting millions of arcs takes a second.
            if node % 256 == 255 {
                budget.on_time()?;
            }
            let (mut reached, mut shortest) = (0, 0);
            for index in network.leaving(node) {
                let arc = network.arcs[index];
                let zone = |class: u32| &line.classes[class as usize].zone;
                if arc.to != reached || (!line.is_bare() && zone(arc.class) != zone(shortest)) {
                    (reached, shortest) = (arc.to, arc.class);
                }
                let cost = backward[arc.to as usize][0] + duals[arc.class as usize][0];
                moves.push(Move {
                    cost,
                    arc: index as u32,
                    to: arc.to,
                    class: arc.class,
                    shortest,
                    passed: network.required_before(arc.to as usize),
                });
            }
            moves[network.leaving(node)].sort_unstable_by(|a, b| a.cost.total_cmp(&b.cost));
        }
        Ok(Self {
            network,
            packing,
            duals,
            backward,
            moves,
            noise: noise / f64::from(u32::MAX),
            choices: vec![Choice::default(); duals.len()],
        })
    }

    /// Sets out the label's choices. Returns what it has covered plus what its sensors left are worth.
    #[inline(always)]
    fn take_stock(&mut self, parent: &Parent) -> Lanes {
        let (mut credit, mut shorter) = (Lanes::splat(parent.label.covered), 0);
        let counts = self
            .packing
            .counts(self.packing.nth(parent.fleets, parent.index));
        for (class, ((left, choice), &dual)) in
            counts.zip(&mut self.choices).zip(self.duals).enumerate()
        {
            credit += dual * f64::from(left);
            *choice = Choice {
                shorter,
                least_gain: if left > 0 { -1.0 } else { f64::INFINITY },
                passed: if left > 0 { 0 } else { u32::MAX },
            };
            shorter = if left > 0 { class as u32 + 1 } else { shorter };
        }
        credit
    }

    /// Offers the beam each child that might lose no more than `cutoff`.
    #[inline(always)]
    pub fn extend(&mut self, parent: &Parent, cutoff: f64, beam: &mut Beam) {
        let (label, own, credit) = (&parent.label, parent.own, self.take_stock(parent));
        let (before, backward) = (&self.network.before[..], &self.backward[..]);
        let surcharge = self.network.surcharge(self.duals);
        let guide =
            before[label.node as usize] + backward[label.node as usize][GUIDE] - credit[GUIDE];
        // The guide only rises along a path, so a child with a bound above this would miss the rank limit.
        let ceiling = smaller(
            (beam.rank_limit - GUIDE_SHARE * guide) / (1.0 - GUIDE_SHARE),
            cutoff,
        );
        if ceiling < cutoff {
            beam.least_cut = smaller(beam.least_cut, larger(ceiling.floor(), label.bound));
        }
        if ceiling < label.bound {
            return;
        }
        for start in label.node as usize..self.network.last() {
            let spent = Lanes::splat(before[start]) - credit;
            let own_bound = |node: usize, class: Option<usize>| {
                own.map_or(0.0, |own| {
                    before[start] - label.covered + own.rest(node, class)
                })
            };
            if (spent + backward[start]).any_above(Lanes::splat(ceiling))
                || own_bound(start, None) > ceiling
            {
                break;
            }
            let spent = spent + surcharge;
            for step in &self.moves[self.network.leaving(start)] {
                if spent[0] + step.cost > ceiling {
                    break;
                }
                let (to, class) = (step.to as usize, step.class as usize);
                let (gain, choice) = (before[to] - before[start], &mut self.choices[class]);
                if (gain <= choice.least_gain && step.passed <= choice.passed)
                    || choice.shorter > step.shortest
                {
                    continue;
                }
                (choice.least_gain, choice.passed) = (gain, step.passed);
                let bounds = spent + backward[to] + self.duals[class];
                let bound = larger(
                    larger(bounds.largest(), own_bound(to, Some(class))),
                    label.bound,
                );
                if bound <= ceiling {
                    let hash = label.hash.wrapping_add(self.packing.hash(step.class));
                    let child = Label {
                        node: step.to,
                        parent: parent.index as u32,
                        arc: step.arc,
                        class: step.class,
                        hash,
                        passed: step.passed,
                        covered: label.covered + gain,
                        bound,
                        rank: (1.0 - GUIDE_SHARE) * bound
                            + GUIDE_SHARE * bounds[GUIDE]
                            + self.noise * f64::from(hash),
                    };
                    beam.offer(child, self.packing, parent.fleets, before);
                }
            }
            if self.network.skips[start] == f64::INFINITY {
                break;
            }
        }
    }
}
