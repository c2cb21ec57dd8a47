//! Sets of positions and masses, with a total mass near 1.

use std::vec::Vec;

use crate::Vec3;
use crate::math::rng::{Purpose, Rng};

pub(crate) type Sample = (Vec<Vec3>, Vec<f64>);

fn draw_sample(count: usize, draw: impl Fn(usize, &mut Rng) -> (Vec3, f64)) -> Sample {
    let draw_particle = |index: usize| draw(index, &mut Rng::new(7, index as u64, 0, Purpose::InitialPhaseSpace));
    (0..count).map(draw_particle).map(|(position, weight)| (position, weight / count as f64)).unzip()
}

fn draw_plummer_position(rng: &mut Rng) -> Vec3 {
    rng.direction() / ((0.996 * rng.uniform()).powf(-2.0 / 3.0) - 1.0).sqrt()
}

/// A Plummer sphere of scale 1, out to 20.
pub(crate) fn sample_plummer_sphere(count: usize) -> Sample {
    draw_sample(count, |_, rng| (draw_plummer_position(rng), 1.0))
}

/// An exponential disk of scale 4 and height 0.4, with a third of the mass in a Hernquist bulge of scale 0.7.
pub(crate) fn sample_disk(count: usize) -> Sample {
    draw_sample(count, |index, rng| {
        if index % 3 == 0 {
            let root = (0.95 * rng.uniform()).sqrt();
            return (rng.direction() * (0.7 * root / (1.0 - root)), 1.0);
        }
        let radius = -4.0 * (rng.uniform() * rng.uniform()).ln();
        let (sin, cos) = (core::f64::consts::TAU * rng.uniform()).sin_cos();
        (Vec3::new(radius * cos, radius * sin, 0.4 * (2.0 * rng.uniform() - 1.0).atanh()), 1.0)
    })
}

/// Twenty clumps whose sizes span two decades, of particles whose masses span four.
pub(crate) fn sample_clumps(count: usize) -> Sample {
    draw_sample(count, |index, rng| {
        let mut clump = Rng::new(8, index as u64 % 20, 0, Purpose::InitialPhaseSpace);
        let (centre, size) = (draw_plummer_position(&mut clump), 0.3 * 0.01f64.powf(clump.uniform()));
        (centre + draw_plummer_position(rng) * size, 9.0 * 1e-4f64.powf(rng.uniform()))
    })
}

/// A cubic lattice of spacing 1.
pub(crate) fn make_lattice(side: usize) -> Sample {
    draw_sample(side.pow(3), |i, _| (Vec3::from([i % side, i / side % side, i / side / side].map(|k| k as f64)), 1.0))
}
