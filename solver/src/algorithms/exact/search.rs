//! One pass of the label search: level by level, each label places one more sensor.
//!
//! A label is dropped when some duals prove that it loses more than the cutoff, when another
//! dominates it, or when the beam has no room. Only the last weakens the proof.

use mpscl_certify::Label as WrittenLabel;

use super::beam::{Beam, Label};
use super::extension::{Extender, Parent};
use super::fleet::Packing;
use super::incumbent::Incumbent;
use super::label_duals::LabelAscent;
use crate::budget::{Budget, Stop};
use crate::line::{Line, Window};
use crate::pricing::Network;
use crate::simd::{LANES, Lanes, larger, smaller, vectorised};

/// How hard a pass tries.
#[derive(Clone, Copy)]
pub(super) struct Effort {
    /// The most labels on a level.
    pub width: usize,
    /// The subgradient steps that each label takes; with none, all use the shared duals.
    pub steps: usize,
    /// How far a step aims to raise a bound.
    pub stride: f64,
    /// The most that chance adds to a rank. Among ties it keeps a beam from sharing one mistake.
    pub noise: f64,
}

pub(super) struct Pass<'a> {
    network: &'a Network,
    packing: &'a Packing,
    extender: Extender<'a>,
    ascent: Option<LabelAscent<'a>>,
    beam: Beam,
    /// The labels being extended, and the sensors left to each.
    level: Vec<Label>,
    fleets: Vec<u64>,
    /// For each level and label, its parent and its arc.
    trail: Vec<Vec<(u32, u32)>>,
    /// Every label so far, if a certificate is wanted.
    written: Option<Vec<WrittenLabel>>,
}

impl<'a> Pass<'a> {
    pub fn new(
        line: &Line,
        network: &'a Network,
        packing: &'a Packing,
        duals: &'a [Lanes],
        effort: Effort,
        budget: &Budget,
    ) -> Result<Self, Stop> {
        Ok(Self {
            network,
            packing,
            extender: Extender::new(line, network, packing, duals, effort.noise, budget)?,
            ascent: (effort.steps > 0)
                .then(|| LabelAscent::new(network, packing, duals, effort.steps, effort.stride)),
            beam: Beam::new(effort.width),
            level: vec![Label::default()],
            fleets: packing.full.clone(),
            trail: Vec::new(),
            written: None,
        })
    }

    /// The most that the tables of a pass take. Growing vectors can be twice what they hold.
    pub fn bytes(incumbent: &Incumbent, network: &Network, packing: &Packing, width: usize) -> f64 {
        let line = incumbent.line;
        // Few levels are near the full width, and a label has half the classes left on average.
        let written = incumbent.proof.as_ref().map_or(0, |_| {
            size_of::<WrittenLabel>() / 2 + 2 * line.classes.len()
        });
        let (fleets, duals, trail) = (
            32 * packing.words(),
            16 * line.classes.len(),
            (8 + written) * line.fleet().count(),
        );
        let label = Beam::BYTES_A_LABEL + fleets + duals + trail;
        network.bytes()
            + (network.arcs.len() * Extender::BYTES_AN_ARC) as f64
            + width as f64 * label as f64
    }

    /// Offers its best plan to `incumbent`. Returns a loss that every plan on the network reaches,
    /// or else is no improvement.
    pub fn run(mut self, incumbent: &mut Incumbent, budget: &Budget) -> Result<f64, Stop> {
        let (mut cutoff, mut next_fleets) = (incumbent.cutoff(), Vec::new());
        let (mut best, mut best_depth, mut ended) = (Label::default(), 0, Ok(()));
        let required = self.network.required_before(self.network.last());
        best.covered = f64::NEG_INFINITY;
        self.written = incumbent
            .proof
            .as_ref()
            .map(|_| vec![WrittenLabel::default()]);
        while !self.level.is_empty()
            && ended.is_ok()
            && Some(self.trail.len()) != incumbent.line.sensor_limit
        {
            ended = self.extend_level(cutoff, budget);
            let parents = self.level.len();
            self.beam.close(&mut self.level);
            // A pass that has dropped a label for lack of room is no certificate.
            self.written.take_if(|_| self.beam.least_cut <= cutoff);
            if let Some(written) = &mut self.written {
                let first_parent = written.len() - parents;
                written.extend(self.level.iter().map(|label| {
                    let window = self.network.window_of(label.arc);
                    WrittenLabel(
                        first_parent + label.parent as usize,
                        window.start,
                        window.class,
                        Vec::new(),
                    )
                }));
            }
            next_fleets.clear();
            for label in &self.level {
                next_fleets.extend(self.packing.without(
                    self.packing.nth(&self.fleets, label.parent as usize),
                    label.class,
                ));
                if label.covered > best.covered && label.passed == required {
                    (best, best_depth) = (*label, self.trail.len());
                }
            }
            std::mem::swap(&mut self.fleets, &mut next_fleets);
            self.trail.push(
                self.level
                    .iter()
                    .map(|label| (label.parent, label.arc))
                    .collect(),
            );
            cutoff = smaller(
                cutoff,
                incumbent.cutoff_below(incumbent.line.total() - best.covered),
            );
        }
        if best.covered >= 0.0 {
            incumbent.offer(self.windows(&best, best_depth));
        }
        if let Some((proof, written)) = incumbent.proof.as_mut().zip(self.written) {
            proof.labels = written;
        }
        ended.map(|()| smaller(self.beam.least_cut, cutoff + 1.0))
    }

    fn extend_level(&mut self, cutoff: f64, budget: &Budget) -> Result<(), Stop> {
        for (chunk, labels) in self.level.chunks(LANES).enumerate() {
            if self.ascent.is_some() || chunk % 8 == 0 {
                budget.on_time()?;
            }
            let first = chunk * LANES;
            let bounds = match &mut self.ascent {
                Some(ascent) => ascent.improve(
                    labels,
                    &self.fleets[first * self.packing.words()..],
                    cutoff,
                    budget,
                )?,
                None => Lanes::ZERO,
            };
            if let Some((written, ascent)) = self.written.as_mut().zip(self.ascent.as_ref()) {
                let first = written.len() - self.level.len() + first;
                for (lane, label) in written[first..][..labels.len()].iter_mut().enumerate() {
                    label.3 = ascent.lane(lane).written();
                }
            }
            vectorised!(for (lane, label) in labels.iter().enumerate() {
                let label = Label {
                    bound: larger(label.bound, bounds[lane]),
                    ..*label
                };
                if label.bound <= cutoff {
                    let own = self.ascent.as_ref().map(|ascent| ascent.lane(lane));
                    self.extender.extend(
                        &Parent {
                            label,
                            index: first + lane,
                            fleets: &self.fleets,
                            own,
                        },
                        cutoff,
                        &mut self.beam,
                    );
                }
            });
        }
        self.ascent.iter_mut().for_each(LabelAscent::end_level);
        Ok(())
    }

    /// The windows of a label on the level at `depth`.
    fn windows(&self, label: &Label, depth: usize) -> Vec<Window> {
        let (mut parent, mut windows) = (label.parent, vec![self.network.window_of(label.arc)]);
        for level in self.trail[..depth].iter().rev() {
            let (grandparent, arc) = level[parent as usize];
            windows.push(self.network.window_of(arc));
            parent = grandparent;
        }
        windows
    }
}
