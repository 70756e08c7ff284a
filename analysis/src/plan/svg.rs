//! Lays out a plan's picture: heading, weights, stretches and the line's axis.

use maud::{Markup, html};
use mpscl_model::Coverage;

use super::bars::{self, Bars};
use super::lanes::Lanes;
use super::paint::{COVERED, LEFT_OUT, MARGIN, box_path};
use super::scale::Scale;
use super::view::PlanView;
use crate::error::Error;
use crate::label::{self, FONT_SIZE, px};

const WIDTH: f64 = 960.0;
const TITLE_SIZE: f64 = 16.0;
const LEGEND_LINE: f64 = 74.0;
const BARS_TOP: f64 = 90.0;
const BARS_BASE: f64 = BARS_TOP + bars::HEIGHT;
const LANES_TOP: f64 = BARS_BASE + 12.0;

impl PlanView<'_> {
    /// An `<svg>` element of bounded size, which stands alone or in a page with others.
    pub fn svg(&self) -> Result<String, Error> {
        Ok(draw(self, &self.coverage()?).into_string())
    }
}

fn draw(plan: &PlanView, coverage: &Coverage) -> Markup {
    let lanes = Lanes {
        plan,
        stretches: plan.stretches(coverage),
    };
    let ends = plan
        .answer
        .plan
        .placements
        .iter()
        .flat_map(|placement| [placement.start, placement.end]);
    let left = MARGIN + lanes.name_width().clamp(64.0, 190.0) + 15.0;
    let scale = Scale::new(
        plan.instance().positions().iter().copied().chain(ends),
        left,
        WIDTH - 2.0 * MARGIN,
    );
    let bars = Bars::new(plan.instance(), &coverage.covered, &scale);
    let axis_line = LANES_TOP + lanes.height() + 6.0;
    let height = px(axis_line + 50.0);
    let room = WIDTH - 2.0 * MARGIN;
    let summary = format!(
        "{}: {} ({})",
        plan.summary(coverage),
        plan.answer.status,
        plan.algorithm
    );
    html! {
        svg xmlns="http://www.w3.org/2000/svg" width=(WIDTH) height=(height) viewBox={ "0 0 " (WIDTH) " " (height) }
            role="img" font-family="sans-serif" font-size=(FONT_SIZE) fill="#222" {
            title { "Plan for " (label::fit(plan.name, room)) }
            rect width=(WIDTH) height=(height) fill="#fff" {}
            text x=(MARGIN) y="28" font-size=(TITLE_SIZE) { (label::fit(plan.name, room * FONT_SIZE / TITLE_SIZE)) }
            text x=(MARGIN) y="48" { (label::fit(&summary, room)) }
            text x=(px(scale.left - 8.0)) y=(LEGEND_LINE) fill="#555" { (bars.title()) }
            @for (x, colour, meaning) in [(WIDTH - 190.0, COVERED, "covered"), (WIDTH - 96.0, LEFT_OUT, "left out")] {
                path d=(box_path(x, LEGEND_LINE - 10.0, 11.0, 11.0)) fill=(colour) {}
                text x=(x + 16.0) y=(LEGEND_LINE) { (meaning) }
            }
            (lanes.bands(&scale, BARS_TOP, LANES_TOP))
            (bars.draw(&scale, BARS_BASE))
            (lanes.draw(&scale, LANES_TOP))
            (axis(&scale, axis_line))
        }
    }
}

fn axis(scale: &Scale, y: f64) -> Markup {
    html! {
        path d={ "M" (px(scale.left - 8.0)) " " (px(y)) "H" (px(scale.right + 8.0)) } stroke="#222" {}
        @for (position, text) in scale.ticks() {
            @let x = scale.x(position);
            @let half = label::width(&text) / 2.0 + 2.0;
            path d={ "M" (px(x)) " " (px(y)) "v5" } stroke="#222" {}
            @if (half..WIDTH - half).contains(&x) {
                text x=(px(x)) y=(px(y + 19.0)) text-anchor="middle" { (text) }
            }
        }
        text x=(px(scale.left.midpoint(scale.right))) y=(px(y + 39.0)) text-anchor="middle" fill="#555" { "Position" }
    }
}
