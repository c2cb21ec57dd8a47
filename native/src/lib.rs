//! Trifid simulates galaxies of stars, molecular clouds and diffuse gas, after Harfst, Theis & Hensler 2006 (A&A 449,
//! 509). This library does what the `trifid` command does: it runs, resumes, reports, sweeps and draws, and it
//! reads and writes particles.
//!
//! ```
//! use trifid::{Options, Run, RunFolder, scenario};
//!
//! # let temp_directory = tempfile::tempdir().unwrap();
//! # let directory = temp_directory.path().join("cluster");
//! let mut run = Run::new(scenario::find("plummer")?.parameters());
//! run.parameters.set("plummer.particles", "300")?;
//! run.parameters.set("run.until", "2 Myr")?;
//! run.folder = Some(directory);
//! let outcome = trifid::run(run, &Options::default())?;
//!
//! let history = RunFolder::open(&outcome.folder)?.history()?;
//! assert_eq!(history.column("time_myr")?.last(), Some(&2.0));
//! # Ok::<(), trifid::Error>(())
//! ```
//!
//! A call prints nothing unless its [`Options`] ask for that, and it installs no signal handler. Only [`cli::main`],
//! which is the whole command line, does both.
//!
//! All of `trifid-core`, which holds the physics, is exported here too. Numbers are in the code units of [`units`].

#[doc(hidden)]
pub mod bindings;
pub mod cli;

mod atomic_file;
mod caller;
mod cluster;
mod console;
mod distributed;
mod error;
mod history;
mod limits;
mod messages;
mod numbers;
mod options;
mod parameter_source;
mod particle_file;
mod picture;
#[cfg(test)]
mod reference_pages;
mod report;
mod run;
mod run_directory;
mod snapshot;
mod sweep;
mod threads;

pub use error::{Error, ErrorKind};
pub use history::History;
pub use messages::Messages;
pub use options::Options;
pub use picture::{Picture, PictureOptions, film, picture};
pub use report::report;
pub use run::{Outcome, Run, StopCause, resume, run};
pub use run_directory::RunFolder;
pub use snapshot::{ImportOptions, Snapshot};
pub use sweep::{Share, Study, StudyOutcome, sweep};
pub use trifid_core;
pub use trifid_core::*;
