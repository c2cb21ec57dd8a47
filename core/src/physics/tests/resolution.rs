//! Particles that stand for several clouds, against single clouds.

use super::*;
use crate::particles::{Component, Star};
use crate::units::PC;

fn make_multiple_cloud(multiplicity: f64, id: u64, solar_masses: f64, position: Vec3) -> Cloud {
    Cloud { multiplicity, ..make_cloud(id, multiplicity * solar_masses, position, Vec3::ZERO) }
}

/// A cloud of 1e6 Msun that a shell of 12 km/s is about to break up.
fn make_cloud_with_shell(multiplicity: f64) -> Particles {
    let cloud =
        Cloud { shell_radius: 50.0 * PC, shell_speed: 12.0, ..make_multiple_cloud(multiplicity, 1, 1e6, Vec3::ZERO) };
    make_particles(Gas::default(), [cloud])
}

/// Short steps keep the leapfrog's error out of the comparison.
const EXACT_ORBITS: [(&str, &str); 2] = [("gravity.solver", "direct"), ("time_step.maximum", "0.1 Myr")];

#[test]
fn fragments_stay_apart_and_end_as_fast_at_any_resolution() {
    let compute_final_speed = |multiplicity| {
        let parameters = enable_only(&["gravity.enabled", "collisions.enabled"], &EXACT_ORBITS);
        let simulation = run_simulation(&parameters, &make_cloud_with_shell(multiplicity), 50.0);
        assert_eq!(simulation.particles().clouds.len(), 4, "{multiplicity}");
        (2.0 * simulation.balance().energy() / simulation.balance().mass).sqrt()
    };
    // A new fragment lacks its siblings' pull for half a step. At w = 25 that should leave it some 4% faster.
    for multiplicity in [4.0, 7.0, 25.0] {
        assert_close(compute_final_speed(multiplicity), compute_final_speed(1.0), 0.05);
    }
}

#[test]
fn the_ledger_holds_the_binding_of_particles_that_are_merged_or_split() {
    let make_pair = |distance| {
        make_particles(
            Gas::default(),
            [1, 2].map(|id| make_multiple_cloud(30.0, id, 1e6, make_x_vector(distance * id as f64))),
        )
    };
    let floor = ("star_formation.pressure_rule", "floor");
    for (switch, setting, start) in [
        ("collisions.enabled", floor, make_pair(0.01)),
        ("gravity.enabled", ("resolution.max_clouds", "1"), make_pair(0.3)),
        (
            "star_formation.enabled",
            floor,
            make_particles(Gas::default(), [make_multiple_cloud(30.0, 1, 1e6, Vec3::ZERO)]),
        ),
        ("gravity.enabled", floor, make_cloud_with_shell(30.0)),
    ] {
        let parameters = enable_only(&["gravity.enabled", switch], &[EXACT_ORBITS[0], EXACT_ORBITS[1], setting]);
        let (before, after) = (run_simulation(&parameters, &start, 0.0), run_simulation(&parameters, &start, 0.1));
        let recorded: f64 = after.ledger().map(|(_, delta)| delta.energy).sum();
        let binding = after.balance().potential_energy - before.balance().potential_energy;
        let unexplained = after.balance().energy() - before.balance().energy() - recorded;
        // Fragments move a few per cent of the softening in the step, half of it with their parent's gravity.
        assert!(binding != 0.0 && (unexplained / binding).abs() < 0.02, "{switch}: {unexplained} of {binding}");
    }
}

#[test]
fn each_real_cloud_gets_an_equal_share_of_nebulae_and_of_a_dissolved_cloud() {
    let receivers =
        [make_multiple_cloud(1.0, 1, 1e5, make_x_vector(0.2)), make_multiple_cloud(9.0, 2, 1e5, make_x_vector(-0.2))];
    let mut with_star = make_particles(Gas::default(), receivers);
    with_star.stars.push(Star::new(Body::new(3, 1e5 * MSUN, Vec3::ZERO, Vec3::ZERO), Component::Formed, 0.0));
    let with_light_cloud =
        make_particles(Gas::default(), receivers.into_iter().chain([make_multiple_cloud(1.0, 3, 1e3, Vec3::ZERO)]));
    for (switch, start) in [("feedback.nebulae", with_star), ("dissolution.enabled", with_light_cloud)] {
        let simulation = run_simulation(&enable_only(&[switch], &[]), &start, 60.0);
        let gains = std::vec::Vec::from_iter(
            simulation.particles().clouds.iter().map(|cloud| cloud.single_mass() - 1e5 * MSUN),
        );
        assert_close(gains[0], gains[1], 1e-9);
    }
}
