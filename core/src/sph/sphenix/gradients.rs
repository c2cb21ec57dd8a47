//! The divergence and the curl of the velocity, by standard SPH differences with the target's kernel.

use crate::simd::{Kernel, Lanes, dot_add, splat3, sub3};
use crate::sph::density::Density;
use crate::sph::neighbours::{Neighbours, Pairs};

#[derive(Clone, Copy, Default)]
pub(in crate::sph) struct Gradients {
    pub divergence: f32,
    pub squared_curl: f32,
}

pub(in crate::sph) struct SumGradients<'a> {
    pub neighbours: Neighbours<'a>,
    /// The target's new density and support radius, which are not yet stored in its state.
    pub density: Density,
}

impl Kernel for SumGradients<'_> {
    type Output = Gradients;

    #[inline(always)]
    fn run<V: Lanes>(self) -> Gradients {
        let (Neighbours { target, states, .. }, kernel) = (self.neighbours, self.neighbours.kernel());
        let per_support = 1.0 / self.density.support;
        let [mut divergence, mut curl_x, mut curl_y, mut curl_z] = [V::splat(0.0); 4];
        for indices in self.neighbours.vectors::<V>() {
            let Pairs { offset, distance, inverse_distance, mass, .. } = self.neighbours.gather_pairs::<V>(indices);
            let [vx, vy, vz, _] = V::gather(|index| states[index].motion_quad(), indices);
            let velocity @ [vx, vy, vz] = sub3([vx, vy, vz], splat3(target.velocity));
            let weight = kernel.slope(distance * V::splat(per_support)) * inverse_distance * mass;
            let gradient @ [x, y, z] = [offset[0] * weight, offset[1] * weight, offset[2] * weight];
            divergence = dot_add(gradient, velocity, divergence);
            curl_x = y.mul_add(vz, z.neg_mul_add(vy, curl_x));
            curl_y = z.mul_add(vx, x.neg_mul_add(vz, curl_y));
            curl_z = x.mul_add(vy, y.neg_mul_add(vx, curl_z));
        }
        let scale = kernel.normalisation() * (per_support * per_support) * (per_support * per_support);
        let factor = if self.density.density > 0.0 { -scale / self.density.density } else { 0.0 };
        let [divergence, x, y, z] = V::horizontal_sums([divergence, curl_x, curl_y, curl_z]);
        let [x, y, z] = [x * factor, y * factor, z * factor];
        Gradients { divergence: divergence * factor, squared_curl: x * x + y * y + z * z }
    }
}
