//! Tests of the distributed strategy against the local one.

use std::vec::Vec;

use crate::Backend;
use crate::comm::Ranks;
use crate::comm::thread_ranks::run_on_ranks;
use crate::gravity::{GravityParameters, Solver, Sources};
use crate::testing::make_lattice;

#[test]
fn ties_between_local_and_fetched_cells_are_broken_as_on_one_rank() {
    // A lattice has many cells of equal radius, and this one is large enough for subdomains with inner nodes.
    let (positions, masses) = make_lattice(32);
    let solve_fields = |ranks: Ranks| {
        let local = ranks.partition(positions.len()).local_range();
        let sources = Sources::from_points(&positions[local.clone()], &masses[local.clone()]);
        let parameters = GravityParameters { softening: 0.01, dark_softening: 0.0, ..Default::default() };
        let mut solver = Solver::with_parameters(ranks, &parameters, Backend::best());
        solver.rebuild(&sources, |_| true);
        solver.evaluate(&sources, |_| true);
        Vec::from_iter((0..local.len()).map(|index| solver.field(index)))
    };
    let expected = solve_fields(Ranks::default());
    for rank_count in [2, 3] {
        assert!(run_on_ranks(rank_count, solve_fields).concat() == expected, "the fields differ on {rank_count} ranks");
    }
}
