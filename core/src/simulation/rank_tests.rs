//! A run on several ranks against the same run on one. Every bit must agree.

use std::format;
use std::string::{String, ToString};

use super::{Checkpoint, Simulation};
use crate::comm::Ranks;
use crate::comm::thread_ranks::run_on_ranks;
use crate::particles::Kind;
use crate::process::{Process, Proposals, Sites, Step, Transfer};
use crate::{Backend, Extensions, Parameters, Particles, scenario, section};

fn make_parameters(name: &str, settings: &[(&str, &str)]) -> Parameters {
    let mut parameters = scenario::find(name).unwrap().parameters();
    settings.iter().for_each(|(key, value)| parameters.set(key, value).unwrap());
    parameters
}

/// The state after `steps` system steps, and either the history's values or the first error as text.
fn run_steps(ranks: Ranks, parameters: &Parameters, steps: usize) -> (Checkpoint, String) {
    let mut simulation = Simulation::new_on(ranks, parameters.clone(), Backend::best()).unwrap();
    let failure = (0..steps).find_map(|_| simulation.step_until(f64::MAX).err());
    let totals = (simulation.balance(), simulation.history_values(), simulation.errors());
    (simulation.checkpoint(), failure.map_or(format!("{totals:?}"), |failure| format!("error: {failure}")))
}

/// Returns the run on one rank, so that a test can see that it had work to do.
#[track_caller]
fn assert_same_on_ranks(counts: &[usize], parameters: &Parameters, steps: usize) -> (Checkpoint, String) {
    let (single, totals) = run_steps(Ranks::default(), parameters, steps);
    for &count in counts {
        let mut particles = Particles::default();
        for (part, rank_totals) in run_on_ranks(count, |ranks| run_steps(ranks, parameters, steps)) {
            assert_eq!(
                (&part.counts, &part.amounts, &rank_totals),
                (&single.counts, &single.amounts, &totals),
                "{count} ranks"
            );
            particles.append(&part.particles);
        }
        assert!(particles == single.particles, "the particles differ on {count} ranks");
    }
    (single, totals)
}

#[track_caller]
fn assert_accounts_are_nonzero(state: &Checkpoint, accounts: &[&str]) {
    for account in accounts {
        let prefix = format!("ledger.{account}.");
        assert!(state.amounts.iter().any(|(name, amount)| name.starts_with(&prefix) && *amount != 0.0), "no {account}");
    }
}

/// Settings with which clouds form stars and fragment early, and gas is soon split and dissolved.
const FAST_PROCESSES: &[(&str, &str)] = &[
    ("galaxy.disk_particles", "7000"),
    ("galaxy.bulge_particles", "3000"),
    ("galaxy.gas_particles", "1500"),
    ("galaxy.gas_radius", "6 kpc"),
    ("galaxy.gas_mass", "2e8 Msun"),
    ("clouds.inactivity_time", "15 Myr"),
    ("star_formation.pressure_rule", "floor"),
    ("dissolution.mass_limit", "1e6 Msun"),
    ("resampling.upper_limit", "2"),
    ("resampling.lower_limit", "0.45"),
    ("chemistry.enabled", "true"),
    ("infall.rate", "0.5 Msun/yr"),
    ("resolution.max_clouds", "1500"),
    ("resolution.max_formed_stars", "400"),
    ("resolution.max_gas", "1520"),
];

#[test]
fn every_process_of_the_paper_gives_the_same_bits() {
    let (state, _) = assert_same_on_ranks(&[2, 3, 5], &make_parameters("milky-way-small", FAST_PROCESSES), 18);
    let accounts = ["condensation", "drag", "supernovae", "nebulae", "collisions", "star_formation", "fragmentation"];
    assert_accounts_are_nonzero(&state, &accounts);
    assert_accounts_are_nonzero(&state, &["resampling", "infall", "cooling"]);
}

#[test]
fn an_encounter_with_softer_dark_matter_gives_the_same_bits() {
    let counts =
        [("galaxy.disk_particles", "2000"), ("galaxy.bulge_particles", "700"), ("galaxy.gas_particles", "400")];
    let settings = [&counts[..], &[("halo.particles", "4200"), ("gravity.dark_softening", "900 pc")]].concat();
    assert_same_on_ranks(&[2, 5], &make_parameters("merger", &settings), 3);
}

#[test]
fn gas_that_forms_clouds_and_stars_gives_the_same_bits() {
    let counts = [("disk.particles", "1500"), ("bulge.particles", "500"), ("gas_disk.particles", "3000")];
    let rates = [("gas_star_formation.enabled", "true"), ("gas_star_formation.density_threshold", "0.01 cm^-3")];
    let others =
        [("gas_star_formation.efficiency", "0.3"), ("feedback.supernova_timing", "burst"), ("gas.scheme", "sphenix")];
    let (state, _) =
        assert_same_on_ranks(&[3], &make_parameters("spiral", &[&counts[..], &rates, &others].concat()), 8);
    assert_accounts_are_nonzero(&state, &["cloud_formation", "star_formation", "supernovae"]);
}

#[test]
fn lattices_shocks_and_periodic_boxes_give_the_same_bits() {
    let problems = [
        ("evrard", ("evrard.particles", "3000")),
        ("sedov", ("sedov.particles", "3000")),
        ("noh", ("noh.particles", "2000")),
        ("sod", ("sod.resolution", "12")),
        ("kelvin-helmholtz", ("kelvin_helmholtz.resolution", "12")),
    ];
    for (name, size) in problems {
        let (_, totals) = assert_same_on_ranks(&[4], &make_parameters(name, &[size]), 2);
        assert!(!totals.starts_with("error"), "{name}: {totals}");
    }
}

#[test]
fn every_gravity_solver_gives_the_same_bits_also_where_ranks_have_no_particles() {
    for solver in ["dehnen", "barnes-hut", "direct"] {
        for count in ["0", "1", "20", "300", "2500"] {
            assert_same_on_ranks(
                &[7],
                &make_parameters("plummer", &[("plummer.particles", count), ("gravity.solver", solver)]),
                1,
            );
        }
    }
}

#[test]
fn far_and_coincident_particles_give_the_same_gravity() {
    let mut stars = Simulation::new(make_parameters("plummer", &[("plummer.particles", "3000")]), Backend::best())
        .unwrap()
        .particles;
    let positions = &mut stars.stars.body.position;
    // The middle one is the origin of the tree, so that the others need origins of their own.
    positions[1500].x = 1e9;
    positions[2000..2600].fill(crate::Vec3::new(0.3, 0.2, 0.1));
    let solve_gravity = |ranks: Ranks| {
        let local = if ranks.rank() == 0 { stars.clone() } else { Particles::default() };
        Simulation::with_particles_on(ranks, make_parameters("plummer", &[]), local, 0.0, Backend::best())
            .unwrap()
            .particles
    };
    let parts = run_on_ranks(3, solve_gravity);
    assert!(parts.iter().all(|part| part.len() < 1100));
    assert!(parts.iter().flat_map(|part| part.stars.iter()).eq(solve_gravity(Ranks::default()).stars.iter()));
}

#[test]
fn a_failed_step_is_undone_on_all_ranks() {
    let settings = [("plummer.particles", "9000"), ("time_step.max_halvings", "0"), ("time_step.maximum", "1 Myr")];
    let (_, message) = assert_same_on_ranks(&[3], &make_parameters("plummer", &settings), 1);
    assert!(message.contains("needs a time step"), "{message}");
}

section! {
    /// Lets gas take mass from the gas around distant stars, with a demand far above the supply.
    struct Sink in "sink" {
        /// The mass that each of its sites takes.
        mass: f64 = quantity(3e5, "Msun", 0.0..=1e9),
    }
}

impl Process for Sink {
    fn sites(&mut self, step: &Step) -> Sites {
        Sites::Numbered(step.indices(Kind::Gas).count() / 2)
    }

    fn propose(&self, step: &Step, site: usize, proposals: &mut Proposals) {
        let star = step.particles().stars.len() - 1 - site;
        let gas = step.nearest_gas(step.star(star).body.position, 3, f64::INFINITY);
        proposals.give((Kind::Gas, 2 * site), Kind::Stars, [(star, 1.0)], Transfer::new(0.0));
        proposals.take(
            (Kind::Gas, 2 * site),
            Kind::Gas,
            gas.fractions(),
            self.mass * (1.0 + step.gravity_at(step.gas(site).body.position).0.x.tanh()),
        );
    }
}

#[test]
fn a_process_that_reads_all_particles_and_demands_too_much_gives_the_same_bits() {
    let mut parameters = make_parameters("milky-way-small", &FAST_PROCESSES[..6]);
    parameters.extend(&Extensions::new().process::<Sink>()).unwrap();
    let (state, totals) = assert_same_on_ranks(&[3], &parameters, 2);
    assert!(!totals.starts_with("error"), "{totals}");
    assert_accounts_are_nonzero(&state, &["sink"]);
}

section! {
    /// A process that is declared local, but reads all particles.
    struct FalselyLocal in "falsely_local" {
        /// Whether it acts.
        enabled: bool = switch(true),
    }
}

impl Process for FalselyLocal {
    const IS_LOCAL: bool = true;

    fn sites(&mut self, _: &Step) -> Sites {
        Sites::Each(Kind::Stars).only_if(self.enabled)
    }

    fn propose(&self, step: &Step, index: usize, _: &mut Proposals) {
        if step.star(index).body.id == 999 {
            step.particles();
        }
    }
}

#[test]
fn a_local_process_that_asks_for_all_particles_is_named_on_all_ranks() {
    let mut parameters = make_parameters("plummer", &[("plummer.particles", "1000")]);
    parameters.extend(&Extensions::new().process::<FalselyLocal>()).unwrap();
    let expected = "error: the process `falsely_local` is declared local, but reads beyond its site and its searches; set IS_LOCAL to false";
    assert_eq!(assert_same_on_ranks(&[3], &parameters, 1).1, expected.to_string());
}
