//! The Milky Way models B to D of Kuijken & Dubinski 1995, as changes to the defaults, which are model A.
//!
//! Models B to D share A's disk and have increasingly large halos. The values are those of GalactICS in the paper's
//! units: 4 kpc, 3.954e10 Msun and 206.19 km/s.

/// Keys and their values.
pub(crate) type Settings = &'static [(&'static str, &'static str)];

pub(crate) const MODEL_B: Settings = &[
    ("halo.central_potential", "-221161 km^2/s^2"),
    ("halo.velocity_scale", "280.42 km/s"),
    ("galaxy.bulge_cutoff_potential", "-122867 km^2/s^2"),
    ("galaxy.bulge_streaming", "0.5"),
];

pub(crate) const MODEL_C: Settings = &[
    ("halo.central_potential", "-255087 km^2/s^2"),
    ("halo.velocity_scale", "272.17 km/s"),
    ("galaxy.bulge_cutoff_potential", "-157304 km^2/s^2"),
    ("galaxy.bulge_streaming", "0.5"),
];

pub(crate) const MODEL_D: Settings = &[
    ("halo.central_potential", "-297602 km^2/s^2"),
    ("halo.velocity_scale", "268.05 km/s"),
    ("galaxy.bulge_cutoff_potential", "-199818 km^2/s^2"),
    ("galaxy.bulge_streaming", "0.5"),
];
