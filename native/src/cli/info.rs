//! `trifid info`: what a particle file holds, in its own units.

use std::collections::BTreeMap;

use serde_json::{Value, json};
use trifid_core::Vec3;
use trifid_core::units::MSUN;
use trifid_formats::external::{self, Row};
use trifid_formats::particle_file::ParticleFile;

use super::args::InfoArgs;
use crate::console;
use crate::error::{Classify, Error};
use crate::messages::Messages;
use crate::particle_file::{Input, InputOptions, format_units};

pub fn print_info(args: &InfoArgs) -> Result<(), Error> {
    let input = Input::read(&InputOptions::new(&args.particles, args.table.columns.as_ref()), &Messages::Stderr)
        .or_bad_input()?;
    let summary = FileSummary::from_input(&input);
    console::print(&if args.json { format!("{}\n", summary.to_json()) } else { summary.to_text() }).or_failed()
}

struct FileSummary<'a> {
    input: &'a Input,
    format: &'static str,
    time: f64,
    particle_count: usize,
    total_mass: f64,
    /// The count and the mass of each type that is present.
    types: BTreeMap<u8, (usize, f64)>,
    centre_of_mass: Option<[f64; 3]>,
    /// The lowest and the highest coordinates.
    bounds: Option<[[f64; 3]; 2]>,
    cosmological: Option<String>,
}

impl<'a> FileSummary<'a> {
    fn from_input(input: &'a Input) -> Self {
        let iterate_rows = || input.file.rows();
        let types = external::compute_totals_by_type(iterate_rows());
        let particle_count = types.values().map(|(count, _)| count).sum();
        let total_mass = types.values().fold(0.0, |sum, (_, mass)| sum + mass);
        let compute_centre =
            || iterate_rows().fold(Vec3::ZERO, |sum, row| sum + row.position * (row.mass / total_mass));
        let (format, time, cosmological) = match &input.file {
            ParticleFile::Snapshot(snapshot) => ("Trifid snapshot", snapshot.time, None),
            ParticleFile::External(file) => (file.format.name(), file.time, file.find_cosmological_evidence()),
        };
        let centre_of_mass = (total_mass > 0.0).then(|| compute_centre().to_array());
        let bounds = find_corner(iterate_rows(), f64::min).zip(find_corner(iterate_rows(), f64::max)).map(Into::into);
        Self { input, format, time, particle_count, total_mass, types, centre_of_mass, bounds, cosmological }
    }

    fn to_json(&self) -> Value {
        let types = self
            .types
            .iter()
            .map(|(part_type, (count, mass))| json!({"type": part_type, "particles": count, "mass": mass}));
        let units = self.input.file.units().map(|units| {
            json!({"length_kpc": units.length, "mass_msun": units.mass / MSUN, "velocity_km_per_s": units.velocity})
        });
        json!({
            "format": self.format,
            "files": self.input.part_paths.len(),
            "particles": self.particle_count,
            "total_mass": self.total_mass,
            "centre_of_mass": self.centre_of_mass,
            "bounds": self.bounds,
            "types": Vec::from_iter(types),
            "time": self.time,
            "units": units,
            "cosmological": self.cosmological.is_some(),
        })
    }

    fn to_text(&self) -> String {
        let format_vector = |vector: [f64; 3]| vector.map(|x| format!("{x:.6e}")).join(", ");
        let mut lines = vec![
            ("format".into(), self.format.into()),
            ("units".into(), self.input.file.units().map_or("not stated".into(), format_units)),
            ("time".into(), self.time.to_string()),
            ("particles".to_owned(), self.particle_count.to_string()),
        ];
        for (part_type, (count, mass)) in &self.types {
            lines.push((format!("  type {part_type}"), format!("{count}, of mass {mass:.7e} in all")));
        }
        lines.push(("total mass".into(), format!("{:.7e}", self.total_mass)));
        lines.extend(self.centre_of_mass.map(|centre| ("centre of mass".into(), format_vector(centre))));
        lines.extend(self.bounds.iter().flat_map(|[low, high]| {
            [("lowest".into(), format_vector(*low)), ("highest".into(), format_vector(*high))]
        }));
        lines.extend(self.cosmological.clone().map(|evidence| ("cosmological".into(), evidence)));
        lines.iter().map(|(label, value)| format!("{label:16}{value}\n")).collect()
    }
}

fn find_corner(rows: impl Iterator<Item = Row>, select: fn(f64, f64) -> f64) -> Option<[f64; 3]> {
    rows.map(|row| row.position.to_array()).reduce(|a, b| [0, 1, 2].map(|axis| select(a[axis], b[axis])))
}
