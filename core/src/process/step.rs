//! What a process may read.

use super::ambient::AmbientGas;
use super::data::{GlobalIndex, LocalIndex, Populations, ReadFlags, Round};
use super::distributed::{LocalIndexMap, ParticleView};
use super::ejecta::Ejecta;
use super::neighbours::Neighbours;
use crate::comm::{Partition, Ranks};
use crate::gravity::compute_field_at;
use crate::math::rng::Rng;
use crate::particles::{Body, Cloud, Columns, GasParticle, Kind, Metals, Star};
use crate::units::G;
use crate::{Particles, Vec3};

/// The system step that is about to be taken, and the particles as the earlier processes have left them.
///
/// A particle keeps its index until all processes have run, even if it has no mass left. Gas and clouds without mass
/// are then removed; other kinds only if a process has removed them. The neighbour searches see the particles that
/// existed at the start of the step, at their positions then.
pub struct Step<'a> {
    pub(super) view: ParticleView<'a>,
    pub(super) round: Round<'a>,
    pub(super) flags: &'a ReadFlags,
    /// True in `Process::sites`, which all ranks call together.
    pub(super) allows_global_queries: bool,
}

impl<'a> Step<'a> {
    /// The time at the start of the step.
    #[inline]
    pub fn time(&self) -> f64 {
        self.round.clock.time
    }

    /// The length of the step.
    #[inline]
    pub fn dt(&self) -> f64 {
        self.round.clock.dt
    }

    /// How often a process that [repeats](super::Process::REPEATS) has already run in this step.
    pub fn round(&self) -> usize {
        self.round.number
    }

    /// All particles.
    #[inline]
    pub fn particles(&self) -> &'a Particles {
        self.check_nonlocal_read();
        self.view.particles
    }

    /// Returns whether the process may read any particle, and records an error if not.
    #[inline]
    pub(super) fn check_nonlocal_read(&self) -> bool {
        if self.round.is_local {
            self.flags.set_nonlocal_read();
        }
        !self.round.is_local
    }

    /// The number of particles of `kind` in the run, including those that have lost all their mass in this step.
    pub fn particle_count(&self, kind: Kind) -> usize {
        self.view.context.partitions[kind].global_count()
    }

    /// Identifies the particle of `kind` at `index` in the [global queries](Self#global-queries).
    #[inline(always)]
    pub fn global_index(&self, kind: Kind, index: usize) -> GlobalIndex {
        self.view.index_maps[kind].to_global(LocalIndex(index))
    }

    /// Mass and motion of the particle of this kind and index.
    #[inline(always)]
    pub fn body(&self, kind: Kind, index: usize) -> Body {
        self.view.particles.bodies(kind).row(index)
    }

    /// The gas particle at `index`.
    #[inline(always)]
    pub fn gas(&self, index: usize) -> GasParticle {
        self.view.particles.gas.row(index)
    }

    /// The cloud at `index`.
    #[inline(always)]
    pub fn cloud(&self, index: usize) -> Cloud {
        self.view.particles.clouds.row(index)
    }

    /// The star particle at `index`.
    #[inline(always)]
    pub fn star(&self, index: usize) -> Star {
        self.view.particles.stars.row(index)
    }

    /// The age of the star at `index` when it last [returned](super::Proposals::record_return) `ejecta`, and its age
    /// now.
    #[inline(always)]
    pub fn return_ages(&self, index: usize, ejecta: Ejecta) -> [f64; 2] {
        let stars = &self.view.particles.stars;
        let last_return_time = match ejecta {
            Ejecta::TypeIi => stars.supernovae_paid_until.row(index),
            Ejecta::TypeIa => stars.type_ia_paid_until.row(index),
            Ejecta::Nebulae => stars.nebulae_paid_until.row(index),
        };
        let formation_time = stars.formation_time.row(index);
        [last_return_time - formation_time, self.time() - formation_time]
    }

    /// The indices of the particles of this kind that have mass.
    pub fn indices(&self, kind: Kind) -> impl Iterator<Item = usize> + use<'a> {
        self.check_nonlocal_read();
        let masses = &self.view.particles.bodies(kind).mass;
        masses.iter().enumerate().filter(|(_, mass)| **mass > 0.0).map(|(index, _)| index)
    }

    /// The diffuse gas around the cloud at index `cloud`, if any gas particle's kernel reaches it.
    #[inline]
    pub fn ambient_gas(&self, cloud: usize) -> Option<AmbientGas<'a>> {
        let (ParticleView { particles, index_maps, context }, cloud) = (&self.view, LocalIndex(cloud));
        let sums = context.ambient.get(cloud);
        // Unless the particles are replicated, the search leaves out ghost clouds.
        if sums.is_none() && index_maps[Kind::Clouds].is_ghost(cloud) {
            self.check_nonlocal_read();
        }
        Some(AmbientGas::new(sums?, &particles.gas, &self.round.model.gas))
    }

    /// The `count` gas particles nearest to `position`, at most 64, except those beyond `radius` or without mass.
    pub fn nearest_gas(&self, position: Vec3, count: usize, radius: f64) -> Neighbours {
        Neighbours::new(
            self.view.context.gas.find_nearest(position, count, radius, self.on_missing_ghosts()),
            &self.view.particles.gas.body.mass,
        )
    }

    /// The `count` clouds nearest to `position`, at most 64, except those beyond `radius` or without mass.
    pub fn nearest_clouds(&self, position: Vec3, count: usize, radius: f64) -> Neighbours {
        let nearest = self.view.context.clouds.find_nearest(position, count, radius, self.on_missing_ghosts());
        Neighbours::new(nearest, &self.view.particles.clouds.body.mass)
    }

    /// The indices of all gas particles within `radius` of `position` that have mass.
    pub fn gas_within(&self, position: Vec3, radius: f64) -> impl Iterator<Item = usize> + use<'a> {
        let masses = &self.view.particles.gas.body.mass;
        self.view
            .context
            .gas
            .find_within(position, radius, self.on_missing_ghosts())
            .filter(|&index| masses[index] > 0.0)
    }

    /// The indices of all clouds within `radius` of `position` that have mass.
    pub fn clouds_within(&self, position: Vec3, radius: f64) -> impl Iterator<Item = usize> + use<'a> {
        let masses = &self.view.particles.clouds.body.mass;
        self.view
            .context
            .clouds
            .find_within(position, radius, self.on_missing_ghosts())
            .filter(|&index| masses[index] > 0.0)
    }

    /// The callback for a search that reaches a subdomain which this rank has not fetched.
    fn on_missing_ghosts(&self) -> impl Fn() + use<'a> {
        let flags = self.flags;
        move || flags.set_missing_ghosts()
    }

    /// The gravitational acceleration and potential that a new particle at `position` starts with. They are summed
    /// over all particles, which is slow: a particle that has a parent inherits them instead.
    pub fn gravity_at(&self, position: Vec3) -> (Vec3, f64) {
        if !self.check_nonlocal_read() {
            return Default::default();
        }
        // A process that is not local sees all particles, so the sum needs no communication.
        self.sum_gravity(Ranks::default(), position, |map| (map.partition.to_local(), 0))
    }

    /// `select_part` returns the partition of a kind among `ranks`, and the local index at which this rank's part
    /// starts.
    pub(super) fn sum_gravity(
        &self,
        ranks: Ranks,
        position: Vec3,
        select_part: fn(&LocalIndexMap) -> (Partition, usize),
    ) -> (Vec3, f64) {
        let (external, gravity) =
            (self.round.external_potentials.field(position, self.time()), &self.round.model.gravity);
        let self_gravity = if gravity.enabled {
            compute_field_at(
                ranks,
                position,
                self.view.particles,
                |kind| select_part(&self.view.index_maps[kind]),
                gravity,
            )
        } else {
            Default::default()
        };
        (external.0 + self_gravity.0, external.1 + self_gravity.1)
    }

    /// The potential energy of two bodies in each other's field. A merger removes it, and a breakup adds it.
    pub fn pair_energy(&self, a: &Body, b: &Body) -> f64 {
        let gravity = &self.round.model.gravity;
        let squared = (a.position - b.position).length_squared() + gravity.softening * gravity.softening;
        if gravity.enabled && squared > 0.0 { -G * a.mass * b.mass / libm::sqrt(squared) } else { 0.0 }
    }

    /// Random numbers that depend on the seed, the step, the process and `id` alone. Pass a particle's ID.
    pub fn rng(&self, id: u64) -> Rng {
        Rng::for_process(self.round.model.seed, id, self.round.clock.tick, self.round.process_name, self.round.number)
    }

    /// The radius of one of the real clouds that `cloud` stands for.
    #[inline]
    pub fn cloud_radius(&self, cloud: &Cloud) -> f64 {
        self.cloud_radius_for_mass(cloud.single_mass())
    }

    /// The radius of a single cloud of `mass`.
    #[inline]
    pub fn cloud_radius_for_mass(&self, mass: f64) -> f64 {
        self.round.model.clouds.compute_radius(mass)
    }

    /// When a cloud that is made now may form stars.
    pub fn end_of_inactivity(&self, rng: &mut Rng) -> f64 {
        self.time() + self.round.model.clouds.draw_inactivity(rng)
    }

    /// The temperature in kelvin of gas with this thermal energy per unit mass.
    #[inline]
    pub fn temperature(&self, internal_energy: f64) -> f64 {
        self.round.model.gas.temperature(internal_energy)
    }

    /// The thermal energy per unit mass of gas with this temperature in kelvin.
    #[inline]
    pub fn internal_energy(&self, temperature: f64) -> f64 {
        self.round.model.gas.internal_energy(temperature)
    }

    /// The molecules per volume in gas of this mass density.
    #[inline]
    pub fn number_density(&self, density: f64) -> f64 {
        self.round.model.gas.number_density(density)
    }

    /// The pressure of gas with this mass density and thermal energy per unit mass.
    #[inline]
    pub fn pressure(&self, density: f64, internal_energy: f64) -> f64 {
        (self.round.model.gas.gamma - 1.0) * density * internal_energy
    }

    /// The target number of SPH neighbours of a gas particle.
    pub fn sph_neighbour_count(&self) -> f64 {
        self.round.model.gas.neighbour_count()
    }

    /// The mass fractions of metals for `stars.metallicity`; zero in a run whose particles carry no metals.
    pub fn initial_metals(&self) -> Metals {
        self.round.model.initial_metals
    }

    /// Whether all type II supernovae of a star particle explode at one age.
    pub fn has_supernova_bursts(&self) -> bool {
        self.round.model.has_supernova_bursts
    }

    /// The mass, energy and metals that stars return as they age.
    #[inline]
    pub fn populations(&self) -> &'a Populations {
        &self.round.model.populations
    }

    /// Whether supernovae make metals.
    pub fn has_chemistry(&self) -> bool {
        self.round.model.has_chemistry
    }
}
