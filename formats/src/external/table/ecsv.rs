//! The header of astropy's ECSV: comment lines of YAML that give the delimiter and each column's unit and shape.

use anyhow::{Context, Result, ensure};
use serde::Deserialize;

use super::cells::Line;
use super::columns::{Column, Columns};
use super::separator::Separator;

const POSITION_NAMES: [&str; 9] = ["pos", "position", "positions", "coord", "coords", "coordinates", "xyz", "x", "r"];
const VELOCITY_NAMES: [&str; 6] = ["vel", "velocity", "velocities", "v", "v_xyz", "d_xyz"];
const AXES: [&str; 3] = ["x", "y", "z"];

#[derive(Deserialize)]
pub struct Header {
    delimiter: Option<String>,
    datatype: Vec<Declaration>,
}

#[derive(Deserialize)]
struct Declaration {
    name: String,
    unit: Option<String>,
    /// The element type and shape, such as `float64[3]`, for cells that are JSON arrays.
    subtype: Option<String>,
}

impl Header {
    /// Parses the comments at the start of `lines`, if they are those of an ECSV file.
    pub fn parse<'a>(lines: impl Iterator<Item = Line<'a>>) -> Result<Option<Self>> {
        let mut comments = lines.take_while(|line| line.is_comment).map(|line| line.content);
        if !comments.next().is_some_and(|line| line.trim_start().starts_with("%ECSV")) {
            return Ok(None);
        }
        // The metadata come after the columns, and hold Python's objects.
        let yaml =
            comments.map(|line| line.strip_prefix(' ').unwrap_or(line)).take_while(|line| !line.starts_with("meta:"));
        serde_saphyr::from_str(&Vec::from_iter(yaml).join("\n")).map(Some).context("the ECSV header is not valid")
    }

    pub fn separator(&self) -> Separator {
        if self.delimiter.as_deref() == Some(",") { Separator::Character(b',') } else { Separator::Blanks }
    }

    /// For each of the header row's `names`, whether its cells are vectors of three numbers.
    pub fn find_vectors(&self, names: &[String]) -> Vec<bool> {
        let has_three = |subtype: &String| subtype.ends_with("[3]");
        let is_vector = |name| self.find(name).and_then(|column| column.subtype.as_ref()).is_some_and(has_three);
        names.iter().map(is_vector).collect()
    }

    /// The columns with their units, and their names. A vector counts as three columns.
    pub fn make_columns(&self, names: &[String]) -> (Columns, Vec<String>) {
        let (mut expanded_names, mut units) = (Vec::new(), Vec::new());
        for (name, is_vector) in names.iter().zip(self.find_vectors(names)) {
            if is_vector {
                expanded_names.extend(AXES.map(|axis| format!("{name}.{axis}")));
            } else {
                expanded_names.push(name.clone());
            }
            units.resize(expanded_names.len(), self.find(name).and_then(|column| column.unit.clone()));
        }
        let headings = expanded_names.iter().map(|name| name_component(name).unwrap_or_else(|| name.clone()));
        let mut columns = Columns::from_header(&Vec::from_iter(headings));
        for (index, unit) in units.into_iter().enumerate() {
            let Some(unit) = unit.filter(|unit| !unit.is_empty()) else { continue };
            columns.kinds[index].take_if(|column: &mut Column| column.is_excluded_by(&unit));
            columns.units[index] = unit;
        }
        (columns, expanded_names)
    }

    fn find(&self, name: &String) -> Option<&Declaration> {
        self.datatype.iter().find(|column| column.name == *name)
    }
}

/// The plain name of a vector's component: `x` for `pos.x`, and `vx` for `vel.x`, `vel.d_x` or `coord.v_x`.
fn name_component(name: &str) -> Option<String> {
    // astropy nests a representation's velocities in it.
    let name = name.to_lowercase().replace(".differentials.s.", ".");
    let (vector, component) = name.split_once('.')?;
    let derivative = component.strip_prefix("d_").or_else(|| component.strip_prefix("v_"));
    let axis = Some(derivative.unwrap_or(component)).filter(|axis| AXES.contains(axis))?;
    if VELOCITY_NAMES.contains(&vector) || (POSITION_NAMES.contains(&vector) && derivative.is_some()) {
        Some(format!("v{axis}"))
    } else {
        POSITION_NAMES.contains(&vector).then(|| axis.into())
    }
}

/// Replaces each cell for which `is_vector` holds by its three components.
pub fn expand_vectors<'a>(cells: &[&'a str], is_vector: &[bool]) -> Result<Vec<&'a str>> {
    let mut expanded = Vec::new();
    for (index, cell) in cells.iter().enumerate() {
        if is_vector.get(index) != Some(&true) {
            expanded.push(*cell);
        } else if cell.is_empty() {
            expanded.extend([""; 3]);
        } else {
            let list = cell.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')).unwrap_or_default();
            ensure!(list.split(',').count() == 3, "`{cell:.60}` is not a vector of three numbers");
            expanded.extend(list.split(',').map(str::trim));
        }
    }
    Ok(expanded)
}
