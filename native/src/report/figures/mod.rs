//! The figures of the report, in order. A figure is one function of the run, and one entry in [`SECTIONS`].

mod chemistry;
mod disk;
mod evolution;
mod figure;
mod interstellar;
mod ledger;
mod light;
mod maps;
mod movie;
mod patches;
mod star_formation;
mod structure;
mod test_problem;

use anyhow::{Context, Result};
use maud::{Html, html};
use rayon::prelude::*;

use self::figure::Figure;
use super::chart::Drawing;
use super::run_data::RunData;
use super::table::Table;

#[rustfmt::skip] // A table is easier to read with a row on each line.
pub(super) const SECTIONS: &[Section] = &[
    Section { heading: "Beside the known solution", figures: &[
        ("test_density", "Density", test_problem::draw_density),
        ("test_velocity", "Velocity", test_problem::draw_velocity),
        ("test_pressure", "Pressure", test_problem::draw_pressure),
        ("shear_wave", "Growth of the instability", test_problem::draw_shear_wave),
    ] },
    Section { heading: "Maps", figures: &[
        ("light", "Starlight and dust", light::draw_light),
        ("stars", "Stars", maps::draw_stars),
        ("clouds", "Molecular clouds", maps::draw_clouds),
        ("gas", "Diffuse gas", maps::draw_gas),
        ("gas_temperature", "Gas temperature", maps::draw_gas_temperature),
        ("dark_matter", "Dark matter", maps::draw_dark_matter),
    ] },
    Section { heading: "History", figures: &[
        ("movie", "The run as a film", movie::draw_movie),
        ("separation", "Distances between the galaxies", evolution::draw_separations),
        ("paths", "Paths of the galaxies", evolution::draw_paths),
        ("phase_masses", "Mass in each phase", evolution::draw_phase_masses),
        ("flows", "Flows between the phases", evolution::draw_flows),
    ] },
    Section { heading: "Star formation", figures: &[
        ("star_formation", "Star formation history", star_formation::draw_history),
        ("schmidt_law", "Schmidt law", star_formation::draw_schmidt_law),
        ("patches", "Star formation in patches", patches::draw_patches),
        ("efficiency_by_time", "Efficiency against time", star_formation::draw_efficiency_by_time),
        ("efficiency_by_radius", "Efficiency against radius", star_formation::draw_efficiency_by_radius),
    ] },
    Section { heading: "Clouds and gas", figures: &[
        ("cloud_spectrum", "Cloud mass spectrum", interstellar::draw_cloud_spectrum),
        ("density_temperature", "Density and temperature", interstellar::draw_density_and_temperature),
        ("gas_phases", "Warm and hot gas", interstellar::draw_phases),
        ("gas_disk", "Size of the gas disk", interstellar::draw_disk_size),
    ] },
    Section { heading: "The disk", figures: &[
        ("surface_density", "Radial profiles", disk::draw_surface_densities),
        ("rotation", "Rotation curve", disk::draw_rotation),
        ("thickness", "Thickness", disk::draw_thickness),
        ("dispersions", "Velocity dispersions of the stars", disk::draw_dispersions),
        ("heating", "Heating at 8 kpc", disk::draw_heating),
    ] },
    Section { heading: "Arms and bar", figures: &[
        ("contrast", "The disk over its mean", maps::draw_contrast),
        ("modes_by_radius", "Fourier modes against radius", structure::draw_modes_by_radius),
        ("modes_by_time", "Fourier modes against time", structure::draw_modes_by_time),
        ("bar_strength", "Strength of the bar", structure::draw_bar_strength),
        ("pattern_speed", "Pattern speed of the bar", structure::draw_pattern_speed),
    ] },
    Section { heading: "Chemistry", figures: &[
        ("enrichment", "Enrichment", chemistry::draw_enrichment),
        ("metallicity_gradient", "Radial gradient", chemistry::draw_gradient),
        ("age_metallicity", "Age and metallicity", chemistry::draw_age_and_metallicity),
        ("oxygen_to_iron", "Oxygen and iron", chemistry::draw_oxygen_and_iron),
    ] },
    Section { heading: "Conservation", figures: &[
        ("ledger", "The energy ledger", ledger::draw_energies),
        ("errors", "What the ledger does not explain", ledger::draw_errors),
    ] },
];

/// The name of a figure's table, its title, and the function that draws it.
type Entry = (&'static str, &'static str, fn(&RunData) -> Figure);

pub(super) struct Section {
    heading: &'static str,
    figures: &'static [Entry],
}

impl Section {
    /// Adds each figure's numbers to `tables`. A section without figures is omitted.
    pub fn draw(&self, run: &RunData, tables: &mut Vec<(&'static str, Table)>) -> Result<Html> {
        let results: Vec<Figure> = self.figures.par_iter().map(|(_, _, draw)| draw(run)).collect();
        let mut figures = Vec::new();
        for (&(name, title, _), figure) in self.figures.iter().zip(results) {
            if let Some((Drawing { markup, table }, caption)) = figure.context(title)? {
                tables.push((name, table));
                figures.push(html! {
                    figure id=(name) { h3 { (title) } (markup) figcaption { (caption) " " code { (name) ".csv" } } }
                });
            }
        }
        Ok(html! {
            @if !figures.is_empty() {
                h2 { (self.heading) }
                section.figures { @for figure in figures { (figure) } }
            }
        })
    }
}
