//! A step fails unless the mass and energy that a process states match the change of the particles.

use trifid::particles::Kind::{Clouds, DarkMatter, Gas, Stars};
use trifid::particles::{Body, Cloud, GasParticle, Metals};
use trifid::process::{Column, Ejecta, Process, Proposals, Sites, Step, Transfer};
use trifid::{Parameters, Simulation, Vec3};

use crate::support::*;

/// The relative rounding error of a sum of a few hundred terms in `f64`.
const TOLERANCE: f64 = 1e-12;

fn assert_accepted(parameters: Parameters) -> Simulation {
    let mut simulation = start_simulation(parameters, make_rows(100));
    advance_to(&mut simulation, 1.0).unwrap();
    let errors = simulation.errors();
    assert!([errors.mass, errors.energy, errors.metals].iter().all(|error| error.abs() < TOLERANCE), "{errors:?}");
    simulation
}

/// Asserts that the first step fails and is rolled back. Returns the error message.
fn assert_rejected(parameters: Parameters) -> String {
    let mut simulation = start_simulation(parameters, make_rows(100));
    let before = simulation.checkpoint();
    let failure = advance_to(&mut simulation, 1.0).unwrap_err();
    assert_eq!(failure.process, Some("scripted"));
    assert!(simulation.checkpoint() == before);
    failure.to_string()
}

#[test]
fn heat_that_is_given_to_each_neighbour_in_full_is_rejected() {
    let heated = assert_accepted(scripted!(Sites::Each(Stars), |step, star, proposals| {
        let gas = step.nearest_gas(step.star(star).body.position, 8, f64::INFINITY);
        gas.fractions().for_each(|(index, fraction)| proposals.heat(index, fraction * MASS));
        proposals.state_energy(MASS);
    }));
    assert_close(get_account(&heated, "scripted").energy, 100.0 * MASS, TOLERANCE);
    assert_close(heated.balance().thermal_energy, 101.0 * 100.0 * MASS, TOLERANCE);

    let message = assert_rejected(scripted!(Sites::Each(Stars), |step, star, proposals| {
        let gas = step.nearest_gas(step.star(star).body.position, 8, f64::INFINITY);
        gas.fractions().for_each(|(index, _)| proposals.heat(index, MASS));
        proposals.state_energy(MASS);
    }));
    // 1e7 Msun (km/s)^2, and eight times that.
    assert_eq!(
        message,
        "the process `scripted` states that it adds an energy of 1.988410e50 erg, but it adds 1.590728e51 erg"
    );
}

#[test]
fn heat_that_vanishes_with_condensed_gas_must_be_stated() {
    let simulation = assert_accepted(scripted!(Sites::Each(Clouds), |step, cloud, proposals| {
        proposals.take((Clouds, cloud), Gas, [(cloud, 1.0)], 0.25 * MASS);
        proposals.state_energy(-0.25 * MASS * step.gas(cloud).internal_energy);
    }));
    // The heat, and an inelastic collision at 10 km/s with a reduced mass of a fifth.
    assert_close(get_account(&simulation, "scripted").energy, -100.0 * MASS * (25.0 + 0.5 * 0.2 * 100.0), TOLERANCE);

    let unstated_heat = scripted!(Sites::Each(Clouds), |_, cloud, proposals| {
        proposals.take((Clouds, cloud), Gas, [(cloud, 1.0)], 0.25 * MASS)
    });
    assert!(assert_rejected(unstated_heat).contains("adds an energy of 0.000000e0 erg, but it adds -4.97"));
}

#[test]
fn a_drag_of_the_wrong_sign_is_rejected() {
    assert_accepted(scripted!(Sites::Each(Clouds), |_, cloud, proposals| {
        proposals.drag((Clouds, cloud), Gas, [(cloud, 1.0)], 0.1 * MASS, make_x_vector(10.0));
        proposals.state_energy(-10.0 * MASS);
    }));
    assert_rejected(scripted!(Sites::Each(Clouds), |_, cloud, proposals| {
        proposals.drag((Clouds, cloud), Gas, [(cloud, 1.0)], 0.1 * MASS, make_x_vector(-10.0));
        proposals.state_energy(-10.0 * MASS);
    }));
}

#[test]
fn unstated_mass_is_rejected() {
    let excess_fractions = scripted!(Sites::Each(Stars), |_, star, proposals| {
        proposals.give((Stars, star), Clouds, [(star, 1.0), (0, 1e-6)], Transfer::new(0.5 * MASS))
    });
    assert!(assert_rejected(excess_fractions).ends_with("adds a mass of 0.000000e0 Msun, but it adds 5.000000e0 Msun"));
    let copied = scripted!(Sites::Numbered(1), |step, _, proposals| proposals.add(step.cloud(0)));
    assert!(assert_rejected(copied).contains("adds a mass"));
}

#[test]
fn misuse_of_proposals_fails_with_a_message() {
    let negative = scripted!(Sites::Numbered(1), |_, _, proposals| proposals.expel((Gas, 0), -MASS));
    assert!(assert_rejected(negative).contains("a mass that is negative"));
    let undeclared_column =
        scripted!(Sites::Numbered(1), |_, _, proposals| proposals.count(&Column::total("other", 1.0, ""), 1.0));
    assert!(assert_rejected(undeclared_column).contains("not among its COLUMNS"));
    assert_rejected(
        scripted!(Sites::Numbered(1), |_, _, proposals| proposals.kick((Stars, 0), make_x_vector(f64::NAN)))
    );
    assert_rejected(scripted!(Sites::Numbered(1), |_, _, proposals| proposals.state_energy(f64::INFINITY)));
    let replacement_and_transfer = scripted!(Sites::Numbered(1), |step, _, proposals| {
        let mut cloud = step.cloud(0);
        cloud.body.velocity.y = 1.0;
        proposals.replace(0, cloud);
        proposals.take((Clouds, 0), Clouds, [(1, 1.0)], 0.5 * MASS);
    });
    assert!(assert_rejected(replacement_and_transfer).contains("replaces a particle and also names it in a transfer"));
    let gas_site = scripted!(Sites::Each(Gas), |_, _, proposals| proposals.record_return(Ejecta::Nebulae));
    assert!(assert_rejected(gas_site).contains("its sites are not the stars"));
    let late_query = scripted!(Sites::Numbered(1), |step, _, _proposals| _ = step.count_particles(Gas, |_| true));
    assert!(assert_rejected(late_query).contains("calls a global query of `Step` in `propose`"));
    // More heat than the gas has.
    assert_rejected(scripted!(Sites::Numbered(1), |_, _, proposals| {
        proposals.heat(0, -200.0 * MASS);
        proposals.state_energy(-200.0 * MASS);
    }));
}

trifid::section! {
    /// Never stops proposing.
    struct Endless in "scripted" {}
}

impl Process for Endless {
    const REPEATS: bool = true;

    fn sites(&mut self, _: &Step) -> Sites {
        Sites::Numbered(1)
    }

    fn propose(&self, _: &Step, _: usize, proposals: &mut Proposals) {
        proposals.heat(0, 0.0);
    }
}

#[test]
fn a_process_that_repeats_without_end_is_stopped() {
    assert!(
        assert_rejected(make_parameters(&trifid::Extensions::new().process::<Endless>(), &[]))
            .ends_with("after 10000 rounds")
    );
}

#[test]
fn a_field_without_a_potential_does_not_fail_the_processes() {
    let parameters = scripted!(Sites::Numbered(1), |_, _, proposals| proposals.kick((Stars, 0), make_x_vector(MASS)));
    let mut simulation = start_simulation(parameters, make_rows(1));
    simulation.set_vectorised_field(|_, _, fields| fields.fill((Vec3::ZERO, f64::NAN)));
    advance_to(&mut simulation, 1.0).unwrap();
    assert!(simulation.errors().energy.is_nan());
}

#[test]
fn stated_inflows_outflows_and_kicks_are_no_error() {
    let simulation = assert_accepted(scripted!(Sites::Each(Gas), |step, gas, proposals| {
        let mut parcel = Body::new(0, 0.5 * MASS, Vec3::ZERO, make_x_vector(-20.0));
        parcel.metals = Metals::SOLAR;
        proposals.accrete((Gas, gas), &parcel, 400.0);
        proposals.state_inflow(parcel.mass, parcel.metals);
        proposals.state_energy(parcel.mass * (200.0 + 400.0));

        proposals.expel((Clouds, gas), 0.25 * MASS);
        proposals.state_inflow(-0.25 * MASS, step.cloud(gas).body.metals);

        proposals.kick((Stars, gas), make_x_vector(3.0 * MASS));
    }));
    let (particles, added) = (simulation.particles(), get_account(&simulation, "scripted"));
    let gas = particles.gas.iter().next().unwrap();
    assert!(gas.body.velocity.length() < TOLERANCE);
    assert_close(gas.internal_energy, 200.0, TOLERANCE);
    assert_close(gas.body.metals.metallicity(), 1.0 / 3.0, TOLERANCE);
    assert_close(particles.stars.iter().next().unwrap().body.velocity.x, 3.0, TOLERANCE);
    assert_close(added.mass, 25.0 * MASS, TOLERANCE);
    assert_close(added.momentum.x, 100.0 * (3.0 - 10.0) * MASS, TOLERANCE);
}

#[test]
fn particles_can_change_their_kind() {
    let simulation = assert_accepted(scripted!(Sites::Numbered(50), |step, site, proposals| {
        let (star, dark) = (step.star(2 * site).body, step.body(DarkMatter, site));
        proposals.remove((Stars, 2 * site));
        proposals.add(GasParticle::new(star, 7.0));
        proposals.state_energy(7.0 * star.mass);
        proposals.remove((DarkMatter, site));
        proposals.add(Cloud::new(dark, 0.0));
    }));
    let particles = simulation.particles();
    assert_eq!([Gas, Clouds, Stars, DarkMatter].map(|kind| particles.bodies(kind).len()), [150, 150, 50, 50]);
    assert!(particles.stars.iter().all(|star| star.body.id % 8 == 6));
    assert!(particles.gas.iter().all(|gas| gas.support_radius > 0.0 && gas.density > 0.0));
    let ids =
        [Gas, Clouds, Stars, DarkMatter].into_iter().flat_map(|kind| particles.bodies(kind).iter().map(|body| body.id));
    assert_eq!(ids.collect::<std::collections::BTreeSet<_>>().len(), 400);
}
