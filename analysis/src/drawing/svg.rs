//! A picture as SVG. The template escapes all text.

use maud::{Markup, html};

use super::marks::{Anchor, Colour, Mark, Shape, Text};
use super::picture::Picture;
use crate::label::{FONT_SIZE, px};

impl Picture {
    /// An `<svg>` element. It has no ids, classes or style sheet, so it stands alone or in a page with others.
    pub fn svg(&self) -> String {
        let height = px(self.height);
        let svg = html! {
            svg xmlns="http://www.w3.org/2000/svg" width=(self.width) height=(height)
                viewBox={ "0 0 " (self.width) " " (height) } role="img" aria-label=(self.name)
                font-family="Helvetica, Arial, sans-serif" font-size=(FONT_SIZE) fill=(Colour::INK)
                stroke-linejoin="round" {
                rect width="100%" height="100%" fill=(Colour::WHITE) {}
                @for line in &self.heading { (text(line)) }
                (marks(&self.marks))
            }
        };
        svg.into_string()
    }
}

fn marks(list: &[Mark]) -> Markup {
    html! {
        @for mark in list {
            @match mark {
                Mark::Shape(it) => { @if !it.path.is_empty() { (shape(it)) } }
                Mark::Text(it) => { (text(it)) }
                Mark::Series(parts) => { g data-series="" { (marks(parts)) } }
            }
        }
    }
}

fn shape(shape: &Shape) -> Markup {
    let fill = shape.fill.map_or("none".to_owned(), |it| it.to_string());
    let (stroke, width) = shape.stroke.unzip();
    html! {
        path d=(shape.path) fill=(fill) stroke=[stroke] stroke-width=[width] stroke-dasharray=[shape.dashes] {
            @if let Some(tooltip) = &shape.tooltip { title { (tooltip) } }
        }
    }
}

fn text(text: &Text) -> Markup {
    let anchor = match text.anchor {
        Anchor::Start => None,
        Anchor::Middle => Some("middle"),
        Anchor::End => Some("end"),
    };
    let turn = (text.upright).then(|| format!("rotate(-90 {} {})", text.x, text.y));
    html! {
        text x=(text.x) y=(text.y) text-anchor=[anchor] transform=[turn]
            font-size=[(text.size != FONT_SIZE).then_some(text.size)] font-weight=[text.bold.then_some("bold")]
            fill=[(text.colour != Colour::INK).then_some(text.colour)] { (text.text) }
    }
}
