//! Ram-pressure drag between clouds and diffuse gas (Harfst et al. 2006, Eq. 5).
//!
//! The paper gives the force on the cloud, F = -C_D pi r^2 rho |v| v. Its reaction goes to the gas, kernel-weighted:
//! that spins up the gas disk.

use core::f64::consts::PI;

use crate::particles::Kind::{Clouds, Gas};
use crate::process::{Process, Proposals, Sites, Step};
use crate::section;

section! {
    /// Ram-pressure drag between clouds and gas.
    pub(crate) struct Drag in "drag" {
        /// Whether clouds and gas drag on each other.
        enabled: bool = switch(true),
        /// Drag coefficient C_D, plausibly 0.1 to 1. Larger values tie the gas more tightly to the clouds.
        coefficient: f64 = number(0.1, 0.0..=100.0),
    }
}

impl Process for Drag {
    const IS_LOCAL: bool = true;

    fn sites(&mut self, _: &Step) -> Sites {
        Sites::Each(Clouds).only_if(self.enabled)
    }

    /// The impulse is exact for quadratic drag between two bodies, so no step is too long for it.
    #[inline]
    fn propose(&self, step: &Step, index: usize, proposals: &mut Proposals) {
        let Some(ambient) = step.ambient_gas(index) else { return };
        let Some(gas) = ambient.neighbours() else { return };
        let cloud = step.cloud(index);
        let (radius, wind) = (step.cloud_radius(&cloud), gas.velocity - cloud.body.velocity);
        let area = cloud.multiplicity * PI * radius * radius;
        let swept_mass = self.coefficient * area * ambient.density * wind.length() * step.dt();
        let coupled_mass = swept_mass / (1.0 + swept_mass / cloud.body.mass + swept_mass / gas.effective_mass);
        proposals.drag((Clouds, index), Gas, gas.fractions(), coupled_mass, wind);
        // The work against the drag is radiated.
        proposals.state_energy(-coupled_mass * wind.length_squared());
    }
}
