//! Sets one section's parameters from text, for a module that does not know the others.

use super::traits::Section;
use crate::parameters::error::ParameterError;

/// Sets the parameter `key`, such as `gravity.theta`, if `section` has it. Any other key changes nothing.
pub(crate) fn set_if_present<S: Section>(section: &mut S, key: &str, value: &str) -> Result<(), ParameterError> {
    let mut result = Ok(());
    section.visit_fields(&mut |field| {
        if key.split_once('.') == Some((S::NAME, field.name)) {
            result = field.slot.set(value);
        }
    });
    result.map_err(|problem| ParameterError::bad_value(key, problem))
}
