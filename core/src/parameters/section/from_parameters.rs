//! The traits by which an extension declares its sections, and is constructed from them.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::any::Any;

use super::traits::{AnySection, Section};
use crate::parameters::error::ParameterError;

/// A process, a potential or a force that is constructed from its parameters.
///
/// Every [`Section`] implements this trait, under the section's name. So the simplest extension is a section for which
/// [`Process`](crate::process::Process), [`Potential`](crate::Potential) or [`Force`](crate::Force) is implemented.
/// Implement this trait for an extension that needs tables or scratch space, or several sections.
pub trait FromParameters: Sized + 'static {
    /// The extension's name in the ledger, the timings and the checkpoint: lower-case letters, digits and underscores.
    const NAME: &'static str;

    /// The sections that the extension takes: one, or a tuple of up to four. Sections that a run lacks are added to its
    /// parameters.
    type Parameters: Sections;

    /// Constructs the extension. Called at the start, on resuming, and after each [change](crate::Simulation::change)
    /// of a parameter.
    fn from_parameters(parameters: Self::Parameters) -> Result<Self, ParameterError>;
}

impl<S: Section> FromParameters for S {
    const NAME: &'static str = S::NAME;
    type Parameters = Self;

    fn from_parameters(parameters: Self) -> Result<Self, ParameterError> {
        Ok(parameters)
    }
}

/// A [`Section`], or a tuple of up to four.
pub trait Sections {
    #[doc(hidden)]
    fn defaults() -> Vec<Box<dyn AnySection>>;
    #[doc(hidden)]
    fn select(sections: &[&dyn AnySection]) -> Self;
}

impl<S: Section> Sections for S {
    fn defaults() -> Vec<Box<dyn AnySection>> {
        alloc::vec![Box::new(S::default())]
    }

    fn select(sections: &[&dyn AnySection]) -> Self {
        let section = sections.iter().find_map(|&section| (section as &dyn Any).downcast_ref::<S>());
        section.expect("the parameters hold the sections of all their extensions").clone()
    }
}

macro_rules! impl_for_tuples {
    ($(($($section:ident),*))+) => {$(
        #[allow(unused_variables, clippy::unused_unit)]
        impl<$($section: Section),*> Sections for ($($section,)*) {
            fn defaults() -> Vec<Box<dyn AnySection>> {
                alloc::vec![$(Box::new($section::default())),*]
            }

            fn select(sections: &[&dyn AnySection]) -> Self {
                ($($section::select(sections),)*)
            }
        }
    )+};
}
impl_for_tuples!(()(A, B)(A, B, C)(A, B, C, D));
