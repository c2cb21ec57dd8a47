//! A potential that changes in time, against the exact orbit.

use trifid::units::MYR;
use trifid::{Backend, Extensions, Potential, Simulation, Vec3};

use crate::support::*;

trifid::section! {
    /// A harmonic well whose centre moves along y.
    struct MovingWell in "well" {
        /// The angular frequency of the orbits in it.
        frequency: f64 = quantity(30.0, "km/s/kpc", 0.0..=1e3),
        /// The speed of its centre.
        speed: f64 = quantity(50.0, "km/s", 0.0..=1e3),
    }
}

impl Potential for MovingWell {
    fn field(&self, position: Vec3, time: f64) -> (Vec3, f64) {
        let offset = position - Vec3::new(0.0, self.speed * time, 0.0);
        (offset * -self.frequency.powi(2), 0.5 * self.frequency.powi(2) * offset.length_squared())
    }
}

fn start_star_in_well() -> Simulation {
    start_simulation(
        make_parameters(&Extensions::new().potential::<MovingWell>(), &[]),
        make_single_star(make_x_vector(1.0), Vec3::ZERO),
    )
}

#[test]
fn a_star_follows_a_moving_well_and_the_ledger_holds_its_work_and_torque() {
    let mut simulation = start_star_in_well();
    let energy = simulation.balance().energy();
    advance_to(&mut simulation, 80.0).unwrap();
    let (phase, added) = (30.0 * 80.0 * MYR, get_account(&simulation, "well"));
    let position = Vec3::new(phase.cos(), 50.0 / 30.0 * (phase - phase.sin()), 0.0);
    let velocity = Vec3::new(-30.0 * phase.sin(), 50.0 * (1.0 - phase.cos()), 0.0);
    // The scheme is of second order, and a step of 1 Myr is 0.03 radians: the errors are below its square.
    let tolerance = 1e-3;
    assert!((simulation.particles().stars.iter().next().unwrap().body.position - position).length() < tolerance);
    // The energy in the well's frame is constant, so the work is the well's speed times the impulse.
    assert_close(added.energy, MASS * 50.0 * velocity.y, tolerance);
    // The angular momentum is the small difference of two terms, whose size sets its error.
    assert!(
        (added.angular_momentum.z / MASS - position.cross(velocity).z).abs()
            < tolerance * (position.x * velocity.y).abs()
    );
    assert_close(simulation.balance().energy() - energy, added.energy, tolerance);
    assert!(added.energy > 5.0 * energy);
}

#[test]
fn a_potential_resumes_to_the_same_bits_and_cannot_be_added_to_a_checkpoint() {
    let mut uninterrupted = start_star_in_well();
    advance_to(&mut uninterrupted, 3.0).unwrap();
    let mut resumed =
        Simulation::resume(uninterrupted.parameters().clone(), uninterrupted.checkpoint(), Backend::best()).unwrap();
    [&mut uninterrupted, &mut resumed].into_iter().for_each(|simulation| advance_to(simulation, 7.0).unwrap());
    assert!(uninterrupted.checkpoint() == resumed.checkpoint());

    let plain =
        start_simulation(make_parameters(&Extensions::new(), &[]), make_single_star(make_x_vector(1.0), Vec3::ZERO));
    let error =
        Simulation::resume(uninterrupted.parameters().clone(), plain.checkpoint(), Backend::best()).err().unwrap();
    assert!(error.to_string().starts_with("well: the run did not have this potential"), "{error}");
}

#[test]
fn a_change_of_a_potentials_parameters_acts_at_once_without_energy_error() {
    let mut simulation = start_star_in_well();
    simulation.change("well.frequency", "60 km/s/kpc").unwrap();
    assert_close(simulation.particles().stars.iter().next().unwrap().body.acceleration.x, -3600.0, 1e-14);
    assert!(simulation.errors().energy.abs() < 1e-14);
}
