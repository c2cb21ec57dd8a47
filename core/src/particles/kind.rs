//! The kinds of particle.

use serde::{Deserialize, Serialize};

/// A kind of particle.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Kind {
    /// Diffuse gas.
    Gas,
    /// Molecular clouds.
    Clouds,
    /// Stars.
    Stars,
    /// Dark matter.
    DarkMatter,
}

impl Kind {
    /// Every kind.
    pub const ALL: &[Self] = &[Self::Gas, Self::Clouds, Self::Stars, Self::DarkMatter];

    /// The number of kinds.
    pub const COUNT: usize = Self::ALL.len();

    /// The kind's name, as it stands before the word "particle".
    pub fn name(self) -> &'static str {
        match self {
            Self::Gas => "gas",
            Self::Clouds => "cloud",
            Self::Stars => "star",
            Self::DarkMatter => "dark matter",
        }
    }
}
