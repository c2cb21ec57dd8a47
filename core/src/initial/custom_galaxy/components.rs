//! The parameters of one custom galaxy's components, and the quantities that do not depend on its potential.

use alloc::format;
use core::f64::consts::TAU;

use super::parameters::{BulgeParameters, DarkHaloParameters, DiskParameters, GasDiskParameters};
use crate::initial::sampling::bisect;
use crate::parameters::error::ParameterError;

/// The sections of the two stellar disks.
pub(super) const DISK_SECTIONS: [&str; 2] = ["disk", "thick_disk"];
/// A disk's particles lie within this many scale lengths, which leaves out 0.05% of its mass.
pub(super) const DISK_EDGE: f64 = 10.0;
/// Limits of what the grid of the disks' potential resolves: the ratio of any two scale lengths, and of a disk's scale
/// length to its height.
const MAX_SCALE_LENGTH_RATIO: f64 = 5.0;
const MAX_ASPECT_RATIO: f64 = 200.0;
const MIN_HALO_RADIUS: f64 = 0.01;
/// A sech^2 profile is summed as this many layers of equal mass.
const LAYER_COUNT: usize = 64;

#[derive(Clone)]
pub(crate) struct Components {
    pub dark_halo: DarkHaloParameters,
    pub bulge: BulgeParameters,
    pub disks: [DiskParameters; 2],
    pub gas_disk: GasDiskParameters,
}

/// The shape of a disk of stars or gas.
#[derive(Clone, Copy)]
pub(super) struct ExponentialDisk {
    pub mass: f64,
    pub scale_length: f64,
    /// For a gas disk this is 0: its thickness is solved for later.
    pub scale_height: f64,
}

impl Components {
    pub(super) fn stellar_disks(&self) -> impl Iterator<Item = ExponentialDisk> + Clone {
        self.disks.iter().filter(|disk| disk.mass > 0.0).map(ExponentialDisk::from_stellar_disk)
    }

    pub(super) fn all_disks(&self) -> impl Iterator<Item = ExponentialDisk> + Clone {
        self.stellar_disks().chain(Some(ExponentialDisk::from_gas_disk(&self.gas_disk)).filter(|gas| gas.mass > 0.0))
    }

    /// The scale length of the first disk that has mass, or else the bulge's scale radius.
    pub fn scale_length(&self) -> f64 {
        self.all_disks().next().map_or(self.bulge.scale_radius, |disk| disk.scale_length)
    }

    /// The numbers of particles of the stellar disks, the bulge and the gas.
    pub fn counts(&self) -> [usize; 3] {
        let count_if_massive = |mass: f64, particles: usize| if mass > 0.0 { particles } else { 0 };
        let disks = self.disks.iter().map(|disk| count_if_massive(disk.mass, disk.particles)).sum();
        [
            disks,
            count_if_massive(self.bulge.mass, self.bulge.particles),
            count_if_massive(self.gas_disk.mass, self.gas_disk.particles),
        ]
    }

    /// A copy with its masses and lengths multiplied by these factors, and `scale_count` applied to each particle
    /// count.
    pub fn scale_by(&self, mass_factor: f64, length_factor: f64, scale_count: impl Fn(usize) -> usize) -> Self {
        let mut scaled = self.clone();
        let Self { dark_halo, bulge, disks, gas_disk } = &mut scaled;
        (dark_halo.mass, dark_halo.radius) = (dark_halo.mass * mass_factor, dark_halo.virial_radius() * length_factor);
        dark_halo.refined_radius *= length_factor;
        let scale = |component_mass: &mut f64, component_length: &mut f64, particles: &mut usize| {
            (*component_mass, *component_length, *particles) =
                (*component_mass * mass_factor, *component_length * length_factor, scale_count(*particles));
        };
        scale(&mut bulge.mass, &mut bulge.scale_radius, &mut bulge.particles);
        scale(&mut gas_disk.mass, &mut gas_disk.scale_length, &mut gas_disk.particles);
        for disk in disks {
            scale(&mut disk.mass, &mut disk.scale_length, &mut disk.particles);
            disk.scale_height *= length_factor;
        }
        scaled
    }

    pub(super) fn check(&self) -> Result<(), ParameterError> {
        let check_range = |section: &str, key: &str, value: f64, [min_value, max_value]: [f64; 2], reason: &str| {
            let problem = format!("{reason}; the nearest valid value is {:.4} kpc", value.clamp(min_value, max_value));
            // The tolerance covers the rounding of the value in the message.
            let is_valid = (0.99 * min_value..=1.01 * max_value).contains(&value);
            if is_valid { Ok(()) } else { Err(ParameterError::bad_value(&format!("{section}.{key}"), problem)) }
        };
        check_range(
            "dark_halo",
            "radius",
            self.dark_halo.virial_radius(),
            [MIN_HALO_RADIUS, f64::MAX],
            "the halo's virial radius is too small",
        )?;
        let length_range = [self.scale_length() / MAX_SCALE_LENGTH_RATIO, self.scale_length() * MAX_SCALE_LENGTH_RATIO];
        let length_reason =
            format!("the disks' scale lengths may differ from the first's by a factor of {MAX_SCALE_LENGTH_RATIO}");
        for (section, disk) in DISK_SECTIONS.into_iter().zip(&self.disks).filter(|(_, disk)| disk.mass > 0.0) {
            check_range(section, "scale_length", disk.scale_length, length_range, &length_reason)?;
            let reason = format!("a disk's height must lie between its scale length and 1/{MAX_ASPECT_RATIO} of that");
            check_range(
                section,
                "scale_height",
                disk.scale_height,
                [disk.scale_length / MAX_ASPECT_RATIO, disk.scale_length],
                &reason,
            )?;
        }
        if self.gas_disk.mass > 0.0 {
            check_range("gas_disk", "scale_length", self.gas_disk.scale_length, length_range, &length_reason)?;
        }
        Ok(())
    }
}

impl ExponentialDisk {
    pub fn from_stellar_disk(disk: &DiskParameters) -> Self {
        Self { mass: disk.mass, scale_length: disk.scale_length, scale_height: disk.scale_height }
    }

    pub fn from_gas_disk(disk: &GasDiskParameters) -> Self {
        Self { mass: disk.mass, scale_length: disk.scale_length, scale_height: 0.0 }
    }

    pub fn surface_density(self, radius: f64) -> f64 {
        self.mass / (TAU * self.scale_length * self.scale_length) * libm::exp(-radius / self.scale_length)
    }

    /// The fraction of the mass within a cylinder.
    fn fraction_within(self, radius: f64) -> f64 {
        let x = radius / self.scale_length;
        -libm::expm1(libm::log1p(x) - x)
    }

    /// The radius of the cylinder that contains this fraction of the particles.
    pub fn find_enclosing_radius(self, fraction: f64) -> f64 {
        let edge = DISK_EDGE * self.scale_length;
        let target = fraction * self.fraction_within(edge);
        bisect(0.0, edge, |radius| self.fraction_within(radius) < target)
    }

    /// The heights of layers of equal mass.
    pub fn layer_heights(self) -> impl ExactSizeIterator<Item = f64> + Clone {
        let count = if self.scale_height > 0.0 { LAYER_COUNT } else { 1 };
        (0..count).map(move |layer| self.scale_height * libm::atanh((2 * layer + 1) as f64 / count as f64 - 1.0))
    }

    /// The mass within a sphere, as the sum over the layers that it cuts.
    pub fn mass_within(self, radius: f64) -> f64 {
        if self.scale_height == 0.0 {
            return self.mass * self.fraction_within(radius);
        }
        let layer_mass = libm::tanh(radius / self.scale_height) / LAYER_COUNT as f64;
        let compute_layer_fraction = |layer: usize| {
            let height = self.scale_height * libm::atanh((layer as f64 + 0.5) * layer_mass);
            self.fraction_within(libm::sqrt(radius * radius - height * height))
        };
        self.mass * layer_mass * (0..LAYER_COUNT).map(compute_layer_fraction).sum::<f64>()
    }
}
