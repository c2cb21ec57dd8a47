//! Runs the processes: collects their proposals, limits them, applies them and verifies the result.

mod any_process;
mod apply;
mod collect;
mod copy;
mod limit;
mod runner;
mod single_rank;
mod site_list;
mod verify;

pub(crate) use any_process::AnyProcess;
pub(crate) use copy::copy_particles;
pub(crate) use runner::{ProcessRecords, Runner};
#[cfg(test)]
pub(crate) use single_rank::SingleRank;
