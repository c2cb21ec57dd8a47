//! A force that depends on the velocity, against the exact motion.

use trifid::particles::{Body, Kind};
use trifid::units::MYR;
use trifid::{Extensions, Force, Vec3};

use crate::support::*;

trifid::section! {
    /// Linear friction on the stars, which grows with time.
    struct Friction in "friction" {
        /// The deceleration rate is the time over the square of this time scale.
        time_scale: f64 = quantity(20.0, "Myr", 1.0..=1e3),
    }
}

impl Force for Friction {
    fn acceleration(&self, kind: Kind, body: &Body, time: f64) -> Vec3 {
        if kind == Kind::Stars { body.velocity * (-time / self.time_scale.powi(2)) } else { Vec3::ZERO }
    }
}

#[test]
fn friction_slows_a_star_to_second_order_and_the_ledger_holds_its_work() {
    let compute_position_error = |step: &str| {
        let settings = [("time_step.maximum", step), ("time_step.criterion", "acceleration")];
        let parameters = make_parameters(&Extensions::new().force::<Friction>(), &settings);
        let mut simulation = start_simulation(parameters, make_single_star(Vec3::ZERO, make_x_vector(100.0)));
        advance_to(&mut simulation, 20.0).unwrap();
        let (body, added) =
            (simulation.particles().stars.iter().next().unwrap().body, get_account(&simulation, "friction"));
        // Without gravity the ledger's sums have only rounding.
        assert_close(added.energy, 0.5 * MASS * (body.velocity.length_squared() - 1e4), 1e-12);
        assert_close(added.momentum.x, MASS * (body.velocity.x - 100.0), 1e-12);
        // v = v0 exp(-t^2 / 2 T^2), whose integral to T is v0 T sqrt(pi / 2) erf(1 / sqrt(2)).
        assert_close(body.velocity.x, 100.0 * (-0.5_f64).exp(), 0.01);
        body.position.x / (100.0 * 20.0 * MYR * 0.855_624_391_892) - 1.0
    };
    let (coarse, fine) = (compute_position_error("2 Myr"), compute_position_error("1 Myr"));
    // A step of a twentieth of T errs by less than its square, and one twice as long four times as much.
    assert!(fine.abs() < 0.0025 && (3.5..4.5).contains(&(coarse / fine)), "{coarse} {fine}");
}

#[test]
fn a_force_follows_each_particles_own_steps_on_any_number_of_threads() {
    let run_on_threads = |thread_count| {
        let mut particles = make_rows(0);
        for id in 0..10_000 {
            // The paper's rule gives these speeds steps from 1 to 1/32 Myr.
            let mut star = make_single_star(make_x_vector(id as f64), make_x_vector(0.1 * id as f64 + 1.0))
                .stars
                .iter()
                .next()
                .unwrap();
            star.body.id = id;
            particles.stars.push(star);
        }
        let mut simulation = start_simulation(make_parameters(&Extensions::new().force::<Friction>(), &[]), particles);
        let pool = rayon::ThreadPoolBuilder::new().num_threads(thread_count).build().unwrap();
        pool.install(|| advance_to(&mut simulation, 10.0)).unwrap();
        simulation
    };
    let single = run_on_threads(1);
    for star in single.particles().stars.iter() {
        // The midpoint rule errs by the cube of each kick, which is at most 1.3% of the velocity.
        assert_close(star.body.velocity.x, (0.1 * star.body.id as f64 + 1.0) * (-0.125_f64).exp(), 1e-5);
    }
    assert!(single.checkpoint() == run_on_threads(3).checkpoint());
}

trifid::section! {
    /// Points at the origin, which has no direction.
    struct Inwards in "inwards" {}
}

impl Force for Inwards {
    fn acceleration(&self, _: Kind, body: &Body, _: f64) -> Vec3 {
        body.position / -body.position.length()
    }
}

#[test]
fn a_force_that_is_not_a_number_fails_the_step_with_its_name() {
    let mut simulation = start_simulation(
        make_parameters(&Extensions::new().force::<Inwards>(), &[]),
        make_single_star(Vec3::ZERO, Vec3::ZERO),
    );
    assert_eq!(advance_to(&mut simulation, 1.0).unwrap_err().process, Some("inwards"));
}
