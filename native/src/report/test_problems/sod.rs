//! The exact solution of Sod's shock tube: a rarefaction to the left, and a contact and a shock to the right.

use super::solution::{EXACT_DESCRIPTION, Geometry, Solution};

/// The density and the pressure on the right. Both are 1 on the left.
const RIGHT_STATE: [f64; 2] = [0.125, 0.1];

pub(super) fn compute_solution(time: f64, gamma: f64) -> Solution {
    let ([right_density, right_pressure], left_sound_speed) = (RIGHT_STATE, gamma.sqrt());
    let (ratio, exponent) = ((gamma - 1.0) / (gamma + 1.0), 0.5 * (gamma - 1.0) / gamma);
    // The speeds that the rarefaction and the shock give the gas must agree at the pressure between them.
    let compute_rarefaction_velocity =
        |pressure: f64| 2.0 * left_sound_speed / (gamma - 1.0) * (1.0 - pressure.powf(exponent));
    let compute_shock_velocity = |pressure: f64| {
        (pressure - right_pressure) * ((1.0 - ratio) / (right_density * (pressure + ratio * right_pressure))).sqrt()
    };
    let bisect = |(low, high): (f64, f64), _| {
        let middle = 0.5 * (low + high);
        if compute_shock_velocity(middle) < compute_rarefaction_velocity(middle) {
            (middle, high)
        } else {
            (low, middle)
        }
    };
    let (pressure, _) = (0..f64::MANTISSA_DIGITS).fold((right_pressure, 1.0), bisect);
    let (speed, compression) =
        (compute_shock_velocity(pressure), (pressure + ratio * right_pressure) / (right_pressure + ratio * pressure));

    let evaluate = move |x: f64| match x / time {
        similarity if similarity > speed * compression / (compression - 1.0) => [right_density, 0.0, right_pressure],
        similarity if similarity > speed => [right_density * compression, speed, pressure],
        similarity => {
            let velocity = ((1.0 - ratio) * (left_sound_speed + similarity)).clamp(0.0, speed);
            let pressure = (1.0 - 0.5 * (gamma - 1.0) * velocity / left_sound_speed).powf(1.0 / exponent);
            [pressure.powf(1.0 / gamma), velocity, pressure]
        }
    };
    Solution {
        geometry: Geometry::Planar,
        units: [1.0; 3],
        description: EXACT_DESCRIPTION,
        range: -0.5..0.5,
        evaluate: Box::new(evaluate),
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_plateaus_are_those_that_sod_published() {
        let evaluate = super::compute_solution(0.2, 1.4).evaluate;
        let plateaus =
            [(-0.3, [1.0, 0.0, 1.0]), (0.1, [0.42632, 0.92745, 0.30313]), (0.34, [0.26557, 0.92745, 0.30313])];
        for (x, state) in plateaus.into_iter().chain([(0.36, [0.125, 0.0, 0.1])]) {
            // The published values have five digits.
            assert!(
                evaluate(x).iter().zip(state).all(|(actual, expected)| (actual - expected).abs() < 1e-5),
                "{x}: {:?}",
                evaluate(x)
            );
        }
    }
}
