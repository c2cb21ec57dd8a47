//! The trait of a section, and its type-erased form.

use alloc::boxed::Box;
use core::any::Any;
use core::fmt::Debug;
use core::panic::{RefUnwindSafe, UnwindSafe};

use super::field::{Condition, Field};

/// One table of the parameter file. Declare it with [`section!`](crate::section!), and not by hand.
pub trait Section: Clone + Debug + Default + PartialEq + Send + Sync + UnwindSafe + RefUnwindSafe + 'static {
    /// The part of the section's keys before the dot.
    const NAME: &'static str;
    #[doc(hidden)]
    const DESCRIPTION: &'static str;
    #[doc(hidden)]
    const NEEDS: &'static [Condition];
    #[doc(hidden)]
    fn visit_fields(&mut self, visitor: &mut dyn FnMut(Field));
}

/// A [`Section`] whose type is known only at run time.
#[doc(hidden)]
pub trait AnySection: Any + Debug + Send + Sync + UnwindSafe + RefUnwindSafe {
    fn name(&self) -> &'static str;
    fn description(&self) -> &'static str;
    fn needs(&self) -> &'static [Condition];
    fn visit(&mut self, visitor: &mut dyn FnMut(Field));
    fn boxed_clone(&self) -> Box<dyn AnySection>;
    fn equals(&self, other: &dyn Any) -> bool;
}

impl<S: Section> AnySection for S {
    fn name(&self) -> &'static str {
        S::NAME
    }

    fn description(&self) -> &'static str {
        S::DESCRIPTION
    }

    fn needs(&self) -> &'static [Condition] {
        S::NEEDS
    }

    fn visit(&mut self, visitor: &mut dyn FnMut(Field)) {
        self.visit_fields(visitor);
    }

    fn boxed_clone(&self) -> Box<dyn AnySection> {
        Box::new(self.clone())
    }

    fn equals(&self, other: &dyn Any) -> bool {
        other.downcast_ref() == Some(self)
    }
}

impl Clone for Box<dyn AnySection> {
    fn clone(&self) -> Self {
        (**self).boxed_clone()
    }
}

impl PartialEq for dyn AnySection {
    fn eq(&self, other: &Self) -> bool {
        self.equals(other)
    }
}
