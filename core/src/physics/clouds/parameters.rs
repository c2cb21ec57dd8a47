//! The size and the time of inactivity of a molecular cloud (Harfst et al. 2006, Sects. 2.2 and 2.6).

use crate::math::rng::Rng;
use crate::particles::Cloud;
use crate::units::MSUN;
use crate::{choices, section};

choices! {
    pub(crate) enum Inactivity {
        Uniform = "uniform",
        Fixed = "fixed",
    }
}

section! {
    /// Molecular clouds.
    pub(crate) struct CloudParameters in "clouds" {
        /// Radius of a cloud of 1e6 Msun; radii go with the root of the mass. Larger clouds collide more often.
        radius: f64 = quantity(50.0, "pc", 1.0..=1e3),
        /// The longest that a cloud waits before it forms stars. It sets the time scale of star formation.
        #[needs("star_formation.enabled" == "true")]
        inactivity_time: f64 = quantity(200.0, "Myr", 0.0..=1e5),
        /// Whether a cloud made during the run waits a `uniform` random part of that time, or a `fixed` whole.
        #[needs("star_formation.enabled" == "true")]
        inactivity: Inactivity = choice(Inactivity::Uniform),
    }
}

impl CloudParameters {
    /// The mass-radius relation of Harfst et al. 2006, Eq. 1.
    #[inline]
    pub fn compute_radius(&self, mass: f64) -> f64 {
        self.radius * libm::sqrt(mass / (1e6 * MSUN))
    }

    /// How long a cloud that is made during the run waits before it may form stars.
    pub fn draw_inactivity(&self, rng: &mut Rng) -> f64 {
        match self.inactivity {
            Inactivity::Uniform => self.inactivity_time * rng.uniform(),
            Inactivity::Fixed => self.inactivity_time,
        }
    }
}

impl Cloud {
    /// Mass of one of the real clouds that the particle stands for.
    pub fn single_mass(&self) -> f64 {
        self.body.mass / self.multiplicity
    }

    /// Whether the cloud contains a supernova shell that will break it up.
    pub(crate) fn has_shell(&self) -> bool {
        self.shell_radius > 0.0
    }
}
