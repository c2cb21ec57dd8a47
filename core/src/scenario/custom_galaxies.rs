//! The settings of the scenarios that are custom galaxies.

use crate::initial::galaxy::presets::Settings;

pub(super) const COMMON: Settings = &[("initial.model", "custom-galaxy"), ("run.until", "1 Gyr")];

pub(super) const STABLE: Settings = &[
    ("halo.kind", "live"),
    ("halo.particles", "200000"),
    ("dark_halo.refined_radius", "2 kpc"),
    ("bulge.mass", "6e9 Msun"),
    // Shot noise moves the half-mass radius of N bulge particles by 2.4 / sqrt(N).
    ("bulge.particles", "100000"),
    ("disk.mass", "2.5e10 Msun"),
    ("disk.toomre_q", "2"),
];

/// The halo and the bulge outweigh the disk, which keeps a bar from forming.
pub(super) const SPIRAL: Settings = &[
    ("run.until", "1.5 Gyr"),
    ("dark_halo.concentration", "11"),
    ("bulge.mass", "1.4e10 Msun"),
    ("bulge.scale_radius", "0.8 kpc"),
    ("bulge.particles", "30000"),
    ("disk.mass", "5e10 Msun"),
    ("disk.scale_length", "4 kpc"),
    ("disk.scale_height", "0.3 kpc"),
    ("disk.toomre_q", "1.35"),
    ("disk.particles", "200000"),
    ("gas_disk.mass", "8e9 Msun"),
    ("gas_disk.scale_length", "7 kpc"),
    ("gas.scheme", "sphenix"),
    ("gas.sphenix_courant_number", "0.2"),
    ("gas.neighbours", "48"),
    ("cloud_formation.enabled", "true"),
    ("cloud_formation.maximum_mass", "3e6 Msun"),
    ("resolution.max_clouds", "30000"),
    ("resolution.max_formed_stars", "30000"),
];

/// The disk outweighs the halo within its own radius, and the bulge is too light to stop the bar.
pub(super) const BARRED: Settings = &[
    ("output.snapshot_interval", "50 Myr"),
    // In a static halo, so heavy a disk would oscillate about the halo's centre.
    ("halo.kind", "live"),
    ("gravity.dark_softening", "0 pc"),
    ("dark_halo.refined_radius", "5 kpc"),
    ("dark_halo.mass", "6e11 Msun"),
    ("dark_halo.concentration", "8"),
    ("bulge.mass", "3e9 Msun"),
    ("bulge.scale_radius", "1 kpc"),
    ("bulge.particles", "6000"),
    ("disk.mass", "5e10 Msun"),
    ("disk.scale_length", "2.6 kpc"),
    ("disk.toomre_q", "1.3"),
];

/// The low resolution of Kim et al. 2016. `docs/agora.md` lists the differences.
pub(super) const AGORA: Settings = &[
    ("run.until", "500 Myr"),
    ("halo.kind", "live"),
    // M200 = 1.074e12 Msun, less the disk and the bulge.
    ("dark_halo.mass", "1.0267e12 Msun"),
    ("dark_halo.radius", "205.5 kpc"),
    // AGORA's rotation curve is that of a contracted halo, and the bulge's radius is fitted to it.
    ("dark_halo.contraction", "true"),
    ("bulge.mass", "4.297e9 Msun"),
    ("bulge.scale_radius", "1.3 kpc"),
    ("bulge.particles", "12500"),
    ("disk.mass", "3.4376e10 Msun"),
    ("disk.scale_length", "3.432 kpc"),
    ("disk.scale_height", "0.3432 kpc"),
    ("gas_disk.mass", "8.594e9 Msun"),
    ("gas_disk.scale_length", "3.432 kpc"),
    ("gas_disk.particles", "100000"),
    ("gravity.softening", "80 pc"),
    ("gravity.dark_softening", "0 pc"),
    ("time_step.maximum", "1 Myr"),
    ("gas.scheme", "sphenix"),
    ("gas.sphenix_courant_number", "0.2"),
    ("gas.neighbours", "48"),
    // Four of AGORA's cells of 80 pc.
    ("gas.jeans_length", "320 pc"),
    ("gas.ionisation", "true"),
    ("cooling.neutral_gas", "true"),
    ("gas_star_formation.enabled", "true"),
    ("feedback.supernova_timing", "burst"),
    ("feedback.supernova_heating", "sudden"),
    ("feedback.supernova_receivers", "nearest"),
    ("feedback.supernova_neighbours", "32"),
    ("feedback.nebulae", "false"),
    ("chemistry.enabled", "true"),
    ("type_ia.enabled", "false"),
];
