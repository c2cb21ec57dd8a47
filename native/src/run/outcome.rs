//! The result of a run.

use std::path::PathBuf;
use std::time::Duration;

use indicatif::HumanCount;
use trifid_core::Simulation;
use trifid_core::analysis::ratio;
use trifid_core::particles::Kind;
use trifid_core::simulation::{Balance, Booking, Errors, Tally};

use super::stop::StopCause;
use crate::distributed::traffic::TrafficPerStep;
use crate::error::Error;
use crate::run_directory::locked::LockedDirectory;

/// How a run ended, and its final figures in code units. The particles are in the snapshots of its directory.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// The run directory.
    pub folder: PathBuf,
    /// The page of figures. A run that was stopped has none, nor has one with `output.report = false`.
    pub report: Option<PathBuf>,
    /// The cause of an early stop, or `None` if the run reached its end. [`resume`](crate::resume) continues in both
    /// cases.
    pub stopped_by: Option<StopCause>,
    /// The number of snapshots that the run has written since its start.
    pub snapshot_count: u64,
    /// The simulated time that the run reached.
    pub time: f64,
    /// The number of particles of each kind.
    pub particle_counts: Vec<(Kind, usize)>,
    /// The mean star formation rate since the run's start.
    pub mean_star_formation_rate: f64,
    /// Counts and masses of what has happened since the run's start.
    pub counters: Tally,
    /// The total mass, energies and momenta.
    pub balance: Balance,
    /// The amounts that each process has added to the totals in `balance`.
    pub ledger: Vec<(String, Booking)>,
    /// The drift of the totals that the ledger does not explain.
    pub errors: Errors,
    /// The duration of this call.
    pub wall_time: Duration,
    /// The part of `wall_time` before the first step.
    pub setup_time: Duration,
    /// The seconds that each process took during this call.
    pub timings: Vec<(String, f64)>,
    /// The MPI traffic. `None` unless the run is distributed.
    pub(crate) traffic: Option<TrafficPerStep>,
}

impl Outcome {
    /// Collects the outcome, without a report. Collective.
    pub(super) fn new(
        simulation: &Simulation,
        directory: &LockedDirectory,
        start_time: f64,
        stopped_by: Option<StopCause>,
        setup_time: Duration,
    ) -> Self {
        Self {
            folder: directory.path().into(),
            report: None,
            stopped_by,
            snapshot_count: directory.snapshot_count(),
            time: simulation.time(),
            particle_counts: count_by_kind(simulation),
            mean_star_formation_rate: ratio(simulation.tally().mass_formed, simulation.time() - start_time),
            counters: *simulation.tally(),
            balance: simulation.balance(),
            ledger: simulation.ledger().map(|(process, delta)| (process.into(), delta)).collect(),
            errors: simulation.errors(),
            wall_time: setup_time,
            setup_time,
            timings: simulation.timings().map(|(process, seconds)| (process.into(), seconds)).collect(),
            traffic: None,
        }
    }
}

/// The outcome and the result of writing the report, separate so that the summary is printed even if the report fails.
pub struct Completion {
    pub outcome: Outcome,
    pub report: Result<(), Error>,
}

impl Completion {
    pub fn into_result(self) -> Result<Outcome, Error> {
        self.report.map(|()| self.outcome)
    }
}

/// The global particle count of each kind. Collective.
pub fn count_by_kind(simulation: &Simulation) -> Vec<(Kind, usize)> {
    Kind::ALL
        .iter()
        .map(|kind| (*kind, simulation.ranks().all_reduce_sum(simulation.particles().bodies(*kind).len())))
        .collect()
}

/// Formats the non-zero `counts`, as in `9,000 gas, 25,000 star particles`.
pub fn format_counts(counts: &[(Kind, usize)]) -> String {
    let non_empty = counts.iter().filter(|(_, count)| *count > 0);
    let parts: Vec<_> =
        non_empty.map(|(kind, count)| format!("{} {}", HumanCount(*count as u64), kind.name())).collect();
    format!("{} particles", if parts.is_empty() { "no".into() } else { parts.join(", ") })
}
