//! The parameters of the galaxy's disk, bulge, clouds and gas. The defaults are model A of Kuijken & Dubinski 1995.

use crate::section;

section! {
    /// The initial galaxy: disk, bulge, clouds and diffuse gas.
    pub(crate) struct GalaxyParameters in "galaxy" {
        /// Number of disk particles, stars and clouds together. With fewer, numerical heating of the disk is faster; 0
        /// leaves it out.
        disk_particles: usize = count(20_000, 0..=1_000_000_000),
        /// Mass of the exponential disk before it is cut off. A heavier disk is more prone to a bar.
        disk_mass: f64 = quantity(3.4281e10, "Msun", 1e5..=1e13),
        /// Radius over which the disk's density falls by a factor e.
        disk_scale_length: f64 = quantity(4.0, "kpc", 0.05..=50.0),
        /// Height z_d of the disk's roughly sech^2(z/z_d) profile. It sets the vertical dispersion. A disk thinner than
        /// `gravity.softening` thickens.
        disk_scale_height: f64 = quantity(0.4, "kpc", 0.005..=10.0),
        /// Radius at which the cut-off halves the disk's density.
        disk_cutoff_radius: f64 = quantity(20.0, "kpc", 0.1..=200.0),
        /// Width of the cut-off; the disk ends two widths beyond its radius. Orbits cannot follow too sharp a cut.
        disk_cutoff_width: f64 = quantity(2.0, "kpc", 0.01..=50.0),
        /// Radial velocity dispersion at the disk's centre. Too little lets the disk fragment; with too much the
        /// orbits are far from circular and no equilibrium is found.
        disk_dispersion: f64 = quantity(96.91, "km/s", 1.0..=1e3),
        /// Radius over which the square of the disk's radial velocity dispersion falls by a factor e.
        disk_dispersion_scale_length: f64 = quantity(4.0, "kpc", 0.05..=1e3),
        /// The ages of the disk's stars are uniform between 0 and this value. Younger stars return more mass.
        disk_age: f64 = quantity(10.0, "Gyr", 0.0..=20.0),
        /// Fraction of the disk particles that are molecular clouds.
        cloud_fraction: f64 = number(0.2, 0.0..=1.0),
        /// Number of bulge particles. Choose it so that they have about the same mass as the disk's particles; 0 leaves
        /// the bulge out.
        bulge_particles: usize = count(10_000, 0..=1_000_000_000),
        /// Density scale rho_b of the bulge, a little above its central density. 0 makes a galaxy without a bulge.
        bulge_density: f64 = quantity(8.9274, "Msun/pc^3", 0.0..=1e4),
        /// Potential Psi_c at which the bulge ends. The further above `halo.central_potential`, the larger the bulge.
        bulge_cutoff_potential: f64 = quantity(-97_783.0, "km^2/s^2", -1e7..=0.0),
        /// Velocity scale sigma_b of the bulge, above its true dispersion. A larger value widens the bulge's core.
        bulge_dispersion: f64 = quantity(147.22, "km/s", 1.0..=1e3),
        /// Fraction of the bulge's stars that orbit in the same direction as the disk. 0.5 gives no rotation.
        bulge_streaming: f64 = number(0.75, 0.0..=1.0),
        /// Age of the bulge's stars. Above about 10 Gyr they return no mass.
        bulge_age: f64 = quantity(10.0, "Gyr", 0.0..=20.0),
        /// Number of particles of diffuse gas. Fewer blur the gas disk and its bubbles; 0 leaves the gas out.
        gas_particles: usize = count(5000, 0..=1_000_000_000),
        /// Mass of the uniform sphere of diffuse gas. The gas is not part of the equilibrium, so it should be small.
        gas_mass: f64 = quantity(1e9, "Msun", 1.0..=1e13),
        /// Radius of the sphere of gas.
        gas_radius: f64 = quantity(25.0, "kpc", 0.01..=1e3),
        /// Temperature of the gas. Far below the halo's virial temperature, about 1e6 K, the gas falls in freely.
        gas_temperature: f64 = quantity(5.4e4, "K", 10.0..=1e9),
        /// Speed at the equator of the rigidly rotating gas, positive in the direction of the disk's rotation. The
        /// paper says only "slowly rotating". Faster gas forms a wider disk.
        gas_rotation: f64 = quantity(130.0, "km/s", -1e3..=1e3),
    }
}
