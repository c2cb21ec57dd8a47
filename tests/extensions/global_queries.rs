//! Local processes of a user that look at all particles through the global queries of `Step`.

use trifid::parameters::ParameterError;
use trifid::particles::Kind::{Clouds, Gas, Stars};
use trifid::process::{CloudPairs, Column, GlobalIndex, Particle, Process, Proposals, Sites, SpatialOrder, Step};
use trifid::section::FromParameters;
use trifid::units::PC;
use trifid::{Extensions, Particles, Simulation, Vec3};

use crate::support::*;

fn run_one_step<P: Process + FromParameters>(particles: Particles, settings: &[(&str, &str)]) -> Simulation {
    let mut simulation = start_simulation(make_parameters(&Extensions::new().process::<P>(), settings), particles);
    advance_to(&mut simulation, 1.0).unwrap();
    simulation
}

/// Implements `FromParameters` for a process that has scratch space and no parameters.
macro_rules! impl_from_parameters {
    ($process:ty) => {
        impl FromParameters for $process {
            const NAME: &'static str = "queries";
            type Parameters = ();

            fn from_parameters((): ()) -> Result<Self, ParameterError> {
                Ok(Self::default())
            }
        }
    };
}

/// Heats the gas particle nearest to x = 5.001 kpc by `MASS` for each star below x = 0.995 kpc.
#[derive(Default)]
struct CentralHeating {
    receiver: Option<GlobalIndex>,
    star_count: usize,
}
impl_from_parameters!(CentralHeating);

impl Process for CentralHeating {
    const IS_LOCAL: bool = true;

    fn sites(&mut self, step: &Step) -> Sites {
        self.star_count = step.count_particles(Stars, |index| step.star(index).body.position.x < 0.995);
        self.receiver = step.find_minimum(Gas, |index| (step.gas(index).body.position.x - 5.001).abs());
        assert_eq!(step.find_minimum(Gas, |_| f64::INFINITY), None);
        Sites::Each(Gas)
    }

    fn propose(&self, step: &Step, index: usize, proposals: &mut Proposals) {
        if self.receiver == Some(step.global_index(Gas, index)) {
            proposals.heat(index, self.star_count as f64 * MASS);
            proposals.state_energy(self.star_count as f64 * MASS);
        }
    }
}

#[test]
fn a_local_process_counts_particles_and_finds_a_minimum() {
    let simulation = run_one_step::<CentralHeating>(make_rows(1000), &[]);
    for gas in simulation.particles().gas.iter() {
        assert_close(gas.internal_energy, if gas.body.id == 4 * 500 { 200.0 } else { 100.0 }, 1e-12);
    }
}

/// Gathers the first three of every tenth star, and counts their IDs.
#[derive(Default)]
struct StarSample {
    sample: Vec<(GlobalIndex, Vec3)>,
    stars: Vec<Particle>,
}
impl_from_parameters!(StarSample);

impl Process for StarSample {
    const IS_LOCAL: bool = true;
    const COLUMNS: &'static [Column] = &[COUNTED];

    fn sites(&mut self, step: &Step) -> Sites {
        step.gather_values(Stars, 3, &mut self.sample, |index| {
            let body = step.star(index).body;
            (body.id % 40 == 2).then(|| (step.global_index(Stars, index), body.position))
        });
        let mut order = SpatialOrder::default().sort_points(3, |index| self.sample[index].1).to_vec();
        order.sort_unstable();
        assert_eq!(order, [0, 1, 2]);
        step.fetch_particles(Stars, self.sample.iter().map(|&(index, _)| index), &mut self.stars);
        Sites::Numbered(self.stars.len())
    }

    fn propose(&self, _: &Step, site: usize, proposals: &mut Proposals) {
        assert_eq!(self.stars[site].body().position, self.sample[site].1);
        proposals.count(&COUNTED, self.stars[site].body().id as f64);
    }
}

#[test]
fn a_local_process_gathers_values_and_fetches_particles() {
    assert_eq!(get_counted_total(&run_one_step::<StarSample>(make_rows(100), &[])), 2.0 + 42.0 + 82.0);
}

/// Counts the gravitational potential at 3 kpc from the origin.
#[derive(Default)]
struct PotentialProbe(f64);
impl_from_parameters!(PotentialProbe);

impl Process for PotentialProbe {
    const IS_LOCAL: bool = true;
    const COLUMNS: &'static [Column] = &[COUNTED];

    fn sites(&mut self, step: &Step) -> Sites {
        self.0 = step.sum_gravity_at(make_x_vector(3.0)).1;
        Sites::Numbered(1)
    }

    fn propose(&self, _: &Step, _: usize, proposals: &mut Proposals) {
        proposals.count(&COUNTED, self.0);
    }
}

#[test]
fn a_local_process_sums_the_gravity_of_all_particles() {
    let star = make_single_star(Vec3::ZERO, Vec3::ZERO);
    let simulation = run_one_step::<PotentialProbe>(star, &[("gravity.enabled", "true")]);
    let expected = -trifid::units::G * MASS / 3_f64.hypot(100.0 * PC);
    assert_close(get_counted_total(&simulation), expected, 1e-12);
}

/// Merges clouds that are less than 15 pc apart. Pairs with higher IDs collide earlier.
#[derive(Default)]
struct CloudMerger(CloudPairs);
impl_from_parameters!(CloudMerger);

impl Process for CloudMerger {
    const IS_LOCAL: bool = true;

    fn sites(&mut self, step: &Step) -> Sites {
        step.pair_clouds(&mut self.0, |a, b| {
            let (a, b) = (step.cloud(a).body, step.cloud(b).body);
            ((a.position - b.position).length() < 15.0 * PC).then(|| step.dt() / (a.id + b.id) as f64)
        });
        Sites::Each(Clouds).only_if(!self.0.is_empty())
    }

    fn propose(&self, step: &Step, index: usize, proposals: &mut Proposals) {
        if let Some(partner) = self.0.find_partner(step, index) {
            let mut cloud = step.cloud(index);
            cloud.body = cloud.body.merged_with(step.cloud(partner).body);
            proposals.replace(index, cloud);
            proposals.remove((Clouds, partner));
        }
    }
}

#[test]
fn a_local_process_pairs_clouds_in_the_order_of_their_delays() {
    // The clouds form a chain with links of 10 pc and have radii of 16 pc. Pairing from the end leaves the first over.
    let simulation = run_one_step::<CloudMerger>(make_rows(101), &[]);
    let clouds = &simulation.particles().clouds;
    assert_eq!(clouds.len(), 51);
    assert!(clouds.iter().all(|cloud| cloud.body.mass == if cloud.body.id == 1 { MASS } else { 2.0 * MASS }));
}
