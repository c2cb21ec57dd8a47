//! The halo and the bulge as spherical shells, and the gravity of such shells.

use alloc::vec::Vec;
use core::f64::consts::PI;

use super::components::Components;
use super::parameters::HaloProfile;
use crate::external::{Cubic, StaticHalo, ValueAndSlope};
use crate::initial::sampling::bisect;
use crate::units::G;

/// The spacing of the shells in ln r. Errors go with its square.
pub(super) const LOG_RADIUS_STEP: f64 = 0.04;
/// The density is cut off by exp(-(r / r_c)^4). With r_c at this multiple of the virial radius, the mass that the halo
/// loses inside that radius is about what it keeps outside.
const HALO_CUTOFF: f64 = 1.155;
/// The bulge's r_c in scale radii. The 2% of the mass beyond it is spread over the rest.
const BULGE_CUTOFF: f64 = 100.0;

/// Radii that are evenly spaced in their logarithm, from far within the smallest component to beyond the largest.
pub(super) struct Shells {
    pub radii: Vec<f64>,
}

/// A spherical distribution of mass.
pub(super) struct Sphere {
    /// The density at each radius.
    pub densities: Vec<f64>,
    /// The mass between each radius and the next.
    pub masses: Vec<f64>,
}

impl Shells {
    pub fn new(components: &Components) -> Self {
        let (halo, bulge) = (components.dark_halo.virial_radius(), components.bulge.scale_radius);
        let inner = 1e-3 * (halo / components.dark_halo.concentration).min(bulge).min(0.1 * components.scale_length());
        let outer = 2.0 * (HALO_CUTOFF * halo).max(BULGE_CUTOFF * bulge).max(50.0 * components.scale_length());
        let count = (libm::log(outer / inner) / LOG_RADIUS_STEP) as usize + 2;
        Self { radii: (0..count).map(|index| inner * libm::exp(index as f64 * LOG_RADIUS_STEP)).collect() }
    }

    /// The sphere whose mass profile is `enclosed_mass`, tapered at the radius `cutoff`.
    fn build_sphere(&self, enclosed_mass: impl Fn(f64) -> f64, cutoff: f64) -> Sphere {
        let taper = |radius: f64| libm::exp(-libm::pow(radius / cutoff, 4.0));
        let compute_density = |&radius: &f64| {
            let slope = (enclosed_mass(1.001 * radius) - enclosed_mass(0.999 * radius)) / (0.002 * radius);
            taper(radius) * slope / (4.0 * PI * radius * radius)
        };
        let compute_mass =
            |pair: &[f64]| (enclosed_mass(pair[1]) - enclosed_mass(pair[0])) * taper(libm::sqrt(pair[0] * pair[1]));
        Sphere {
            densities: self.radii.iter().map(compute_density).collect(),
            masses: self.radii.windows(2).map(compute_mass).collect(),
        }
    }

    pub fn build_bulge(&self, components: &Components) -> Sphere {
        let (mass, scale) = (components.bulge.mass, components.bulge.scale_radius);
        let build_with_mass =
            |mass: f64| self.build_sphere(|radius| mass * hernquist_mass(radius / scale), BULGE_CUTOFF * scale);
        build_with_mass(mass / build_with_mass(1.0).mass())
    }

    /// The disks, averaged over directions.
    pub fn build_disks(&self, components: &Components) -> Sphere {
        self.build_sphere(|radius| components.all_disks().map(|disk| disk.mass_within(radius)).sum(), f64::INFINITY)
    }

    pub fn build_halo(&self, components: &Components) -> Sphere {
        let (halo, edge) = (&components.dark_halo, components.dark_halo.virial_radius());
        let shape = if halo.profile == HaloProfile::Nfw { nfw_mass } else { hernquist_mass };
        let initial_mass =
            |radius: f64| halo.mass * shape(halo.concentration * radius / edge) / shape(halo.concentration);
        if !halo.contraction {
            return self.build_sphere(initial_mass, HALO_CUTOFF * edge);
        }
        // Each shell keeps r M(r), and the baryons initially follow the halo's profile (Blumenthal et al. 1986).
        let baryon_mass = |radius: f64| {
            let disks: f64 = components.all_disks().map(|disk| disk.mass_within(radius)).sum();
            disks + components.bulge.mass * hernquist_mass(radius / components.bulge.scale_radius)
        };
        let total_mass_ratio = 1.0 + baryon_mass(edge) / halo.mass;
        let contracted_mass = |radius: f64| {
            let settled = baryon_mass(radius);
            let is_inside =
                |start: f64| start * total_mass_ratio * initial_mass(start) < radius * (initial_mass(start) + settled);
            initial_mass(bisect(0.0, 1e3 * radius, is_inside))
        };
        self.build_sphere(contracted_mass, HALO_CUTOFF * edge)
    }

    /// The total potential of `spheres`, each of which is paired with its Plummer softening length.
    pub fn compute_potential(&self, spheres: &[(&Sphere, f64)]) -> SphericalPotential {
        let mid_radii = Vec::from_iter(self.radii.windows(2).map(|pair| libm::sqrt(pair[0] * pair[1])));
        let compute_attraction = |radius: f64, &(sphere, softening): &(&Sphere, f64)| -> f64 {
            // A shell has the potential -2 G m / (far + near), with the softened distances to its two poles.
            let compute_shell_attraction = |(shell, mass): (&f64, &f64)| {
                let [far, near] =
                    [radius + shell, radius - shell].map(|gap| libm::sqrt(gap * gap + softening * softening));
                2.0 * G * mass * ((radius + shell) / far + (radius - shell) / near) / ((far + near) * (far + near))
            };
            mid_radii.iter().zip(&sphere.masses).map(compute_shell_attraction).sum()
        };
        let compute_squared_speed =
            |&radius: &f64| radius * spheres.iter().map(|sphere| compute_attraction(radius, sphere)).sum::<f64>();
        let mut terms = Vec::from_iter(
            self.radii.iter().map(compute_squared_speed).map(|slope| ValueAndSlope { value: -slope, slope }),
        );
        for index in (1..terms.len()).rev() {
            terms[index - 1].value =
                terms[index].value - 0.5 * LOG_RADIUS_STEP * (terms[index - 1].slope + terms[index].slope);
        }
        SphericalPotential { innermost: self.radii[0], terms }
    }

    pub fn build_static_halo(&self, components: &Components) -> StaticHalo {
        let (potential, edge) =
            (self.compute_potential(&[(&self.build_halo(components), 0.0)]), components.dark_halo.virial_radius());
        let core = 0.01 * edge / components.dark_halo.concentration;
        // The attraction in a cusp is nearly constant, and the shells lack the mass inside the first.
        StaticHalo::new(core, 2.0 * HALO_CUTOFF * edge, |radius| {
            let resolved = radius.max(30.0 * self.radii[0]);
            let ValueAndSlope { value, slope } = potential.at(resolved);
            [ValueAndSlope { value: value - slope * (resolved - radius), slope }, ValueAndSlope::default()]
        })
    }
}

/// The enclosed masses, apart from a factor, against the radius in scale radii.
fn hernquist_mass(x: f64) -> f64 {
    x * x / ((1.0 + x) * (1.0 + x))
}

fn nfw_mass(x: f64) -> f64 {
    if x < 1e-4 { x * x * (0.5 - x * (2.0 / 3.0 - 0.75 * x)) } else { libm::log1p(x) - x / (1.0 + x) }
}

impl Sphere {
    pub fn mass(&self) -> f64 {
        self.masses.iter().sum()
    }
}

pub(super) struct SphericalPotential {
    innermost: f64,
    /// At each radius of the shells, the potential with its zero at infinity, and its derivative with respect to ln r.
    pub terms: Vec<ValueAndSlope>,
}

impl SphericalPotential {
    /// The potential and its derivative with respect to r.
    pub fn at(&self, radius: f64) -> ValueAndSlope {
        let steps = libm::log(radius / self.innermost).max(0.0) / LOG_RADIUS_STEP;
        let index = (steps as usize).min(self.terms.len() - 2);
        let cubic = Cubic::from_endpoints(
            self.terms[index].change_variable(LOG_RADIUS_STEP),
            self.terms[index + 1].change_variable(LOG_RADIUS_STEP),
        );
        cubic.evaluate(steps - index as f64).change_variable(1.0 / (LOG_RADIUS_STEP * radius))
    }
}
