//! The solutions of Gresho's vortex and of Noh's implosion.

use super::solution::{EXACT_DESCRIPTION, Geometry, Solution};

pub(super) fn compute_gresho_solution() -> Solution {
    let evaluate = |r: f64| {
        let outer = r.clamp(0.2, 0.4);
        let rise = 4.0 - 20.0 * outer + 4.0 * (5.0 * outer).ln();
        [1.0, (5.0 * r).min(2.0 - 5.0 * r).max(0.0), 5.0 + 12.5 * r.min(0.4).powi(2) + rise]
    };
    Solution {
        geometry: Geometry::Cylindrical,
        units: [1.0; 3],
        description: EXACT_DESCRIPTION,
        range: 0.0..0.5,
        evaluate: Box::new(evaluate),
    }
}

pub(super) fn compute_noh_solution(time: f64, gamma: f64) -> Solution {
    let (shock_radius, compression) = (0.5 * (gamma - 1.0) * time, (gamma + 1.0) / (gamma - 1.0));
    let evaluate = move |r: f64| match r < shock_radius {
        true => [compression.powi(3), 0.0, 0.5 * (gamma - 1.0) * compression.powi(3)],
        false => [(1.0 + time / r).powi(2), -1.0, 0.0],
    };
    // The free surface disturbs the outermost gas.
    let range = 0.0..0.9 * (1.0 - time);
    Solution {
        geometry: Geometry::Spherical,
        units: [1.0; 3],
        description: EXACT_DESCRIPTION,
        range,
        evaluate: Box::new(evaluate),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_vortex_is_in_balance() {
        let evaluate = compute_gresho_solution().evaluate;
        for r in [0.05, 0.19, 0.21, 0.35, 0.45] {
            // The error of a central difference.
            assert!(((evaluate(r + 1e-5)[2] - evaluate(r - 1e-5)[2]) / 2e-5 - evaluate(r)[1].powi(2) / r).abs() < 1e-6);
        }
    }

    #[test]
    fn the_implosion_has_the_published_numbers() {
        let evaluate = compute_noh_solution(0.6, 5.0 / 3.0).evaluate;
        assert!((evaluate(0.199)[0] - 64.0).abs() < 1e-12 && (evaluate(0.199)[2] - 64.0 / 3.0).abs() < 1e-12);
        assert!((evaluate(0.3)[0] - 9.0).abs() < 1e-12);
    }
}
