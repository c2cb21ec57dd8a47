//! The payload of a solver's distributed strategy.

use core::ops::{Deref, DerefMut};

/// A `Box<T>` that is uninhabited without the feature `ranks`.
///
/// An enum variant that holds one then takes no space, and the compiler drops its match arms and its destructor.
pub(crate) struct DistributedBox<T>(
    #[cfg(any(feature = "ranks", test))] alloc::boxed::Box<T>,
    #[cfg(not(any(feature = "ranks", test)))] (core::convert::Infallible, core::marker::PhantomData<T>),
);

impl<T> DistributedBox<T> {
    /// Boxes the result of `create`. The caller must have checked that the run has several ranks.
    #[inline(always)]
    pub fn new(create: impl FnOnce() -> T) -> Self {
        cfg_select! {
            any(feature = "ranks", test) => Self(alloc::boxed::Box::new(create())),
            _ => {
                drop(create);
                unreachable!("a distributed strategy needs the feature `ranks`")
            }
        }
    }
}

impl<T> Deref for DistributedBox<T> {
    type Target = T;

    #[inline(always)]
    fn deref(&self) -> &T {
        cfg_select! {
            any(feature = "ranks", test) => &self.0,
            _ => match self.0.0 {},
        }
    }
}

impl<T> DerefMut for DistributedBox<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut T {
        cfg_select! {
            any(feature = "ranks", test) => &mut self.0,
            _ => match self.0.0 {},
        }
    }
}
