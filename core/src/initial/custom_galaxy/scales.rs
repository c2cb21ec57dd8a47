//! The scales of a custom galaxy. They are estimated from its parameters, since its particles are drawn for their
//! softening.

use core::f64::consts::PI;

use super::components::{Components, ExponentialDisk};
use super::spheres::Shells;
use crate::initial::galaxy::halo::{HaloKind, HaloParameters};
use crate::scales::Scales;
use crate::units::{G, MYR};

/// The median density of an exponential sech^2 disk's particles, over the central one.
const MEDIAN_DISK_DENSITY: f64 = 0.11;
/// The half-mass radii of such a disk and of a Hernquist sphere, in their scale lengths.
const DISK_RADIUS: f64 = 1.678;
const BULGE_RADIUS: f64 = 2.414;
/// The height of a gas disk is known only later. The estimate is this fraction of the scale length.
const GAS_THICKNESS: f64 = 0.1;
/// The softening is the median spacing of the particles, but at most this fraction of their half-mass radius.
const MAX_SOFTENING_PER_RADIUS: f64 = 0.1;
/// The longest system step with gas or clouds. Longer steps underestimate star formation.
const MAX_EXCHANGE_STEP: f64 = 2.0 * MYR;

struct ComponentScales {
    mass: f64,
    half_mass_radius: f64,
    spacing: f64,
}

impl ComponentScales {
    fn from_disk(disk: ExponentialDisk, count: usize) -> Self {
        let height = if disk.scale_height > 0.0 { disk.scale_height } else { GAS_THICKNESS * disk.scale_length };
        let volume = 4.0 * PI * disk.scale_length * disk.scale_length * height / MEDIAN_DISK_DENSITY;
        let half_mass_radius = DISK_RADIUS * disk.scale_length;
        Self { mass: disk.mass, half_mass_radius, spacing: libm::cbrt(volume / count as f64) }
    }

    fn from_hernquist_sphere(mass: f64, scale_radius: f64, count: usize) -> Self {
        let volume = 2.0 * PI * BULGE_RADIUS * libm::pow(scale_radius * (1.0 + BULGE_RADIUS), 3.0);
        Self { mass, half_mass_radius: BULGE_RADIUS * scale_radius, spacing: libm::cbrt(volume / count.max(1) as f64) }
    }
}

impl Components {
    pub fn estimate_scales(&self, halo: &HaloParameters) -> Scales {
        let [thin, thick] = self
            .disks
            .each_ref()
            .map(|disk| ComponentScales::from_disk(ExponentialDisk::from_stellar_disk(disk), disk.particles));
        let gas = ComponentScales::from_disk(ExponentialDisk::from_gas_disk(&self.gas_disk), self.gas_disk.particles);
        let bulge =
            ComponentScales::from_hernquist_sphere(self.bulge.mass, self.bulge.scale_radius, self.bulge.particles);
        let baryons = [thin, thick, gas, bulge];
        let baryon_mass: f64 = baryons.iter().map(|component| component.mass).sum();
        let dark_mass = if halo.kind == HaloKind::None { 0.0 } else { self.dark_halo.mass };
        // A halo alone is resolved like a sphere with its cusp.
        let cusp_radius = self.dark_halo.virial_radius() / self.dark_halo.concentration;
        let cusp = [ComponentScales::from_hernquist_sphere(1.0, 0.25 * cusp_radius, halo.particles)];
        let (components, total) = if baryon_mass > 0.0 { (&baryons[..], baryon_mass) } else { (&cusp[..], 1.0) };
        let compute_geometric_mean = |select: fn(&ComponentScales) -> f64| {
            libm::exp(components.iter().map(|component| component.mass / total * libm::log(select(component))).sum())
        };
        let (spacing, radius) = (
            compute_geometric_mean(|component| component.spacing),
            compute_geometric_mean(|component| component.half_mass_radius),
        );

        let shells = Shells::new(self);
        let (dark_shells, inner_shell_count) =
            (shells.build_halo(self).masses, shells.radii.partition_point(|shell| *shell < radius));
        let enclosed_dark = if dark_mass > 0.0 { dark_shells.iter().take(inner_shell_count).sum() } else { 0.0 };
        let dynamical_time = radius * libm::sqrt(radius / (G * (0.5 * baryon_mass + enclosed_dark)));
        let has_exchanges = self.gas_disk.mass > 0.0 || self.disks.iter().any(|disk| disk.cloud_fraction > 0.0);
        let max_step = if has_exchanges { MAX_EXCHANGE_STEP } else { f64::INFINITY };
        let scales = Scales::new(spacing.min(MAX_SOFTENING_PER_RADIUS * radius), dynamical_time, max_step);
        if halo.kind != HaloKind::Live || baryon_mass == 0.0 {
            return scales;
        }
        let baryon_count: usize = self.counts().iter().sum();
        scales.with_dark_matter(dark_mass / halo.particles.max(1) as f64 / (baryon_mass / baryon_count as f64), radius)
    }
}
