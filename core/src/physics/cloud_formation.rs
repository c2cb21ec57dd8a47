//! Molecular clouds that form from cool gas under pressure.
//!
//! In disk galaxies, the ratio of molecular to atomic gas is R = (P / P_0)^0.92 (Blitz & Rosolowsky 2006). Where the
//! clouds fall short of that, the gas forms the missing clouds within a free-fall time. Each new cloud has a mass from
//! a power law, whatever the resolution, and is gathered from the nearest gas particles.

use alloc::collections::BinaryHeap;
use alloc::vec::Vec;

use crate::parameters::error::ParameterError;
use crate::parameters::section::FromParameters;
use crate::particles::Kind::Gas;
use crate::particles::{Body, Cloud, GasParticle};
use crate::physics::resolution::ResolutionParameters;
use crate::process::{Column, Process, Proposals, Sites, Step};
use crate::section;
use crate::units::{BOLTZMANN, MSUN, YEAR};

/// A donor that would keep less than this fraction of its mass gives all of it.
const MIN_REMAINDER_FRACTION: f64 = 0.01;

section! {
    /// The formation of molecular clouds from dense, cool gas.
    pub(crate) struct CloudFormationParameters in "cloud_formation" {
        /// Whether clouds form from the diffuse gas. The paper has only those of the initial model, and their fragments.
        enabled: bool = switch(false),
        /// The pressure over Boltzmann's constant at which the clouds should weigh as much as the gas around them.
        pressure: f64 = quantity(4.3e4, "K cm^-3", 1.0..=1e10),
        /// The mass ratio of clouds to gas grows with this power of the pressure.
        exponent: f64 = number(0.92, 0.0..=4.0),
        /// The ratio is measured within this distance of a gas particle, or within its kernel if that is larger. A new
        /// cloud takes gas from no further away.
        radius: f64 = quantity(500.0, "pc", 0.0..=1e4),
        /// Missing clouds form within this many of the gas's free-fall times.
        free_fall_times: f64 = number(1.0, 0.01..=1e3),
        /// Hotter gas forms no clouds.
        maximum_temperature: f64 = quantity(2e4, "K", 10.0..=1e7),
        /// The mass of the lightest new cloud. A lower one makes many more particles.
        minimum_mass: f64 = quantity(1e5, "Msun", 1.0..=1e9),
        /// The mass of the heaviest new cloud.
        maximum_mass: f64 = quantity(1e7, "Msun", 1.0..=1e10),
        /// The number of new clouds per unit mass falls as their mass to minus this power.
        slope: f64 = number(2.0, 0.0..=4.0),
    }
}

const RATE: Column = Column::rate("cloud_formation_msun_per_yr", MSUN / YEAR, "Gas that turned into new clouds");

pub(crate) struct CloudFormation {
    parameters: CloudFormationParameters,
    clouds_per_particle: f64,
    mean_mass: f64,
}

impl FromParameters for CloudFormation {
    const NAME: &'static str = "cloud formation";
    type Parameters = (CloudFormationParameters, ResolutionParameters);

    fn from_parameters((parameters, resolution): Self::Parameters) -> Result<Self, ParameterError> {
        if parameters.minimum_mass >= parameters.maximum_mass {
            return Err(ParameterError::bad_value(
                "cloud_formation.minimum_mass",
                "must be below cloud_formation.maximum_mass",
            ));
        }
        let mean_mass = parameters.minimum_mass * parameters.integrate_spectrum(2.0 - parameters.slope)
            / parameters.integrate_spectrum(1.0 - parameters.slope);
        Ok(Self { parameters, clouds_per_particle: resolution.clouds_per_particle, mean_mass })
    }
}

impl Process for CloudFormation {
    const IS_LOCAL: bool = true;
    const COLUMNS: &'static [Column] = &[RATE];

    fn sites(&mut self, _: &Step) -> Sites {
        Sites::Each(Gas).only_if(self.parameters.enabled)
    }

    #[inline]
    fn propose(&self, step: &Step, index: usize, proposals: &mut Proposals) {
        let (gas, parameters) = (step.gas(index), &self.parameters);
        if !self.is_cool(step, index) {
            return;
        }
        let pressure = step.pressure(gas.density, gas.internal_energy) / BOLTZMANN;
        let ratio = libm::pow(pressure / parameters.pressure, parameters.exponent);
        let converted_fraction = -libm::expm1(-step.dt() / (parameters.free_fall_times * gas.free_fall_time()));
        // The number of clouds that the particle would make if there were none around it yet.
        let expected_count = gas.body.mass * ratio / (1.0 + ratio) * converted_fraction / self.mean_mass;
        // A very heavy particle makes several clouds at once.
        let (multiplicity, mut rng) = (self.clouds_per_particle.max(expected_count), step.rng(gas.body.id));
        let draw = rng.uniform() * multiplicity / expected_count;
        // The search for clouds is slow, and so comes after the test that nearly all particles fail.
        if draw < 1.0 && draw < 1.0 - self.measure_cloud_to_gas_ratio(step, &gas) / ratio {
            let mass = multiplicity * parameters.draw_mass(rng.uniform());
            self.form_cloud(step, &gas, mass, multiplicity, step.end_of_inactivity(&mut rng), proposals);
        }
    }
}

impl CloudFormation {
    #[inline]
    fn is_cool(&self, step: &Step, index: usize) -> bool {
        step.temperature(step.gas(index).internal_energy) < self.parameters.maximum_temperature
    }

    /// The mass of the clouds around `gas`, over that of the diffuse gas.
    fn measure_cloud_to_gas_ratio(&self, step: &Step, gas: &GasParticle) -> f64 {
        let (centre, radius) = (gas.body.position, self.parameters.radius.max(gas.support_radius));
        let clouds: f64 = step.clouds_within(centre, radius).map(|index| step.cloud(index).body.mass).sum();
        clouds / step.gas_within(centre, radius).map(|index| step.gas(index).body.mass).sum::<f64>()
    }

    /// The cool particles around `seed`, the nearest first: enough for this `mass`, or all within the search radius.
    ///
    /// Each index follows the bits of its squared distance, which have the order of that distance.
    fn find_donors(&self, step: &Step, seed: &GasParticle, mass: f64) -> Vec<(u64, usize)> {
        let (centre, max_radius) = (seed.body.position, self.parameters.radius.max(seed.support_radius));
        let mut radius = seed.support_radius;
        loop {
            let to_entry = |index| ((step.gas(index).body.position - centre).length_squared().to_bits(), index);
            let donors = step.gas_within(centre, radius).filter(|index| self.is_cool(step, *index));
            let donors = Vec::from_iter(donors.map(to_entry));
            if radius >= max_radius || donors.iter().map(|&(_, index)| step.gas(index).body.mass).sum::<f64>() >= mass {
                return BinaryHeap::from(donors).into_sorted_vec();
            }
            radius = (1.5 * radius).max(0.01 * max_radius).min(max_radius);
        }
    }

    /// Makes a cloud of this `mass` from the cool particles nearest to `seed`, or of all of them if they are lighter.
    fn form_cloud(
        &self,
        step: &Step,
        seed: &GasParticle,
        mass: f64,
        multiplicity: f64,
        event_time: f64,
        proposals: &mut Proposals,
    ) {
        let donors = self.find_donors(step, seed, mass);
        let (mut cloud, mut remainder) = (Body { mass: 0.0, ..seed.body }, Body { mass: 0.0, ..seed.body });
        // The heat and the kinetic energy of the parts about their centre are radiated.
        let (mut radiated_energy, mut lost_binding) = (0.0, 0.0);
        for (position, &(_, index)) in donors.iter().enumerate() {
            let (donor, missing_mass) = (step.gas(index), mass - cloud.mass);
            let is_last = missing_mass < (1.0 - MIN_REMAINDER_FRACTION) * donor.body.mass;
            let part = Body { mass: if is_last { missing_mass } else { donor.body.mass }, ..donor.body };
            radiated_energy += part.mass * donor.internal_energy + cloud.relative_kinetic_energy(&part);
            lost_binding += donors[..position]
                .iter()
                .map(|&(_, other)| step.pair_energy(&step.gas(other).body, &donor.body))
                .sum::<f64>();
            (cloud, remainder) = (cloud.merged_with(part), Body { mass: donor.body.mass - part.mass, ..donor.body });
            proposals.replace(index, GasParticle { body: remainder, ..donor });
            if is_last || cloud.mass >= mass {
                break;
            }
        }
        if cloud.mass > 0.0 {
            let binding = step.pair_energy(&cloud, &remainder) - lost_binding;
            let multiplicity = (multiplicity * (cloud.mass / mass).min(1.0)).max(1.0);
            proposals.add(Cloud { multiplicity, ..Cloud::new(cloud.with_added_potential_energy(binding), event_time) });
            proposals.state_energy(binding - radiated_energy);
            proposals.count(&RATE, cloud.mass);
        }
    }
}

impl CloudFormationParameters {
    /// The integral of x^(power - 1) over the spectrum, with x the mass over `minimum_mass`.
    fn integrate_spectrum(&self, power: f64) -> f64 {
        let log = libm::log(self.maximum_mass / self.minimum_mass);
        if power == 0.0 { log } else { libm::expm1(power * log) / power }
    }

    /// The mass below which this fraction of the new clouds lies.
    fn draw_mass(&self, fraction: f64) -> f64 {
        let power = 1.0 - self.slope;
        let partial_integral = fraction * self.integrate_spectrum(power);
        self.minimum_mass
            * libm::exp(if power == 0.0 { partial_integral } else { libm::log1p(power * partial_integral) / power })
    }
}
