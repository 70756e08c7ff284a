//! The eight dual vectors that all labels share, and the network that they leave for a pass.

use crate::line::Line;
use crate::pricing::{Network, Selection, Vote, round_duals};
use crate::simd::{LANES, Lanes};

/// The lane that helps to rank labels. Its duals are high, so it rewards saving range.
pub(super) const GUIDE: usize = 1;
/// What each lane adds to a dual, as a share of the class's mean window.
const TILTS: Lanes = Lanes([0.0, 0.02, -0.01, 0.005, -0.03, 0.06, 0.2, -0.08]);
/// The lanes that follow the scarce duals once there are some, and how far each goes toward them.
const TOWARD_SCARCE: [(usize, f64); 4] = [(GUIDE, 1.0), (3, 1.0 / 3.0), (5, 3.0), (6, 27.0)];

pub(super) struct SharedDuals<'a> {
    line: &'a Line,
    complete: &'a Network,
    /// The first lane, and the middle of the others.
    pub centre: Vec<f64>,
    /// Duals for a slightly smaller fleet. They tell apart labels that tie at the centre.
    pub scarce: Option<Vec<f64>>,
    pub duals: Vec<Lanes>,
    fleet_cost: Lanes,
    backward: Vec<Lanes>,
    selection: Selection,
}

impl<'a> SharedDuals<'a> {
    pub fn new(line: &'a Line, complete: &'a Network, centre: Vec<f64>) -> Self {
        Self {
            line,
            complete,
            centre,
            scarce: None,
            duals: Vec::new(),
            fleet_cost: Lanes::ZERO,
            backward: Vec::new(),
            selection: Selection::new(complete),
        }
    }

    /// Fills the lanes, and returns the loss that they prove. Wherever the duals came from, this
    /// is for the whole fleet on the complete network.
    pub fn spread(&mut self, mean_windows: &[f64]) -> f64 {
        self.duals = self
            .centre
            .iter()
            .zip(mean_windows)
            .map(|(&dual, &mean)| TILTS * mean + dual)
            .collect();
        for (dual, scarce) in self.duals.iter_mut().zip(self.scarce.iter().flatten()) {
            for (lane, distance) in TOWARD_SCARCE {
                dual[lane] = dual[0] + (scarce - dual[0]) * distance;
            }
        }
        self.fleet_cost = round_duals(
            &mut self.duals,
            self.line.counts().into_iter().map(Lanes::splat),
        );
        self.complete.backward(&self.duals, 0, &mut self.backward);
        (self.backward[0] - self.fleet_cost).largest().max(0.0)
    }

    /// The lanes for a certificate: all of them, or just one if that proves a loss above `cutoff`.
    pub fn written(&self, cutoff: f64) -> Vec<Vec<u64>> {
        let losses = self.backward[0] - self.fleet_cost;
        let best = losses.best_lane();
        let lanes = if losses[best] > cutoff {
            best..best + 1
        } else {
            0..LANES
        };
        lanes
            .map(|lane| self.duals.iter().map(|dual| dual[lane] as u64).collect())
            .collect()
    }

    /// A network that holds every plan that loses at most `ceiling`.
    pub fn reduced(&mut self, ceiling: f64) -> Network {
        self.selection.clear();
        self.selection.add(
            self.complete,
            &self.duals,
            &self.backward,
            self.fleet_cost + ceiling,
            Vote::Every,
        );
        self.selection.network(self.complete)
    }
}
