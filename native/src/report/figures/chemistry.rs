//! The metallicity against time and radius, in a run with chemistry.

use trifid_core::particles::{Component, Star};
use trifid_core::units::MYR;

use super::disk::{CLOUDS, GAS, INITIAL_PROFILE_CAPTION, STARS, create_final_and_initial_lines};
use super::figure::{Figure, RADIUS, TIME, add_caption};
use crate::report::chart::{Line, NAVY, Scale, Style, draw_chart};
use crate::report::run_data::RunData;

const METALLICITY: Scale = Scale::FromZero("Metallicity (solar)");

pub(super) fn draw_enrichment(run: &RunData) -> Figure {
    let columns = [("Stars", STARS.1, "stars"), (CLOUDS.0, CLOUDS.1, "clouds"), (GAS.0, GAS.1, "gas")];
    let lines = columns.map(|(name, colour, kind)| {
        Line::new(name, colour, run.history.extract_series(&format!("metallicity_{kind}_solar")))
    });
    add_caption(
        draw_chart(TIME, METALLICITY, lines.into_iter().filter(|_| run.parameters.has_chemistry())),
        "Means by mass.",
    )
}

pub(super) fn draw_gradient(run: &RunData) -> Figure {
    let components = [STARS, CLOUDS, GAS].into_iter().filter(|_| run.parameters.has_chemistry());
    add_caption(
        draw_chart(
            RADIUS,
            METALLICITY,
            components.flat_map(|component| create_final_and_initial_lines(run, component, |ring| ring.metallicity)),
        ),
        INITIAL_PROFILE_CAPTION,
    )
}

fn create_formed_star_line(run: &RunData, to_point: impl Fn(Star) -> (f64, f64)) -> [Line; 1] {
    let formed = run.particles.stars.iter().filter(|star| star.component == Component::Formed);
    let formed = formed.filter(|_| run.parameters.has_chemistry());
    [Line::new("Clusters formed in the run", NAVY, formed.map(to_point)).with_style(Style::Dots)]
}

pub(super) fn draw_age_and_metallicity(run: &RunData) -> Figure {
    let dots = create_formed_star_line(run, |star| {
        (run.last_snapshot().time_myr - star.formation_time / MYR, star.body.metals.iron_to_hydrogen())
    });
    add_caption(
        draw_chart(Scale::Tight("Age (Myr)"), Scale::Loose("[Fe/H]"), dots),
        "A cluster keeps the metals of its cloud.",
    )
}

pub(super) fn draw_oxygen_and_iron(run: &RunData) -> Figure {
    let dots =
        create_formed_star_line(run, |star| (star.body.metals.iron_to_hydrogen(), star.body.metals.oxygen_to_iron()));
    let caption = "Type II supernovae raise [O/Fe], and those of type Ia lower it later.";
    add_caption(draw_chart(Scale::Loose("[Fe/H]"), Scale::Loose("[O/Fe]"), dots), caption)
}
