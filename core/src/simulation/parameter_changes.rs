//! Changing a parameter while the simulation runs.

use super::physics::Physics;
use super::stepping::Simulation;
use crate::initial::galaxy::halo::HaloKind;
use crate::parameters::error::ParameterError;
use crate::parameters::extensions::Role;
use crate::parameters::section::FromParameters;
use crate::physics::feedback::FeedbackParameters;
use crate::physics::feedback::type_ia::TypeIaSupernovae;
use crate::{Parameters, initial};

/// These sections can change during a run, and so can those of the processes and extensions. The other sections describe the
/// initial model, the clock or the meaning of the state.
const MUTABLE_SECTIONS: &[&str] = &["cooling", "clouds", "stars", "python"];

impl Simulation {
    /// Sets a parameter from now on, like [`Parameters::set`]. After an error, the simulation is unchanged.
    ///
    /// The parameters of the processes and of the extensions can change, those of `cooling`, `clouds` and `stars`,
    /// `run.energy_error_limit`, and `halo.kind` between `static` and `none`. The energy change due to a
    /// changed potential does not count in [`Self::errors`].
    pub fn change(&mut self, key: &str, value: &str) -> Result<(), ParameterError> {
        let mut changed = self.parameters.clone();
        changed.set(key, value)?;
        if changed == self.parameters {
            return Ok(());
        }
        let switches_halo = key == "halo.kind" && ![&changed, &self.parameters].into_iter().any(has_live_halo);
        let table = key.split('.').next().unwrap_or_default();
        let is_mutable = switches_halo || key == "run.energy_error_limit" || MUTABLE_SECTIONS.contains(&table);
        if !is_mutable && changed.extension_sections.iter().all(|section| section.name() != table) {
            return Err(ParameterError::bad_value(key, "this change needs a new run"));
        }
        let changes_potential = changed.supplied_extensions().any(|extension| {
            matches!(extension.role, Role::Potential(_))
                && (extension.sections)().iter().any(|section| section.name() == table)
        });
        let (physics, potentials) = Physics::new(self.ranks, &changed, self.has_metals, self.backend)?;
        if switches_halo {
            self.external_potentials.halo = initial::build_static_halo(&changed)?;
        }

        (self.physics, self.external_potentials.extensions) = (physics, potentials);
        self.adjust_event_times(&changed);
        self.parameters = changed;
        if switches_halo || changes_potential {
            self.update_gravity();
            let balance = self.compute_totals();
            self.baseline.add_potential_change(balance.energy() - self.balance.energy());
            self.balance = balance;
        }
        Ok(())
    }

    fn adjust_event_times(&mut self, changed: &Parameters) {
        let (now, before) = (self.time(), &self.parameters);
        let (clouds, stars) = (&mut self.particles.clouds, &mut self.particles.stars);
        let [old, new] = [before, changed].map(Parameters::select_sections::<FeedbackParameters>);
        // Feedback that was disabled must not catch up in one burst.
        if new.supernovae && !old.supernovae {
            stars.supernovae_paid_until.fill(now);
        }
        if new.nebulae && !old.nebulae {
            stars.nebulae_paid_until.fill(now);
        }
        if has_type_ia(changed) && !has_type_ia(before) {
            stars.type_ia_paid_until.fill(now);
        }
        // Waiting clouds follow a new time of inactivity at once, not only in their next generation.
        let time_ratio = changed.clouds.inactivity_time / before.clouds.inactivity_time;
        if time_ratio != 1.0 && time_ratio.is_finite() {
            for (event_time, &shell_radius) in clouds.event_time.iter_mut().zip(&clouds.shell_radius) {
                if shell_radius == 0.0 && *event_time > now && event_time.is_finite() {
                    *event_time = now + time_ratio * (*event_time - now);
                }
            }
        }
    }
}

fn has_type_ia(parameters: &Parameters) -> bool {
    TypeIaSupernovae::from_parameters(parameters.select_sections()).is_ok_and(|process| process.is_enabled)
}

fn has_live_halo(parameters: &Parameters) -> bool {
    parameters.halo.kind == HaloKind::Live
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Backend;
    use crate::units::MYR;

    fn make_small_galaxy(settings: &[(&str, &str)]) -> Simulation {
        let mut parameters = Parameters::default();
        let counts =
            [("galaxy.disk_particles", "500"), ("galaxy.bulge_particles", "200"), ("galaxy.gas_particles", "100")];
        for (key, value) in counts.iter().chain(&[("resolution.clouds_per_particle", "40")]).chain(settings) {
            parameters.set(key, value).unwrap();
        }
        Simulation::new(parameters, Backend::best()).unwrap()
    }

    fn take_steps(simulation: &mut Simulation, steps: usize) {
        (0..steps).for_each(|_| simulation.step_until(1e3 * MYR).unwrap());
    }

    #[test]
    fn a_change_before_the_first_step_is_like_a_start_with_that_value() {
        let settings = [("cooling.enabled", "false"), ("stars.supernova_energy", "1e51 erg")];
        let (mut started, mut changed, mut plain) =
            (make_small_galaxy(&settings), make_small_galaxy(&[]), make_small_galaxy(&[]));
        settings.iter().for_each(|(key, value)| changed.change(key, value).unwrap());
        [&mut started, &mut changed, &mut plain].into_iter().for_each(|simulation| take_steps(simulation, 5));
        assert!(changed.particles() == started.particles());
        assert!(changed.particles() != plain.particles());
    }

    #[test]
    fn the_energy_of_a_switched_halo_is_no_error() {
        let mut simulation = make_small_galaxy(&[]);
        let bound = simulation.balance().energy();
        simulation.change("halo.kind", "none").unwrap();
        assert!(simulation.balance().energy() > 0.5 * bound);
        // No step was taken, so there is only rounding.
        assert!(simulation.errors().energy.abs() < 1e-12);
        simulation.change("halo.kind", "static").unwrap();
        assert!((simulation.balance().energy() / bound - 1.0).abs() < 1e-12);
    }

    #[test]
    fn feedback_that_was_disabled_does_not_catch_up() {
        let young_and_quiet =
            [("galaxy.disk_age", "0.5 Gyr"), ("feedback.supernovae", "false"), ("feedback.nebulae", "false")];
        let mut simulation = make_small_galaxy(&young_and_quiet);
        take_steps(&mut simulation, 30);
        simulation.change("feedback.supernovae", "true").unwrap();
        simulation.change("feedback.nebulae", "true").unwrap();
        take_steps(&mut simulation, 1);
        assert_eq!((simulation.tally().supernova_mass, simulation.tally().nebula_mass), (0.0, 0.0));
        take_steps(&mut simulation, 10);
        assert!(simulation.tally().supernova_mass > 0.0 && simulation.tally().nebula_mass > 0.0);
    }

    #[test]
    fn waiting_clouds_follow_a_new_time_of_inactivity() {
        let mut simulation = make_small_galaxy(&[]);
        simulation.change("clouds.inactivity_time", "20 Myr").unwrap();
        let last = simulation.particles().clouds.iter().map(|cloud| cloud.event_time).fold(0.0, f64::max);
        // The last of 100 uniform draws misses the top tenth once in 40,000 seeds.
        assert!((18.0..=20.0).contains(&(last / MYR)));
    }

    #[test]
    fn a_rejected_change_changes_nothing() {
        let mut simulation = make_small_galaxy(&[]);
        let before = simulation.parameters().clone();
        let invalid_changes =
            [("time_step.maximum", "2 Myr"), ("halo.kind", "live"), ("stars.imf_minimum_mass", "-1 Msun")];
        for (key, value) in invalid_changes {
            assert!(simulation.change(key, value).is_err(), "{key}");
        }
        assert_eq!(simulation.parameters(), &before);
    }
}
