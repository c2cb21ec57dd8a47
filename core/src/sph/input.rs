//! The input of the SPH passes.

use super::parameters::GasParameters;
use super::periodic_box::PeriodicBox;
use super::sphenix::Switches;
use super::state::GasState;
use crate::{Backend, Vec3};

/// The gas at one instant, and the settings of the passes.
pub(crate) struct SphInput<'a, A> {
    pub positions: &'a [Vec3],
    pub states: &'a mut [GasState],
    /// Empty in the classic scheme.
    pub switches: &'a mut [Switches],
    /// Takes a particle's index, and returns whether it needs a new density and new rates.
    pub is_active: A,
    /// In a periodic box, `maximum_support` must be at most [`PeriodicBox::max_support`].
    pub parameters: &'a GasParameters,
    pub periodic_box: Option<&'a PeriodicBox>,
    pub backend: Backend,
}
