//! Lists of processes, potentials and forces: the built-in ones, and a user's.

mod built_in;
mod list;

pub(crate) use built_in::built_in;
pub use list::Extensions;
pub(crate) use list::{Extension, Role};
