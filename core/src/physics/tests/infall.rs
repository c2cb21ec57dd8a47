//! The infall of gas and clouds.

use super::*;
use crate::particles::Kind;

#[test]
fn mass_arrives_at_its_rate_position_and_spin_and_enters_the_ledger() {
    for (phase, kind) in [("gas", Kind::Gas), ("clouds", Kind::Clouds)] {
        let settings = [("infall.rate", "2 Msun/yr"), ("infall.phase", phase), ("chemistry.enabled", "true")];
        let simulation = run_simulation(&enable_only(&[], &settings), &Particles::default(), 30.0);
        let (arrived, (_, added)) = (simulation.particles().bodies(kind), simulation.ledger().last().unwrap());
        assert_eq!((arrived.len(), simulation.particles().len()), (300, 300));
        for (found, expected) in [
            (added.mass, 6e7 * MSUN),
            (added.angular_momentum.z, 1000.0 * 6e7 * MSUN),
            (simulation.balance().metals.total, 0.002 * 6e7 * MSUN),
        ] {
            assert_close(found, expected, 1e-12);
        }
        // No force acts on the arrivals, and none moves further than 2.2 kpc.
        assert!(arrived.iter().all(|body| (body.position.length() - 15.0).abs() < 1.0 && body.position.z.abs() < 2.7));
        assert!(simulation.errors().mass.abs() < 1e-15 && simulation.errors().metals < 1e-13);
    }
}

#[test]
fn the_ledger_explains_the_energy_that_arrives() {
    let centre = make_particles(Gas::default(), [make_cloud(1, 1e11, Vec3::ZERO, Vec3::ZERO)]);
    let simulation = run_simulation(&enable_only(&["gravity.enabled"], &[("infall.rate", "2 Msun/yr")]), &centre, 20.0);
    let (_, added) = simulation.ledger().last().unwrap();
    // Steps of 1 Myr err by their square, in units of the 90 Myr that a radian of orbit takes.
    assert_close(simulation.balance().energy(), added.energy, 2e-4);
}

#[test]
fn a_bound_on_the_gas_particles_loses_no_mass() {
    let parameters = enable_only(&[], &[("infall.rate", "2 Msun/yr"), ("resolution.max_gas", "50")]);
    let simulation = run_simulation(&parameters, &Particles::default(), 10.0);
    assert_eq!(simulation.particles().gas.len(), 50);
    assert_close(simulation.balance().mass, 2e7 * MSUN, 1e-12);
}
