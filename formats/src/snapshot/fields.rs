//! Which datasets a snapshot has. The stored fields are declared in the core, with the particles.
//!
//! The datasets' names and meanings are part of the file format.

use trifid_core::Parameters;
pub use trifid_core::particles::field::{Accessor, Dataset, Field, Unit};
use trifid_core::particles::{Body, Component};

/// A dataset that is computed from the stored fields for other programs, and is not read back.
pub struct DerivedField<P> {
    /// The dataset's metadata.
    pub dataset: Dataset,
    /// Computes the value for one particle.
    pub compute: fn(&P, &Parameters) -> f64,
}

/// The components that a file can name, each by its discriminant.
pub const COMPONENTS: [Component; 3] = [Component::Disk, Component::Bulge, Component::Formed];

/// The purpose of a file, which determines its datasets.
#[derive(Clone, Copy, PartialEq)]
pub enum Content {
    /// A snapshot.
    Analysis,
    /// A checkpoint, which also has the fields whose recomputation would change the last bits.
    Restart,
}

impl Content {
    /// The `fields` that a file with this content has.
    pub fn select<P>(self, fields: &[Field<P>]) -> impl Iterator<Item = &Field<P>> {
        fields.iter().filter(move |field| self == Self::Restart || !field.dataset.is_checkpoint_only)
    }

    /// The fields that every kind has.
    pub fn body_fields(self) -> impl Iterator<Item = &'static Field<Body>> {
        self.select(Body::FIELDS)
    }
}
