//! Metal enrichment, and its effect on cooling.

use super::*;
use crate::particles::{Component, Metals, Star};
use crate::units::{ERG, GYR};

const CHEMISTRY: (&str, &str) = ("chemistry.enabled", "true");

#[test]
fn a_closed_box_follows_the_analytic_solution() {
    // Every cloud lies at one position, so that all get equal parts of the ejecta, which condense on them within 20
    // Myr.
    let clouds =
        (0..300).map(|id| Cloud { event_time: id as f64 / 3.0 * MYR, ..make_cloud(id, 1e7, Vec3::ZERO, Vec3::ZERO) });
    let get_corner = |id: u64| Vec3::from([1, 2, 4].map(|bit| if id & bit == 0 { -0.2 } else { 0.2 }));
    let gas = (0..8).map(|id| GasParticle::new(Body::new(1000 + id, 1e5 * MSUN, get_corner(id), Vec3::ZERO), 200.0));
    let settings = [
        CHEMISTRY,
        ("type_ia.enabled", "false"),
        ("stars.metallicity", "0"),
        // Enough to keep the ejecta near 1e4 K, where they condense.
        ("stars.supernova_energy", "1e47 erg"),
        ("star_formation.pressure_rule", "floor"),
        ("efficiency.kind", "constant"),
        ("efficiency.constant", "0.02"),
        ("clouds.inactivity", "fixed"),
        ("clouds.inactivity_time", "100 Myr"),
        ("condensation.max_share", "0.001"),
        ("condensation.rate", "1e8 g/s"),
        ("gas.maximum_support", "1 kpc"),
        ("time_step.maximum", "5 Myr"),
    ];
    let parameters = enable_only(&["star_formation.enabled", "feedback.supernovae", "condensation.enabled"], &settings);
    let start = make_particles(gas.collect(), clouds);
    let sum_interstellar_mass =
        |particles: &Particles| particles.gas.body.total_mass() + particles.clouds.body.total_mass();
    for gyr in [2.0, 5.0] {
        let simulation = run_simulation(&parameters, &start, 1e3 * gyr);
        let end = simulation.particles();
        let oxygen = (end.gas.body.total_metals() + end.clouds.body.total_metals()).oxygen / sum_interstellar_mass(end);
        // Z = y ln(1 / gas fraction). The yield y is the oxygen made per mass that stays in stars, from the IMF in
        // closed form.
        let expected = 7.71e-3 / (1.0 - 0.0790) * libm::log(sum_interstellar_mass(&start) / sum_interstellar_mass(end));
        // The solution returns and mixes at once. Here that takes some 30 Myr, which is 1.5% of the shorter time.
        assert_close(oxygen, expected, 0.015);
    }
}

#[test]
fn an_old_population_gives_the_iron_and_heat_of_its_type_ia_supernovae() {
    let mut start = make_particles(make_uniform_gas(1.0, 1e4), []);
    start.stars.push(Star::new(Body::new(1, 1e6 * MSUN, Vec3::ZERO, Vec3::ZERO), Component::Disk, -GYR));
    let settings = [CHEMISTRY, ("stars.metallicity", "0"), ("time_step.maximum", "100 Myr")];
    let simulation = run_simulation(&enable_only(&["feedback.supernovae"], &settings), &start, 1100.0);
    // 1300 from 0.04 to 13.7 Gyr at a rate of t^-1.1, and of those the ones from 1 to 2 Gyr.
    let count = 1300.0 * (1.0 - 2_f64.powf(-0.1)) / (0.04_f64.powf(-0.1) - 13.7_f64.powf(-0.1));
    let metals = simulation.particles().gas.body.total_metals() * (1.0 / (count * MSUN));
    let heat = simulation.tally().supernova_energy / (count * ERG);
    for (found, expected) in [(metals.total, 1.4), (metals.iron, 0.63), (metals.oxygen, 0.13), (heat, 2e50)] {
        assert_close(found, expected, 1e-9);
    }
}

#[test]
fn gas_cools_by_its_own_metals() {
    let compute_energies = |get_metallicity: &dyn Fn(u64) -> f64, settings: &[(&str, &str)]| {
        let enrich_gas = |mut gas: GasParticle| {
            gas.body.metals = Metals::SOLAR * get_metallicity(gas.body.id);
            gas
        };
        let start = make_particles(make_uniform_gas(0.01, 1e6).iter().map(enrich_gas).collect(), []);
        run_simulation(&enable_only(&["cooling.enabled"], settings), &start, 2.0)
            .particles()
            .gas
            .internal_energy
            .clone()
    };
    let mixed = compute_energies(&|id| if id % 2 == 0 { 0.1 } else { 2.0 }, &[CHEMISTRY]);
    let [poor, rich] = ["0.1", "2"].map(|all| compute_energies(&|_| 0.0, &[("stars.metallicity", all)]));
    assert!(rich[554] < 0.9 * poor[554]);
    // A step holds the metallicity in single precision.
    assert_close(mixed[554], poor[554], 1e-7);
    assert_close(mixed[555], rich[555], 1e-7);
}
