//! The data structures behind the API: the engine prepares what a process reads, and consumes what it writes.

mod ambient_search;
mod batch;
mod blocks;
mod contact_search;
mod counters;
mod index;
mod model;
mod neighbour_context;
mod read_flags;
mod reservations;
mod sort;

pub(super) use ambient_search::AmbientSums;
pub(super) use batch::{Batch, Change, ChangeCache, Edit, StatedTotals, has_changes_in};
pub(super) use blocks::Blocks;
pub(super) use contact_search::ContactSearch;
pub(super) use counters::Count;
pub(crate) use counters::Counters;
pub use index::GlobalIndex;
pub(super) use index::{LocalIndex, OwnedIndex, ParticleKey, SiteIndex};
pub(crate) use model::{Clock, Model};
pub(super) use model::{Populations, Round};
pub(super) use neighbour_context::NeighbourContext;
pub(super) use read_flags::ReadFlags;
pub(super) use reservations::Reservations;
pub(super) use sort::{sort_ascending, to_sort_key};
