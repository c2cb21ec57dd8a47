//! The fixed workloads that `trifid bench` and the criterion benchmarks time.
//!
//! The workloads depend on internals, so this module is not part of the stable interface.

use alloc::boxed::Box;
use alloc::vec::Vec;

use crate::external::ExternalPotentials;
use crate::gravity::workloads as gravity;
pub use crate::gravity::workloads::Job;
use crate::ledger::{Ledger, Timers};
use crate::parameters::section::FromParameters;
use crate::particles::{Bodies, Columns};
use crate::physics::collisions::Collisions;
use crate::process::{Clock, Counters, ProcessRecords, Runner};
use crate::sph::{GasState, PressureFloor, Sph, SphInput, Switches};
use crate::tree::{BoundingBox, Candidates, PointIndex, Tree};
use crate::units::MYR;
use crate::{Backend, Parameters, Particles, Simulation, initial, scenario};

/// One benchmark.
#[non_exhaustive]
pub struct Workload {
    /// The name in reports and on the command line.
    pub name: &'static str,
    /// The name of the items that a [`Job`] counts.
    pub unit: &'static str,
    /// Creates the job, or returns `None` if the back end does not have this workload.
    pub prepare: fn(Backend) -> Option<Job>,
}

/// Every workload.
pub const ALL: &[Workload] = &[
    Workload {
        name: "pair kernel",
        unit: "pairs",
        prepare: |backend| gravity::prepare_p2p(backend, create_plummer_sphere),
    },
    Workload {
        name: "hand-written pairs",
        unit: "pairs",
        prepare: |backend| gravity::prepare_hand_written_p2p(backend, create_plummer_sphere),
    },
    Workload {
        name: "gathered pairs",
        unit: "pairs",
        prepare: |backend| gravity::prepare_p2p_with_packing(backend, create_plummer_sphere),
    },
    Workload {
        name: "cell kernel",
        unit: "cells",
        prepare: |backend| gravity::prepare_m2l(backend, create_plummer_sphere),
    },
    Workload { name: "tree build", unit: "particles", prepare: prepare_tree_build },
    Workload {
        name: "walk",
        unit: "particles",
        prepare: |backend| gravity::prepare_traversal(backend, create_plummer_sphere),
    },
    Workload {
        name: "forces",
        unit: "particles",
        prepare: |backend| gravity::prepare_forces(backend, create_plummer_sphere),
    },
    Workload { name: "neighbour search", unit: "particles", prepare: prepare_neighbour_search },
    Workload { name: "SPH density", unit: "particles", prepare: |backend| prepare_sph_pass(backend, "classic", false) },
    Workload { name: "SPH force", unit: "particles", prepare: |backend| prepare_sph_pass(backend, "classic", true) },
    Workload {
        name: "SPHENIX density",
        unit: "particles",
        prepare: |backend| prepare_sph_pass(backend, "sphenix", false),
    },
    Workload {
        name: "SPHENIX force",
        unit: "particles",
        prepare: |backend| prepare_sph_pass(backend, "sphenix", true),
    },
    Workload { name: "collisions", unit: "clouds", prepare: prepare_collisions },
    Workload { name: "whole step", unit: "updates", prepare: prepare_system_step },
];

fn build_model(name: &str, settings: &[(&str, &str)]) -> (Parameters, Particles) {
    let mut parameters = scenario::find(name).expect("the scenario exists").parameters();
    settings.iter().for_each(|(key, value)| parameters.set(key, value).expect("the setting is valid"));
    let particles = initial::build(&parameters).expect("the model exists");
    (parameters, particles)
}

pub(crate) fn create_plummer_sphere(count: usize) -> Bodies {
    build_model("plummer", &[("plummer.particles", &alloc::format!("{count}"))]).1.stars.body
}

/// Evrard's sphere at the start, with its densities.
fn create_gas_sphere(backend: Backend, scheme: &str) -> Simulation {
    let (parameters, particles) = build_model("evrard", &[("gravity.enabled", "false"), ("gas.scheme", scheme)]);
    Simulation::with_particles(parameters, particles, 0.0, backend).expect("the model is valid")
}

/// The build uses four lanes on every back end.
fn prepare_tree_build(backend: Backend) -> Option<Job> {
    let positions = (backend == Backend::best()).then(|| create_plummer_sphere(100_000).position)?;
    let mut tree = Tree::default();
    Some(Box::new(move |_| {
        tree.build(positions.len(), |index| positions[index]);
        positions.len()
    }))
}

fn prepare_neighbour_search(backend: Backend) -> Option<Job> {
    let gas = create_gas_sphere(backend, "classic").particles().gas.clone();
    let (mut points, mut candidates, mut neighbours) =
        (PointIndex::default(), Candidates::default(), crate::simd::PaddedList::default());
    points.build(&gas.body.position, |index| gas.support_radius[index]);
    Some(Box::new(move |results| {
        for leaf in 0..points.tree.leaf_count() {
            let members = points.tree.members(leaf).iter().map(|&index| index as usize);
            let radius = members.clone().map(|index| gas.support_radius[index]).fold(0.0, f64::max);
            let region = BoundingBox::from_points(members.clone().map(|index| gas.body.position[index]));
            candidates.collect(backend, &points, region, radius as f32);
            for index in members {
                candidates.select(backend, gas.body.position[index], gas.support_radius[index] as f32, &mut neighbours);
                results.push(neighbours.len() as f32);
            }
        }
        gas.len()
    }))
}

/// The force pass if `is_force`, and otherwise the density pass, which includes the neighbour search.
fn prepare_sph_pass(backend: Backend, scheme: &str, is_force: bool) -> Option<Job> {
    let sphere = create_gas_sphere(Backend::SCALAR, scheme);
    let (gas, parameters) = (sphere.particles().gas.clone(), sphere.parameters().gas.clone());
    let make_state = |particle: crate::particles::GasParticle| {
        // An inward velocity activates the viscosity.
        let (mass, position) = (particle.body.mass, particle.body.position);
        let mut state = GasState::new(mass, position, position * -100.0, particle.internal_energy, &parameters);
        state.set_density(particle.density as f32, particle.support_radius as f32, PressureFloor::default());
        state
    };
    let mut states: Vec<_> = gas.iter().map(make_state).collect();
    let mut switches = alloc::vec![Switches::new(1.0, 0.5); gas.len()];
    let (mut sph, mut has_densities) = (Sph::default(), false);
    sph.rebuild(&gas.body.position);
    Some(Box::new(move |results| {
        let mut input = SphInput {
            positions: &gas.body.position,
            states: &mut states,
            switches: &mut switches,
            is_active: |_| true,
            parameters: &parameters,
            periodic_box: None,
            backend,
        };
        if !is_force || !core::mem::replace(&mut has_densities, true) {
            sph.update_densities(&mut input);
        }
        if is_force {
            sph.update_rates(&mut input, |_| 0);
            results.extend((0..gas.len()).flat_map(|index| sph.rates(index).acceleration.to_f32()));
        } else {
            results.extend(states.iter().map(|state| state.density));
        }
        gas.len()
    }))
}

/// Collisions among 50,000 clouds with the paper's total cloud mass.
fn prepare_collisions(backend: Backend) -> Option<Job> {
    let settings =
        [("galaxy.disk_particles", "250000"), ("galaxy.bulge_particles", "0"), ("galaxy.gas_particles", "0")];
    let (parameters, Particles { clouds: start, .. }) = build_model("milky-way", &settings);
    let collisions = Collisions::from_parameters(parameters.select_sections()).ok()?;
    let mut runner = Runner::new(
        Default::default(),
        parameters.model(false, backend).ok()?,
        alloc::vec![(Collisions::NAME, Box::new(collisions))],
    );
    let mut particles = Particles { clouds: start.clone(), ..Particles::default() };
    runner.build_trees(&particles);
    runner.find_neighbours(&particles);
    let mut counters = Counters::new(parameters.history_columns().into_iter());
    let (mut ledger, mut timers) = (Ledger::default(), Timers::default());
    Some(Box::new(move |results| {
        let mut outcomes =
            ProcessRecords { ledger: &mut ledger, counters: &mut counters, timers: &mut timers, next_id: &mut 0 };
        let clock = Clock { time: 0.0, tick: 0, dt: MYR };
        particles.clouds.copy_from(&start);
        runner
            .run(&mut particles, &ExternalPotentials::default(), clock, &mut outcomes)
            .expect("collisions do what they state");
        results.extend(particles.clouds.body.mass.iter().map(|&mass| mass as f32));
        start.len()
    }))
}

/// The reference model's next system step.
fn prepare_system_step(backend: Backend) -> Option<Job> {
    let mut simulation = Simulation::new(Parameters::default(), backend).expect("the model is valid");
    Some(Box::new(move |results| {
        let before = simulation.tally().particle_updates;
        simulation.step_until(f64::INFINITY).expect("the reference model runs");
        results.extend(
            simulation.particles().stars.body.velocity.iter().take(1000).flat_map(|velocity| velocity.to_f32()),
        );
        (simulation.tally().particle_updates - before) as usize
    }))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_hand_written_loop_computes_the_softened_field() {
        let stars = create_plummer_sphere(1024);
        let compute_acceleration = |(&position, mass): (&crate::Vec3, &f64)| {
            let offset = position - stars.position[0];
            offset.x * mass / (offset.length_squared() + 1e-4).powf(1.5)
        };
        let expected: f64 = stars.position.iter().zip(&stars.mass).map(compute_acceleration).sum();
        for mut job in
            Backend::available().filter_map(|backend| gravity::prepare_hand_written_p2p(backend, create_plummer_sphere))
        {
            let mut results = Vec::new();
            job(&mut results);
            // f32 rounding over a thousand terms that partly cancel.
            assert!((f64::from(results[0]) / expected - 1.0).abs() < 1e-4);
        }
    }
}
