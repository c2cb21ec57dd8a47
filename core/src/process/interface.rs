//! The interface of a process.

use super::column::Column;
use super::proposals::Proposals;
use super::sites::Sites;
use super::step::Step;
use crate::parameters::error::ParameterError;

/// A piece of physics that moves mass, momentum or heat between particles, or makes and removes particles.
///
/// The proposals must depend on the parameters and the [`Step`] alone. A process may keep scratch space, but no state
/// between steps, because a checkpoint would not store it.
///
/// [`Extensions`](crate::Extensions) has an example.
pub trait Process: Send + Sync + 'static {
    /// The columns that the process adds to the history. [`Proposals::count`] fills them.
    const COLUMNS: &'static [Column] = &[];

    /// Whether the process runs again within the step, round after round, until it proposes nothing. Even a transfer of
    /// zero counts as a proposal, and the step fails after 10,000 rounds.
    const REPEATS: bool = false;

    /// Whether the process reads only each site's particle, the gas around it, the neighbours that it searches for, and
    /// the results of [global queries](Step#global-queries).
    ///
    /// This saves memory and time in a run on several MPI ranks, and changes no result. For a process that is not
    /// local, each rank makes a copy of all particles. A local process reads particles in [`Self::sites`] only through
    /// global queries, and the step fails if it calls [`Step::particles`], [`Step::indices`] or [`Step::gravity_at`].
    /// `propose` must handle a neighbour search that returns too few particles, or none: on several ranks, the
    /// proposals of such a call are discarded, and the call is repeated once the missing particles have been fetched.
    const IS_LOCAL: bool = false;

    /// Returns an error if the parameters contradict each other, or the length `system_step`.
    fn check(&self, _system_step: f64) -> Result<(), ParameterError> {
        Ok(())
    }

    /// Returns the sites at which the process acts in this step. Work that needs all particles at once belongs here,
    /// and can use the [global queries](Step#global-queries). This method may be called more than once in a round.
    fn sites(&mut self, step: &Step) -> Sites;

    /// Proposes what happens at one site, and states the energy and mass that this adds.
    ///
    /// This method may be called for the sites in any order, on any thread, and more than once.
    fn propose(&self, step: &Step, site: usize, proposals: &mut Proposals);
}
