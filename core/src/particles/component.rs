//! The origin of a star particle.

use serde::{Deserialize, Serialize};

/// The origin of a star particle.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Component {
    /// The initial disk.
    #[default]
    Disk = 0,
    /// The initial bulge.
    Bulge = 1,
    /// Formed during the run.
    Formed = 2,
}
