//! The injection of a star particle's ejecta into its neighbours.

use super::parameters::{FeedbackParameters, SupernovaHeating, SupernovaReceivers};
use crate::particles::Kind::{Gas, Stars};
use crate::particles::{Metals, Star};
use crate::process::{Column, Neighbours, Proposals, Step, Transfer};
use crate::units::{ERG, MSUN, YEAR};

pub(crate) const MASS: Column =
    Column::rate("supernova_ejecta_msun_per_yr", MSUN / YEAR, "Mass returned by supernovae");
pub(crate) const ENERGY: Column = Column::total("supernova_energy_erg", ERG, "Energy given by supernovae so far");
pub(crate) const METALS: [Column; 3] = [
    Column::total("metals_made_msun", MSUN, "Mass of the metals that supernovae have made so far"),
    Column::total("oxygen_made_msun", MSUN, "Mass of the oxygen that they have made so far"),
    Column::total("iron_made_msun", MSUN, "Mass of the iron that they have made so far"),
];

/// `fraction` of the initial mass of `star`, but at most its current mass.
pub(super) fn compute_ejected_mass(star: &Star, fraction: f64) -> f64 {
    (fraction * star.initial_mass).clamp(0.0, star.body.mass)
}

impl FeedbackParameters {
    /// The gas particles that receive the supernovae of `star`.
    pub(super) fn find_receivers(&self, step: &Step, star: &Star) -> Neighbours {
        let mut gas = step.nearest_gas(star.body.position, self.supernova_neighbours, f64::INFINITY);
        if self.supernova_receivers == SupernovaReceivers::Hottest {
            let get_energy = |index| step.gas(index).internal_energy;
            // Among equally hot particles, `min_by` takes the nearest.
            let hottest = gas.iter().map(|(index, _)| index).min_by(|&a, &b| get_energy(b).total_cmp(&get_energy(a)));
            gas.retain(|index| Some(index) == hottest);
        }
        gas
    }
}

/// What the supernovae of one star particle give to the gas in one step.
pub(super) struct Injection {
    pub mass: f64,
    /// The term Gamma of Harfst et al. 2006, Eq. B.8, over the step.
    pub heat: f64,
    pub heating: SupernovaHeating,
    pub metals: Metals,
}

impl Injection {
    /// `star` is the particle at `index`.
    #[inline]
    pub fn inject(self, index: usize, star: &Star, gas: &Neighbours, proposals: &mut Proposals) {
        let Self { mass, heat, heating, metals } = self;
        let transfer = Transfer::new(mass).with_heat(heat).with_sudden_heating(heating == SupernovaHeating::Sudden);
        proposals.give((Stars, index), Gas, gas.fractions(), transfer.with_metals(metals));
        proposals.state_energy(heat);
        proposals.count(&MASS, mass);
        proposals.count(&ENERGY, heat);
        let new_metals = (metals - star.body.metals) * mass;
        METALS.iter().zip(new_metals.to_array()).for_each(|(column, mass)| proposals.count(column, mass));
    }
}
