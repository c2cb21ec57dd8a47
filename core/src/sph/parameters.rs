//! The parameters of the diffuse gas, and its equation of state (Harfst et al. 2006, Eq. 2).

use super::kernel::SmoothingKernel;
use crate::parameters::section::{AUTO, automatic};
use crate::units::{BOLTZMANN, PROTON_MASS};
use crate::{choices, section};

choices! {
    /// How the work of a pair's pressure force is divided between its two particles. Both ways conserve energy.
    pub(crate) enum EnergyEquation {
        Symmetric = "symmetric",
        OwnPressure = "own-pressure",
    }
}

choices! {
    pub(crate) enum Scheme {
        Classic = "classic",
        Sphenix = "sphenix",
    }
}

choices! {
    pub(crate) enum KernelChoice {
        OfScheme = "of-scheme",
        CubicSpline = "cubic-spline",
        WendlandC2 = "wendland-c2",
    }
}

/// Collisions ionise hydrogen between these temperatures.
const IONISATION_KELVIN: [f64; 2] = [1e4, 2e4];

section! {
    /// The diffuse gas: equation of state and SPH.
    pub(crate) struct GasParameters in "gas" {
        /// Whether the gas feels pressure and viscosity. Without them it moves like stars.
        hydrodynamics: bool = switch(true),
        /// The equations of SPH. `classic` is the paper's. `sphenix` (Borrow et al. 2022) is viscous only in shocks, and
        /// conducts heat across contacts, so that it keeps shear flows and mixes.
        scheme: Scheme = choice(Scheme::Classic),
        /// The smoothing kernel. `of-scheme` gives `classic` the cubic spline, and `sphenix` Wendland's C2 kernel.
        kernel: KernelChoice = choice(KernelChoice::OfScheme),
        /// Adiabatic index gamma in the equation of state, P = (gamma - 1) rho u.
        gamma: f64 = number(5.0 / 3.0, 1.01..=3.0),
        /// Mean mass of a gas molecule in proton masses. It converts energy to temperature, and density to number
        /// density. Neutral gas has 1.3, and ionised gas 0.6.
        mean_molecular_weight: f64 = number(1.3, 0.5..=3.0),
        /// Whether gas is ionised as it heats from 1e4 to 2e4 K. Its temperature then follows from
        /// `ionised_molecular_weight`. Number densities still count the neutral gas's molecules.
        ionisation: bool = switch(false),
        /// Mean mass of the ions and electrons of hot gas, in proton masses.
        #[needs("gas.ionisation" == "true")]
        ionised_molecular_weight: f64 = number(0.6, 0.5..=0.9),
        /// Kernel-weighted number of neighbours. Fewer give noisy forces. Above about 55, the cubic spline lets the
        /// particles pair up. Below that, Wendland's kernel overrates the density by more than 1%. `auto` is 32 for
        /// the cubic spline, and 57 for Wendland's kernel.
        neighbours: f64 = automatic("", 16.0..=200.0),
        /// The least support radius of a kernel. It bounds the density of particles that lie on one point.
        minimum_support: f64 = quantity(0.01, "pc", 1e-3..=1e3),
        /// The largest support radius. It keeps gas that is flung far out from reaching back over the whole galaxy.
        maximum_support: f64 = quantity(100.0, "kpc", 1.0..=1e4),
        /// The Courant number: about the fraction of its smoothing length that sound may cross in one of a gas
        /// particle's time steps. Too large, and the gas becomes unstable.
        #[needs("gas.scheme" == "classic")]
        courant_number: f64 = number(0.4, 0.01..=1.0),
        /// Linear coefficient alpha of the artificial viscosity. Too little lets gas oscillate behind shocks; too much
        /// spreads the disk.
        #[needs("gas.hydrodynamics" == "true")]
        #[needs("gas.scheme" == "classic")]
        viscosity_alpha: f64 = number(2.0, 0.0..=10.0),
        /// Quadratic coefficient beta of the artificial viscosity. Too little lets fast streams pass through
        /// each other.
        #[needs("gas.hydrodynamics" == "true")]
        #[needs("gas.scheme" == "classic")]
        viscosity_beta: f64 = number(1.0, 0.0..=20.0),
        /// Softening of the viscosity between close particles, in smoothing lengths.
        #[needs("gas.hydrodynamics" == "true")]
        #[needs("gas.scheme" == "classic")]
        viscosity_eta: f64 = number(0.1, 1e-3..=1.0),
        /// How the work done by pressure heats a pair of particles. `own-pressure` heats a particle by its own pressure
        /// only. `symmetric` gives each half (Harfst et al. 2006, Eq. B.8), and so drives cold gas beside a shock wave
        /// to `gas.minimum_temperature`.
        #[needs("gas.hydrodynamics" == "true")]
        #[needs("gas.scheme" == "classic")]
        energy_equation: EnergyEquation = choice(EnergyEquation::OwnPressure),
        /// The Courant number of SPHENIX: about the fraction of its support radius that sound may cross in one of a gas
        /// particle's time steps.
        #[needs("gas.scheme" == "sphenix")]
        #[needs("gas.hydrodynamics" == "true")]
        sphenix_courant_number: f64 = number(0.1, 0.01..=0.5),
        /// The value to which a shock raises the viscosity's coefficient alpha in SPHENIX.
        #[needs("gas.scheme" == "sphenix")]
        #[needs("gas.hydrodynamics" == "true")]
        sphenix_viscosity: f64 = number(2.0, 0.0..=10.0),
        /// Behind a shock, that coefficient falls by this fraction while sound crosses the support radius.
        #[needs("gas.scheme" == "sphenix")]
        #[needs("gas.hydrodynamics" == "true")]
        sphenix_viscosity_decay: f64 = number(0.05, 0.0..=10.0),
        /// The largest coefficient of the artificial conduction in SPHENIX. With 0, a contact has a surface tension.
        #[needs("gas.scheme" == "sphenix")]
        #[needs("gas.hydrodynamics" == "true")]
        sphenix_conduction: f64 = number(1.0, 0.0..=2.0),
        /// The pressure is raised where the Jeans mass would otherwise be less than about this many kernels, so that
        /// gas does not fragment for lack of resolution. 0 sets no floor.
        #[needs("gas.hydrodynamics" == "true")]
        jeans_floor: f64 = number(0.0, 0.0..=1e3),
        /// The pressure is raised where the Jeans length would otherwise be shorter than this. 0 sets no floor.
        #[needs("gas.hydrodynamics" == "true")]
        jeans_length: f64 = quantity(0.0, "pc", 0.0..=1e5),
        /// Expansion cools the gas no further than this. The heat that this floor adds has no physical source, and
        /// counts in the energy error.
        minimum_temperature: f64 = quantity(10.0, "K", 0.0..=1e6),
    }
}

impl GasParameters {
    pub fn smoothing_kernel(&self) -> SmoothingKernel {
        match (self.kernel, self.scheme) {
            (KernelChoice::CubicSpline, _) | (KernelChoice::OfScheme, Scheme::Classic) => SmoothingKernel::CubicSpline,
            _ => SmoothingKernel::WendlandC2,
        }
    }

    /// The value of `gas.neighbours`, or the kernel's own number if that is `auto`.
    pub fn neighbour_count(&self) -> f64 {
        match self.smoothing_kernel() {
            _ if self.neighbours != AUTO => self.neighbours,
            SmoothingKernel::CubicSpline => 32.0,
            SmoothingKernel::WendlandC2 => 57.0,
        }
    }

    /// The scheme's Courant step in uniform gas at rest.
    pub fn compute_courant_step(&self, support: f64, internal_energy: f64) -> f64 {
        let crossing_time = support / libm::sqrt(self.gamma * (self.gamma - 1.0) * internal_energy);
        match self.scheme {
            Scheme::Classic => self.courant_number * 0.5 * crossing_time / (1.0 + 1.2 * self.viscosity_alpha),
            Scheme::Sphenix => self.sphenix_courant_number * crossing_time,
        }
    }

    /// Mass of one gas molecule.
    pub fn molecule_mass(&self) -> f64 {
        self.mean_molecular_weight * PROTON_MASS
    }

    pub fn number_density(&self, density: f64) -> f64 {
        density / self.molecule_mass()
    }

    pub fn temperature(&self, internal_energy: f64) -> f64 {
        let neutral = (self.gamma - 1.0) * internal_energy * self.molecule_mass() / BOLTZMANN;
        if self.ionisation {
            interpolate(self.compute_neutral_equivalents(), IONISATION_KELVIN, neutral)
        } else {
            neutral
        }
    }

    pub fn internal_energy(&self, temperature: f64) -> f64 {
        let neutral_equivalent = if self.ionisation {
            interpolate(IONISATION_KELVIN, self.compute_neutral_equivalents(), temperature)
        } else {
            temperature
        };
        neutral_equivalent * BOLTZMANN / ((self.gamma - 1.0) * self.molecule_mass())
    }

    /// The temperatures that neutral gas would have with the energies at which ionisation begins and ends.
    fn compute_neutral_equivalents(&self) -> [f64; 2] {
        [IONISATION_KELVIN[0], IONISATION_KELVIN[1] * self.mean_molecular_weight / self.ionised_molecular_weight]
    }
}

/// The piecewise linear function through the points (x0, y0) and (x1, y1), proportional to `x` outside them.
fn interpolate([x0, x1]: [f64; 2], [y0, y1]: [f64; 2], x: f64) -> f64 {
    if x <= x0 {
        x * (y0 / x0)
    } else if x < x1 {
        y0 + (y1 - y0) * (x - x0) / (x1 - x0)
    } else {
        x * (y1 / x1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::units::KM_PER_S;

    #[test]
    fn ionisation_leaves_cold_gas_neutral_and_the_conversion_round_trips() {
        let gas = GasParameters { ionisation: true, ..GasParameters::default() };
        // 1.5 k T / (mu m_p) in (km/s)^2 to four digits, for mu = 1.3 and 0.6.
        for (kelvin, energy) in [(1e4, 95.24), (2e4, 412.7), (1e6, 20_636.0)] {
            assert!((gas.internal_energy(kelvin) / (energy * KM_PER_S * KM_PER_S) - 1.0).abs() < 2e-4, "{kelvin} K");
        }
        for kelvin in [10.0, 1e4, 1.3e4, 2e4, 1e8] {
            assert!((gas.temperature(gas.internal_energy(kelvin)) / kelvin - 1.0).abs() < 1e-14);
        }
    }
}
