//! A table of text, rendered for a terminal, Markdown, LaTeX or HTML. Every cell is escaped here.

use std::ops::Range;

use comfy_table::{CellAlignment, ContentLineStyle, LineStyle, TableStyle};
use maud::{Markup, html};

use mpscl_formats::text::{printable, wrap};

/// Names and figures in columns, with notes below. The text is as given, and is escaped when rendered.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Table {
    /// The title of each column.
    pub header: Vec<String>,
    /// How many columns, from the left, hold names. The others hold figures, aligned right.
    pub name_columns: usize,
    /// Each has a cell for every column.
    pub rows: Vec<Vec<String>>,
    /// Sentences to stand below it.
    pub notes: Vec<String>,
}

impl Table {
    /// A table with no notes.
    pub fn new(header: &[&str], name_columns: usize, rows: Vec<Vec<String>>) -> Self {
        Self {
            header: header.iter().map(|&title| title.to_owned()).collect(),
            name_columns,
            rows,
            notes: Vec::new(),
        }
    }

    /// A cell's text, or a dash where it has none.
    pub(crate) fn cell(text: Option<String>) -> String {
        text.filter(|text| !text.is_empty())
            .unwrap_or_else(|| "–".to_owned())
    }

    /// Aligned columns, however wide.
    pub fn text(&self) -> String {
        self.text_within(usize::MAX)
    }

    /// Figures that do not fit `width` go on in another block below, beside the same names.
    /// Notes wrap between words.
    pub fn text_within(&self, width: usize) -> String {
        let mut blocks = Vec::new();
        let mut first = self.name_columns;
        loop {
            let last = self.header.len();
            let mut wider = (last.min(first + 1)..=last)
                .rev()
                .map(|end| (end, self.block(first..end)));
            let (end, block) = wider
                .find(|(end, block)| {
                    *end <= first + 1 || block.lines().all(|line| line.chars().count() <= width)
                })
                .expect("one figure always fits");
            blocks.push(block);
            first = end;
            if first == last {
                break;
            }
        }
        if !self.notes.is_empty() {
            let notes: Vec<_> = self
                .notes
                .iter()
                .map(|note| wrap(&printable(note), width))
                .collect();
            blocks.push(notes.join("\n"));
        }
        blocks.join("\n\n") + "\n"
    }

    /// The names, and some columns of figures.
    fn block(&self, figures: Range<usize>) -> String {
        let cells = |row: &Vec<String>| -> Vec<String> {
            let shown = row[..self.name_columns].iter().chain(&row[figures.clone()]);
            shown.map(|cell| printable(cell).into_owned()).collect()
        };
        let style = TableStyle::new()
            .header_lines(ContentLineStyle::none().junction(' '))
            .header_separator(LineStyle::none().fill('─').junction(' '))
            .content_lines(ContentLineStyle::none().junction(' '));
        let mut table = comfy_table::Table::new();
        table.load_style(style).set_header(cells(&self.header));
        table.add_rows(self.rows.iter().map(cells));
        for (index, column) in table.column_iter_mut().enumerate() {
            if index < self.name_columns {
                column.set_padding((0, 1));
            } else {
                column.set_padding((u16::from(index > self.name_columns), 0));
                column.set_cell_alignment(CellAlignment::Right);
            }
        }
        table.trim_fmt()
    }

    /// A pipe table, with the notes as paragraphs.
    pub fn markdown(&self) -> String {
        let line = |cells: &Vec<String>| format!("| {} |\n", joined(cells, markdown, " | "));
        let rule = self.alignments(" --- |", " ---: |");
        let rows: String = self.rows.iter().map(line).collect();
        let notes: String = self
            .notes
            .iter()
            .map(|note| format!("\n{}\n", markdown(note)))
            .collect();
        format!("{}|{rule}\n{rows}{notes}", line(&self.header))
    }

    /// A `tabular` that needs the `booktabs` package, with the notes as comments.
    pub fn latex(&self) -> String {
        let line = |cells: &Vec<String>| format!("{} \\\\\n", joined(cells, latex, " & "));
        let rows: String = self.rows.iter().map(line).collect();
        // TeX reads ^^M as the end of a line, even in a comment under some catcodes.
        let comment = |note: &String| format!("% {}\n", printable(note).replace("^^", "^ ^"));
        let notes: String = self.notes.iter().map(comment).collect();
        format!(
            "% Needs \\usepackage{{booktabs}}.\n\\begin{{tabular}}{{{}}}\n\\toprule\n{}\\midrule\n{rows}\\bottomrule\n\\end{{tabular}}\n{notes}",
            self.alignments("l", "r"),
            line(&self.header)
        )
    }

    /// `swatches` are the CSS of marks to put before the last name of each row, as far as they reach.
    pub(crate) fn html(&self, swatches: &[String]) -> Markup {
        let class = |column: usize| (column >= self.name_columns).then_some("figure");
        html! {
            .table { table {
                thead { tr { @for (column, title) in self.header.iter().enumerate() { th class=[class(column)] { (printable(title)) } } } }
                tbody { @for (index, row) in self.rows.iter().enumerate() {
                    tr { @for (column, cell) in row.iter().enumerate() {
                        td class=[class(column)] data-title=(printable(&self.header[column])) {
                            @if let Some(swatch) = swatches.get(index).filter(|_| column + 1 == self.name_columns) {
                                span.swatch style=(swatch) {}
                            }
                            (printable(cell))
                        }
                    } }
                } }
            } }
            @if !self.notes.is_empty() { ul.notes { @for note in &self.notes { li { (printable(note)) } } } }
        }
    }

    fn alignments(&self, left: &str, right: &str) -> String {
        left.repeat(self.name_columns) + &right.repeat(self.header.len() - self.name_columns)
    }
}

fn joined(cells: &[String], escape: fn(&str) -> String, separator: &str) -> String {
    cells
        .iter()
        .map(|cell| escape(cell))
        .collect::<Vec<_>>()
        .join(separator)
}

fn markdown(text: &str) -> String {
    let mut escaped = String::new();
    for c in printable(text).chars() {
        match c {
            '<' => escaped.push_str("&lt;"),
            '>' => escaped.push_str("&gt;"),
            '&' => escaped.push_str("&amp;"),
            '\\' | '`' | '*' | '_' | '[' | ']' | '|' | '~' | '$' | '#' => escaped.extend(['\\', c]),
            _ => escaped.push(c),
        }
    }
    escaped
}

fn latex(text: &str) -> String {
    let mut escaped = String::new();
    let is_figure = text
        .trim_start_matches(['-', '+'])
        .starts_with(|c: char| c.is_ascii_digit());
    for c in printable(text).chars() {
        match c {
            '&' | '%' | '$' | '#' | '_' | '{' | '}' => escaped.extend(['\\', c]),
            // After a row's end these two would be read as arguments of `\\`.
            '[' | '*' => escaped.extend(['{', c, '}']),
            '\\' => escaped.push_str("\\textbackslash{}"),
            '~' => escaped.push_str("\\textasciitilde{}"),
            '^' => escaped.push_str("\\textasciicircum{}"),
            '<' => escaped.push_str("\\textless{}"),
            '>' => escaped.push_str("\\textgreater{}"),
            '|' => escaped.push_str("\\textbar{}"),
            '-' if is_figure && (escaped.is_empty() || escaped.ends_with(' ')) => {
                escaped.push_str("$-$")
            }
            '±' => escaped.push_str("$\\pm$"),
            'µ' => escaped.push_str("$\\mu$"),
            '–' => escaped.push_str("--"),
            _ => escaped.push(c),
        }
    }
    escaped
}

#[cfg(test)]
mod tests {
    use super::*;

    fn table(name: &str) -> Table {
        Table {
            header: vec!["Algorithm".to_owned(), "Mean".to_owned()],
            name_columns: 1,
            rows: vec![vec![name.to_owned(), "1 ± 0".to_owned()]],
            notes: vec![format!("{name}\nfailed")],
        }
    }

    #[test]
    fn figures_too_wide_for_the_terminal_go_on_below() {
        let mut table = table("a");
        table.header.push("Max".to_owned());
        table.rows[0].push("2".to_owned());
        table.notes.clear();
        let words = |width| {
            let text = table.text_within(width).replace('─', "");
            text.split_whitespace().collect::<Vec<_>>().join(" ")
        };
        assert_eq!(words(80), "Algorithm Mean Max a 1 ± 0 2");
        for narrow in [1, 17] {
            assert_eq!(words(narrow), "Algorithm Mean a 1 ± 0 Algorithm Max a 2");
        }
    }

    #[test]
    fn a_name_stays_text_in_markdown() {
        assert_eq!(
            table("<b>a|b</b>").markdown(),
            "| Algorithm | Mean |\n| --- | ---: |\n| &lt;b&gt;a\\|b&lt;/b&gt; | 1 ± 0 |\n\n&lt;b&gt;a\\|b&lt;/b&gt;\\\\nfailed\n"
        );
    }

    #[test]
    fn a_name_stays_text_in_latex_and_a_note_stays_a_comment() {
        let latex = table("[\\input{x}&50%_").latex();
        assert!(
            latex.contains("\n{[}\\textbackslash{}input\\{x\\}\\&50\\%\\_ & 1 $\\pm$ 0 \\\\\n"),
            "{latex}"
        );
        assert!(latex.lines().last().unwrap().starts_with("% "));
    }

    #[test]
    fn a_name_stays_text_in_html_and_on_a_terminal() {
        assert!(!table("<b>x</b>").html(&[]).into_string().contains("<b>"));
        assert!(!table("\u{1b}[2J").text().contains('\u{1b}'));
    }
}
