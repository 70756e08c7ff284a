//! A picture as a PDF of one page.
//!
//! Paths and one standard font take so little of the format that a crate for it would add more to
//! the build than it saves here.

use super::marks::{Anchor, Colour, Mark, Shape, Text};
use super::picture::Picture;

const POINTS_PER_PIXEL: f64 = 0.75;
/// Helvetica's widths from the space to the tilde, in thousandths of its size.
const WIDTHS: [u16; 95] = [
    278, 278, 355, 556, 556, 889, 667, 191, 333, 333, 389, 584, 278, 333, 278, 278, 556, 556, 556,
    556, 556, 556, 556, 556, 556, 556, 278, 278, 584, 584, 584, 556, 1015, 667, 667, 722, 722, 667,
    611, 778, 722, 278, 500, 667, 556, 833, 722, 778, 667, 778, 722, 667, 611, 722, 667, 944, 667,
    667, 611, 278, 278, 278, 469, 556, 333, 556, 556, 500, 556, 556, 278, 556, 556, 222, 222, 500,
    222, 833, 556, 556, 556, 556, 333, 500, 278, 556, 500, 722, 500, 500, 500, 334, 260, 334, 584,
];
/// Near enough for the letters beyond those.
const USUAL_WIDTH: u16 = 584;

impl Picture {
    /// A vector PDF without the title, for `\includegraphics`. Its font is Helvetica, in which a
    /// letter outside the Western European alphabets becomes a question mark.
    pub fn pdf(&self) -> String {
        let scale = POINTS_PER_PIXEL;
        let (width, height) = (self.width * scale, (self.height - self.top) * scale);
        let mut content = format!("{scale} 0 0 -{scale} 0 {:.2} cm 1 j\n", self.height * scale);
        paint(&self.marks, &mut content);
        let font = |name| {
            format!(
                "<< /Type /Font /Subtype /Type1 /BaseFont /{name} /Encoding /WinAnsiEncoding >>"
            )
        };
        file(&[
            "<< /Type /Catalog /Pages 2 0 R >>".to_owned(),
            "<< /Type /Pages /Kids [3 0 R] /Count 1 >>".to_owned(),
            format!(
                "<< /Type /Page /Parent 2 0 R /MediaBox [0 0 {width:.2} {height:.2}] /Contents 4 0 R \
                 /Resources << /Font << /Regular 5 0 R /Bold 6 0 R >> >> >>"
            ),
            format!(
                "<< /Length {} >>\nstream\n{content}\nendstream",
                content.len()
            ),
            font("Helvetica"),
            font("Helvetica-Bold"),
        ])
    }
}

/// The objects, numbered from 1, with the table of where each starts.
fn file(objects: &[String]) -> String {
    let (mut file, mut starts) = ("%PDF-1.4\n".to_owned(), String::new());
    for (number, object) in (1..).zip(objects) {
        starts += &format!("{:010} 00000 n \n", file.len());
        file += &format!("{number} 0 obj\n{object}\nendobj\n");
    }
    let (size, table) = (objects.len() + 1, file.len());
    format!(
        "{file}xref\n0 {size}\n0000000000 65535 f \n{starts}\
         trailer\n<< /Size {size} /Root 1 0 R >>\nstartxref\n{table}\n%%EOF\n"
    )
}

fn paint(marks: &[Mark], content: &mut String) {
    for mark in marks {
        match mark {
            Mark::Shape(it) if it.path.is_empty() => {}
            Mark::Shape(it) => *content += &shape(it),
            Mark::Text(it) => *content += &text(it),
            Mark::Series(parts) => paint(parts, content),
        }
    }
}

fn rgb(colour: Colour) -> String {
    let channels = colour.channels();
    channels.map(|it| format!("{:.3}", it / 255.0)).join(" ")
}

fn shape(shape: &Shape) -> String {
    let fill = shape.fill.map(|colour| format!("{} rg ", rgb(colour)));
    let dashes = shape.dashes.unwrap_or_default();
    let stroke = (shape.stroke)
        .map(|(colour, width)| format!("{} RG {width} w [{dashes}] 0 d ", rgb(colour)));
    let operator = match (&fill, &stroke) {
        (Some(_), Some(_)) => 'B',
        (Some(_), None) => 'f',
        (None, _) => 'S',
    };
    let state: String = fill.into_iter().chain(stroke).collect();
    format!("{state}\n{}{operator}\n", outline(&shape.path))
}

/// A path in SVG's notation as PDF's operators, which know only absolute coordinates.
fn outline(path: &str) -> String {
    let (mut pen, mut start) = ([0.0; 2], [0.0; 2]);
    let mut operators = String::new();
    let commands = path.matches(char::is_alphabetic);
    for (command, numbers) in commands.zip(path.split(char::is_alphabetic).skip(1)) {
        let numbers: Vec<f64> = (numbers.replace('-', " -").split_whitespace())
            .filter_map(|number| number.parse().ok())
            .collect();
        let kind = command.to_ascii_uppercase();
        let (size, operator) = match kind.as_str() {
            "Z" => {
                pen = start;
                operators += "h\n";
                continue;
            }
            "M" => (2, "m\n"),
            "H" | "V" => (1, "l\n"),
            "C" => (6, "c\n"),
            _ => (2, "l\n"),
        };
        for step in numbers.chunks_exact(size) {
            let [x, y] = if kind == command { [0.0; 2] } else { pen };
            for point in step.chunks(2) {
                pen = match kind.as_str() {
                    "H" => [x + point[0], pen[1]],
                    "V" => [pen[0], y + point[0]],
                    _ => [x + point[0], y + point[1]],
                };
                operators += &format!("{:.1} {:.1} ", pen[0], pen[1]);
            }
            operators += operator;
        }
        if kind == "M" {
            start = pen;
        }
    }
    operators
}

fn text(text: &Text) -> String {
    let codes: Vec<u8> = text.text.chars().map(win_ansi).collect();
    let width = |&code: &u8| *WIDTHS.get(usize::from(code - b' ')).unwrap_or(&USUAL_WIDTH);
    let width = codes.iter().map(width).map(f64::from).sum::<f64>() * text.size / 1000.0;
    let back = match text.anchor {
        Anchor::Start => 0.0,
        Anchor::Middle => width / 2.0,
        Anchor::End => width,
    };
    let (turn, x, y) = match text.upright {
        true => ("0 -1 -1 0", text.x, text.y + back),
        false => ("1 0 0 -1", text.x - back, text.y),
    };
    // In hexadecimal, no user's text can end the string.
    let hex: String = codes.iter().map(|code| format!("{code:02x}")).collect();
    let font = if text.bold { "Bold" } else { "Regular" };
    let (colour, size) = (rgb(text.colour), text.size);
    format!("BT {colour} rg /{font} {size} Tf {turn} {x:.1} {y:.1} Tm <{hex}> Tj ET\n")
}

fn win_ansi(c: char) -> u8 {
    match c {
        ' '..='~' | '\u{a0}'..='\u{ff}' => c as u8,
        '€' => 0x80,
        '…' => 0x85,
        '’' => 0x92,
        '–' => 0x96,
        _ => b'?',
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn relative_steps_become_absolute() {
        assert_eq!(
            outline("M1 2h3V-4l1-1-2 2zm1 1c1 0 2 1 2 2").replace(".0", ""),
            "1 2 m\n4 2 l\n4 -4 l\n5 -5 l\n3 -3 l\nh\n2 3 m\n3 3 4 4 4 5 c\n"
        );
    }

    #[test]
    fn a_pdf_has_no_title_and_its_table_finds_every_object() {
        let heading = vec![Text::starting(0.0, 20.0, "AAA")];
        let mut picture = Picture::new("name".to_owned(), 100.0, heading, 30.0);
        picture.add(Text::ending(50.0, 50.0, "é)道"));
        picture.height = 70.0;
        let pdf = picture.pdf();
        assert!(pdf.contains("[0 0 75.00 30.00]") && pdf.contains("<e9293f>"));
        assert!(!pdf.contains("414141"));
        let starts = pdf.lines().filter_map(|it| it.strip_suffix(" 00000 n "));
        for (number, start) in (1..=6).zip(starts.chain(["0"])) {
            assert!(pdf[start.parse().unwrap()..].starts_with(&format!("{number} 0 obj")));
        }
    }
}
