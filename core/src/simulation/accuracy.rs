//! The guard on the energy error, and the diagnosis of its cause.

use alloc::format;
use alloc::string::String;

use super::stepping::Simulation;
use crate::failure::Failure;
use crate::physics::condensation::AMBIENT_HEAT;
use crate::sph::Scheme;
use crate::units::MYR;

impl Simulation {
    /// The relative energy error above which a run's results are doubtful.
    pub const ENERGY_WARNING_LEVEL: f64 = 0.01;

    /// Fails if the energy error exceeds `run.energy_error_limit`.
    pub fn check_accuracy(&self) -> Result<(), Failure> {
        match self.parameters.energy_error_limit() {
            Some(limit) if self.errors().energy.abs() > limit => Err(Failure::from_energy_error(format!(
                "{}. The run has stopped, since run.energy_error_limit is {limit}; raise that key to go on regardless",
                self.describe_energy_error()
            ))),
            _ => Ok(()),
        }
    }

    /// The energy error with its likely cause and the keys to change, if it exceeds [`Self::ENERGY_WARNING_LEVEL`].
    pub fn accuracy_warning(&self) -> Option<String> {
        (self.errors().energy.abs() > Self::ENERGY_WARNING_LEVEL).then(|| self.describe_energy_error())
    }

    /// The heat in the ledger that has no physical source.
    pub(super) fn sum_spurious_heat(&self) -> f64 {
        self.records.ledger.floor_heat() + self.records.counters.total(&AMBIENT_HEAT)
    }

    fn describe_energy_error(&self) -> String {
        let (error, myr) = (self.errors().energy, libm::round(self.time() / MYR * 1e6) / 1e6);
        let decimals = (1.0 - libm::floor(libm::log10(100.0 * error.abs()))).clamp(1.0, 16.0) as usize;
        format!("the energy error is {:.decimals$}% at {myr} Myr. {}", 100.0 * error, self.diagnose_energy_error(error))
    }

    fn diagnose_energy_error(&self, error: f64) -> String {
        let is_main_cause = |heat: f64| heat / self.baseline.energy_scale() > 0.5 * error.abs();
        if is_main_cause(self.records.counters.total(&AMBIENT_HEAT)) {
            return "Evaporation makes heat from nothing, unless condensation.evaporated_gas is cold".into();
        }
        if is_main_cause(self.records.ledger.floor_heat()) {
            return "The temperature floor makes heat from nothing: lower gas.minimum_temperature and any pressure floor, \
                    and keep gas.energy_equation at own-pressure"
                .into();
        }
        let gas_key = match self.parameters.gas.scheme {
            _ if self.tally().gas_updates == 0 => "",
            Scheme::Classic => " and gas.courant_number",
            Scheme::Sphenix => " and gas.sphenix_courant_number",
        };
        let has_potential =
            self.external_potentials.has_vectorised_field() || !self.external_potentials.extensions.is_empty();
        let potential_hint = if has_potential {
            ". An external potential also causes this if it changes much within time_step.maximum, or if its acceleration \
             is not minus its gradient"
        } else {
            ""
        };
        format!(
            "The time steps are probably too long: lower time_step.accuracy{gas_key}, or raise gravity.softening{potential_hint}"
        )
    }
}
