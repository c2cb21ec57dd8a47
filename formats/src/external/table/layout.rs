//! Infers the layout of a text table from the lines up to its first row of numbers.

use std::cmp::Reverse;

use anyhow::{Context, Result, bail};

use super::cells::{self, Line};
use super::columns::{Column, Columns};
use super::separator::Separator;
use super::{ecsv, unit_rows};
use crate::text::parse_localised_number;

pub struct Layout {
    pub separator: Separator,
    pub columns: Columns,
    /// The cells of the header row, if the columns come from one.
    pub header: Vec<String>,
    /// For each cell of an ECSV row, whether it expands to three columns.
    pub is_vector: Vec<bool>,
    /// The number of the first line that must hold a particle.
    pub first_row: usize,
    pub count: Option<CountLine>,
    /// Messages for the user about what was skipped or overruled.
    pub log_messages: Vec<String>,
}

/// GalactICS and NEMO open a table with a line `N time` or `N`.
pub struct CountLine {
    pub line: usize,
    pub particle_count: usize,
}

impl Layout {
    pub fn find(text: &str, user_columns: Option<&Columns>) -> Result<Self> {
        let mut layout = match ecsv::Header::parse(cells::iter_lines(text, 1))? {
            Some(header) => Self::from_ecsv(text, &header, user_columns)?,
            None => Self::infer(text, user_columns)?,
        };
        if let Some(user_columns) = user_columns.filter(|user_columns| user_columns.kinds == layout.columns.kinds) {
            let units = layout.columns.units.iter_mut().zip(&user_columns.units);
            units
                .filter(|(_, user_unit)| !user_unit.is_empty())
                .for_each(|(unit, user_unit)| unit.clone_from(user_unit));
        }
        Ok(layout)
    }

    fn from_ecsv(text: &str, ecsv: &ecsv::Header, user_columns: Option<&Columns>) -> Result<Self> {
        let line =
            cells::iter_lines(text, 1).find(|line| !line.is_comment).context("the table has no row of column names")?;
        let separator = ecsv.separator();
        let header = Vec::from_iter(line.split_cells(separator).into_iter().map(String::from));
        let (mut columns, names) = ecsv.make_columns(&header);
        let (count, name_list) = (names.len(), names.join(", "));
        if let Err(error) = columns.require(&Column::POINT_MASS) {
            let user_columns = user_columns.filter(|user_columns| user_columns.kinds.len() == count);
            let format_hint = || format!("{error}; name its {count} ECSV columns ({name_list:.200}) with --columns");
            columns.kinds.clone_from(&user_columns.with_context(format_hint)?.kinds);
        }
        let (log_messages, is_vector) = (list_skipped_columns(&names, &columns), ecsv.find_vectors(&header));
        let mut layout =
            Self { separator, columns, header, is_vector, first_row: line.number + 1, count: None, log_messages };
        layout.log_overruled_columns(user_columns);
        Ok(layout)
    }

    fn log_overruled_columns(&mut self, user_columns: Option<&Columns>) {
        if !self.header.is_empty() && user_columns.is_some_and(|user_columns| user_columns.kinds != self.columns.kinds)
        {
            self.log_messages
                .push(format!("its header row gives the columns {}, which overrules --columns", self.columns));
        }
    }

    /// Infers the layout of a table without an ECSV header.
    fn infer(text: &str, user_columns: Option<&Columns>) -> Result<Self> {
        let first_row = cells::iter_lines(text, 1)
            .find(is_row)
            .context("the table has no row of numbers with mass and position")?;
        let preamble: Vec<_> = cells::iter_lines(text, 1).take_while(|line| line.number < first_row.number).collect();
        // A comment has no fixed syntax, so it is the last resort, and its column count must match the rows.
        let find_in_comment = || {
            let mut headers = preamble.iter().rev().filter_map(|line| Self::from_header(line, &first_row));
            headers.find(|layout| layout.columns.kinds.len() == first_row.split_cells(layout.separator).len())
        };
        let header_layout =
            preamble.iter().filter(|line| !line.is_comment).find_map(|line| Self::from_header(line, &first_row));
        // A header with units may have unknown names, as in `x (kpc), ..., U (km/s)`. Then --columns takes precedence.
        let header_layout = header_layout.filter(|inferred| {
            !inferred.columns.has_units()
                || user_columns.is_none_or(|user_columns| {
                    user_columns.kinds == inferred.columns.kinds || inferred.columns.kinds.iter().all(Option::is_some)
                })
        });
        let Some(mut layout) =
            header_layout.or_else(|| Some(Self::from_columns(user_columns?, &first_row))).or_else(find_in_comment)
        else {
            bail!(
                "no header row above line {} names the columns m, x, y and z; add one, or name the {} columns as in \
                 --columns m,x,y,z,vx,vy,vz",
                first_row.number,
                first_row.split_cells(choose_separator(&first_row)).len()
            );
        };

        layout.log_overruled_columns(user_columns);
        let header_line = layout.first_row - usize::from(!layout.header.is_empty());
        for line in preamble.iter().filter(|line| !line.is_comment && line.number < header_line) {
            match parse_count_line(line) {
                Some(count) if layout.count.is_none() => layout.count = Some(count),
                // Skipping a corrupt first row would silently lose a particle.
                _ if layout.header.is_empty() && starts_with_number(line) => {
                    layout.first_row = line.number;
                    break;
                }
                _ => layout.log_messages.push(format!("skipped line {}, `{:.60}`", line.number, line.content.trim())),
            }
        }
        if !layout.header.is_empty() {
            layout.read_units(text, &preamble);
            layout.skip_index_column(text, &preamble);
        }
        Ok(layout)
    }

    /// Reads the unit rows below the column names, and advances `first_row` past them.
    fn read_units(&mut self, text: &str, preamble: &[Line]) {
        let rule =
            text.lines().take(preamble.last().map_or(0, |line| line.number + 1)).find(|line| cells::is_rule(line));
        let line_after_names = self.first_row;
        for line in preamble.iter().filter(|line| line.number >= line_after_names) {
            let mut line = *line;
            // IPAC frames its header, and not its numbers.
            let separator = if line.is_framed() { Separator::Character(b'|') } else { self.separator };
            if separator != self.separator {
                line.content = line.content.trim_start().trim_start_matches('|');
            }
            if unit_rows::read_row(&mut self.columns, &line, separator, rule) {
                self.first_row = line.number + 1;
            } else if !line.is_comment {
                break;
            }
        }
    }

    /// Skips the 0-based row index that pandas prints in a column without a name.
    fn skip_index_column(&mut self, text: &str, preamble: &[Line]) {
        let rows = cells::iter_lines(text, 1).filter(|line| !line.is_comment && line.number >= self.first_row);
        let is_numbered = |(line, number): (Line, &str)| {
            let cells = line.split_cells(self.separator);
            cells.len() == self.header.len() + 1 && cells[0] == number
        };
        let is_indented = preamble.last().is_some_and(|names| names.content.starts_with(' '));
        if is_indented && rows.zip(["0", "1"]).filter(|pair| is_numbered(*pair)).count() == 2 {
            self.columns.skip_first();
        }
    }

    fn from_columns(columns: &Columns, first_row: &Line) -> Self {
        let (separator, mut columns) = (choose_separator(first_row), columns.clone());
        // An empty cell precedes the first bar of a frame.
        if first_row.is_framed() && first_row.split_cells(separator).len() > columns.kinds.len() {
            columns.skip_first();
        }
        Self {
            separator,
            columns,
            header: Vec::new(),
            is_vector: Vec::new(),
            first_row: first_row.number,
            count: None,
            log_messages: Vec::new(),
        }
    }

    /// The layout that `line` gives, if it is a header row.
    fn from_header(line: &Line, first_row: &Line) -> Option<Self> {
        // Between blanks, `[Fe/H]` may be a column name instead of a unit. The cell count of `first_row` decides.
        let candidates = Separator::ALL.into_iter().flat_map(|separator| {
            [line.split_headings(separator), line.split_cells(separator).into_iter().map(String::from).collect()]
                .map(|header| (separator, header))
        });
        let (mut separator, mut header) = candidates
            .filter(|(_, header)| Columns::from_header(header).require(&Column::POINT_MASS).is_ok())
            .min_by_key(|(separator, header)| header.len() != first_row.split_cells(*separator).len())?;
        if separator == Separator::Character(b'|') && line.is_framed() && first_row.split_cells(separator).len() == 1 {
            header.remove(0);
            separator = Separator::Blanks;
        }
        let columns = Columns::from_header(&header);
        let log_messages = list_skipped_columns(&header, &columns);
        Some(Self {
            separator,
            columns,
            header,
            is_vector: Vec::new(),
            first_row: line.number + 1,
            count: None,
            log_messages,
        })
    }
}

fn list_skipped_columns(names: &[String], columns: &Columns) -> Vec<String> {
    let unknown = names.iter().zip(&columns.kinds).filter(|(name, column)| column.is_none() && !name.is_empty());
    unknown.map(|(name, _)| format!("skipped the column `{name:.40}`")).collect()
}

fn count_numbers(line: &Line, separator: Separator) -> usize {
    line.split_cells(separator).into_iter().filter_map(parse_localised_number).count()
}

/// The separator that yields the most numbers, and the fewest other cells.
fn choose_separator(line: &Line) -> Separator {
    let compute_score =
        |separator: &Separator| (count_numbers(line, *separator), Reverse(line.split_cells(*separator).len()));
    Separator::ALL.into_iter().max_by_key(compute_score).unwrap_or(Separator::Blanks)
}

/// Whether `line` is mostly numbers, and has enough of them for a particle with one invalid value.
fn is_row(line: &Line) -> bool {
    let separator = choose_separator(line);
    let number_count = count_numbers(line, separator);
    let is_sentence = separator == Separator::Blanks && 2 * number_count < line.split_cells(separator).len();
    !line.is_comment && number_count >= Column::POINT_MASS.len() - 1 && (!is_sentence || starts_with_number(line))
}

fn starts_with_number(line: &Line) -> bool {
    line.split_cells(choose_separator(line)).first().is_some_and(|cell| parse_localised_number(cell).is_some())
}

fn parse_count_line(line: &Line) -> Option<CountLine> {
    let particle_count = match line.split_cells(choose_separator(line))[..] {
        [count] => count.parse().ok()?,
        [count, time] => parse_localised_number(time).and(count.parse().ok())?,
        _ => return None,
    };
    Some(CountLine { line: line.number, particle_count })
}
