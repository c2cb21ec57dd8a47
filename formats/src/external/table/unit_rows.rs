//! Reads units from a separate row below the column names.

use super::cells::Line;
use super::columns::{BRACKETS, Column, Columns};
use super::separator::Separator;
use super::unit_names;

/// The type names that astropy, IPAC and RDB tables put below the column names.
const TYPE_NAMES: [&str; 11] = ["float", "double", "real", "int", "uint", "long", "char", "str", "null", "N", "S"];

const NO_UNIT: &str = "-";

/// Sets the units of `columns` from a `line` between the names and the data. Returns false if `line` is not part of the
/// header.
///
/// `rule` is a line of dashes that shows the columns' widths.
pub fn read_row(columns: &mut Columns, line: &Line, separator: Separator, rule: Option<&str>) -> bool {
    // Between blanks, only the dashes show where a unit is missing or has a blank inside.
    let aligned = rule.filter(|_| separator == Separator::Blanks).map(|rule| split_at_rule(line.content, rule));
    let cells =
        aligned.filter(|cells| cells.len() == columns.kinds.len()).unwrap_or_else(|| line.split_headings(separator));
    if separator == Separator::Blanks && cells.len() != columns.kinds.len() {
        return false;
    }
    let is_type = |cell: &String| {
        let name = cell.trim_end_matches(|character: char| character.is_ascii_digit());
        cell.is_empty() || cell == NO_UNIT || TYPE_NAMES.contains(&name)
    };
    if cells.iter().all(is_type) {
        return true;
    }
    let units = Vec::from_iter(
        cells.iter().map(|cell| Some(strip_brackets(cell)).filter(|unit| *unit != NO_UNIT).unwrap_or_default()),
    );
    let dimensional_columns =
        columns.kinds.iter().zip(&units).filter(|(kind, _)| kind.is_some_and(|kind| kind.example_unit().is_some()));
    // A corrupt data row must not be accepted as a unit row.
    let is_number = |unit: &str| crate::text::parse_localised_number(unit).is_some();
    let is_unit_row = dimensional_columns.clone().any(|(_, unit)| unit_names::is_known(unit))
        && !dimensional_columns.clone().any(|(_, unit)| is_number(unit));
    // A comment is free text, so every cell must be a unit of the right dimension.
    let accepts_unit = |(kind, unit): (&Option<Column>, &&str)| kind.is_some_and(|kind| kind.accepts_unit(unit));
    let is_unit_row = is_unit_row
        && (!line.is_comment || (units.len() == columns.kinds.len() && dimensional_columns.clone().all(accepts_unit)));
    if is_unit_row {
        columns
            .units
            .iter_mut()
            .zip(units)
            .filter(|(column_unit, _)| column_unit.is_empty())
            .for_each(|(column_unit, unit)| *column_unit = unit.into());
    }
    is_unit_row
}

fn strip_brackets(cell: &str) -> &str {
    BRACKETS.iter().find_map(|(opening, closing)| cell.strip_prefix(*opening)?.strip_suffix(*closing)).unwrap_or(cell)
}

/// Splits `line` into the spans that align with each run of dashes in `rule`.
fn split_at_rule(line: &str, rule: &str) -> Vec<String> {
    let mut characters = line.chars();
    let cells =
        rule.split(' ').map(|dashes| (dashes.len(), String::from_iter(characters.by_ref().take(dashes.len() + 1))));
    cells.filter(|(width, _)| *width > 0).map(|(_, cell)| cell.trim().into()).collect()
}
