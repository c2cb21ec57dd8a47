//! Derives a file's units from the units of its columns.

use anyhow::{Result, bail, ensure};

use super::columns::{Column, Columns};
use super::unit_names;
use crate::external::ColumnUnits;

/// The units that `columns` state, and the factor that converts each column's values to the unit of its quantity.
pub fn resolve_units(columns: &mut Columns, log_messages: &mut Vec<String>) -> Result<(ColumnUnits, Vec<f64>)> {
    let mut sizes = Vec::new();
    for (kind, unit) in columns.kinds.iter_mut().zip(&columns.units) {
        let size = kind.map(|column| parse_column_unit(column, unit, log_messages)).transpose()?.flatten();
        // A bare `age` is never in the file's derived unit of time, so it cannot be converted.
        if *kind == Some(Column::Age) && size.is_none() {
            log_messages.push("skipped the column age, which needs a unit, as in `age [Gyr]`".into());
            *kind = None;
        }
        sizes.push(size);
    }
    let mut factors = vec![1.0; sizes.len()];
    let mut unify_units = |group: &[Column]| {
        let is_member = |index: &usize| columns.kinds[*index].is_some_and(|kind| group.contains(&kind));
        let members = Vec::from_iter((0..sizes.len()).filter(is_member));
        let Some(first) = members.iter().find_map(|index| sizes[*index]) else { return Ok(None) };
        // A column without a unit takes that of the other components of its vector.
        for index in members {
            let unit = &columns.units[index];
            ensure!(sizes[index].is_some() || unit.is_empty(), "the unit `{unit:.40}` is not known");
            factors[index] = sizes[index].map_or(1.0, |size| size / first);
        }
        Ok(Some(first))
    };
    let units = ColumnUnits {
        length: unify_units(&Column::POSITION)?,
        mass: unify_units(&[Column::Mass])?,
        velocity: unify_units(&Column::VELOCITY)?,
        energy: unify_units(&[Column::InternalEnergy])?,
        age: unify_units(&[Column::Age])?,
    };
    Ok((units, factors))
}

fn parse_column_unit(column: Column, unit: &str, log_messages: &mut Vec<String>) -> Result<Option<f64>> {
    let (name, Some(reference_unit)) = (column.name(), column.example_unit().filter(|_| !unit.is_empty())) else {
        return Ok(None);
    };
    let size = unit_names::parse_size(unit, reference_unit);
    if size.is_none() && unit_names::is_known(unit) {
        bail!("the column {name} has the unit `{unit:.40}`, which cannot be converted to {reference_unit}");
    } else if size.is_none() {
        log_messages.push(format!("the unit `{unit:.40}` of the column {name} is not known, and counts as not stated"));
    }
    Ok(size)
}
