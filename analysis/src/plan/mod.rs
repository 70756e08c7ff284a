//! A plan as people read it: as text, and as a picture.

mod bars;
mod lanes;
mod paint;
mod scale;
mod svg;
mod text;
mod view;

pub use view::PlanView;
