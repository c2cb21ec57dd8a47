//! One parameter of a section, as the parser and the reference page see it.

use alloc::string::String;

use super::format::Format;

/// A parameter's declaration, with access to its value.
#[doc(hidden)]
pub struct Field<'a> {
    pub name: &'static str,
    pub doc: &'static [&'static str],
    pub needs: &'static [Condition],
    pub slot: &'a mut dyn Slot,
}

/// A condition on another key, which must hold for a parameter to have an effect.
#[doc(hidden)]
pub struct Condition {
    pub key: &'static str,
    pub value: &'static str,
    /// Whether the key must have `value`, or else any other value.
    pub must_equal: bool,
}

/// Type-erased access to a parameter's value through its text form.
#[doc(hidden)]
pub trait Slot {
    fn set(&mut self, text: &str) -> Result<(), String>;
    fn to_text(&self) -> String;
    fn describe_allowed(&self) -> String;
    fn is_bare(&self) -> bool;
}

impl<T, F: Format<T>> Slot for (&mut T, F) {
    fn set(&mut self, text: &str) -> Result<(), String> {
        *self.0 = self.1.parse(text.trim())?;
        Ok(())
    }

    fn to_text(&self) -> String {
        self.1.to_text(self.0)
    }

    fn describe_allowed(&self) -> String {
        self.1.describe_allowed()
    }

    fn is_bare(&self) -> bool {
        self.1.is_bare(self.0)
    }
}
