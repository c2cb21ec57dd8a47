//! Replaces each `auto` among the parameters by a number.

use alloc::vec::Vec;

use super::definition::Parameters;
use crate::Particles;
use crate::comm::Ranks;
use crate::initial::Model;
use crate::parameters::section::AUTO;
use crate::particles::Kind;
use crate::physics::infall::InfallParameters;
use crate::scales::{Scales, measure_scales};
use crate::units::{KPC, MYR, PC};

/// With fewer particles in disk and bulge than this, a quarter of the paper's, a step would no longer resolve their
/// encounters. The softening then grows as the square root of the particle mass, which keeps the force of an encounter
/// constant.
const MIN_PARTICLE_COUNT: f64 = 7500.0;
/// A larger softening would erase the galaxy.
const MAX_SOFTENING_FACTOR: f64 = 5.0;
/// A disk that is smaller than the paper's gets a softening in proportion.
const PAPER_SCALE_LENGTH: f64 = 4.0 * KPC;

impl Parameters {
    /// The keys of the softening lengths and of the system step.
    pub const SCALE_KEYS: [&str; 3] = ["gravity.softening", "gravity.dark_softening", "time_step.maximum"];

    /// The keys among [`Self::SCALE_KEYS`] whose value is `auto`.
    pub fn automatic_scales(&self) -> Vec<&'static str> {
        Self::SCALE_KEYS
            .into_iter()
            .zip(self.scale_values())
            .filter(|(_, value)| *value == AUTO)
            .map(|(key, _)| key)
            .collect()
    }

    /// The values of [`Self::SCALE_KEYS`].
    pub(crate) fn scale_values(&self) -> [f64; 3] {
        [self.gravity.softening, self.gravity.dark_softening, self.time_step.maximum]
    }

    /// Replaces each `auto` among [`Self::SCALE_KEYS`] by the value that `find_value` has for its key, if any.
    pub(crate) fn restore_scales(&mut self, find_value: impl Fn(&str) -> Option<f64>) {
        let fields = [&mut self.gravity.softening, &mut self.gravity.dark_softening, &mut self.time_step.maximum];
        for (key, field) in Self::SCALE_KEYS.into_iter().zip(fields).filter(|(_, field)| **field == AUTO) {
            *field = find_value(key).unwrap_or(AUTO);
        }
    }

    /// Replaces each `auto` by the number that a [`Simulation`](crate::Simulation) of these particles would choose.
    pub fn resolve_for(&mut self, particles: &Particles) {
        self.resolve_for_particles(Ranks::default(), particles);
    }

    pub(crate) fn resolve_for_particles(&mut self, ranks: Ranks, particles: &Particles) {
        if !self.automatic_scales().is_empty() {
            let has_infall = self.select_sections::<InfallParameters>().rate > 0.0;
            let has_exchanges = has_infall || ranks.any(!particles.gas.is_empty() || !particles.clouds.is_empty());
            let scales = measure_scales(ranks, particles, self.gravity.enabled, has_exchanges);
            // A cloud's mass is spread over its radius, so clouds that overlap attract each other no more than that.
            let cloud_radius =
                self.find_dominant_cloud_radius(ranks, particles).filter(|radius| *radius > scales.softening);
            self.apply_scales(cloud_radius.map_or(scales, |softening| Scales { softening, ..Scales::PAPER }));
        }
        self.resolve_dependent_keys();
    }

    /// The radius of a cloud of the mean mass, if the clouds hold most of the mass.
    fn find_dominant_cloud_radius(&self, ranks: Ranks, particles: &Particles) -> Option<f64> {
        let masses = particles.all_bodies().map(|bodies| bodies.total_mass_on(ranks));
        let clouds = masses[Kind::Clouds];
        let other_mass: f64 = masses.entries().filter(|(kind, _)| *kind != Kind::Clouds).map(|(_, mass)| mass).sum();
        let multiplicities = &particles.clouds.multiplicity;
        let cloud_count: f64 =
            ranks.sum_without_threads(multiplicities.len(), &|range| multiplicities[range].iter().sum());
        (clouds > other_mass).then(|| self.clouds.compute_radius(clouds / cloud_count))
    }

    fn resolve_dependent_keys(&mut self) {
        self.gas.neighbours = self.gas.neighbour_count();
        for disk in [&mut self.disk, &mut self.thick_disk].into_iter().filter(|disk| disk.mass > 0.0) {
            *disk = disk.with_resolved_height();
        }
    }

    /// Replaces each `auto` for a galaxy model, whose particles are sampled in equilibrium with the softening. The
    /// scales of other initial models stay `auto`. Not part of the stable interface.
    #[doc(hidden)]
    pub fn resolve_for_galaxy(&mut self) {
        self.resolve_dependent_keys();
        if let Some(components) = self.custom_galaxy() {
            self.apply_scales(components.estimate_scales(&self.halo));
        } else if self.initial.model == Model::Galaxy {
            let count = self.galaxy.disk_particles + self.galaxy.bulge_particles;
            let max_factor = if self.galaxy.disk_particles > 0 { MAX_SOFTENING_FACTOR } else { 1.0 };
            let factor = libm::sqrt(MIN_PARTICLE_COUNT / count as f64).clamp(1.0, max_factor)
                * (self.galaxy.disk_scale_length / PAPER_SCALE_LENGTH).min(1.0);
            self.apply_scales(Scales { softening: factor * Scales::PAPER.softening, ..Scales::PAPER });
        }
    }

    fn apply_scales(&mut self, scales: Scales) {
        let resolve = |field: &mut f64, value: f64| *field = if *field == AUTO { value } else { *field };
        resolve(&mut self.gravity.softening, scales.round_softening() * PC);
        resolve(&mut self.gravity.dark_softening, scales.round_dark_softening(self.gravity.softening) * PC);
        resolve(&mut self.time_step.maximum, scales.round_system_step() * MYR);
    }
}
