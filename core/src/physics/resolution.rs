//! Reduced resolution: fewer particles with the same cloud physics, and a bound on their number.

use crate::section;

section! {
    /// Reduced resolution and the bounds on the particle count.
    pub(crate) struct ResolutionParameters in "resolution" {
        /// How many identical clouds each initial cloud particle stands for; 1 in the paper. Raise it by the factor by
        /// which you lower `galaxy.disk_particles`, and the real clouds keep their mass.
        clouds_per_particle: f64 = number(1.0, 1.0..=1e4),
        /// Above this many cloud particles, light neighbours are pooled into one particle. 0 sets no limit.
        max_clouds: usize = count(0, 0..=1_000_000_000),
        /// Above this many star particles formed in the run, similar neighbours are pooled. 0 sets no limit.
        max_formed_stars: usize = count(0, 0..=1_000_000_000),
        /// Gas particles are not split once there are this many. 0 sets no limit.
        max_gas: usize = count(0, 0..=1_000_000_000),
    }
}
