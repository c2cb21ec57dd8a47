//! The `trifid` program, driven as a user or a script drives it.

mod any_galaxy;
mod bench;
#[cfg(unix)]
mod cluster;
mod defaults;
mod forces;
mod from_files;
mod hard_input;
mod help;
mod imports;
mod init;
mod initial_conditions;
mod invalid_input;
mod old_formats;
mod other_codes;
mod particle_files;
mod pictures;
#[cfg(all(feature = "mpi", target_os = "linux"))]
mod ranks;
mod released_runs;
mod report;
mod resume;
mod run;
mod sandbox;
mod storage;
mod sweep;
