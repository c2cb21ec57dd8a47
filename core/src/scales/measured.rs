//! Measures the scales of particles that were not generated for a given softening: those of `plummer`, of files and of
//! arrays.

use alloc::format;

use super::baryons::BARYONS;
use super::sample::Sample;
use super::values::Scales;
use crate::comm::Ranks;
use crate::gravity::GravityParameters;
use crate::parameters::error::ParameterError;
use crate::particles::Kind;
use crate::units::{G, KPC, MYR, PC};
use crate::{Particles, Vec3};

/// The softening over the particle spacing. A Plummer sphere of 10,000 particles gets a twentieth of its scale radius.
const SOFTENING_PER_SPACING: f64 = 0.3;
/// Fewer particles than this are single bodies rather than a sample of a fluid, and their softening shrinks in
/// proportion to their number.
const MIN_FLUID_COUNT: usize = 100;
/// The time scale 1 / sqrt(G rho) at the half-mass radius of a Plummer sphere, over its dynamical time there.
const LOCAL_TIME_PER_DYNAMICAL_TIME: f64 = 3.0;
/// With fewer particles than this, their encounters need a shorter system step than their orbits do, by up to 4 times.
const MIN_COLLISIONLESS_COUNT: f64 = 1e4;
/// Particles whose G M / r is below this fraction of their squared speed only trace an external potential.
const MAX_TRACER_BINDING: f64 = 1e-3;
/// The softening of tracers only sets their steps. This gives a circular orbit about 2,000 steps.
const TRACER_SOFTENING_PER_RADIUS: f64 = 3e-5;
/// The largest accepted softening over [`Sample::measure_size`]: about half of a Plummer sphere's scale radius.
const MAX_SOFTENING_PER_SIZE: f64 = 0.5;

const MIN_POSITIVE_MASS: f64 = f64::MIN_POSITIVE;

/// Chooses the scales for `particles`. `has_exchanges` says that gas or clouds take part in processes, whose rates
/// assume steps of 1 Myr.
pub(crate) fn measure_scales(ranks: Ranks, particles: &Particles, has_gravity: bool, has_exchanges: bool) -> Scales {
    let draw_sample = |kinds| Sample::draw(ranks, particles, kinds, MIN_POSITIVE_MASS);
    let (all_kinds, baryons) = (draw_sample(Kind::ALL), draw_sample(BARYONS));
    if has_exchanges && !has_gravity {
        return Scales::PAPER;
    }
    if all_kinds.particle_count < 2 || !has_exchanges && (!has_gravity || are_tracers(&all_kinds)) {
        return measure_tracers(&Sample::draw(ranks, particles, Kind::ALL, 0.0));
    }
    // A halo is far wider than its galaxy, and would dominate the measurement.
    let has_galaxy = (MIN_FLUID_COUNT..all_kinds.particle_count).contains(&baryons.particle_count);
    let resolved = if has_galaxy { &baryons } else { &all_kinds };
    let (spacing, mean_mass) = (resolved.measure_spacing(), resolved.compute_mean_mass());
    if spacing == 0.0 {
        return Scales::PAPER;
    }
    let (radius, speed) = resolved.measure_spread(resolved.find_centre());
    let effective_count = count_effective_particles(ranks, particles, if has_galaxy { BARYONS } else { Kind::ALL });
    let fluidity = (effective_count / MIN_FLUID_COUNT as f64).min(1.0);
    let local_time = spacing * libm::sqrt(spacing / (G * mean_mass));
    let smoothness = libm::sqrt(resolved.particle_count as f64 / MIN_COLLISIONLESS_COUNT).clamp(0.25, 1.0);
    let scales = Scales::new(
        SOFTENING_PER_SPACING * fluidity * spacing,
        smoothness * (local_time / LOCAL_TIME_PER_DYNAMICAL_TIME).min(radius / speed),
        if has_exchanges { MYR } else { f64::INFINITY },
    );
    if has_galaxy {
        return scales.with_dark_matter(draw_sample(&[Kind::DarkMatter]).compute_mean_mass() / mean_mass, radius);
    }
    scales
}

/// The effective particle count, (sum of m)^2 / (sum of m^2). Light particles among a few heavy ones hardly count, so
/// their spacing does not set the softening of the heavy ones.
fn count_effective_particles(ranks: Ranks, particles: &Particles, kinds: &[Kind]) -> f64 {
    let sum_over_masses = |term: fn(&f64) -> f64| -> f64 {
        let masses = kinds.iter().map(|kind| &particles.bodies(*kind).mass);
        masses
            .map(|column| ranks.sum_without_threads::<f64>(column.len(), &|range| column[range].iter().map(term).sum()))
            .sum()
    };
    let total = sum_over_masses(|mass| *mass);
    total * total / sum_over_masses(|mass| mass * mass)
}

fn are_tracers(sample: &Sample) -> bool {
    let (radius, speed) = sample.measure_spread(sample.find_centre());
    G * sample.compute_mean_mass() * (sample.particle_count as f64) < MAX_TRACER_BINDING * radius * speed * speed
}

/// The scales of tracers. The external potential is not known yet, and is assumed to be centred on the origin.
fn measure_tracers(sample: &Sample) -> Scales {
    if sample.particle_count == 0 {
        return Scales::PAPER;
    }
    let (distance, speed) = sample.measure_spread((Vec3::ZERO, Vec3::ZERO));
    let radius = if distance > 0.0 { distance } else { KPC };
    Scales::new(TRACER_SOFTENING_PER_RADIUS * radius, radius / speed, MYR)
}

/// Rejects a softening that would erase the object which the particles form.
pub(crate) fn check_softening(
    ranks: Ranks,
    particles: &Particles,
    gravity: &GravityParameters,
) -> Result<(), ParameterError> {
    let dark_key = if gravity.dark_softening > 0.0 { "gravity.dark_softening" } else { "gravity.softening" };
    for (kinds, key) in [(BARYONS, "gravity.softening"), (&[Kind::DarkMatter], dark_key)] {
        let (sample, softening) =
            (Sample::draw(ranks, particles, kinds, MIN_POSITIVE_MASS), gravity.softening_of(kinds[0]));
        if !gravity.enabled || sample.particle_count < MIN_FLUID_COUNT || are_tracers(&sample) {
            continue;
        }
        let size = sample.measure_size();
        // Particles that lie on one point form no object.
        if size > 0.0 && softening > MAX_SOFTENING_PER_SIZE * size {
            let problem = format!(
                "{:.2e} pc would erase an object whose size is {:.2e} pc; set it to `auto`, or well below {:.2e} pc",
                softening / PC,
                size / PC,
                MAX_SOFTENING_PER_SIZE * size / PC
            );
            return Err(ParameterError::bad_value(key, problem));
        }
    }
    Ok(())
}
