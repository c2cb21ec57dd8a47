//! Every setting of a run, by key.
//!
//! Each section is declared beside its physics. Values enter as text with units, and are checked and converted once.

pub(crate) mod error;
pub(crate) mod extensions;
pub mod section;
pub(crate) mod suggestions;

mod analysis_adapters;
mod auto_scales;
mod definition;
mod dependent_keys;
mod getters;
mod initial_adapters;
mod keys;
mod registration;
mod run_sections;
mod unused_keys;

pub use definition::Parameters;
pub use error::ParameterError;
pub use keys::Entry;
