//! The channels through which stars return mass.

/// A channel through which a star particle returns mass. The particle stores the time of the last return of each.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ejecta {
    /// Type II supernovae.
    TypeIi,
    /// Type Ia supernovae.
    TypeIa,
    /// Planetary nebulae.
    Nebulae,
}
