//! The measures, colours and shapes that the parts of a plan's picture share.

use crate::drawing::Colour;
use crate::label::px;

pub const WIDTH: f64 = 960.0;
pub const MARGIN: f64 = 16.0;
/// A fixed sensor's stretch has no length, and must still show.
pub const LEAST_STRETCH: f64 = 3.0;

/// Okabe and Ito's blue, orange and green, which colour-blind readers tell apart.
pub const COVERED: Colour = Colour(0x0072b2);
pub const LEFT_OUT: Colour = Colour(0xe69f00);
pub const TURNAROUND: Colour = Colour(0x009e73);
pub const BAND: Colour = Colour(0xe8f1f8);
pub const ZONE: Colour = Colour(0xd3d8de);
pub const RULE: Colour = Colour(0xdddddd);

/// The mark of a required point, round its centre.
pub fn diamond(x: f64, y: f64) -> String {
    format!("M{} {}l3.5 4-3.5 4-3.5-4z", px(x), px(y - 4.0))
}

/// The mark of a turnaround, which points down at `y`.
pub fn wedge(x: f64, y: f64) -> String {
    format!("M{} {}l3-6h-6z", px(x), px(y))
}
