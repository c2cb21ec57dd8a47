//! Text tables with one particle in each row.

mod cells;
mod columns;
mod ecsv;
mod layout;
mod scales;
mod separator;
#[cfg(test)]
mod tests;
mod unit_names;
mod unit_rows;

use std::io::Read;

use anyhow::{Context, Result, ensure};
use cells::{Line, NumberParser};
use columns::Column;
pub use columns::Columns;
use layout::{CountLine, Layout};

use super::{CheckCount, ColumnUnits, ExternalFile, FileUnits, Row, ThermalQuantity, part_type, to_exact_id};
use crate::text;

/// Formats `rows`, whose thermal state must be the internal energy, as CSV. Every number round-trips exactly.
pub fn write(rows: &[Row]) -> String {
    let lines = rows.iter().map(|Row { part_type, id, mass, position, velocity, thermal_state: heat, .. }| {
        let numbers = [&[*mass][..], &position.to_array(), &velocity.to_array(), &[*heat]].concat();
        let numbers = Vec::from_iter(numbers.iter().map(|number| format!("{number:?}")));
        format!("{},{},{part_type}\n", numbers.join(","), id.unwrap_or_default())
    });
    std::iter::once("m,x,y,z,vx,vy,vz,u,id,part_type\n".into()).chain(lines).collect()
}

/// Reads a table. `columns` is for one that has no header row.
pub fn read(file: impl Read, columns: Option<&Columns>, check_count: CheckCount) -> Result<ExternalFile> {
    let mut reader = None;
    text::for_each_chunk(file, |chunk| {
        let reader = match &mut reader {
            Some(reader) => reader,
            None => reader.insert(Reader::new(chunk, columns)?),
        };
        reader.add_rows(chunk)?;
        check_count(reader.rows.len() as u64)
    })?;
    reader.context("the file is empty")?.finish()
}

struct Reader {
    layout: Layout,
    units: ColumnUnits,
    /// For each column, the factor that converts its values to `units`.
    factors: Vec<f64>,
    numbers: NumberParser,
    rows: Vec<Row>,
    next_line: usize,
}

impl Reader {
    fn new(first_chunk: &str, columns: Option<&Columns>) -> Result<Self> {
        let mut layout = Layout::find(first_chunk, columns)?;
        layout.columns.check()?;
        let (units, factors) = scales::resolve_units(&mut layout.columns, &mut layout.log_messages)?;
        Ok(Self { layout, units, factors, numbers: NumberParser::default(), rows: Vec::new(), next_line: 1 })
    }

    fn add_rows(&mut self, chunk: &str) -> Result<()> {
        let Self { layout, factors, numbers, .. } = self;
        for line in cells::iter_lines(chunk, self.next_line).filter(|line| line.number >= layout.first_row) {
            if line.is_comment {
                let other = Columns::from_header(&line.split_headings(layout.separator));
                let has_other_units =
                    other.kinds == layout.columns.kinds && other.has_units() && other != layout.columns;
                ensure!(
                    !has_other_units,
                    "line {} names the columns again, with other units; split the table there",
                    line.number
                );
                continue;
            }
            match read_row(&line, layout, factors, numbers) {
                Ok(row) => self.rows.push(row),
                // Concatenated tables repeat their header.
                Err(_) if line.split_headings(layout.separator) == layout.header => {}
                Err(error) => return Err(error.context(format!("line {}", line.number))),
            }
        }
        self.next_line += chunk.lines().count();
        Ok(())
    }

    fn finish(self) -> Result<ExternalFile> {
        let Self {
            layout: Layout { separator, columns, count, log_messages, .. },
            units: column_units,
            numbers,
            rows,
            ..
        } = self;
        numbers.check_decimal_mark(separator)?;
        if let Some(CountLine { line, particle_count }) = count {
            ensure!(
                particle_count == rows.len(),
                "line {line} announces {particle_count} particles, but {} follow",
                rows.len()
            );
        }
        let has_velocities = columns.require(&Column::VELOCITY).is_ok();
        let thermal_quantity = columns.has(Column::InternalEnergy).then_some(ThermalQuantity::Energy);
        let ColumnUnits { length, mass, velocity, energy, .. } = column_units;
        let needs_velocity = Column::VELOCITY.iter().any(|column| columns.has(*column))
            || (thermal_quantity.is_some() && energy.is_none());
        let is_complete = length.is_some() && mass.is_some() && (velocity.is_some() || !needs_velocity);
        let units = is_complete.then(|| column_units.with_defaults(FileUnits::CODE));
        Ok(ExternalFile {
            rows,
            has_velocities,
            thermal_quantity,
            units,
            column_units,
            log_messages,
            ..ExternalFile::default()
        })
    }
}

fn read_row(line: &Line, layout: &Layout, factors: &[f64], numbers: &mut NumberParser) -> Result<Row> {
    let (columns, mut cells) = (&layout.columns, line.split_cells(layout.separator));
    let vector_count = layout.is_vector.iter().filter(|is_vector| **is_vector).count();
    if vector_count > 0 {
        cells = ecsv::expand_vectors(&cells, &layout.is_vector)?;
    }
    // A row may end in empty cells, but only where a separator shows that no other cell has dropped out.
    let expected = columns.kinds.len();
    ensure!(
        cells.len() == expected
            || (cells.len()..=line.count_cells(layout.separator) + 2 * vector_count).contains(&expected),
        "expected {expected} values ({columns}), but found {}",
        cells.len()
    );

    let part_type = if columns.has(Column::InternalEnergy) { part_type::GAS } else { part_type::DISK };
    let mut row = Row { part_type, ..Row::default() };
    for (index, column) in columns.kinds.iter().enumerate() {
        let (Some(column), cell) = (*column, cells.get(index).copied().unwrap_or_default()) else { continue };
        let value = match column {
            // Tables of several types leave these cells empty, or write NaN, for particles without the quantity.
            Column::Age | Column::Metallicity if cell.is_empty() || cell.eq_ignore_ascii_case("nan") => 0.0,
            // Ages and metallicities are optional. NaN makes `ExternalFile::validate` discard the column, with a
            // message.
            Column::Age | Column::Metallicity => numbers.parse(line.number, cell).unwrap_or(f64::NAN),
            _ => {
                factors[index]
                    * numbers.parse(line.number, cell).with_context(|| format!("column {}", column.name()))?
            }
        };
        match column {
            Column::Id => row.id = parse_id(cell, value),
            Column::Mass => row.mass = value,
            Column::X => row.position.x = value,
            Column::Y => row.position.y = value,
            Column::Z => row.position.z = value,
            Column::Vx => row.velocity.x = value,
            Column::Vy => row.velocity.y = value,
            Column::Vz => row.velocity.z = value,
            Column::InternalEnergy => row.thermal_state = value,
            Column::Age => row.age = value,
            Column::Metallicity => row.metallicity = value,
            Column::PartType => {
                let number = parse_id(cell, value).and_then(|number| number.try_into().ok());
                row.part_type =
                    number.with_context(|| format!("column part_type: `{cell:.40}` is not a Gadget type"))?;
            }
        }
    }
    ensure!(row.mass >= 0.0, "the mass {} is negative", row.mass);
    ensure!(row.thermal_state >= 0.0, "the internal energy {} is negative", row.thermal_state);
    Ok(row)
}

/// Parses an ID from `cell`, since the float `value` may have lost digits.
fn parse_id(cell: &str, value: f64) -> Option<u64> {
    cell.parse().ok().or(to_exact_id(value))
}
