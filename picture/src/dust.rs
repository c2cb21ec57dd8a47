//! Extinction of starlight by the dust in clouds and gas.

use crate::camera::Camera;
use crate::grid::Grid;
use crate::sources::Source;
use crate::starlight::Bands;

/// The optical depth in R, V and B relative to V. Dust absorbs more blue than red, which reddens the sources behind it.
pub const EXTINCTION: Bands = [0.75, 1.0, 1.32];
/// In pc^2/Msun at the Sun's metallicity: one magnitude in V for 21 Msun/pc^2.
const OPACITY: f32 = 0.921 / 21.0;
/// In K. Sputtering destroys the grains in hotter gas.
const MAX_DUST_TEMPERATURE: f32 = 1e5;

/// The number of cells along a side of the finest grid, and their minimum size in kpc.
const CELL_COUNT: usize = 256;
const MIN_CELL_SIZE: f32 = 0.25;
/// Each grid's cell size relative to the finest, and its weight. The coarse grids dominate where no dust is nearby.
const GRIDS: [(usize, f32); 3] = [(1, 0.9), (4, 0.09), (16, 0.01)];

/// The optical depth in V of a cloud or a gas particle, integrated over its area in pc^2.
pub fn compute_cross_section(source: &Source) -> f32 {
    if source.temperature < MAX_DUST_TEMPERATURE { OPACITY * source.mass * source.metallicity } else { 0.0 }
}

/// An event of the front-to-back sweep: a dust cross-section, or the index of a star.
enum SweepEvent {
    Dust(f32),
    Star(u32),
}

/// For each star, the fraction of its light that is treated as in front of all dust. The rest is treated as behind it.
///
/// The fractions reproduce the locally averaged transmission of the dust in front of the star. Splats can therefore be
/// summed without sorting, and fine dust lanes still show against the smooth light behind them.
pub fn compute_front_fractions(stars: &[Source], absorbers: &[Source], camera: &Camera) -> Vec<Bands> {
    let field = camera.field_of_view().into_iter().fold(0.0, f32::max);
    let cell_size = (1.2 * field / CELL_COUNT as f32).log2().ceil().exp2().max(MIN_CELL_SIZE);
    let mut grids = GRIDS.map(|(factor, weight)| {
        let size = cell_size * factor as f32;
        (Grid::new(CELL_COUNT / factor, size), weight / (1e6 * size * size))
    });
    let interpolate_optical_depth = |grids: &[(Grid, f32)], position| {
        grids.iter().map(|(grid, weight)| weight * grid.interpolate(position)).sum::<f32>()
    };

    // The sort is stable and dust comes first, so a new cluster starts behind its own cloud.
    let create_entry = |source: &Source, event| (camera.depth(source.position), camera.project(source.position), event);
    let dust = absorbers.iter().map(|source| create_entry(source, SweepEvent::Dust(compute_cross_section(source))));
    let mut events = Vec::from_iter(
        dust.chain(stars.iter().zip(0..).map(|(star, index)| create_entry(star, SweepEvent::Star(index)))),
    );
    radsort::sort_by_key(&mut events, |(depth, ..)| *depth);
    let mut foreground_depths = vec![0.0; stars.len()];
    for (_, position, event) in events {
        match event {
            SweepEvent::Star(index) => foreground_depths[index as usize] = interpolate_optical_depth(&grids, position),
            SweepEvent::Dust(amount) => grids.iter_mut().for_each(|(grid, _)| grid.add(position, amount)),
        }
    }
    let compute_fraction = |(star, foreground_depth): (&Source, f32)| match interpolate_optical_depth(
        &grids,
        camera.project(star.position),
    ) {
        0.0 => [1.0; 3],
        total @ ..0.01 => [1.0 - foreground_depth / total; 3],
        total => EXTINCTION.map(|band| {
            let transmission = (-band * total).exp();
            ((-band * foreground_depth).exp() - transmission) / (1.0 - transmission)
        }),
    };
    stars.iter().zip(foreground_depths).map(compute_fraction).collect()
}
