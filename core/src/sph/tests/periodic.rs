//! Tests of the periodic box against open space that is tiled with its images.

use super::*;

#[test]
fn a_periodic_box_matches_open_space_tiled_with_its_images() {
    // Thin along z, where nearly every kernel crosses a wall, and open along y.
    let (lengths, count) = ([3.0, 0.0, 1.3], 900);
    let periodic_box = PeriodicBox::new(lengths).unwrap();
    let draw_position = |index: u64| {
        let mut rng = Rng::new(5, index, 0, Purpose::InitialPhaseSpace);
        Vec3::from([3.0, 1.5, 1.3].map(|side| side * (rng.uniform() - 0.5)))
    };
    let inside = Vec::from_iter((0..count as u64).map(draw_position));
    let shifts = [0.0, -1.0, 1.0].into_iter().flat_map(|x| [0.0, -1.0, 1.0].map(|z| Vec3::new(3.0 * x, 0.0, 1.3 * z)));
    let tiled_positions = Vec::from_iter(shifts.flat_map(|shift| inside.iter().map(move |position| *position + shift)));
    // Within a step, particles may lie outside the box.
    let unwrapped = Vec::from_iter(
        inside
            .iter()
            .zip(0..)
            .map(|(position, index)| *position + Vec3::new(3.0, 0.0, -2.6) * f64::from(index % 40 == 0)),
    );

    let parameters = GasParameters { maximum_support: periodic_box.max_support(), ..GasParameters::default() };
    let tiled = solve_open(tiled_positions, std::vec![1.0; 9 * count], &parameters, Backend::best());
    let isolated = solve_open(inside, std::vec![1.0; count], &parameters, Backend::best());
    for backend in Backend::available() {
        let periodic = solve_in_box(Some(periodic_box), unwrapped.clone(), std::vec![1.0; count], &parameters, backend);
        let compute_density_error = |gas: &Solution| {
            (0..count).map(|i| (gas.states[i].density / tiled.states[i].density - 1.0).abs()).fold(0.0, f32::max)
        };
        // Twice the density solver's tolerance, since the searches start from other guesses.
        assert!(
            compute_density_error(&periodic) < 6e-3 && compute_density_error(&isolated) > 0.3,
            "{backend}: {}",
            compute_density_error(&periodic)
        );
        // The forces across the walls are equal and opposite, to f32 rounding.
        let forces = periodic.rates.iter().map(|rates| rates.acceleration);
        assert!(forces.clone().sum::<Vec3>().length() < 1e-6 * forces.map(Vec3::length).sum::<f64>(), "{backend}");
    }
}
