//! A plan as people read it: as text, and as a picture.

mod bars;
mod curve;
mod figures;
mod headline;
mod lanes;
mod left_out;
mod paint;
mod panel;
mod picture;
mod ring;
mod scale;
mod text;
mod verdict;
mod view;
mod wording;

pub use curve::CurveView;
pub use view::PlanView;
