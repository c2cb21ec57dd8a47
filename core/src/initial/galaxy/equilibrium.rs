//! The self-consistent galaxy (Kuijken & Dubinski 1995): the potential whose densities are its own source.
//!
//! Psi is given at the centre, so its monopole at any radius depends only on the mass further in. Each iteration
//! therefore integrates outwards and finds the monopole and the densities of bulge and halo together. Only the higher
//! multipoles and the disk's vertical profile lag by one iteration, and they converge quickly without damping.

use alloc::vec::Vec;
use core::f64::consts::PI;

use super::bulge::Bulge;
use super::disk::Disk;
use super::halo::{Halo, HaloParameters, compute_king_radius, make_no_edge_error};
use super::multipoles::{Direction, Grid, TERM_COUNT};
use super::parameters::GalaxyParameters;
use super::potential::Potential;
use super::spheroid::Spheroid;
use crate::external::StaticHalo;
use crate::parameters::error::ParameterError;
use crate::units::G;

/// The iteration ends when no multipole changes by more than this fraction of the central potential.
const TOLERANCE: f64 = 1e-6;
const MAX_ITERATIONS: usize = 60;

pub(super) struct Equilibrium {
    pub potential: Potential,
    pub bulge: Bulge,
    pub halo: Halo,
    pub masses: Masses,
    core_radius: f64,
    /// The halo's rho_l at each radius of the grid.
    halo_density: Vec<[f64; TERM_COUNT]>,
}

pub(super) struct Masses {
    pub disk: f64,
    pub bulge: f64,
    pub halo: f64,
}

/// The rho_l of each component on one sphere. The disk's exclude its thin part, whose masses of both signs sum to zero.
#[derive(Clone, Copy, Default)]
struct Sphere {
    disk: [f64; TERM_COUNT],
    bulge: [f64; TERM_COUNT],
    halo: [f64; TERM_COUNT],
}

impl Sphere {
    fn total(&self) -> [f64; TERM_COUNT] {
        core::array::from_fn(|term| self.disk[term] + self.bulge[term] + self.halo[term])
    }
}

/// The inputs that are constant during the iteration.
struct Solver {
    disk: Disk,
    bulge: Bulge,
    halo: Halo,
    central_potential: f64,
    core_radius: f64,
    grid: Grid,
    directions: Vec<Direction>,
}

impl Equilibrium {
    pub fn solve(galaxy: &GalaxyParameters, halo: &HaloParameters) -> Result<Self, ParameterError> {
        let solver = Solver::new(galaxy, halo)?;
        let mut potential = solver.solve_potential(&solver.integrate_outwards(None));
        for _ in 0..MAX_ITERATIONS {
            let spheres = solver.integrate_outwards(Some(&potential));
            let next = solver.solve_potential(&spheres);
            let mut pairs = next.table.iter().flatten().zip(potential.table.iter().flatten());
            if pairs.all(|(new, old)| (new.value - old.value).abs() < -TOLERANCE * halo.central_potential) {
                return solver.into_equilibrium(next, &spheres);
            }
            potential = next;
        }
        let problem = "no equilibrium was found for these `galaxy` and `halo` parameters; move them towards their \
                       defaults, first of all `halo.flattening`, `galaxy.disk_mass` and `galaxy.disk_scale_height`";
        Err(ParameterError::bad_value("initial.model", problem))
    }

    /// The field of the halo alone.
    pub fn build_static_halo(&self) -> StaticHalo {
        let grid = &self.potential.grid;
        let table = grid.solve_poisson(&self.halo_density);
        let first_empty = self.halo_density.iter().rposition(|terms| terms[0] > 0.0).map_or(1, |last| last + 1);
        StaticHalo::new(self.core_radius, grid.radii[first_empty], |radius| {
            let [monopole, quadrupole, ..] = grid.interpolate(&table, radius);
            [monopole, quadrupole]
        })
    }
}

impl Solver {
    fn new(galaxy: &GalaxyParameters, parameters: &HaloParameters) -> Result<Self, ParameterError> {
        let central_potential = parameters.central_potential;
        let (disk, bulge) = (Disk::new(galaxy)?, Bulge::new(galaxy, central_potential)?);
        let baryon_density = disk.midplane_density(0.0) + bulge.density(0.0, central_potential);
        let halo = Halo::new(parameters, baryon_density)?;

        // The core is as small as the rise of the potential over which the first of the densities falls off.
        let mut rise = halo.variance().min(-central_potential);
        if galaxy.bulge_density > 0.0 {
            let bulge_depth = galaxy.bulge_cutoff_potential - central_potential;
            rise = rise.min(bulge_depth).min(galaxy.bulge_dispersion * galaxy.bulge_dispersion);
        }
        let core_radius = compute_king_radius(rise, baryon_density + halo.density(0.0, central_potential));
        let grid = Grid::new(core_radius.min(disk.scale_height));
        Ok(Self {
            disk,
            bulge,
            halo,
            central_potential,
            core_radius,
            grid,
            directions: Direction::make_quadrature_nodes(),
        })
    }

    /// The densities at all radii, from the centre outwards.
    fn integrate_outwards(&self, previous: Option<&Potential>) -> Vec<Sphere> {
        let mut spheres = Vec::with_capacity(self.grid.radii.len());
        spheres.push(self.compute_sphere(0, self.central_potential, previous));
        // The monopole is Psi_0 + 4 pi G (Int rho x dx - Int rho x^2 dx / r), with both integrals from 0 to r.
        let mut integrals = [0.0; 2];
        for (interval, radius) in self.grid.radii[1..].iter().enumerate() {
            let extend_integrals = |densities| {
                [1, 2].map(|n| integrals[n - 1] + self.grid.integrate_moment(interval, densities, n as i32))
            };
            // The density at `radius` is still unknown, but has almost no weight in the potential there.
            let inner_density = spheres[interval].total()[0];
            let [first, second] = extend_integrals([inner_density; 2]);
            let monopole = self.central_potential + 4.0 * PI * G * (first - second / radius);
            let sphere = self.compute_sphere(interval + 1, monopole, previous);
            integrals = extend_integrals([inner_density, sphere.total()[0]]);
            spheres.push(sphere);
        }
        spheres
    }

    /// The densities at radius `index` of the grid, where the monopole is `monopole` and all else as in `previous`.
    fn compute_sphere(&self, index: usize, monopole: f64, previous: Option<&Potential>) -> Sphere {
        let distance = self.grid.radii[index];
        let terms = previous.map(|potential| potential.table[index]).unwrap_or_default();
        let mut sphere = Sphere::default();
        for direction in &self.directions {
            let (radius, z) = (distance * direction.sine, distance * direction.mu);
            let higher_terms: f64 = terms.iter().zip(direction.legendre).skip(1).map(|(term, p)| term.value * p).sum();
            let psi = monopole + higher_terms + self.disk.thin_potential(distance, z);
            let disk = self.disk.density(previous, radius, z) - self.disk.thin_density(distance, z);
            direction.project(disk, &mut sphere.disk);
            direction.project(self.bulge.density(radius, psi), &mut sphere.bulge);
            direction.project(self.halo.density(radius, psi), &mut sphere.halo);
        }
        sphere
    }

    fn solve_potential(&self, spheres: &[Sphere]) -> Potential {
        let mut table = self.grid.solve_poisson(&spheres.iter().map(Sphere::total).collect::<Vec<_>>());
        let shift = self.central_potential - table[0][0].value;
        table.iter_mut().for_each(|terms| terms[0].value += shift);
        Potential { grid: self.grid.clone(), table, disk: self.disk }
    }

    fn into_equilibrium(self, potential: Potential, spheres: &[Sphere]) -> Result<Equilibrium, ParameterError> {
        if spheres.last().is_some_and(|sphere| sphere.halo[0] > 0.0) {
            return Err(make_no_edge_error());
        }
        let integrate_mass = |density: fn(&Sphere) -> f64| {
            let integrate_shell = |(index, pair): (usize, &[Sphere])| {
                self.grid.integrate_moment(index, [&pair[0], &pair[1]].map(density), 2)
            };
            4.0 * PI * spheres.windows(2).enumerate().map(integrate_shell).sum::<f64>()
        };
        let masses = Masses {
            disk: integrate_mass(|sphere| sphere.disk[0]),
            bulge: integrate_mass(|sphere| sphere.bulge[0]),
            halo: integrate_mass(|sphere| sphere.halo[0]),
        };
        let halo_density = spheres.iter().map(|sphere| sphere.halo).collect();
        let Self { bulge, halo, core_radius, .. } = self;
        Ok(Equilibrium { potential, bulge, halo, masses, core_radius, halo_density })
    }
}
