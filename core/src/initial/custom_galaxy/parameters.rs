//! The parameters of a custom galaxy's components.

use crate::parameters::section::{AUTO, automatic};
use crate::units::{G, KM_PER_S, KPC};
use crate::{choices, section};

/// The Hubble constant that sets the critical density.
const HUBBLE_CONSTANT: f64 = 70.0 * KM_PER_S / (1e3 * KPC);

choices! {
    pub(crate) enum HaloProfile {
        Nfw = "nfw",
        Hernquist = "hernquist",
    }
}

section! {
    /// The dark halo of a custom galaxy. `halo.kind`, `halo.particles` and `halo.streaming` apply to it too.
    #[needs("initial.model" == "custom-galaxy")]
    #[needs("halo.kind" != "none")]
    pub(crate) struct DarkHaloParameters in "dark_halo" {
        /// The density falls as 1/r inside the scale radius. Outside, it falls as r^-3 for `nfw` and r^-4 for
        /// `hernquist`.
        profile: HaloProfile = choice(HaloProfile::Nfw),
        /// The mass within `dark_halo.radius`. The halo is cut off smoothly around that radius, so its total mass is
        /// about this value too.
        mass: f64 = quantity(1e12, "Msun", 1e4..=1e16),
        /// The virial radius. With 0 it is R200, within which the density is 200 times the critical one for h = 0.7.
        radius: f64 = quantity(0.0, "kpc", 0.0..=1e5),
        /// The virial radius divided by the scale radius.
        concentration: f64 = number(10.0, 1.0..=1e3),
        /// Whether the halo has contracted adiabatically as the disks and the bulge formed in it.
        contraction: bool = switch(false),
        /// Radius of the halo's refined region. Particles whose orbits come within about this radius are the lightest,
        /// and the masses of the others grow with their angular momentum. That reduces the numerical heating of the
        /// stars. With 0 all particles have the same mass.
        #[needs("halo.kind" == "live")]
        refined_radius: f64 = quantity(0.0, "kpc", 0.0..=1e5),
    }
}

impl DarkHaloParameters {
    pub fn virial_radius(&self) -> f64 {
        if self.radius > 0.0 {
            self.radius
        } else {
            libm::cbrt(G * self.mass / (100.0 * HUBBLE_CONSTANT * HUBBLE_CONSTANT))
        }
    }
}

section! {
    /// The bulge of a custom galaxy: a Hernquist sphere of stars.
    #[needs("initial.model" == "custom-galaxy")]
    #[needs("bulge.mass" != "0 Msun")]
    pub(crate) struct BulgeParameters in "bulge" {
        /// The bulge's mass. 0 omits this component.
        mass: f64 = quantity(0.0, "Msun", 0.0..=1e14),
        /// The scale radius a. Half of the mass lies within 2.4 a.
        scale_radius: f64 = quantity(0.6, "kpc", 1e-3..=100.0),
        /// Number of bulge particles. If they are heavier than the disk's, they heat it.
        particles: usize = count(20_000, 1..=1_000_000_000),
        /// Age of the bulge's stars. Above about 10 Gyr they return no mass.
        age: f64 = quantity(10.0, "Gyr", 0.0..=20.0),
    }
}

section! {
    /// An exponential stellar disk of a custom galaxy.
    #[needs("initial.model" == "custom-galaxy")]
    pub(crate) struct DiskParameters in "disk" {
        /// The disk's mass. 0 omits this component.
        mass: f64 = quantity(0.0, "Msun", 0.0..=1e14),
        /// Radius over which the surface density falls by a factor e.
        scale_length: f64 = quantity(3.0, "kpc", 0.01..=100.0),
        /// Height z_0 of the sech^2(z/z_0) profile. It sets the vertical dispersion. `auto` is 0.4 kpc, or a fifth of
        /// the scale length if that is less.
        scale_height: f64 = automatic("kpc", 1e-3..=100.0),
        /// Toomre's Q at every radius: the radial dispersion divided by 3.36 G Sigma / kappa, with the surface density
        /// of both stellar disks. Below 1 the disk fragments, up to about 1.5 it grows arms, and from 2 on it stays
        /// smooth.
        toomre_q: f64 = number(1.5, 0.1..=100.0),
        /// Number of the disk's particles. With few, their noise heats the disk, and its arms fade.
        particles: usize = count(100_000, 1..=1_000_000_000),
        /// The ages of the disk's stars are uniform between 0 and this value. Younger stars return more mass.
        age: f64 = quantity(10.0, "Gyr", 0.0..=20.0),
        /// Fraction of the disk's particles that are molecular clouds.
        cloud_fraction: f64 = number(0.0, 0.0..=1.0),
    }
}

impl DiskParameters {
    /// A copy in which a `scale_height` of `auto` is replaced by its value.
    pub fn with_resolved_height(&self) -> Self {
        let automatic_height = (self.scale_length / 5.0).min(0.4 * KPC);
        Self {
            scale_height: if self.scale_height == AUTO { automatic_height } else { self.scale_height },
            ..self.clone()
        }
    }
}

section! {
    /// The exponential, isothermal gas disk of a custom galaxy. Its thickness follows from its temperature.
    #[needs("initial.model" == "custom-galaxy")]
    #[needs("gas_disk.mass" != "0 Msun")]
    pub(crate) struct GasDiskParameters in "gas_disk" {
        /// The gas disk's mass. 0 omits this component.
        mass: f64 = quantity(0.0, "Msun", 0.0..=1e14),
        /// Radius over which the surface density falls by a factor e.
        scale_length: f64 = quantity(3.0, "kpc", 0.01..=100.0),
        /// The gas's temperature. Above `cooling.cutoff_temperature` it soon cools, and the disk collapses.
        temperature: f64 = quantity(1e4, "K", 10.0..=1e8),
        /// Number of gas particles.
        particles: usize = count(20_000, 1..=1_000_000_000),
    }
}
