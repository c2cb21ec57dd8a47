//! A user's processes, potentials and forces, through the public interface.

mod forces;
mod global_queries;
mod ledger;
mod limits;
mod names;
mod potentials;
mod stored_runs;
mod support;
