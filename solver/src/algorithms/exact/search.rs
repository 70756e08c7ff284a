//! One pass of the label search: level by level, each label places one more sensor.
//!
//! A label is dropped when some lane's prices prove that it loses more than the target, when
//! another dominates it, or when the beam has no room. Only the last weakens the proof.

use super::beam::{Beam, Label};
use super::fleet::Packing;
use super::reprice::Repricer;
use super::standing::Standing;
use crate::budget::{Budget, Stop};
use crate::line::Window;
use crate::pricing::Network;
use crate::simd::{LANES, Lanes, larger, smaller, vectorised};
use crate::tune::{trace, tune};

/// The lane that helps to rank labels. Its prices are high, so it rewards saving range.
pub(super) const GUIDE: usize = 1;

/// How hard a pass tries.
#[derive(Clone, Copy, Debug)]
pub(super) struct Effort {
    /// The most labels on a level.
    pub width: usize,
    /// The subgradient steps that each label takes; with none, all share the LP's prices.
    pub steps: usize,
    pub guide: f64,
    /// How far a step aims to raise a bound.
    pub stride: f64,
    /// Plans that lose more are not looked for.
    pub target: f64,
}

/// An arc, with what the search asks about it.
#[derive(Clone, Copy)]
struct Move {
    /// Its price and the cheapest path after it, in the first lane.
    cost: f64,
    arc: u32,
    to: u32,
    class: u32,
    /// The shortest class that reaches the same node.
    shortest: u32,
}

/// What the label being extended can do with a class.
#[derive(Clone, Copy, Default)]
struct Offer {
    /// One more than the next shorter class that it has left; 0 if it has none.
    shorter: u32,
    /// A window must gain more than this: more than one that starts earlier, or ∞ with no sensor left.
    least_gain: f64,
}

/// A label's own prices: a lane of the repricer.
#[derive(Clone, Copy)]
struct Own<'a>(&'a Repricer, usize);

pub(super) struct Pass<'a> {
    network: &'a Network,
    packing: &'a Packing,
    prices: &'a [Lanes],
    tails: &'a [Lanes],
    /// The arcs of each node, cheapest first.
    moves: Vec<Move>,
    offers: Vec<Offer>,
    beam: Beam,
    target: f64,
    guide_share: f64,
    /// The sensors left to each label of the level being extended.
    fleets: Vec<u64>,
    /// For each level and label, its parent and its arc.
    trail: Vec<Vec<(u32, u32)>>,
    pub extended: usize,
}

impl<'a> Pass<'a> {
    pub fn new(network: &'a Network, packing: &'a Packing, prices: &'a [Lanes], tails: &'a [Lanes]) -> Self {
        let mut moves: Vec<Move> = Vec::with_capacity(network.arcs.len());
        for node in 0..network.last() {
            let (mut reached, mut shortest) = (0, 0);
            for index in network.leaving(node) {
                let arc = network.arcs[index];
                if arc.to != reached {
                    (reached, shortest) = (arc.to, arc.class);
                }
                let cost = tails[arc.to as usize][0] + prices[arc.class as usize][0];
                moves.push(Move { cost, arc: index as u32, to: arc.to, class: arc.class, shortest });
            }
            moves[network.leaving(node)].sort_unstable_by(|a, b| a.cost.total_cmp(&b.cost));
        }
        crate::tune::work(moves.len() as f64 * 20.0 + 2000.0);
        let offers = vec![Offer::default(); prices.len()];
        Self { network, packing, prices, tails, moves, offers, beam: Beam::new(0), target: 0.0, guide_share: 0.0, fleets: Vec::new(), trail: Vec::new(), extended: 0 }
    }

    /// What the tables take for each unit of width.
    pub fn bytes_a_label(packing: &Packing, classes: usize, sensors: usize) -> f64 {
        (Beam::BYTES_A_LABEL + 16 * packing.words() + 8 * classes + 8 * sensors) as f64
    }

    pub const BYTES_AN_ARC: f64 = size_of::<Move>() as f64;

    /// Offers the plans that it finds to `standing`. Returns a loss that every other plan on the
    /// network reaches.
    pub fn run(&mut self, effort: Effort, standing: &mut Standing, budget: &Budget) -> Result<f64, Stop> {
        let classes = self.prices.len();
        (self.beam, self.target) = (Beam::new(effort.width), effort.target);
        self.guide_share = effort.guide;
        self.trail.clear();
        self.fleets.clone_from(&self.packing.full);
        let (mut level, mut next_fleets) = (vec![Label::default()], Vec::new());
        let mut repricer = (effort.steps > 0).then(|| Repricer::new(classes));
        let mut inherited: Vec<f32> = self.prices.iter().map(|price| price[tune!("PI", 0) as usize] as f32).collect();
        let mut bequeathed = Vec::new();
        let mut best: Option<(usize, Label)> = None;
        let mut ended = Ok(());
        'levels: while !level.is_empty() {
            for (chunk, labels) in level.chunks(LANES).enumerate() {
                if repricer.is_some() || (self.extended / LANES).is_multiple_of(8) {
                    ended = budget.on_time();
                    if ended.is_err() {
                        break 'levels;
                    }
                }
                let first = chunk * LANES;
                let mut bounds = Lanes::splat(f64::NEG_INFINITY);
                if let Some(repricer) = &mut repricer {
                    for (lane, label) in labels.iter().enumerate() {
                        let prices = &inherited[label.parent as usize * classes..][..classes];
                        repricer.load(lane, self.packing, self.packing.nth(&self.fleets, first + lane), prices);
                    }
                    bounds = repricer.improve(self.network, labels, self.target, effort.stride, effort.steps, budget)
                    ;
                    for lane in 0..labels.len() {
                        bequeathed.extend(if tune!("PL", 1) > 0.0 { &repricer.trial } else { &repricer.prices }.iter().map(|price| price[lane] as f32));
                    }
                }
                vectorised!(for (lane, label) in labels.iter().enumerate() {
                    let bound = larger(label.bound, bounds[lane]);
                    if bound <= self.target {
                        self.extend(first + lane, &Label { bound, ..*label }, repricer.as_ref().map(|repricer| Own(repricer, lane)));
                    }
                });
                self.extended += labels.len();
            }
            self.beam.close(&mut level);
            trace!(3, "  level {} labels {} best {:.2} worst {:.2}", self.trail.len(), level.len(), level.first().map_or(0.0, |l| standing.line.scale.weight(l.bound - standing.least_loss)), level.last().map_or(0.0, |l| standing.line.scale.weight(l.bound - standing.least_loss)));
            next_fleets.clear();
            for label in &level {
                next_fleets.extend(self.packing.without(self.packing.nth(&self.fleets, label.parent as usize), label.class));
                if best.is_none_or(|(_, best)| label.covered > best.covered) {
                    best = Some((self.trail.len(), *label));
                }
            }
            if let Some((_, best)) = best {
                self.target = smaller(self.target, standing.target_below(standing.line.total() - best.covered));
            }
            self.trail.push(level.iter().map(|label| (label.parent, label.arc)).collect());
            std::mem::swap(&mut self.fleets, &mut next_fleets);
            std::mem::swap(&mut inherited, &mut bequeathed);
            bequeathed.clear();
        }
        if let Some((depth, label)) = best {
            standing.offer(self.windows(depth, &label));
        }
        ended.map(|()| smaller(self.beam.least_cut, self.target + 1.0))
    }

    /// Offers the beam each way in which a label can skip some points and place a sensor.
    #[inline(always)]
    fn extend(&mut self, index: usize, label: &Label, own: Option<Own>) {
        let (mut credit, mut shorter) = (Lanes::splat(label.covered), 0);
        let counts = self.packing.counts(self.packing.nth(&self.fleets, index));
        for (class, ((left, offer), &price)) in counts.zip(&mut self.offers).zip(self.prices).enumerate() {
            credit += price * f64::from(left);
            *offer = Offer { shorter, least_gain: if left > 0 { -1.0 } else { f64::INFINITY } };
            shorter = if left > 0 { class as u32 + 1 } else { shorter };
        }
        crate::tune::work(self.offers.len() as f64 * 3.0 + 120.0);
        let (before, tails) = (&self.network.before[..], self.tails);
        let guide_share = self.guide_share;
        let guide = before[label.node as usize] + tails[label.node as usize][GUIDE] - credit[GUIDE];
        // The guide only rises along a path, so a child with a bound above this would miss the cutoff.
        let ceiling = smaller((self.beam.cutoff - guide_share * guide) / (1.0 - guide_share), self.target);
        if ceiling < self.target {
            self.beam.least_cut = smaller(self.beam.least_cut, larger(ceiling.floor(), label.bound));
        }
        if ceiling < label.bound {
            return;
        }
        for start in label.node as usize..self.network.last() {
            let spent = Lanes::splat(before[start]) - credit;
            let own_spent = own.map_or(0.0, |Own(repricer, lane)| before[start] - label.covered - repricer.credit[lane]);
            let own_tail = |node: usize| own.map_or(f64::NEG_INFINITY, |Own(repricer, lane)| repricer.paths.tails[node][lane]);
            if (spent + tails[start]).any_above(Lanes::splat(ceiling)) || own_spent + own_tail(start) > ceiling {
                break;
            }
            crate::tune::work(12.0);
            for step in &self.moves[self.network.leaving(start)] {
                crate::tune::work(6.0);
                if spent[0] + step.cost > ceiling {
                    break;
                }
                let (to, class) = (step.to as usize, step.class as usize);
                let (gain, offer) = (before[to] - before[start], &mut self.offers[class]);
                if gain <= offer.least_gain || offer.shorter > step.shortest {
                    continue;
                }
                offer.least_gain = gain;
                let bounds = spent + tails[to] + self.prices[class];
                let own_bound = own_spent + own_tail(to) + own.map_or(0.0, |Own(repricer, lane)| repricer.prices[class][lane]);
                let bound = larger(larger(bounds.largest(), own_bound), label.bound);
                let strain = own.map_or(0.0, |Own(repricer, lane)| repricer.strain[lane]);
                if bound <= ceiling {
                    let child = Label {
                        node: step.to,
                        parent: index as u32,
                        arc: step.arc,
                        class: step.class,
                        hash: label.hash.wrapping_add(self.packing.hash(step.class)),
                        covered: label.covered + gain,
                        bound,
                        rank: (1.0 - guide_share) * bound + guide_share * bounds[GUIDE] + strain,
                    };
                    crate::tune::work(50.0);
                    self.beam.offer(child, self.packing, &self.fleets);
                }
            }
            if self.network.skips[start] == f64::INFINITY {
                break;
            }
        }
    }

    /// The windows of a label on the level at `depth`.
    fn windows(&self, depth: usize, label: &Label) -> Vec<Window> {
        let mut link = (label.parent, label.arc);
        let mut windows = vec![self.network.window_of(link.1)];
        for level in self.trail[..depth].iter().rev() {
            link = level[link.0 as usize];
            windows.push(self.network.window_of(link.1));
        }
        windows
    }
}
