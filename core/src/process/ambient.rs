//! The diffuse gas around each cloud: the SPH sum (Harfst et al. 2006, Eq. B.1) at the cloud's position, over the gas
//! particles whose kernels reach it.

use super::data::AmbientSums;
use crate::Vec3;
use crate::particles::Gas;
use crate::sph::GasParameters;

/// The gas around one cloud, as it was at the start of the step.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct AmbientGas<'a> {
    /// The mass density.
    pub density: f64,
    /// The temperature in kelvin, as a mean by mass.
    pub temperature: f64,
    /// The pressure, by Harfst et al. 2006, Eq. 2.
    pub pressure: f64,
    gas: &'a Gas,
    indices: &'a [u32],
    /// Each particle's kernel W at the cloud.
    weights: &'a [f32],
}

/// The gas particles around a cloud, as the earlier processes have left them.
///
/// Each has the fraction `m W / sum(m W)` of an exchange with the cloud, and of the means.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct KernelNeighbours<'a> {
    /// The mean velocity.
    pub velocity: Vec3,
    /// The mean thermal energy per unit mass.
    pub internal_energy: f64,
    /// Effective mass of the gas around the cloud: an impulse over the change of the mean velocity that it causes.
    pub effective_mass: f64,
    /// The mass that the cloud can take before the nearest particle has none left.
    pub available_mass: f64,
    inverse_density: f64,
    ambient: AmbientGas<'a>,
}

impl<'a> AmbientGas<'a> {
    #[inline(always)]
    pub(super) fn new(sums: AmbientSums<'a>, gas: &'a Gas, parameters: &GasParameters) -> Self {
        Self {
            density: sums.density.into(),
            temperature: parameters.temperature((sums.energy_density / sums.density).into()),
            pressure: (parameters.gamma - 1.0) * f64::from(sums.energy_density),
            gas,
            indices: sums.indices,
            weights: sums.weights,
        }
    }

    /// The particles that make up this gas, or `None` if none of them has mass left.
    #[inline(always)]
    pub fn neighbours(&self) -> Option<KernelNeighbours<'a>> {
        let (mut density, mut momentum, mut heat, mut weighted_density, mut max_weight) =
            (0.0, Vec3::ZERO, 0.0, 0.0, 0.0);
        for (index, weight) in self.kernel_weights() {
            let partial_density = weight * self.gas.body.mass[index];
            density += partial_density;
            momentum += self.gas.body.velocity[index] * partial_density;
            heat += self.gas.internal_energy[index] * partial_density;
            weighted_density += weight * partial_density;
            max_weight = if weight > max_weight { weight } else { max_weight };
        }
        let inverse_density = 1.0 / density;
        inverse_density.is_finite().then_some(KernelNeighbours {
            velocity: momentum * inverse_density,
            internal_energy: heat * inverse_density,
            effective_mass: density * density / weighted_density,
            available_mass: density / max_weight,
            inverse_density,
            ambient: *self,
        })
    }

    #[inline(always)]
    fn kernel_weights(&self) -> impl Iterator<Item = (usize, f64)> + use<'a> {
        self.indices.iter().zip(self.weights).map(|(&index, &weight)| (index as usize, weight.into()))
    }
}

impl<'a> KernelNeighbours<'a> {
    /// The index of each particle, with its fraction. The fractions sum to 1.
    #[inline(always)]
    pub fn fractions(&self) -> impl Iterator<Item = (usize, f64)> + use<'a> {
        let (masses, inverse_density) = (&self.ambient.gas.body.mass, self.inverse_density);
        self.ambient.kernel_weights().map(move |(index, weight)| (index, masses[index] * weight * inverse_density))
    }
}
