//! What a picture is made of. Coordinates are pixels, from the top left corner.

use std::fmt;

use crate::label::{FONT_SIZE, px};

/// Red, green and blue, as `0xrrggbb`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Colour(pub u32);

impl Colour {
    pub const WHITE: Self = Self(0xffffff);
    pub const INK: Self = Self(0x1f2933);
    pub const MUTED: Self = Self(0x52606d);

    pub fn channels(self) -> [f64; 3] {
        [16, 8, 0].map(|shift| f64::from((self.0 >> shift) & 0xff))
    }

    /// The colour at this strength on white. Some publishers refuse real transparency.
    pub fn tint(self, strength: f64) -> Self {
        let mixed = |channel: f64| (255.0 - (255.0 - channel) * strength) as u32;
        Self((self.channels().into_iter()).fold(0, |rgb, channel| rgb << 8 | mixed(channel)))
    }
}

impl fmt::Display for Colour {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "#{:06x}", self.0)
    }
}

#[derive(Clone, Debug)]
pub enum Mark {
    Shape(Shape),
    Text(Text),
    /// The marks that stand for one series of data.
    Series(Vec<Mark>),
}

#[derive(Clone, Debug)]
pub struct Shape {
    /// In SVG's notation, with only the commands M, L, H, V, C and Z, in either case.
    pub(super) path: String,
    pub(super) fill: Option<Colour>,
    /// With its width.
    pub(super) stroke: Option<(Colour, f64)>,
    pub(super) dashes: Option<&'static str>,
    pub(super) tooltip: Option<String>,
}

impl Shape {
    pub fn filled(path: impl Into<String>, colour: Colour) -> Self {
        Self {
            path: path.into(),
            fill: Some(colour),
            stroke: None,
            dashes: None,
            tooltip: None,
        }
    }

    pub fn line(path: impl Into<String>, colour: Colour, width: f64) -> Self {
        Self {
            fill: None,
            ..Self::filled(path, colour).outlined(colour, width)
        }
    }

    pub fn outlined(mut self, colour: Colour, width: f64) -> Self {
        self.stroke = Some((colour, width));
        self
    }

    /// The lengths of dashes and gaps in turn, with spaces between.
    pub fn dashed(mut self, dashes: Option<&'static str>) -> Self {
        self.dashes = dashes;
        self
    }

    pub fn tooltip(mut self, text: String) -> Self {
        self.tooltip = Some(text);
        self
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Anchor {
    Start,
    Middle,
    End,
}

/// One line of text, placed by its baseline.
#[derive(Clone, Debug)]
pub struct Text {
    pub(super) x: f64,
    pub(super) y: f64,
    pub(super) text: String,
    pub(super) anchor: Anchor,
    pub(super) size: f64,
    pub(super) colour: Colour,
    pub(super) bold: bool,
    pub(super) upright: bool,
}

impl Text {
    pub fn starting(x: f64, y: f64, text: impl Into<String>) -> Self {
        Self {
            x: px(x),
            y: px(y),
            text: text.into(),
            anchor: Anchor::Start,
            size: FONT_SIZE,
            colour: Colour::INK,
            bold: false,
            upright: false,
        }
    }

    pub fn centred(x: f64, y: f64, text: impl Into<String>) -> Self {
        Self {
            anchor: Anchor::Middle,
            ..Self::starting(x, y, text)
        }
    }

    pub fn ending(x: f64, y: f64, text: impl Into<String>) -> Self {
        Self {
            anchor: Anchor::End,
            ..Self::starting(x, y, text)
        }
    }

    pub fn coloured(self, colour: Colour) -> Self {
        Self { colour, ..self }
    }

    pub fn muted(self) -> Self {
        self.coloured(Colour::MUTED)
    }

    pub fn sized(self, size: f64) -> Self {
        Self { size, ..self }
    }

    pub fn bold(self) -> Self {
        Self { bold: true, ..self }
    }

    /// Turned to read upwards.
    pub fn upright(self) -> Self {
        Self {
            upright: true,
            ..self
        }
    }
}

impl From<Shape> for Mark {
    fn from(shape: Shape) -> Self {
        Self::Shape(shape)
    }
}

impl From<Text> for Mark {
    fn from(text: Text) -> Self {
        Self::Text(text)
    }
}

/// A rectangle as part of a path, which takes far fewer bytes than an element of its own.
pub fn box_path(x: f64, y: f64, width: f64, height: f64) -> String {
    if height <= 0.0 {
        return String::new();
    }
    let [x, y, width, height] = [x, y, width, height].map(px);
    format!("M{x} {y}h{width}v{height}h{}z", -width)
}

/// A circle as part of a path: four cubic curves.
pub fn circle_path(x: f64, y: f64, radius: f64) -> String {
    let (r, near) = (px(radius), px(0.5523 * radius));
    let far = px(r - near);
    format!(
        "M{} {}c0-{near} {far}-{r} {r}-{r}c{near} 0 {r} {far} {r} {r}c0 {near}-{far} {r}-{r} {r}c-{near} 0-{r}-{far}-{r}-{r}z",
        px(x - r),
        px(y)
    )
}
