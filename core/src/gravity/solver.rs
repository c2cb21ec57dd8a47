//! The solver's facade, which dispatches to the local or the distributed strategy.

use alloc::vec::Vec;

use super::cells::Cells;
use super::direct_at_points;
use super::distributed::DistributedGravity;
use super::evaluation::{evaluate_task, with_field_buffer};
use super::fields::Fields;
use super::parameters::{GravityParameters, Method};
use super::scratch::Scratch;
use super::sources::Sources;
use crate::comm::Ranks;
use crate::parallel::ThreadScratch;
use crate::parameters::error::ParameterError;
use crate::parameters::section::set_if_present;
use crate::particles::Kind;
use crate::tree::{DistributedBox, Tree};
use crate::{Backend, Vec3};

/// Up to this many particles, the direct sum is as fast as a tree.
const MAX_DIRECT_COUNT: usize = 400;
/// For the field at other points, the direct sum is faster than a tree up to this many sources, or this many points.
const MAX_DIRECT_SOURCE_COUNT: usize = 1000;
const MAX_DIRECT_POINT_COUNT: usize = 100;

/// Computes the gravity of a set of point masses on each other, with G = 1 and in any units.
///
/// ```
/// use trifid_core::gravity::{Method, Solver};
/// use trifid_core::{Backend, Vec3};
///
/// let mut solver = Solver::new(Method::Dehnen, Backend::best(), 0.0, None)?;
/// solver.solve(&[Vec3::ZERO, Vec3::new(2.0, 0.0, 0.0)], &[1.0, 8.0]);
/// let (acceleration, potential) = solver.fields().next().unwrap();
/// assert!((acceleration.x - 2.0).abs() < 1e-5 && (potential + 4.0).abs() < 1e-5);
/// # Ok::<(), trifid_core::parameters::ParameterError>(())
/// ```
pub struct Solver {
    method: Method,
    backend: Backend,
    softening: f64,
    pub(super) cells: Cells,
    workers: ThreadScratch<Scratch>,
    strategy: Strategy,
}

enum Strategy {
    Local,
    Distributed(DistributedBox<DistributedGravity>),
}

impl Solver {
    /// A solver with this Plummer softening length, and with the opening angle 0.6 unless `theta` gives another.
    pub fn new(method: Method, backend: Backend, softening: f64, theta: Option<f64>) -> Result<Self, ParameterError> {
        if !(softening >= 0.0 && softening.is_finite()) {
            return Err(ParameterError::bad_value(
                "softening",
                alloc::format!("{softening} is not a length of 0 or more"),
            ));
        }
        let mut parameters = GravityParameters { solver: method, softening, theta: 0.6, ..Default::default() };
        if let Some(theta) = theta {
            set_if_present(&mut parameters, "gravity.theta", &alloc::format!("{theta}"))?;
        }
        Ok(Self::with_parameters(Ranks::default(), &parameters, backend))
    }

    pub(crate) fn with_parameters(ranks: Ranks, parameters: &GravityParameters, backend: Backend) -> Self {
        Self {
            method: parameters.solver,
            backend,
            softening: parameters.softening,
            cells: Cells::new(
                [Kind::Stars, Kind::DarkMatter].map(|kind| parameters.softening_of(kind)),
                parameters.theta,
            ),
            workers: ThreadScratch::default(),
            strategy: if ranks.is_distributed() {
                Strategy::Distributed(DistributedBox::new(|| DistributedGravity::new(ranks)))
            } else {
                Strategy::Local
            },
        }
    }

    /// Builds a tree and computes the field at every particle. Positions must be finite, and masses 0 or more.
    ///
    /// # Panics
    ///
    /// If `positions` and `masses` differ in length.
    pub fn solve(&mut self, positions: &[Vec3], masses: &[f64]) {
        assert_eq!(positions.len(), masses.len(), "`positions` and `masses` must have the same length");
        let sources = Sources::from_points(positions, masses);
        self.cells.rebuild(&sources);
        self.evaluate(&sources, |_| true);
    }

    /// The acceleration and the potential of the particles at `points`. Overwrites the results of an earlier
    /// [`Self::solve`].
    ///
    /// # Panics
    ///
    /// If `positions` and `masses` differ in length.
    pub fn solve_at(&mut self, positions: &[Vec3], masses: &[f64], points: &[Vec3]) -> Vec<(Vec3, f64)> {
        assert_eq!(positions.len(), masses.len(), "`positions` and `masses` must have the same length");
        if self.sums_directly_at(positions.len(), points.len()) {
            return direct_at_points::evaluate(self.backend, (positions, masses), self.softening, points);
        }
        let (count, all_positions) = (positions.len(), [positions, points].concat());
        let mut masses = masses.to_vec();
        masses.resize(all_positions.len(), 0.0);
        let sources = Sources::from_points(&all_positions, &masses);
        self.cells.rebuild(&sources);
        self.evaluate(&sources, |index| index >= count);
        (count..all_positions.len()).map(|index| self.field(index)).collect()
    }

    /// Whether [`Self::solve_at`] uses the direct sum, which skips coincident pairs if there is no softening. This is not
    /// stable.
    #[doc(hidden)]
    pub fn sums_directly_at(&self, source_count: usize, point_count: usize) -> bool {
        self.method == Method::Direct
            || source_count <= MAX_DIRECT_SOURCE_COUNT
            || point_count <= MAX_DIRECT_POINT_COUNT
    }

    /// The acceleration and the potential of each particle of the last [`Self::solve`], in input order.
    pub fn fields(&self) -> impl ExactSizeIterator<Item = (Vec3, f64)> + '_ {
        (0..self.cells.source_count()).map(|index| self.field(index))
    }

    /// The tree, for reuse of its memory between two evaluations. [`Self::rebuild`] must follow.
    pub(crate) fn borrow_tree(&mut self) -> &mut Tree {
        &mut self.cells.tree
    }

    /// Builds a new tree over `sources`. Without a rebuild, an evaluation refits the old tree, which needs the same
    /// source count.
    ///
    /// `is_active` must be the same as in the next evaluation.
    pub(crate) fn rebuild(&mut self, sources: &Sources, is_active: impl Fn(usize) -> bool) {
        match &mut self.strategy {
            Strategy::Local => self.cells.rebuild(sources),
            Strategy::Distributed(solver) => solver.rebuild(&mut self.cells, sources, is_active),
        }
    }

    /// Computes the field at the sources for which `is_active` holds.
    pub(crate) fn evaluate(&mut self, sources: &Sources, is_active: impl Fn(usize) -> bool + Sync) {
        let method = if self.cells.global_count <= MAX_DIRECT_COUNT { Method::Direct } else { self.method };
        let (backend, cells, workers) = (self.backend, &mut self.cells, &mut self.workers);
        workers.iter_mut().for_each(|scratch| scratch.path.clear());
        match &mut self.strategy {
            Strategy::Local => {
                cells.update_multipoles(backend, sources, is_active);
                with_field_buffer(cells, 0, |cells, buffer| {
                    let tasks = Fields::new(&cells.tree, 0..cells.tree.leaf_count(), buffer).into_tasks();
                    workers
                        .for_each(tasks, |scratch, mut task| evaluate_task(method, backend, cells, scratch, &mut task));
                });
            }
            Strategy::Distributed(solver) => solver.evaluate(method, backend, cells, workers, sources, is_active),
        }
    }

    /// Acceleration and potential of a source that was active in the last [`Self::evaluate`].
    #[inline]
    pub(crate) fn field(&self, index: usize) -> (Vec3, f64) {
        self.cells.field(index)
    }
}
