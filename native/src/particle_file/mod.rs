//! Reads, merges, completes and writes the particle files of Trifid and of other codes.

mod additions;
mod conversion;
mod description;
pub mod export;
mod ids;
mod import;
pub mod initial_conditions;
mod input;

pub use additions::{Adaptation, Addition, adapt};
pub use conversion::{Conversion, ImportPurpose, choose_units, format_units};
pub use description::{InputOptions, ParticleType};
pub use ids::find_max_id;
pub use import::{Import, append_particles, import, import_at, make_import_parameters};
pub use input::Input;
