//! Changing the particles from outside, between two steps.

use super::physics::Physics;
use super::stepping::{Simulation, time_to_tick};
use crate::failure::{self, Failure};
use crate::ledger::{Baseline, account};
use crate::parameters::error::ParameterError;
use crate::particles::{Kind, Metals};
use crate::{Particles, Vec3, scales};

impl Simulation {
    /// Lets `edit` change the particles or append some, and recomputes their gravity and density. After an error, the
    /// simulation is unchanged.
    ///
    /// Appended particles get new IDs, and gas and clouds without mass are removed. What the edit adds to the totals does
    /// not count in [`Self::errors`], and neither does a change that it makes to the external field. Before the first step
    /// of [given particles](Self::with_particles), the scales that were `auto` are chosen again.
    pub fn edit(&mut self, edit: impl FnOnce(&mut Particles)) -> Result<(), Failure> {
        self.ranks.assert_single("Simulation::edit");
        let mut particles = self.particles.clone();
        edit(&mut particles);
        let mut next_id = self.records.next_id;
        for (&kind, bodies) in Kind::ALL.iter().zip(particles.all_bodies_mut()) {
            for id in bodies.id.iter_mut().skip(self.particles.bodies(kind).len()) {
                (*id, next_id) = (next_id, next_id + 1);
            }
        }
        failure::check_particles(self.ranks, &particles)?;
        particles.remove_massless();
        if !self.has_metals && particles.have_metals() {
            self.enable_particle_metals(&mut particles);
        }
        if next_id != self.records.next_id && !self.automatic_scales.is_empty() {
            self.update_automatic_scales(&particles);
        }

        let time = self.time();
        self.physics.integrator.prepare(&mut particles, &self.external_potentials, time);
        (self.particles, self.records.next_id) = (particles, next_id);
        let edited = Baseline::new(self.ranks, self.compute_totals(), &self.particles, self.baseline.is_axisymmetric);
        self.baseline.add_edit(&self.balance, &edited);
        self.balance = edited.balance;
        Ok(())
    }

    /// Adds an external field that is cheaper to compute for many positions at once, replacing any earlier one.
    /// `field` gets the positions and the time, and fills in their accelerations and potentials. The ledger holds its work,
    /// impulse and torque in the account `external potential`.
    ///
    /// Set it before the first step, or [`Self::errors`] will count its energy. No file records the field, so set it again
    /// after [`Self::resume`]. A [`Potential`](crate::Potential) has neither limit.
    pub fn set_vectorised_field(&mut self, field: impl Fn(&[Vec3], f64, &mut [(Vec3, f64)]) + Send + Sync + 'static) {
        self.external_potentials.set_vectorised_field(field);
        self.records.ledger.account(account::EXTERNAL_POTENTIAL);
        self.update_gravity();
        self.balance = self.compute_totals();
        self.baseline.is_axisymmetric = true;
        if self.tally().particle_updates == 0 {
            self.baseline = Baseline::new(self.ranks, self.balance, &self.particles, true);
        }
    }

    /// Once some particles have metals of their own, all baryons need them.
    fn enable_particle_metals(&mut self, particles: &mut Particles) {
        let metals = Metals::SOLAR * self.parameters.stars.metallicity;
        for particle_metals in particles.baryons_mut().flat_map(|bodies| bodies.metals.materialize()) {
            *particle_metals = if *particle_metals == Metals::default() { metals } else { *particle_metals };
        }
        let physics = Physics::new(self.ranks, &self.parameters, true, self.backend);
        (self.physics, self.has_metals) = (physics.expect("the run has started with these parameters").0, true);
    }

    fn update_automatic_scales(&mut self, particles: &Particles) {
        let mut parameters = self.parameters.clone();
        self.automatic_scales.iter().for_each(|key| parameters.set(key, "auto").expect("the key was `auto`"));
        parameters.resolve_for(particles);
        if parameters == self.parameters {
            return;
        }
        // A process may reject the new system step, and then the old scales stay.
        if let Ok((physics, _)) = Physics::new(self.ranks, &parameters, self.has_metals, self.backend) {
            (self.tick, self.physics, self.parameters) = (time_to_tick(self.time(), &parameters), physics, parameters);
        }
    }

    /// Rejects a softening length that would erase the object which the particles form, as at the start of a run.
    pub fn check_softening(&self) -> Result<(), ParameterError> {
        scales::check_softening(self.ranks, &self.particles, &self.parameters.gravity)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::particles::Body;
    use crate::units::MYR;
    use crate::{Backend, scenario};

    fn make_cluster() -> Simulation {
        let mut parameters = scenario::find("plummer").unwrap().parameters();
        parameters.set("plummer.particles", "3000").unwrap();
        Simulation::new(parameters, Backend::best()).unwrap()
    }

    fn take_steps(simulation: &mut Simulation, steps: usize) {
        (0..steps).for_each(|_| simulation.step_until(1e3 * MYR).unwrap());
    }

    #[test]
    fn an_added_particle_attracts_at_once_and_is_no_error() {
        let mut simulation = make_cluster();
        take_steps(&mut simulation, 2);
        let (before, errors) = (simulation.balance(), simulation.errors());
        let heavy = Body::new(1, before.mass, Vec3::new(3.0, 0.0, 0.0), Vec3::new(0.0, 50.0, 0.0));
        simulation.edit(|particles| particles.dark_matter.push(heavy)).unwrap();
        let added = simulation.particles().dark_matter.iter().last().unwrap();
        assert!(added.id > 3000 && added.acceleration.x < 0.0);
        assert!(simulation.balance().energy() < 2.0 * before.energy());
        // The energy drift is unchanged, and is now a smaller fraction of the total.
        assert!(simulation.errors().energy.abs() <= errors.energy.abs() && simulation.errors().mass.abs() < 1e-14);
        assert!(simulation.errors().angular_momentum <= errors.angular_momentum);
    }

    #[test]
    fn a_rejected_edit_changes_nothing() {
        let mut simulation = make_cluster();
        let before = simulation.checkpoint();
        let invalid = Body::new(1, f64::NAN, Vec3::ZERO, Vec3::ZERO);
        assert!(simulation.edit(|particles| particles.dark_matter.push(invalid)).is_err());
        assert!(simulation.checkpoint() == before);
    }

    #[test]
    fn the_ledger_holds_the_work_of_a_moving_vectorised_field() {
        let mut simulation = make_cluster();
        // A harmonic well whose centre moves at 100 km/s.
        simulation.set_vectorised_field(|positions, time, fields| {
            for (field, position) in fields.iter_mut().zip(positions) {
                let offset = *position - Vec3::new(100.0 * time, 0.0, 0.0);
                *field = (offset * -1e3, 0.5e3 * offset.length_squared());
            }
        });
        let start = simulation.balance().energy();
        take_steps(&mut simulation, 40);
        assert!(simulation.balance().energy() - start > 0.3 * simulation.baseline.energy_scale());
        // The trapezoid rule errs by (omega dt)^2 / 12 = 1e-4 of the work, and the orbits by about as much.
        assert!(simulation.errors().energy.abs() < 1e-3, "{:?}", simulation.errors());
        let resumed = Simulation::resume(simulation.parameters().clone(), simulation.checkpoint(), Backend::best());
        assert!(resumed.unwrap().ledger().eq(simulation.ledger()));
    }
}
