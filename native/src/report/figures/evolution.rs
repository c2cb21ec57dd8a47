//! Masses, flows and orbits against time, from `history.csv`.

use trifid_core::Vec3;

use super::figure::{Figure, TIME, add_caption};
use crate::history::RateBin;
use crate::report::chart::{COLOURS, Line, NAVY, ORANGE, PLUM, RUST, SKY, Scale, TEAL, draw_chart};
use crate::report::run_data::RunData;

pub(super) fn draw_phase_masses(run: &RunData) -> Figure {
    let phases = [
        ("Stars", ORANGE, "mass_stars_msun"),
        ("Molecular clouds", TEAL, "mass_clouds_msun"),
        ("Diffuse gas", NAVY, "mass_gas_msun"),
    ];
    if phases
        .iter()
        .filter(|(.., column)| run.history.get_first_and_last(column).iter().any(|mass| *mass > 0.0))
        .count()
        < 2
    {
        // A single phase has nothing to exchange mass with.
        return Ok(None);
    }
    let lines = phases.map(|(label, colour, column)| Line::new(label, colour, run.history.extract_series(column)));
    let caption = "Clouds turn into stars, stars return mass, and gas condenses on clouds or evaporates off them.";
    add_caption(draw_chart(TIME, Scale::Logarithmic("Mass (M☉)", 6), lines), caption)
}

pub(super) fn draw_flows(run: &RunData) -> Figure {
    let flows = [
        ("Condensation", NAVY, "condensation_msun_per_yr"),
        ("Evaporation", RUST, "evaporation_msun_per_yr"),
        ("Supernovae", ORANGE, "supernova_ejecta_msun_per_yr"),
        ("Planetary nebulae", TEAL, "nebula_ejecta_msun_per_yr"),
        ("Cloud formation", SKY, "cloud_formation_msun_per_yr"),
        ("Infall", PLUM, "infall_msun_per_yr"),
    ];
    let lines = flows.map(|(label, colour, column)| {
        Line::new(label, colour, run.history.bin_rate_for_chart(column).into_iter().map(RateBin::to_point))
    });
    let caption = "Supernovae feed the gas, and planetary nebulae the clouds.";
    add_caption(draw_chart(TIME, Scale::Logarithmic("Rate (M☉/yr)", 3), lines), caption)
}

/// The time and the centre of each galaxy in each row of the history. Empty for a run of a single galaxy.
fn extract_trajectories(run: &RunData) -> Vec<Vec<(f64, Vec3)>> {
    let extract_trajectory = |number: usize| {
        let [x, y, z] = ["x", "y", "z"].map(|axis| run.history.extract_series(&format!("galaxy_{number}_{axis}_kpc")));
        Vec::from_iter(x.into_iter().zip(y).zip(z).map(|(((time, x), (_, y)), (_, z))| (time, Vec3::new(x, y, z))))
    };
    (1..).map(extract_trajectory).take_while(|trajectory| !trajectory.is_empty()).collect()
}

pub(super) fn draw_separations(run: &RunData) -> Figure {
    let trajectories = extract_trajectories(run);
    let lines = trajectories.iter().zip(1..).zip(COLOURS).skip(1).map(|((trajectory, number), colour)| {
        let distances = trajectory
            .iter()
            .zip(&trajectories[0])
            .map(|((time, centre), (_, first))| (*time, (*centre - *first).length()));
        Line::new(format!("Galaxy {number} from galaxy 1"), colour, distances)
    });
    add_caption(
        draw_chart(TIME, Scale::FromZero("Distance (kpc)"), lines),
        "Between the densest regions of their initial stars.",
    )
}

pub(super) fn draw_paths(run: &RunData) -> Figure {
    let lines = extract_trajectories(run).into_iter().zip(1..).zip(COLOURS).map(|((trajectory, number), colour)| {
        Line::new(format!("Galaxy {number}"), colour, trajectory.iter().map(|(_, centre)| (centre.x, centre.y)))
    });
    add_caption(
        draw_chart(Scale::Loose("x (kpc)"), Scale::Loose("y (kpc)"), lines),
        "In the plane of the first galaxy's initial disk.",
    )
}
