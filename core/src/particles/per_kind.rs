//! A container with one value for each kind of particle.

use core::ops::{Index, IndexMut};

use serde::{Deserialize, Serialize};

use super::kind::Kind;

/// One `T` for each [`Kind`], in the order of [`Kind::ALL`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct PerKind<T>([T; Kind::COUNT]);

impl<T> PerKind<T> {
    /// Calls `value_of` for each kind in turn.
    #[inline]
    pub fn from_fn(mut value_of: impl FnMut(Kind) -> T) -> Self {
        Self(core::array::from_fn(|index| value_of(Kind::ALL[index])))
    }

    #[inline]
    pub(crate) const fn from_array(values: [T; Kind::COUNT]) -> Self {
        Self(values)
    }

    /// Applies `transform` to each value.
    #[inline]
    pub fn map<U>(self, transform: impl FnMut(T) -> U) -> PerKind<U> {
        PerKind(self.0.map(transform))
    }

    /// Borrows each value.
    #[inline]
    pub fn each_ref(&self) -> PerKind<&T> {
        PerKind(self.0.each_ref())
    }

    /// Borrows each value mutably.
    #[inline]
    pub fn each_mut(&mut self) -> PerKind<&mut T> {
        PerKind(self.0.each_mut())
    }

    /// The values, in the order of [`Kind::ALL`].
    #[inline]
    pub fn as_slice(&self) -> &[T] {
        &self.0
    }

    /// Iterates over the values.
    #[inline]
    pub fn iter(&self) -> core::slice::Iter<'_, T> {
        self.0.iter()
    }

    /// Iterates mutably over the values.
    #[inline]
    pub fn iter_mut(&mut self) -> core::slice::IterMut<'_, T> {
        self.0.iter_mut()
    }

    /// Iterates over the kinds, each with its value.
    #[inline]
    pub fn entries(&self) -> impl Iterator<Item = (Kind, &T)> {
        Kind::ALL.iter().copied().zip(&self.0)
    }
}

impl<T> Index<Kind> for PerKind<T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, kind: Kind) -> &T {
        &self.0[kind as usize]
    }
}

impl<T> IndexMut<Kind> for PerKind<T> {
    #[inline(always)]
    fn index_mut(&mut self, kind: Kind) -> &mut T {
        &mut self.0[kind as usize]
    }
}

impl<T> IntoIterator for PerKind<T> {
    type Item = T;
    type IntoIter = core::array::IntoIter<T, { Kind::COUNT }>;

    #[inline]
    fn into_iter(self) -> Self::IntoIter {
        self.0.into_iter()
    }
}
