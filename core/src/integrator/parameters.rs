//! The parameters of the time steps.

use super::timeline::MAX_LEVEL;
use crate::parameters::section::automatic;
use crate::{choices, section};

choices! {
    pub(crate) enum Criterion {
        Paper = "paper",
        Acceleration = "acceleration",
        Hysteresis = "hysteresis",
    }
}

section! {
    /// The length of the time steps.
    pub(crate) struct TimeStepParameters in "time_step" {
        /// The system step: the longest step of any particle, and the interval of all exchanges between particles.
        /// `auto` is 1 Myr in the paper's galaxy, and follows the dynamical time elsewhere.
        maximum: f64 = automatic("Myr", 1e-6..=1e3),
        /// `paper` limits a step by softening / speed and by sqrt(softening / acceleration). `acceleration` uses the
        /// second limit alone, which takes several times fewer steps but lets the energy drift. `hysteresis` takes
        /// 1.5 times that limit, and lengthens a step only after a wait, which stops the drift. Gas never uses the first limit.
        criterion: Criterion = choice(Criterion::Hysteresis),
        /// With `hysteresis`, a particle doubles its step only after this many steps that could have been longer. They
        /// should cover an orbit.
        #[needs("time_step.criterion" == "hysteresis")]
        hysteresis_steps: usize = count(256, 1..=1_000_000),
        /// The factor on the criterion's limits. Energy errors grow with its square.
        accuracy: f64 = number(0.4, 1e-3..=2.0),
        /// A gas particle's step is at most this multiple of a neighbour's. With too large a ratio, a shock runs through gas between two of its updates.
        neighbour_ratio: f64 = number(4.0, 1.0..=1e9),
        /// The run stops if a particle needs the system step halved more often than this.
        max_halvings: usize = count(16, 0..=MAX_LEVEL as u64),
    }
}
