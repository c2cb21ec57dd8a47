//! A run without a run directory, whose caller takes the steps and decides what to keep.

use std::path::Path;

use anyhow::{Context, Result};
use trifid_core::Simulation;
use trifid_core::comm::Ranks;
use trifid_core::particles::Kind;
use trifid_core::simulation::Checkpoint;
use trifid_formats::checkpoint::{self, SavedRun};
use trifid_formats::external::Row;
use trifid_formats::parameter_file::{self, ParameterFile};

use super::coincident_gas::CoincidentGasCheck;
use super::evolution::list_snapshot_times;
use super::history::HistoryText;
use super::plan::{self, Run};
use super::{missing_phases, scales};
use crate::error::{Classify, Error};
use crate::history::History;
use crate::limits;
use crate::messages::Messages;
use crate::options::Options;
use crate::particle_file::{self, ImportPurpose, Input};
use crate::run_directory::checkpoints;
use crate::snapshot::Snapshot;

/// A simulation with its history, which takes the same steps as [`run`](crate::run()), and so gives the same bits.
pub struct RunInMemory {
    /// The simulation. Advance it with [`Self::step_until`], or the history will lack the steps.
    pub simulation: Simulation,
    name: String,
    backend: trifid_core::Backend,
    start_time: f64,
    /// The latest end that was requested, which snapshots record as `run.until`.
    until: String,
    history: HistoryText,
    coincident_gas: CoincidentGasCheck,
}

impl RunInMemory {
    /// Builds the initial state.
    pub fn start(run: &Run, options: &Options) -> Result<Self, Error> {
        let create_run = || {
            run.check_size(Ranks::default())?;
            let backend = plan::choose_backend(run.recorded_simd.as_deref(), options);
            let simulation = run.create_simulation(Ranks::default(), backend)?;
            scales::log_automatic_scales(run, &simulation, &options.messages);
            missing_phases::warn_of_inactive_processes(&simulation, run.import.is_some(), &options.messages);
            Self::assemble(HistoryText::new(&simulation)?, run.name.clone(), simulation.time(), simulation, backend)
        };
        create_run().or_bad_input()
    }

    /// Resumes from the checkpoint in `directory`, without modifying that directory.
    pub fn from_directory(directory: &Path, options: &Options) -> Result<Self, Error> {
        let load = || {
            checkpoints::check_exist(directory)?;
            Self::restore(checkpoints::load(Ranks::default(), directory, &options.messages)?, options)
        };
        load().with_context(|| format!("cannot resume {}", directory.display())).or_bad_input()
    }

    /// Resumes from the `bytes` that [`Self::to_checkpoint`] has returned.
    pub fn from_checkpoint(bytes: Vec<u8>, options: &Options) -> Result<Self, Error> {
        checkpoint::decode(bytes).and_then(|stored| Self::restore(stored, options)).or_bad_input()
    }

    fn restore((saved, state): (SavedRun, Checkpoint), options: &Options) -> Result<Self> {
        let backend = plan::choose_backend(saved.parameter_file.simd.as_deref(), options);
        let simulation = Simulation::resume(saved.parameter_file.parameters, state, backend)?;
        Self::assemble(HistoryText::from_text(saved.history)?, saved.name, saved.start_time, simulation, backend)
    }

    fn assemble(
        history: HistoryText,
        name: String,
        start_time: f64,
        simulation: Simulation,
        backend: trifid_core::Backend,
    ) -> Result<Self> {
        let (until, coincident_gas) =
            (simulation.parameters().get("run.until")?, CoincidentGasCheck::new(simulation.parameters())?);
        Ok(Self { simulation, name, backend, start_time, until, history, coincident_gas })
    }

    /// An independent run in the same state, but without an external field.
    pub fn try_clone(&self) -> Result<Self, Error> {
        let simulation =
            Simulation::resume(self.parameters(), self.simulation.checkpoint(), self.backend).or_failed()?;
        Self::assemble(self.history.clone(), self.name.clone(), self.start_time, simulation, self.backend).or_failed()
    }

    /// The bytes of a checkpoint file.
    pub fn to_checkpoint(&self) -> Result<Vec<u8>, Error> {
        let mut parameter_file = ParameterFile::from(self.parameters());
        parameter_file.simd = Some(self.backend.to_string());
        let (name, history) = (self.name.clone(), self.history.text().to_vec());
        let (time, start_time) = (self.simulation.time(), self.start_time);
        let saved = SavedRun { name, parameter_file, time, start_time, snapshot_count: 0, snapshot_time: 0.0, history };
        let mut bytes = Vec::new();
        checkpoint::write(&saved, &self.simulation.checkpoint(), &mut bytes).or_failed()?;
        Ok(bytes)
    }

    /// Calls `operation`. If that fails, restores the previous state, but without an external field.
    pub fn run_transaction<T, E: From<Error>>(
        &mut self,
        operation: impl FnOnce(&mut Self) -> Result<T, E>,
    ) -> Result<T, E> {
        let (state, parameters) = (self.simulation.checkpoint(), self.simulation.parameters().clone());
        let (history_length, until) = (self.history.text().len(), self.until.clone());
        let initial_history = (self.simulation.time() == self.start_time).then(|| self.history.clone());
        operation(self).or_else(|error| {
            self.simulation = Simulation::resume(parameters, state, self.backend).or_failed()?;
            self.until = until;
            match initial_history {
                Some(history) => self.history = history,
                None => self.history.truncate(history_length),
            }
            Err(error)
        })
    }

    /// Sets the end as `--until` does, and returns it in code units.
    pub fn set_end_time(&mut self, until: &str) -> Result<f64, Error> {
        let mut parameters = self.parameters();
        parameter_file::set_parameter(&mut parameters, "run.until", until).or_bad_input()?;
        let (end, now) = (parameters.until(), self.simulation.time());
        // The clock rounds an end to an integer number of ticks.
        if end < now * (1.0 - 1e-6) {
            let now = trifid_core::analysis::time_in_myr(now);
            let error = anyhow::anyhow!(
                "until: the run has already reached {now} Myr; give the time at its end, not a duration"
            );
            return Err(error).or_bad_input();
        }
        self.until = parameters.get("run.until")?;
        Ok(end)
    }

    /// The next snapshot time or `end`, whichever is earlier. A step is truncated at that time.
    pub fn find_next_stop(&self, end: f64) -> f64 {
        let mut stop_times =
            list_snapshot_times(self.simulation.time(), end, self.simulation.parameters().snapshot_interval());
        stop_times.find(|stop| !self.simulation.has_reached(*stop)).unwrap_or(end)
    }

    /// Takes one system step towards `end`, and adds its row to the history.
    pub fn step_until(&mut self, end: f64) -> Result<(), Error> {
        if !self.simulation.has_reached(end) {
            self.coincident_gas.check(&self.simulation).or_failed()?;
            // The first row must include the particles that were added before the first step.
            if self.simulation.time() == self.start_time {
                self.history = HistoryText::new(&self.simulation).or_failed()?;
            }
            self.simulation.step_until(self.find_next_stop(end))?;
            self.history.add_row(&self.simulation);
        }
        Ok(())
    }

    /// Adds `rows`, read like a text table in kpc, Msun and km/s, and returns the IDs of the new particles.
    ///
    /// Ages are in Myr, temperatures are in K, and type 5 is clouds. After an error, the particles may have been added.
    pub fn add_particles(&mut self, rows: Vec<Row>) -> Result<Vec<u64>, Error> {
        let add = || {
            let (existing, parameters) = (self.simulation.particles(), self.simulation.parameters());
            limits::check_run_size((existing.len() + rows.len()) as u64, 0)?;
            let input =
                Input::from_rows(rows, particle_file::find_max_id(existing).saturating_add(1), &Messages::Silent)?;
            let (time, has_metals) = (self.simulation.time(), parameters.has_chemistry() || existing.have_metals());
            let added =
                particle_file::import_at(&[input], None, parameters, ImportPurpose::Run, time, has_metals)?.particles;
            let counts = Vec::from_iter(Kind::ALL.iter().map(|kind| (*kind, added.bodies(*kind).len())));
            self.simulation.edit(|particles| particle_file::append_particles(particles, added))?;
            CoincidentGasCheck::new(self.simulation.parameters())?.check(&self.simulation)?;
            self.simulation.check_softening()?;
            let list_new_ids = |(kind, count): (Kind, usize)| {
                let bodies = self.simulation.particles().bodies(kind);
                bodies.iter().skip(bodies.len() - count).map(|body| body.id)
            };
            anyhow::Ok(counts.into_iter().flat_map(list_new_ids).collect())
        };
        add().or_bad_input()
    }

    /// A copy of the current particles.
    pub fn to_snapshot(&self) -> Snapshot {
        Snapshot::new(self.parameters(), self.simulation.particles().clone(), self.simulation.time())
    }

    /// Parses the rows of the history.
    pub fn parse_history(&mut self) -> Result<&History, Error> {
        self.history.parse().or_failed()
    }

    /// The value of `key` in [`Self::parameters`].
    pub fn get_parameter(&self, key: &str) -> Result<String, Error> {
        Ok(if key == "run.until" { self.until.clone() } else { self.simulation.parameters().get(key)? })
    }

    /// The simulation's parameters, with `run.until` set to the latest requested end.
    pub fn parameters(&self) -> trifid_core::Parameters {
        let mut parameters = self.simulation.parameters().clone();
        parameters.set("run.until", &self.until).expect("`until` came from these parameters, so it is valid");
        parameters
    }
}
