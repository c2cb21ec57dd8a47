//! The structure and the motions of the disk, against radius.

use plotters::style::RGBColor;
use trifid_core::analysis::{DiskRing, RotationCurve};
use trifid_core::particles::Kind;
use trifid_core::units::{KM_PER_S, KPC, MSUN, PC};
use trifid_core::{Backend, Simulation, Vec3};

use super::figure::{Figure, RADIUS, TIME, add_caption, describe_tracers};
use crate::report::chart::{Line, NAVY, ORANGE, PLUM, RUST, SLATE, Scale, Style, TEAL, draw_chart};
use crate::report::metrics;
use crate::report::run_data::{DiskProfile, RunData};

/// A disk component's label, its colour, and the accessor of its radial profile.
type DiskComponent = (&'static str, RGBColor, fn(&DiskProfile) -> &Vec<DiskRing>);
pub(super) const STARS: DiskComponent = ("Disk stars", ORANGE, |disk| &disk.stars);
pub(super) const CLOUDS: DiskComponent = ("Clouds", TEAL, |disk| &disk.clouds);
pub(super) const GAS: DiskComponent = ("Diffuse gas", NAVY, |disk| &disk.gas);

pub(super) const INITIAL_PROFILE_CAPTION: &str = "At the end, and dashed at the start.";

/// Returns the lines of a component's final profile and, dashed, of its initial profile.
pub(super) fn create_final_and_initial_lines(
    run: &RunData,
    (name, colour, rings): DiskComponent,
    get_value: impl Fn(&DiskRing) -> f64,
) -> Vec<Line> {
    let create_line = |label: String, disk: &DiskProfile| {
        Line::new(label, colour, rings(disk).iter().map(|ring| (ring.radius / KPC, get_value(ring))))
    };
    let initial_disk = run.snapshots[..run.snapshots.len() - 1].first().and_then(|snapshot| snapshot.disk.as_ref());
    let final_line = run.last_snapshot().disk.as_ref().map(|disk| create_line(name.into(), disk));
    final_line
        .into_iter()
        .chain(initial_disk.map(|disk| create_line(format!("{name} at the start"), disk).with_style(Style::Dashed)))
        .collect()
}

pub(super) fn draw_surface_densities(run: &RunData) -> Figure {
    let lines = [STARS, CLOUDS, GAS]
        .map(|component| create_final_and_initial_lines(run, component, |ring| ring.surface_density * PC * PC / MSUN));
    add_caption(
        draw_chart(RADIUS, Scale::Logarithmic("Surface density (M☉/pc²)", 5), lines.into_iter().flatten()),
        format!("{INITIAL_PROFILE_CAPTION}{}", describe_tracers(run, Kind::Stars)),
    )
}

pub(super) fn draw_thickness(run: &RunData) -> Figure {
    let lines =
        [STARS, CLOUDS].map(|component| create_final_and_initial_lines(run, component, |ring| ring.height / KPC));
    let caption = format!("The height that holds 95% of the mass. {INITIAL_PROFILE_CAPTION}");
    add_caption(draw_chart(RADIUS, Scale::FromZero("z95 (kpc)"), lines.into_iter().flatten()), caption)
}

pub(super) fn draw_dispersions(run: &RunData) -> Figure {
    let directions = [("Radial", RUST), ("Azimuthal", PLUM), ("Vertical", NAVY)].into_iter().enumerate();
    let lines = directions.flat_map(|(axis, (name, colour))| {
        create_final_and_initial_lines(run, (name, colour, STARS.2), |ring| ring.dispersion[axis] / KM_PER_S)
    });
    add_caption(draw_chart(RADIUS, Scale::FromZero("Dispersion (km/s)"), lines), INITIAL_PROFILE_CAPTION)
}

pub(super) fn draw_heating(run: &RunData) -> Figure {
    let total = [STARS, CLOUDS]
        .map(|(name, colour, rings)| Line::new(name, colour, metrics::compute_dispersions(run, rings, Vec3::length)));
    let vertical = [STARS, CLOUDS].map(|(name, colour, rings)| {
        let points = metrics::compute_dispersions(run, rings, |dispersion| dispersion.z);
        Line::new(format!("{name}, vertically"), colour, points).with_style(Style::Dashed)
    });
    add_caption(
        draw_chart(TIME, Scale::FromZero("Dispersion (km/s)"), total.into_iter().chain(vertical)),
        "From 7 to 9 kpc: all three directions together, and dashed the vertical one.",
    )
}

pub(super) fn draw_rotation(run: &RunData) -> Figure {
    let (Some(rings), Some(disk)) = (run.rings, &run.last_snapshot().disk) else { return Ok(None) };
    // A snapshot holds no accelerations.
    let particles = run.read_untransformed_particles()?;
    let simulation = Simulation::with_particles(run.parameters.without_extensions(), particles, 0.0, Backend::best())?;
    let particles = disk.frame.transform_copy(simulation.particles());
    let RotationCurve { circular, stars, clouds, gas, .. } = RotationCurve::of(&particles, rings);
    let curves = [
        ("Circular orbit", SLATE, circular),
        (STARS.0, STARS.1, stars),
        (CLOUDS.0, CLOUDS.1, clouds),
        (GAS.0, GAS.1, gas),
    ];
    let lines = curves.map(|(name, colour, speeds)| {
        Line::new(
            name,
            colour,
            rings.radii().zip(speeds).filter_map(|(radius, speed)| Some((radius / KPC, speed? / KM_PER_S))),
        )
    });
    let caption = match run.parameters.extension_names().next() {
        None => "At the end, within 1 kpc of the plane.",
        Some(_) => "At the end, within 1 kpc of the plane. The circular orbit leaves out the run's extensions.",
    };
    add_caption(draw_chart(RADIUS, Scale::FromZero("Speed (km/s)"), lines), caption)
}
