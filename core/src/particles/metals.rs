//! The elements that the chemistry follows.

use core::ops::{Add, Mul, Sub};

use serde::{Deserialize, Serialize};

/// Amounts of the elements heavier than helium: mass fractions in a particle, and masses in a sum.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Metals {
    /// All metals together, oxygen and iron included.
    pub total: f64,
    /// Oxygen, which comes mostly from type II supernovae.
    pub oxygen: f64,
    /// Iron, which comes about equally from supernovae of types II and Ia.
    pub iron: f64,
}

impl Metals {
    /// The Sun's mass fractions. The total is that on which the stellar lifetimes are based; oxygen and iron are from
    /// Anders & Grevesse 1989.
    pub const SOLAR: Self = Self { total: 0.02, oxygen: 9.59e-3, iron: 1.27e-3 };

    /// The mass fraction of all metals, in solar units.
    pub fn metallicity(self) -> f64 {
        self.total / Self::SOLAR.total
    }

    /// \[Fe/H\]: the logarithm of the iron's mass fraction over the Sun's. That of hydrogen is taken as constant.
    pub fn iron_to_hydrogen(self) -> f64 {
        libm::log10(self.iron / Self::SOLAR.iron)
    }

    /// \[O/Fe\]: the logarithm of the ratio of oxygen to iron over the Sun's.
    pub fn oxygen_to_iron(self) -> f64 {
        libm::log10(self.oxygen / Self::SOLAR.oxygen) - self.iron_to_hydrogen()
    }

    pub(crate) fn to_array(self) -> [f64; 3] {
        [self.total, self.oxygen, self.iron]
    }

    /// The mass fractions in a mixture of which `other` makes up `fraction`.
    #[inline]
    pub(crate) fn mixed_with(self, other: Self, fraction: f64) -> Self {
        // Unlike `self + (other - self) * fraction`, this form cannot round to below zero.
        self * (1.0 - fraction) + other * fraction
    }
}

impl Add for Metals {
    type Output = Self;
    #[inline]
    fn add(self, other: Self) -> Self {
        Self { total: self.total + other.total, oxygen: self.oxygen + other.oxygen, iron: self.iron + other.iron }
    }
}

impl Sub for Metals {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        self + other * -1.0
    }
}

impl Mul<f64> for Metals {
    type Output = Self;
    #[inline]
    fn mul(self, factor: f64) -> Self {
        Self { total: self.total * factor, oxygen: self.oxygen * factor, iron: self.iron * factor }
    }
}
