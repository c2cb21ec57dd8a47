//! Star formation in clouds (Harfst et al. 2006, Sects. 2.6, 3.4 and 3.5).
//!
//! Once its time of inactivity is over, a cloud turns a fraction of its mass into a star cluster at once. The remainder
//! holds the cluster's supernova shell until the shell breaks it up.

use super::columns::{BLOCKED, EFFICIENCY, EVENTS, MASS_FORMED, RATE};
use crate::parameters::error::ParameterError;
use crate::parameters::section::FromParameters;
use crate::particles::Kind::Clouds;
use crate::particles::{Body, Cloud, Component, Star};
use crate::physics::clouds::efficiency::EfficiencyParameters;
use crate::physics::clouds::shell::{self, FragmentationParameters, ShellParameters};
use crate::process::{Column, Process, Proposals, Sites, Step};
use crate::units::BOLTZMANN;
use crate::{choices, section};

choices! {
    pub(crate) enum PressureRule {
        Gate = "gate",
        Floor = "floor",
    }
}

section! {
    /// When a cloud forms stars.
    pub(crate) struct StarFormationParameters in "star_formation" {
        /// Whether clouds form stars.
        enabled: bool = switch(true),
        /// Lighter clouds form no stars. A lower limit makes many more light particles.
        mass_limit: f64 = quantity(2.5e4, "Msun", 0.0..=1e9),
        /// The lower limit on the pressure around a cloud, in units of `efficiency.solar_pressure`.
        pressure_limit: f64 = number(0.1, 1e-6..=1e3),
        /// Below that limit a cloud waits (`gate`), or forms stars as if it were at the limit (`floor`).
        pressure_rule: PressureRule = choice(PressureRule::Gate),
    }
}

pub(crate) struct StarFormation {
    parameters: StarFormationParameters,
    efficiency: EfficiencyParameters,
    /// `None` if fragmentation is disabled.
    shell: Option<ShellParameters>,
}

impl FromParameters for StarFormation {
    const NAME: &'static str = "star formation";
    type Parameters = (StarFormationParameters, EfficiencyParameters, ShellParameters, FragmentationParameters);

    fn from_parameters(
        (parameters, efficiency, shell, fragmentation): Self::Parameters,
    ) -> Result<Self, ParameterError> {
        Ok(Self { parameters, efficiency, shell: fragmentation.enabled.then_some(shell) })
    }
}

impl Process for StarFormation {
    const IS_LOCAL: bool = true;
    const COLUMNS: &'static [Column] = &[RATE, MASS_FORMED, EVENTS, EFFICIENCY, BLOCKED];

    fn sites(&mut self, _: &Step) -> Sites {
        Sites::Each(Clouds).only_if(self.parameters.enabled)
    }

    #[inline]
    fn propose(&self, step: &Step, index: usize, proposals: &mut Proposals) {
        let cloud = step.cloud(index);
        if cloud.event_time > step.time() || cloud.has_shell() || cloud.single_mass() < self.parameters.mass_limit {
            return;
        }
        // The efficiency's parameters give pressures over Boltzmann's constant.
        let pressure = step.ambient_gas(index).map_or(0.0, |ambient| ambient.pressure / BOLTZMANN);
        let limit = self.parameters.pressure_limit * self.efficiency.solar_pressure;
        if pressure < limit && self.parameters.pressure_rule == PressureRule::Gate {
            return proposals.count(&BLOCKED, 1.0);
        }
        let (cloud, star) = self.form_cluster(step, cloud, pressure.max(limit));
        // The stars have the cloud's position and velocity, so the only new energy is that of the pair's attraction.
        let binding = step.pair_energy(&cloud.body, &star.body);
        proposals.state_energy(binding);
        proposals.replace(index, cloud);
        proposals.add(Star { body: star.body.with_added_potential_energy(binding), ..star });
        proposals.count(&RATE, star.body.mass);
        proposals.count(&MASS_FORMED, star.body.mass);
        proposals.count(&EVENTS, 1.0);
        proposals.count(&EFFICIENCY, star.efficiency);
    }
}

impl StarFormation {
    /// Returns the remainder of `cloud`, and the new cluster.
    fn form_cluster(&self, step: &Step, mut cloud: Cloud, pressure: f64) -> (Cloud, Star) {
        let (now, single_mass, radius) = (step.time(), cloud.single_mass(), step.cloud_radius(&cloud));
        let efficiency = self.efficiency.compute_efficiency(single_mass, pressure);
        let body = Body { mass: efficiency * cloud.body.mass, ..cloud.body };
        let birth_radius = body.position.axial_distance();
        // Without chemistry the column stays constant, and so takes no memory.
        let type_ia_paid_until = if step.has_chemistry() { now } else { 0.0 };
        let mut star = Star { efficiency, birth_radius, type_ia_paid_until, ..Star::new(body, Component::Formed, now) };
        cloud.body.mass -= body.mass;

        let population = step.populations().find_nearest(body.metals);
        let compute_breakup =
            |shell| shell::compute_breakup(single_mass, radius, efficiency * single_mass, population, shell);
        match self.shell.as_ref().and_then(compute_breakup) {
            Some(breakup) => {
                star.disruption_time = now + breakup.age;
                cloud.event_time = star.disruption_time;
                (cloud.shell_radius, cloud.shell_speed) = (breakup.radius, breakup.speed);
            }
            None => cloud.event_time = step.end_of_inactivity(&mut step.rng(cloud.body.id)),
        }
        (cloud, star)
    }
}
