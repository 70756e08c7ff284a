//! The colours and shapes that the parts of a plan's picture share.

use crate::label::px;

/// Okabe and Ito's blue and orange, which colour-blind readers tell apart.
pub const COVERED: &str = "#0072b2";
pub const LEFT_OUT: &str = "#e69f00";
pub const BAND: &str = "#e8f1f8";
pub const RULE: &str = "#ddd";
pub const MARGIN: f64 = 16.0;

/// A rectangle as part of a path, which takes far fewer bytes than an element of its own.
pub fn box_path(x: f64, y: f64, width: f64, height: f64) -> String {
    if height <= 0.0 {
        return String::new();
    }
    format!(
        "M{} {}h{}v{}h{}z",
        px(x),
        px(y),
        px(width),
        px(height),
        px(-width)
    )
}
