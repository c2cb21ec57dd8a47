//! The dark halo, a lowered Evans model (Kuijken & Dubinski 1995). For E < 0, with sigma^2 = v_0^2/2,
//!
//! f = ((A L_z^2 + B) exp(-E/sigma^2) + C) (exp(-E/sigma^2) - 1).
//!
//! C alone would be a King model, B adds a core, and A flattens the halo.

use core::f64::consts::{E, PI};

use super::spheroid::{LoweredMaxwellian, MAX_DEPTH, Spheroid};
use crate::parameters::error::ParameterError;
use crate::units::G;
use crate::{choices, section};

choices! {
    pub(crate) enum HaloKind {
        Static = "static",
        Live = "live",
        None = "none",
    }
}

section! {
    /// The dark halo. `halo.kind` applies to every initial model. The keys of the profile describe the lowered Evans
    /// model of the paper's galaxy.
    pub(crate) struct HaloParameters in "halo" {
        /// A `static` halo is a fixed field that acts on any initial model; a `live` one is made of particles. With
        /// `none` the paper's galaxy is still built in its halo's potential, and is then out of equilibrium.
        kind: HaloKind = choice(HaloKind::Static),
        /// Number of particles of a live halo. If they are much heavier than the disk's, they heat it.
        #[needs("halo.kind" == "live")]
        particles: usize = count(100_000, 0..=1_000_000_000),
        /// Potential Psi_0 of the whole galaxy at its centre, counted from the halo's edge. A deeper potential gives a
        /// larger halo. Move `galaxy.bulge_cutoff_potential` with it to keep the bulge.
        #[needs("initial.model" != "custom-galaxy")]
        central_potential: f64 = quantity(-195_567.0, "km^2/s^2", -1e7..=-1.0),
        /// Velocity scale v_0, sqrt(2) times the halo's dispersion before lowering. Too small a value leaves the halo
        /// without an edge.
        #[needs("initial.model" != "custom-galaxy")]
        velocity_scale: f64 = quantity(292.79, "km/s", 1.0..=3e3),
        /// Axis ratio q of the halo's own potential. At 1 only the disk flattens the halo.
        #[needs("initial.model" != "custom-galaxy")]
        flattening: f64 = number(1.0, 0.71..=1.0),
        /// Square of the halo's core radius divided by the galaxy's King radius. A larger value adds to the central
        /// density.
        #[needs("initial.model" != "custom-galaxy")]
        core_ratio: f64 = number(0.1, 0.0..=10.0),
        /// Radius R_a, about where the halo's rotation curve would level off. A smaller radius gives a denser halo.
        #[needs("initial.model" != "custom-galaxy")]
        scale_radius: f64 = quantity(3.2, "kpc", 0.01..=1e3),
        /// Fraction of a live halo's particles that orbit in the same direction as the disk. 0.5 gives no rotation.
        #[needs("halo.kind" == "live")]
        streaming: f64 = number(0.5, 0.0..=1.0),
    }
}

pub(super) struct Halo {
    maxwellian: LoweredMaxwellian,
    a: f64,
    b: f64,
    c: f64,
    streaming: f64,
}

/// The radius of the core of an isothermal sphere.
pub(super) fn compute_king_radius(variance: f64, central_density: f64) -> f64 {
    libm::sqrt(9.0 * variance / (4.0 * PI * G * central_density))
}

impl Halo {
    /// `baryon_density` is that of disk and bulge at the centre.
    pub fn new(halo: &HaloParameters, baryon_density: f64) -> Result<Self, ParameterError> {
        let (v0, q2, psi0) = (halo.velocity_scale, halo.flattening * halo.flattening, halo.central_potential);
        let variance = 0.5 * v0 * v0;
        if -psi0 / variance > MAX_DEPTH {
            return Err(make_no_edge_error());
        }
        let r1_squared = halo.scale_radius * halo.scale_radius / 3.0 * libm::exp(-psi0 / variance);
        let scale = 1.0 / (G * libm::pow(PI, 2.5) * q2 * v0 * r1_squared);
        let a = scale * libm::sqrt(32.0) * (1.0 - q2) / (v0 * v0 * r1_squared);
        let c = scale * (2.0 * q2 - 1.0) / 4.0;
        let coreless = Self { maxwellian: LoweredMaxwellian { variance }, a, b: 0.0, c, streaming: halo.streaming };

        // B goes with the squared King radius, so with 1/(central density), to which B itself adds: a quadratic.
        let unit_radius = compute_king_radius(variance, 1.0);
        let b_times_density = scale * libm::sqrt(2.0) * halo.core_ratio * unit_radius * unit_radius / r1_squared;
        let density_without_b = baryon_density + coreless.density(0.0, psi0);
        let density_per_b = Self { b: 1.0, c: 0.0, ..coreless }.density(0.0, psi0);
        let central_density = 0.5
            * (density_without_b
                + libm::sqrt(density_without_b * density_without_b + 4.0 * density_per_b * b_times_density));
        Ok(Self { b: b_times_density / central_density, ..coreless })
    }

    pub fn variance(&self) -> f64 {
        self.maxwellian.variance
    }
}

pub(super) fn make_no_edge_error() -> ParameterError {
    let problem = "the halo has no edge; raise this value, lower `halo.scale_radius`, or bring `halo.central_potential` \
                   nearer to 0";
    ParameterError::bad_value("halo.velocity_scale", problem)
}

impl Spheroid for Halo {
    fn distribution(&self, energy: f64, angular_momentum: f64) -> f64 {
        let lowered = self.maxwellian.at(energy);
        ((self.a * angular_momentum * angular_momentum + self.b) * (lowered + 1.0) + self.c) * lowered
    }

    fn upper_bound(&self, radius: f64, psi: f64) -> f64 {
        // The term in A falls with speed at least as fast as v^2 exp(-v^2/sigma^2), which peaks at sigma^2/e.
        self.distribution(psi, radius * libm::sqrt((self.variance() / E).min(-2.0 * psi)))
    }

    fn density(&self, radius: f64, psi: f64) -> f64 {
        // With x = exp(-E/sigma^2), x (x - 1) = (x^2 - 1) - (x - 1): the difference of two lowered Maxwellians.
        let (density, pressure) = self.maxwellian.density_and_pressure(psi);
        let (cold_density, cold_pressure) =
            LoweredMaxwellian { variance: 0.5 * self.variance() }.density_and_pressure(psi);
        self.a * radius * radius * (cold_pressure - pressure) + self.b * (cold_density - density) + self.c * density
    }

    fn max_speed(&self, psi: f64) -> f64 {
        self.maxwellian.max_speed(psi)
    }

    fn streaming(&self) -> f64 {
        self.streaming
    }
}
