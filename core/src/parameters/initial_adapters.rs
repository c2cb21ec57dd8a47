//! Passes the relevant sections of [`Parameters`] to the initial models, which cannot import that type.

use super::definition::Parameters;
use crate::Particles;
use crate::comm::Ranks;
use crate::initial::custom_galaxy::Components;
use crate::initial::encounter::Encounter;
use crate::initial::galaxy::GalaxyConfig;
use crate::initial::{Model, ModelParameters, import};
use crate::sph::PeriodicBox;

impl<'a> From<&'a Parameters> for ModelParameters<'a> {
    fn from(parameters: &'a Parameters) -> Self {
        let Parameters {
            initial,
            companion,
            second_companion,
            plummer,
            evrard,
            sedov,
            sod,
            gresho,
            kelvin_helmholtz,
            noh,
            ..
        } = parameters;
        let companions = [("companion", companion), ("second_companion", second_companion)];
        let galaxies = Encounter { host: parameters.galaxy_config(), custom: parameters.custom_galaxy(), companions };
        Self { model: initial.model, galaxies, plummer, evrard, sedov, sod, gresho, kelvin_helmholtz, noh }
    }
}

impl Parameters {
    /// The number of galaxies in the initial model. A model that is not a galaxy counts as one.
    pub fn galaxy_count(&self) -> usize {
        ModelParameters::from(self).galaxy_count()
    }

    /// Upper bounds on the initial model's number of diffuse gas particles, and on that of all other particles.
    pub fn initial_counts(&self) -> (u64, u64) {
        ModelParameters::from(self).particle_counts()
    }

    /// The periodic box, if the initial model or the keys give one.
    pub(crate) fn find_periodic_box(&self) -> Option<PeriodicBox> {
        ModelParameters::from(self).box_lengths().map_or_else(|| self.periodic_box.to_periodic_box(), PeriodicBox::new)
    }

    pub(super) fn custom_galaxy(&self) -> Option<Components> {
        (self.initial.model == Model::CustomGalaxy).then(|| Components {
            dark_halo: self.dark_halo.clone(),
            bulge: self.bulge.clone(),
            disks: [self.disk.with_resolved_height(), self.thick_disk.with_resolved_height()],
            gas_disk: self.gas_disk.clone(),
        })
    }

    pub(crate) fn galaxy_config(&self) -> GalaxyConfig<'_> {
        GalaxyConfig {
            ranks: Ranks::default(),
            galaxy: &self.galaxy,
            halo: &self.halo,
            gas: &self.gas,
            gravity: &self.gravity,
            seed: self.run.seed,
            inactivity_time: self.clouds.inactivity_time,
            clouds_per_particle: self.resolution.clouds_per_particle,
        }
    }
}

impl Particles {
    /// Converts `galaxy.cloud_fraction` of the disk's stars into clouds. The IDs must be unique.
    pub fn add_clouds(&mut self, parameters: &Parameters) {
        import::add_clouds(self, parameters.galaxy_config());
    }

    /// Gives the disk's stars random ages up to `galaxy.disk_age`, and the bulge's `galaxy.bulge_age`.
    pub fn add_ages(&mut self, parameters: &Parameters) {
        import::add_ages(self, parameters.galaxy_config());
    }

    /// Adds the sphere of diffuse gas that the keys `galaxy.gas_*` describe, around the origin.
    pub fn add_gas(&mut self, parameters: &Parameters) {
        import::add_gas(self, parameters.galaxy_config(), parameters.stars.metallicity);
    }
}
