//! A particle of any kind, and the merger of two.

use serde::{Deserialize, Serialize};

use crate::particles::{Body, Cloud, Columns, GasParticle, Kind, Star};
use crate::{Particles, Vec3};

/// A particle of any kind. Each kind converts into this with `From`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Particle {
    /// Diffuse gas.
    Gas(GasParticle),
    /// A molecular cloud.
    Cloud(Cloud),
    /// Stars.
    Star(Star),
    /// Dark matter.
    DarkMatter(Body),
}

macro_rules! conversions {
    ($($variant:ident($row:ty) in $store:ident as $kind:ident,)+) => {
        $(impl From<$row> for Particle {
            fn from(particle: $row) -> Self {
                Self::$variant(particle)
            }
        })+

        impl Particle {
            pub(super) fn from_store(particles: &Particles, kind: Kind, index: usize) -> Self {
                match kind {
                    $(Kind::$kind => Self::$variant(particles.$store.row(index)),)+
                }
            }

            pub(super) fn kind(&self) -> Kind {
                match self {
                    $(Self::$variant(_) => Kind::$kind,)+
                }
            }

            /// Overwrites the particle at `index` with this one, or appends it if `index` is `None`.
            pub(super) fn store(self, particles: &mut Particles, index: Option<usize>) {
                match (self, index) {
                    $(
                        (Self::$variant(row), Some(index)) => particles.$store.set_row(index, row),
                        (Self::$variant(row), None) => particles.$store.push(row),
                    )+
                }
            }
        }
    };
}

conversions! {
    Gas(GasParticle) in gas as Gas,
    Cloud(Cloud) in clouds as Clouds,
    Star(Star) in stars as Stars,
    DarkMatter(Body) in dark_matter as DarkMatter,
}

impl Particle {
    pub(super) fn body_mut(&mut self) -> &mut Body {
        match self {
            Self::Gas(GasParticle { body, .. })
            | Self::Cloud(Cloud { body, .. })
            | Self::Star(Star { body, .. })
            | Self::DarkMatter(body) => body,
        }
    }

    /// The particle's mass and motion.
    pub fn body(mut self) -> Body {
        *self.body_mut()
    }

    /// The body, and the thermal energy per unit mass.
    pub(super) fn state(self) -> (Body, f64) {
        (self.body(), self.internal_energy())
    }

    fn internal_energy(&self) -> f64 {
        if let Self::Gas(gas) = self { gas.internal_energy } else { 0.0 }
    }
}

impl Body {
    /// One body at the centre of mass of two, with this one's ID, their momentum and their metals.
    pub fn merged_with(self, other: Self) -> Self {
        let mass = self.mass + other.mass;
        let fraction = other.mass / mass;
        let interpolate = |first: Vec3, second: Vec3| first + (second - first) * fraction;
        Self {
            mass,
            position: interpolate(self.position, other.position),
            velocity: interpolate(self.velocity, other.velocity),
            acceleration: interpolate(self.acceleration, other.acceleration),
            potential: self.potential + (other.potential - self.potential) * fraction,
            metals: self.metals.mixed_with(other.metals, fraction),
            held_level: self.held_level.max(other.held_level),
            ..self
        }
    }

    /// This body with `energy` added to its potential energy. The ledger measures that until gravity is recomputed.
    pub fn with_added_potential_energy(self, energy: f64) -> Self {
        Self { potential: if energy == 0.0 { self.potential } else { self.potential + energy / self.mass }, ..self }
    }

    /// The kinetic energy of two bodies about their centre of mass, which their merger dissipates.
    pub fn relative_kinetic_energy(&self, other: &Self) -> f64 {
        0.5 * self.mass * other.mass / (self.mass + other.mass) * (self.velocity - other.velocity).length_squared()
    }
}
