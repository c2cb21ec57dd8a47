//! The choice of the gravity solver, and its settings.

use core::str::FromStr;

use crate::parameters::error::ParameterError;
use crate::parameters::section::{Named, automatic};
use crate::particles::Kind;
use crate::{choices, section};

choices! {
    /// How the forces are summed.
    #[derive(Default)]
    #[non_exhaustive]
    pub enum Method {
        /// The cell-cell solver of Dehnen 2002. Its cost is linear in the particle count, and it conserves momentum.
        #[default]
        Dehnen = "dehnen",
        /// The tree code of Barnes & Hut 1986, with quadrupoles.
        BarnesHut = "barnes-hut",
        /// The direct sum over all pairs of particles.
        Direct = "direct",
    }
}

impl FromStr for Method {
    type Err = ParameterError;

    fn from_str(text: &str) -> Result<Self, ParameterError> {
        Self::from_name(text).map_err(|problem| ParameterError::bad_value("gravity.solver", problem))
    }
}

section! {
    /// Self-gravity.
    pub(crate) struct GravityParameters in "gravity" {
        /// Whether the particles attract each other. The static halo acts either way.
        enabled: bool = switch(true),
        /// How the forces are summed. `direct` is exact, and slow beyond some thousand particles.
        solver: Method = choice(Method::Dehnen),
        /// Plummer softening length. Too small, and close encounters heat the disk; too large, and it blurs its thickness.
        /// `auto` is 100 pc in the paper's galaxy, and follows the spacing of the particles elsewhere.
        softening: f64 = automatic("pc", 1e-6..=1e6),
        /// The softening length of dark matter, whose particles are often much heavier than the others. A pair takes
        /// the larger of its two lengths. With 0 it is the same as `gravity.softening`. `auto` is that in the
        /// paper's galaxy, and grows with the mass of the dark particles elsewhere.
        dark_softening: f64 = automatic("pc", 0.0..=1e6),
        /// Opening angle of the tree solvers. Smaller is more accurate and slower. The default is the widest at which
        /// the forces in a disk are as accurate as those of the paper's solver, falcON.
        #[needs("gravity.solver" != "direct")]
        theta: f64 = number(0.68, 0.05..=0.9),
    }
}

impl GravityParameters {
    pub fn softening_of(&self, kind: Kind) -> f64 {
        if kind == Kind::DarkMatter && self.dark_softening > 0.0 { self.dark_softening } else { self.softening }
    }
}
