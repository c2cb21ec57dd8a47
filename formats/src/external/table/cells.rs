//! The lines of a text table, their cells, and the numbers in them.

use anyhow::{Context, Result, bail, ensure};

use super::columns::BRACKETS;
use super::separator::{BARS, Separator};
use crate::text;

const COMMENT_MARKS: [&str; 5] = ["#", "%", "!", "//", "\\"];

/// A spreadsheet's output for a failed formula. A row that starts with one is invalid data, not a comment.
const FORMULA_ERRORS: [&str; 6] = ["#N/A", "#DIV/0!", "#VALUE!", "#NUM!", "#REF!", "#NAME?"];

/// A non-blank line.
#[derive(Clone, Copy)]
pub struct Line<'a> {
    /// The 1-based line number, counting blank lines too.
    pub number: usize,
    /// The line without its comment mark, or without the comment at its end.
    pub content: &'a str,
    pub is_comment: bool,
}

/// Whether a line is a horizontal part of a frame, such as `|---|:--:|`, `+===+` or `----- -----`.
pub fn is_rule(line: &str) -> bool {
    let is_stroke = |character| matches!(character, '-' | '=' | '\u{2500}'..='\u{257f}');
    // A row such as `-,-,-,-` is one of missing values.
    line.chars().all(|character| is_stroke(character) || " \t|+:".contains(character))
        && (line.contains("--")
            || line.contains("==")
            || line.contains(":-")
            || line.contains("|-|")
            || !line.is_ascii())
}

/// The lines of `text`, numbered from `first_line_number`, except blank lines, rules and a spreadsheet's rows of empty
/// cells.
pub fn iter_lines(text: &str, first_line_number: usize) -> impl Iterator<Item = Line<'_>> + Clone {
    let is_filler = |character| character == '"' || Separator::ALL.iter().any(|separator| separator.matches(character));
    let has_content = move |line: &str| !line.chars().all(is_filler) && !is_rule(line);
    text.lines().zip(first_line_number..).filter(move |(line, _)| has_content(line)).map(|(line, number)| {
        let start = line.trim_start();
        let is_formula_error = FORMULA_ERRORS.iter().any(|error| start.starts_with(error));
        match COMMENT_MARKS.iter().find_map(|mark| start.strip_prefix(mark)) {
            Some(content) if !is_formula_error => Line { number, content, is_comment: true },
            _ => {
                let mut hash_offsets = line.match_indices('#').map(|(offset, _)| offset);
                let end = hash_offsets.find(|&offset| {
                    line[..offset].ends_with([' ', '\t']) && line[..offset].matches('"').count() % 2 == 0
                });
                // LaTeX ends a row with two backslashes.
                let content = &line[..end.unwrap_or(line.len())];
                Line { number, content: content.strip_suffix(r"\\").unwrap_or(content), is_comment: false }
            }
        }
    })
}

impl<'a> Line<'a> {
    /// Whether the line starts with the vertical bar of a frame.
    pub fn is_framed(&self) -> bool {
        self.content.trim_start().starts_with(BARS)
    }

    /// The cells, without quotes or padding, and without empty ones at the end.
    pub fn split_cells(&self, separator: Separator) -> Vec<&'a str> {
        let mut cells: Vec<_> = separator
            .split(self.content)
            .into_iter()
            .map(|cell| cell.trim().trim_matches(['"', '\'']).trim())
            .collect();
        while cells.pop_if(|cell| cell.is_empty()).is_some() {}
        cells
    }

    /// The cells of a line of the header. Between blanks, a unit in brackets belongs to the name before it.
    pub fn split_headings(&self, separator: Separator) -> Vec<String> {
        let mut headings = Vec::<String>::new();
        let mut open_brackets = 0_usize;
        for cell in self.split_cells(separator) {
            let (opening, closing) = (BRACKETS.map(|pair| pair.0), BRACKETS.map(|pair| pair.1));
            let follows_name = |last: &str| cell.starts_with(opening) && !last.ends_with(closing);
            let is_quotient = |last: &str| cell.starts_with('/') || last.ends_with('/');
            match headings.last_mut().filter(|_| separator == Separator::Blanks) {
                Some(last) if open_brackets > 0 || follows_name(last) || is_quotient(last) => {
                    *last += &format!(" {cell}")
                }
                _ => headings.push(cell.into()),
            }
            open_brackets =
                (open_brackets + cell.matches(opening).count()).saturating_sub(cell.matches(closing).count());
        }
        headings
    }

    /// The number of cells, including trailing empty ones.
    pub fn count_cells(&self, separator: Separator) -> usize {
        separator.split(self.content).len()
    }
}

/// Parses the numbers of one table, and checks that no comma or point in them is a thousands separator.
#[derive(Default)]
pub struct NumberParser {
    first_point: Option<(usize, String)>,
    first_comma: Option<(usize, String)>,
    has_decimal_comma: bool,
}

impl NumberParser {
    pub fn parse(&mut self, line: usize, cell: &str) -> Result<f64> {
        ensure!(!cell.is_empty(), "the value is missing");
        let value = text::parse_localised_number(cell).with_context(|| format!("`{cell:.40}` is not a number"))?;
        ensure!(value.is_finite(), "`{cell:.40}` is not a finite number");
        if cell.contains(',') {
            self.has_decimal_comma |= !text::may_group_thousands(cell);
            self.first_comma.get_or_insert_with(|| (line, cell.into()));
        } else if cell.contains('.') {
            self.first_point.get_or_insert_with(|| (line, cell.into()));
        }
        Ok(value)
    }

    /// Rejects mixed or ambiguous decimal marks. Call it after the last number is parsed.
    pub fn check_decimal_mark(&self, separator: Separator) -> Result<()> {
        let Some((line, cell)) = &self.first_comma else { return Ok(()) };
        if let Some((other_line, other)) = &self.first_point {
            bail!(
                "line {line}: `{cell}` has a comma, but `{other}` in line {other_line} has a point; use one decimal \
                 mark, and no thousands separators"
            );
        }
        // Spreadsheets separate by semicolons where the comma is the decimal mark.
        ensure!(
            self.has_decimal_comma || separator == Separator::Character(b';'),
            "line {line}: the comma in `{cell}` may mark decimals or thousands; write a decimal point, and no \
             thousands separators"
        );
        Ok(())
    }
}
