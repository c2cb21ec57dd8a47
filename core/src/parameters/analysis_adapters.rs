//! Passes the relevant sections of [`Parameters`] to the measurements of `analysis`, which cannot import that type.

use alloc::vec::Vec;
use core::ops::Range;

use super::definition::Parameters;
use crate::analysis::{Centre, Frame, GasPhases, Map, RestFrame, Rings, Viewpoint};
use crate::comm::Ranks;
use crate::initial::ModelParameters;
use crate::particles::{Gas, Kind};
use crate::{Particles, Vec3};

/// The IDs of each galaxy's particles. Unless the model has several galaxies, one range covers all IDs.
fn get_galaxy_ids(parameters: &Parameters) -> Vec<Range<u64>> {
    if parameters.galaxy_count() > 1 {
        ModelParameters::from(parameters).galaxies.galaxy_ids()
    } else {
        core::iter::once(0..u64::MAX).collect()
    }
}

impl Centre {
    /// The centre of each galaxy of the initial model, from its remaining initial stars; NaN if none remains.
    ///
    /// Stars are assigned by their IDs. If the model is one galaxy, or none, all stars count.
    pub fn of_galaxies(particles: &Particles, parameters: &Parameters) -> Vec<Self> {
        Self::of_galaxies_on(Ranks::default(), particles, parameters)
    }

    /// Like [`Self::of_galaxies`], for particles that are distributed over `ranks`. Not part of the stable interface.
    #[doc(hidden)]
    pub fn of_galaxies_on(ranks: Ranks, particles: &Particles, parameters: &Parameters) -> Vec<Self> {
        get_galaxy_ids(parameters)
            .into_iter()
            .map(|ids| Self::from_initial_stars(ranks, &particles.stars, ids))
            .collect()
    }

    /// Like [`Self::of_galaxies`], but empty unless the model has several galaxies.
    pub fn of_encounter(particles: &Particles, parameters: &Parameters) -> Vec<Self> {
        if parameters.galaxy_count() > 1 { Self::of_galaxies(particles, parameters) } else { Vec::new() }
    }
}

impl RestFrame {
    /// The rest frame of each galaxy of the initial model. Particles are assigned by their IDs, as for
    /// [`Centre::of_galaxies`].
    pub fn of_galaxies(particles: &Particles, parameters: &Parameters) -> Vec<Self> {
        Self::iter_galaxies(particles, parameters).collect()
    }

    /// The first of [`Self::of_galaxies`]. Among several imported galaxies it is usually that of the most massive.
    pub fn of_first_galaxy(particles: &Particles, parameters: &Parameters) -> Self {
        Self::iter_galaxies(particles, parameters).next().unwrap_or_default()
    }

    fn iter_galaxies(particles: &Particles, parameters: &Parameters) -> impl Iterator<Item = Self> {
        // The walls of a periodic box define its axes.
        let is_periodic = parameters.find_periodic_box().is_some();
        let measure = move |ids| if is_periodic { Self::default() } else { Self::measure(particles, ids) };
        get_galaxy_ids(parameters).into_iter().map(measure)
    }
}

impl Viewpoint {
    /// The viewpoint for the particles of these `kinds` or, if there are none, for all.
    ///
    /// `axes` overrides the automatic choice of axes, so that all frames of a film can share them.
    pub fn of(particles: &Particles, parameters: &Parameters, kinds: &[Kind], axes: Option<[Vec3; 3]>) -> Self {
        let galaxy = (parameters.galaxy_count() == 1).then(|| RestFrame::of_first_galaxy(particles, parameters));
        Self::from_particles(particles, kinds, galaxy, axes)
    }
}

impl Rings {
    /// Twenty rings that extend to five scale lengths of the first galaxy's disk. Each is 1 kpc wide for the paper's
    /// galaxy.
    pub fn of_disk(parameters: &Parameters) -> Self {
        let scale_length = parameters
            .custom_galaxy()
            .map_or(parameters.galaxy.disk_scale_length, |components| components.scale_length());
        Self::from_scale_length(scale_length)
    }

    /// The rings of [`Self::of_disk`] or, for a single disk of over twice or under half that size, twenty that fit it.
    ///
    /// The fit serves imported particles, which the parameters do not describe. The `particles` must already be in
    /// their rest `frame`.
    pub fn of_galaxy(particles: &Particles, parameters: &Parameters, frame: &RestFrame) -> Self {
        let rings = Self::of_disk(parameters);
        if frame.is_disk && parameters.galaxy_count() == 1 { rings.fit_to(particles) } else { rings }
    }
}

impl GasPhases {
    /// Measures gas whose densities and support radii are known.
    pub fn of(gas: &Gas, parameters: &Parameters) -> Self {
        Self::measure(gas, &parameters.gas)
    }
}

impl Map {
    /// Temperature of the gas in kelvin, as a mean by mass along the line of sight. NaN where there is no gas.
    pub fn gas_temperature(gas: &Gas, frame: Frame, parameters: &Parameters) -> Self {
        Self::project_temperature(gas, frame, &parameters.gas)
    }
}
