//! Edge-on and face-on maps of each kind of particle (Harfst et al. 2006, Figs. 3 to 6).

use colorous::Gradient;
use trifid_core::analysis::Map;
use trifid_core::particles::Kind;
use trifid_core::units::{MSUN, PC};

use super::figure::{Figure, add_caption, describe_tracers};
use crate::report::axis::Axis;
use crate::report::map_panel::{ColourMap, choose_length_unit, draw_map_panel_with_table};
use crate::report::numbers::format_number;
use crate::report::run_data::{RunData, compute_smoothing_length};

/// The faintest pixels, which hold this fraction of the mass, may fall off the colour scale.
const FAINT_MASS_FRACTION: f64 = 0.002;
/// Below this ratio of the brightest to the faintest pixel, a linear scale shows more.
const MIN_LOGARITHMIC_CONTRAST: f64 = 30.0;

pub(super) fn draw_stars(run: &RunData) -> Figure {
    draw_point_masses(run, Kind::Stars, colorous::INFERNO)
}

pub(super) fn draw_clouds(run: &RunData) -> Figure {
    draw_point_masses(run, Kind::Clouds, colorous::VIRIDIS)
}

pub(super) fn draw_dark_matter(run: &RunData) -> Figure {
    draw_point_masses(run, Kind::DarkMatter, colorous::CIVIDIS)
}

pub(super) fn draw_gas(run: &RunData) -> Figure {
    let maps = run.frames.map(|frame| Map::gas_surface_density(&run.particles.gas, frame));
    draw_surface_density(&maps, "spread by the SPH kernel.", colorous::MAGMA)
}

pub(super) fn draw_gas_temperature(run: &RunData) -> Figure {
    let maps = run.frames.map(|frame| Map::gas_temperature(&run.particles.gas, frame, &run.parameters));
    let temperatures = collect_positive_values(&maps);
    let (Some(coldest), Some(hottest)) = (temperatures.first(), temperatures.last()) else { return Ok(None) };
    let scale = Axis::logarithmic("Temperature (K)", *coldest, *hottest);
    let drawing = draw_map_panel_with_table(&maps, &ColourMap { gradient: colorous::PLASMA, scale, unit: 1.0 });
    add_caption(drawing.map(Some), "Mean by mass along the line of sight. Black areas have no gas.")
}

pub(super) fn draw_contrast(run: &RunData) -> Figure {
    let Some(disk) = &run.last_snapshot().disk else { return Ok(None) };
    let drawing = draw_map_panel_with_table(std::slice::from_ref(&disk.contrast), &create_contrast_colour_map());
    add_caption(
        drawing.map(Some),
        "The surface density of the disk's stars at the end, over its mean at the same radius.",
    )
}

pub(super) fn create_contrast_colour_map() -> ColourMap {
    ColourMap { gradient: colorous::INFERNO, scale: Axis::linear("Density over the mean", 0.5, 1.6), unit: 1.0 }
}

fn draw_point_masses(run: &RunData, kind: Kind, gradient: Gradient) -> Figure {
    let (smoothing, (unit, unit_name)) = (compute_smoothing_length(&run.frames[0]), choose_length_unit(&run.frames[0]));
    let maps = run.frames.map(|frame| Map::surface_density(run.particles.bodies(kind), frame, smoothing));
    draw_surface_density(
        &maps,
        &format!(
            "smoothed by a Gaussian of {} {unit_name} FWHM.{}",
            format_number(smoothing / unit),
            describe_tracers(run, kind)
        ),
        gradient,
    )
}

fn draw_surface_density(maps: &[Map], method: &str, gradient: Gradient) -> Figure {
    let drawing = fit_density_colour_map(maps, gradient).map(|colours| draw_map_panel_with_table(maps, &colours));
    add_caption(drawing.transpose(), format!("Edge-on and face-on, {method}"))
}

/// Returns one colour map for all `maps`, or `None` if they hold no mass.
pub(super) fn fit_density_colour_map<'a>(
    maps: impl IntoIterator<Item = &'a Map>,
    gradient: Gradient,
) -> Option<ColourMap> {
    let (title, unit) = ("Surface density (M☉/pc²)", MSUN / (PC * PC));
    let (faintest, brightest) = find_density_range(&collect_positive_values(maps))?;
    let scale = if brightest > MIN_LOGARITHMIC_CONTRAST * faintest {
        Axis::logarithmic(title, faintest / unit, brightest / unit)
    } else {
        Axis::linear(title, 0.0, brightest / unit)
    };
    Some(ColourMap { gradient, scale, unit })
}

/// Returns the finite, positive pixel values of `maps` in ascending order.
fn collect_positive_values<'a>(maps: impl IntoIterator<Item = &'a Map>) -> Vec<f64> {
    let values = maps.into_iter().flat_map(|map| &map.values).copied();
    let mut values: Vec<_> = values.filter(|value| value.is_finite() && *value > 0.0).collect();
    values.sort_unstable_by(f64::total_cmp);
    values
}

/// The range of surface densities without the faintest `FAINT_MASS_FRACTION`, since the kernels' tails reach zero.
fn find_density_range(sorted_densities: &[f64]) -> Option<(f64, f64)> {
    let mut faint_mass = FAINT_MASS_FRACTION * sorted_densities.iter().sum::<f64>();
    let faintest = sorted_densities.iter().find(|value| {
        faint_mass -= *value;
        faint_mass < 0.0
    });
    Some((*faintest?, *sorted_densities.last()?))
}
