//! The eight price vectors that all labels share, and the network that they leave for a pass.

use crate::line::Line;
use crate::pricing::{Network, Selection, Vote, settle};
use crate::simd::Lanes;

/// The lane that helps to rank labels. Its prices are high, so it rewards saving range.
pub(super) const GUIDE: usize = 1;
/// What each lane adds to a price, as a share of the class's mean window.
const TILTS: Lanes = Lanes([0.0, 0.02, -0.01, 0.005, -0.03, 0.06, 0.2, -0.08]);
/// The lanes that follow the scarce prices once there are some, and how far each goes toward them.
const TOWARD_SCARCE: [(usize, f64); 4] = [(GUIDE, 1.0), (3, 1.0 / 3.0), (5, 3.0), (6, 27.0)];

pub(super) struct Tariff<'a> {
    line: &'a Line,
    complete: &'a Network,
    /// The first lane, and the middle of the others.
    pub centre: Vec<f64>,
    /// Prices for a slightly smaller fleet. They tell apart labels that tie at the centre.
    pub scarce: Option<Vec<f64>>,
    pub prices: Vec<Lanes>,
    fleet_price: Lanes,
    tails: Vec<Lanes>,
    selection: Selection,
}

impl<'a> Tariff<'a> {
    pub fn new(line: &'a Line, complete: &'a Network, centre: Vec<f64>) -> Self {
        Self {
            line,
            complete,
            centre,
            scarce: None,
            prices: Vec::new(),
            fleet_price: Lanes::ZERO,
            tails: Vec::new(),
            selection: Selection::new(complete),
        }
    }

    /// Fills the lanes, and returns the loss that they prove. Wherever the prices came from, this
    /// is for the whole fleet on the complete network.
    pub fn spread(&mut self, mean_windows: &[f64]) -> f64 {
        self.prices = self
            .centre
            .iter()
            .zip(mean_windows)
            .map(|(&price, &mean)| TILTS * mean + price)
            .collect();
        for (price, scarce) in self.prices.iter_mut().zip(self.scarce.iter().flatten()) {
            for (lane, distance) in TOWARD_SCARCE {
                price[lane] = price[0] + (scarce - price[0]) * distance;
            }
        }
        self.fleet_price = settle(
            &mut self.prices,
            self.line.counts().into_iter().map(Lanes::splat),
        );
        self.complete.tails(&self.prices, 0, &mut self.tails);
        (self.tails[0] - self.fleet_price).largest().max(0.0)
    }

    /// A network that holds every plan that loses at most `ceiling`.
    pub fn narrowed(&mut self, ceiling: f64) -> Network {
        self.selection.clear();
        self.selection.add(
            self.complete,
            &self.prices,
            &self.tails,
            self.fleet_price + ceiling,
            Vote::Every,
        );
        self.selection.network(self.complete)
    }
}
