//! Chemistry with all processes enabled, in a reduced galaxy.

use trifid_core::particles::Kind;
use trifid_core::{Backend, Simulation};

use crate::common::{advance_to_myr, make_tiny_galaxy};

#[test]
fn each_element_is_conserved_through_every_exchange() {
    let settings = [
        ("chemistry.enabled", "true"),
        ("infall.rate", "5 Msun/yr"),
        ("clouds.inactivity_time", "20 Myr"),
        ("resolution.max_clouds", "1500"),
        ("resolution.max_formed_stars", "300"),
        ("dissolution.mass_limit", "2e4 Msun"),
        ("resampling.upper_limit", "2"),
        ("resampling.lower_limit", "0.45"),
    ];
    let mut simulation = Simulation::new(make_tiny_galaxy(&settings), Backend::best()).unwrap();
    let sum_metal_masses = |simulation: &Simulation| {
        let bodies = Kind::ALL.iter().flat_map(|&kind| simulation.particles().bodies(kind).iter());
        bodies.map(|body| body.metals * body.mass).reduce(|sum, metals| sum + metals).unwrap()
    };
    let start = sum_metal_masses(&simulation);
    advance_to_myr(&mut simulation, 60.0);
    let (end, tally) = (sum_metal_masses(&simulation), simulation.tally());
    let residual = end - start - tally.metals_made - tally.metals_infallen;
    assert!(tally.metals_made.oxygen > 0.01 * start.oxygen && tally.type_ia_supernovae > 0.0);
    // Rounding in sums of 1e4 terms; a particle whose metals were lost would be 1e-7 or more.
    for error in
        [residual.total / end.total, residual.oxygen / end.oxygen, residual.iron / end.iron, simulation.errors().metals]
    {
        assert!(error.abs() < 1e-12, "{error}");
    }
}

#[test]
fn a_run_with_chemistry_and_infall_resumes_to_the_same_bits() {
    let parameters = make_tiny_galaxy(&[("chemistry.enabled", "true"), ("infall.rate", "1 Msun/yr")]);
    let mut uninterrupted = Simulation::new(parameters.clone(), Backend::best()).unwrap();
    advance_to_myr(&mut uninterrupted, 7.0);
    let mut resumed = Simulation::resume(parameters, uninterrupted.checkpoint(), Backend::best()).unwrap();
    [&mut uninterrupted, &mut resumed].into_iter().for_each(|simulation| advance_to_myr(simulation, 12.0));
    assert!(uninterrupted.checkpoint() == resumed.checkpoint() && uninterrupted.errors() == resumed.errors());
}
