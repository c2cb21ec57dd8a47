//! What a process may propose, and what it must state.

use super::column::Column;
use super::data::{Batch, Change, ChangeCache, Edit, GlobalIndex, LocalIndex, ParticleKey, SiteIndex};
use super::distributed::LocalIndexMap;
use super::ejecta::Ejecta;
use super::particle::Particle;
use super::sites::Sites;
use super::transfer::Transfer;
use crate::particles::{Body, Columns, Kind, Metals, PerKind};
use crate::{Particles, Vec3};

/// The fraction of sudden heat that stays gradual. It is below rounding, but marks the heated particles for SPH.
const GRADUAL_MARKER_FRACTION: f64 = 1e-30;

/// Collects what a process proposes. A particle is named by its kind and its index.
///
/// **Limits.** If the proposals of all sites would take more from a particle than it has, each site that takes from it
/// is scaled down as a whole, with what it has stated and counted. Gas keeps a tenth, unless it gives exactly all.
/// A site that adds, replaces or removes particles cannot be scaled, and is dropped instead. It is also dropped if an
/// earlier site replaces or removes one of the same particles.
/// A site with a transfer is dropped if another site replaces or removes one of its particles.
/// A site must not itself replace a particle's mass, motion or heat and also name it in a transfer.
///
/// **The ledger.** A process [states](Self::state_energy) the energy that it adds or removes: heat that it injects or
/// radiates, the work `impulse · velocity` of its impulses, and all that changes where it writes whole particles. It
/// leaves out what follows from moving mass and from summing several changes of one particle: the potential energy of
/// the moved mass, the kinetic energy that mixing dissipates, and the term `impulse² / 2 mass`. The ledger adds those.
/// If the particles' energy or mass then changes by another amount, the step fails with the process's name.
pub struct Proposals<'a> {
    pub(super) particles: &'a Particles,
    pub(super) index_maps: &'a PerKind<LocalIndexMap<'a>>,
    pub(super) columns: &'static [Column],
    pub(super) batch: &'a mut Batch,
    pub(super) cache: &'a mut ChangeCache,
    pub(super) sites: Sites,
    /// The current site.
    pub(super) site: SiteIndex,
    /// The factor by which the limit stage scales the current site.
    pub(super) scale: f64,
}

impl Proposals<'_> {
    /// Moves mass from `donor` to particles of one `kind`. Each index comes with its fraction, and these sum to 1.
    #[inline(always)]
    pub fn give(
        &mut self,
        donor: (Kind, usize),
        kind: Kind,
        receivers: impl IntoIterator<Item = (usize, f64)>,
        transfer: Transfer,
    ) {
        let (mass, heat) = (self.scale_mass(transfer.mass), self.scale * transfer.heat);
        let mut body = self.particles.bodies(donor.0).row(donor.1);
        if let Some(metals) = transfer.metals {
            self.batch.stated.metals = self.batch.stated.metals + (metals - body.metals) * mass;
            body.metals = metals;
        }
        let internal_energy = (!transfer.takes_ambient_temperature).then(|| self.internal_energy(donor));
        self.withdraw_mass(donor, mass);
        for (index, fraction) in receivers {
            let heat = [heat, heat.max(0.0) * if transfer.is_sudden { GRADUAL_MARKER_FRACTION } else { 1.0 }]
                .map(|heat| fraction * heat);
            self.deposit_parcel((kind, index), &Body { mass: fraction * mass, ..body }, internal_energy, heat);
        }
    }

    /// Moves `mass` from particles of one `kind` to `receiver`. Each index comes with its fraction, and these sum to 1.
    ///
    /// The heat of gas is lost unless the receiver is gas too.
    #[inline(always)]
    pub fn take(
        &mut self,
        receiver: (Kind, usize),
        kind: Kind,
        donors: impl IntoIterator<Item = (usize, f64)>,
        mass: f64,
    ) {
        let (mass, bodies) = (self.scale_mass(mass), self.particles.bodies(kind));
        let receiver_body = self.particles.bodies(receiver.0).row(receiver.1);
        let mut sum = Change { gained_mass: mass, ..Change::default() };
        let (mut metals, mut transport_energy) = (Metals::default(), 0.0);
        for (index, fraction) in donors {
            let (part, relative_velocity) = (fraction * mass, bodies.velocity[index] - receiver_body.velocity);
            transport_energy +=
                part * (receiver_body.potential - bodies.potential[index] - 0.5 * relative_velocity.length_squared());
            sum.momentum += relative_velocity * part;
            if !bodies.metals.is_constant() {
                metals = metals + bodies.metals.row(index) * part;
            }
            if receiver.0 == Kind::Gas {
                sum.heat += part * (self.internal_energy((kind, index)) - self.internal_energy(receiver));
            }
            self.withdraw_mass((kind, index), part);
        }
        self.batch.stated.transport_energy += transport_energy;
        self.add_change(receiver, &sum, (!bodies.metals.is_constant()).then_some(metals));
    }

    /// Friction between `particle` and particles of one `kind`, whose mean velocity exceeds its own by
    /// `relative_velocity`. `particle` gains the impulse `coupled_mass * relative_velocity`, and each partner loses its
    /// fraction of it.
    ///
    /// The coupled mass is limited like mass that is taken, so that no sum of such impulses accelerates a particle
    /// beyond the velocity of its partners.
    #[inline(always)]
    pub fn drag(
        &mut self,
        particle: (Kind, usize),
        kind: Kind,
        partners: impl IntoIterator<Item = (usize, f64)>,
        coupled_mass: f64,
        relative_velocity: Vec3,
    ) {
        let mass = self.scale_mass(coupled_mass);
        let impulse = relative_velocity * mass;
        let change = self.get_change(particle);
        change.coupled_mass += mass as f32;
        change.momentum += impulse;
        for (index, fraction) in partners {
            let other = self.get_change((kind, index));
            other.coupled_mass += (fraction * mass) as f32;
            other.momentum -= impulse * fraction;
        }
    }

    /// Gives `particle` an impulse, without a reaction on any other.
    pub fn kick(&mut self, particle: (Kind, usize), impulse: Vec3) {
        let impulse = impulse * self.scale;
        self.get_change(particle).momentum += impulse;
    }

    /// Gives the gas particle at `index` this thermal energy, evenly over the step. A negative one is taken at once.
    pub fn heat(&mut self, index: usize, energy: f64) {
        let energy = energy * self.scale;
        let change = self.get_change((Kind::Gas, index));
        change.heat += energy;
        change.gradual_heat += energy.max(0.0);
    }

    /// Adds the mass, momentum and metals of `body` to `receiver`, from outside the simulation. It arrives at the
    /// receiver's position, with this thermal energy per unit mass.
    pub fn accrete(&mut self, receiver: (Kind, usize), body: &Body, internal_energy: f64) {
        let (mass, potential) = (self.scale_mass(body.mass), self.particles.bodies(receiver.0).potential[receiver.1]);
        self.deposit_parcel(receiver, &Body { mass, potential, ..*body }, Some(internal_energy), [0.0; 2]);
    }

    /// Takes `mass` from `donor` and out of the simulation.
    pub fn expel(&mut self, donor: (Kind, usize), mass: f64) {
        let mass = self.scale_mass(mass);
        self.withdraw_mass(donor, mass);
    }

    /// Adds a particle, which gets a new ID. Give it the acceleration and the potential of its parent, or those of
    /// [`Step::gravity_at`](super::Step::gravity_at).
    pub fn add(&mut self, particle: impl Into<Particle>) {
        let particle = particle.into();
        self.batch.edits.push(Edit { site: self.site, key: None, particle, is_removal: false, alters_state: false });
    }

    /// Replaces the particle of the same kind at `index`, whose ID stays.
    pub fn replace(&mut self, index: usize, particle: impl Into<Particle>) {
        let particle = particle.into();
        assert!(index < self.particles.bodies(particle.kind()).len(), "replace: index {index} is out of range");
        let alters_state = particle.state() != Particle::from_store(self.particles, particle.kind(), index).state();
        let key = Some(self.to_key((particle.kind(), index)));
        self.batch.edits.push(Edit { site: self.site, key, particle, is_removal: false, alters_state });
    }

    /// Removes a particle.
    pub fn remove(&mut self, (kind, index): (Kind, usize)) {
        let mut particle = Particle::from_store(self.particles, kind, index);
        particle.body_mut().mass = 0.0;
        let key = Some(self.to_key((kind, index)));
        self.batch.edits.push(Edit { site: self.site, key, particle, is_removal: true, alters_state: false });
    }

    /// Sets the time of the last return of `ejecta` to now, for the star that is the site. Unlike [`Self::replace`],
    /// this can accompany a transfer from that star. The step fails unless the sites are `Sites::Each(Kind::Stars)`.
    #[inline]
    pub fn record_return(&mut self, ejecta: Ejecta) {
        if self.sites == Sites::Each(Kind::Stars) {
            self.batch.returns.push((ParticleKey::new(Kind::Stars, GlobalIndex::new(self.site.0)), ejecta));
        } else {
            self.batch.error = Some("calls `record_return`, but its sites are not the stars");
        }
    }

    /// States that the particles gain this energy, or lose it if it is negative.
    #[inline]
    pub fn state_energy(&mut self, energy: f64) {
        self.batch.stated.energy += self.scale * energy;
        self.batch.stated.energy_scale += self.scale * energy.abs();
    }

    /// States that this mass enters the simulation, or leaves if it is negative, with these mass fractions of metals.
    pub fn state_inflow(&mut self, mass: f64, metals: Metals) {
        let (stated, mass) = (&mut self.batch.stated, self.scale * mass);
        stated.mass += mass;
        stated.mass_scale += mass.abs();
        stated.metals = stated.metals + metals * mass;
    }

    /// Counts an amount, in code units, for one of the process's [columns](super::Process::COLUMNS).
    #[inline(always)]
    pub fn count(&mut self, column: &Column, amount: f64) {
        match self.columns.iter().position(|declared| declared.name == column.name) {
            Some(index) => {
                self.batch.counts[index].sum += self.scale * amount;
                self.batch.counts[index].events += self.scale;
            }
            None => self.batch.error = Some("counts for a column that is not among its COLUMNS"),
        }
    }

    #[inline(always)]
    fn scale_mass(&mut self, mass: f64) -> f64 {
        if !(0.0..f64::INFINITY).contains(&mass) {
            self.batch.error = Some("proposes a mass that is negative, infinite or not a number");
        }
        self.scale * mass
    }

    #[inline(always)]
    fn internal_energy(&self, (kind, index): (Kind, usize)) -> f64 {
        if kind == Kind::Gas { self.particles.gas.internal_energy[index] } else { 0.0 }
    }

    #[inline(always)]
    fn find_change_index(&mut self, (kind, index): (Kind, usize)) -> usize {
        assert!(index < self.particles.bodies(kind).len(), "a proposal names a particle index that is out of range");
        let key = self.to_key((kind, index));
        self.cache.find_or_add(&mut self.batch.changes, key)
    }

    #[inline(always)]
    fn to_key(&self, (kind, index): (Kind, usize)) -> ParticleKey {
        ParticleKey::new(kind, self.index_maps[kind].to_global(LocalIndex(index)))
    }

    #[inline(always)]
    fn get_change(&mut self, particle: (Kind, usize)) -> &mut Change {
        let index = self.find_change_index(particle);
        &mut self.batch.changes[index]
    }

    #[inline(always)]
    fn withdraw_mass(&mut self, donor: (Kind, usize), mass: f64) {
        self.get_change(donor).lost_mass += mass;
    }

    #[inline(always)]
    fn add_change(&mut self, receiver: (Kind, usize), change: &Change, metals: Option<Metals>) {
        let index = self.find_change_index(receiver);
        self.batch.changes[index].accumulate(change);
        if let Some(metals) = metals {
            self.batch.add_metals(index, receiver.0, metals);
        }
    }

    /// Without an `internal_energy`, `parcel` takes on the receiver's. `heat` is the total and its gradual part.
    #[inline(always)]
    fn deposit_parcel(&mut self, receiver: (Kind, usize), parcel: &Body, internal_energy: Option<f64>, heat: [f64; 2]) {
        let [heat, gradual_heat] = heat;
        let (bodies, mass) = (self.particles.bodies(receiver.0), parcel.mass);
        let relative_velocity = parcel.velocity - bodies.velocity[receiver.1];
        let potential_difference = bodies.potential[receiver.1] - parcel.potential;
        self.batch.stated.transport_energy += mass * (potential_difference - 0.5 * relative_velocity.length_squared());
        let excess = internal_energy.map_or(0.0, |energy| energy - self.internal_energy(receiver));
        let change = Change {
            gained_mass: mass,
            momentum: relative_velocity * mass,
            heat: mass * excess + heat,
            gradual_heat,
            ..Change::default()
        };
        self.add_change(receiver, &change, (parcel.metals != Metals::default()).then(|| parcel.metals * mass));
    }
}
