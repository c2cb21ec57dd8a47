//! Reads and sets the parameters by their keys.

use alloc::string::{String, ToString};
use alloc::vec::Vec;

use super::definition::Parameters;
use crate::parameters::error::ParameterError;
use crate::parameters::section::{AnySection, Field};
use crate::parameters::suggestions::compute_edit_distance;

/// A parameter's declaration and its current value.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Entry {
    /// The part of the key before the dot.
    pub section: &'static str,
    /// The section's description.
    pub section_description: &'static str,
    /// The part of the key after the dot.
    pub name: &'static str,
    /// The parameter's description.
    pub description: String,
    /// The value, as a text that [`Parameters::set`] reads back exactly.
    pub value: String,
    /// The range or the list of valid values.
    pub allowed: String,
    /// Whether the value is a plain number or a boolean, and so needs no quotes in a parameter file.
    pub is_bare: bool,
}

impl Entry {
    /// The full key, such as `gravity.softening`.
    pub fn key(&self) -> String {
        alloc::format!("{}.{}", self.section, self.name)
    }
}

impl Parameters {
    /// Sets the parameter `key`, such as `gravity.softening`, from a text such as `100 pc`.
    pub fn set(&mut self, key: &str, value: &str) -> Result<(), ParameterError> {
        let lacks_extension = self.extensions.iter().any(|(_, extension)| extension.is_none());
        let (section_name, name) = key.split_once('.').ok_or_else(|| self.make_unknown_key_error(key))?;
        let result = match self.section_mut(section_name) {
            Some(section) => apply_to_field(section, name, |field| field.slot.set(value)),
            None if lacks_extension => {
                self.pending_settings.retain(|(other, _)| other != key);
                self.pending_settings.push((key.into(), value.into()));
                Some(Ok(()))
            }
            None => None,
        };
        result
            .ok_or_else(|| self.make_unknown_key_error(key))?
            .map_err(|problem| ParameterError::bad_value(key, problem))
    }

    /// The value of `key`, as a text that [`Self::set`] reads back exactly.
    pub fn get(&self, key: &str) -> Result<String, ParameterError> {
        self.find_value(key).ok_or_else(|| self.make_unknown_key_error(key))
    }

    /// Like [`Self::get`], without the slow search for the nearest valid key.
    pub(super) fn find_value(&self, key: &str) -> Option<String> {
        let value = key.split_once('.').and_then(|(section_name, name)| {
            let (_, section) = self.sections().into_iter().find(|(other, _)| *other == section_name)?;
            apply_to_field(&mut *section.boxed_clone(), name, |field| field.slot.to_text())
        });
        let find_pending =
            || self.pending_settings.iter().find(|(other, _)| other == key).map(|(_, value)| value.clone());
        value.or_else(find_pending)
    }

    /// Every parameter, section by section.
    pub fn entries(&self) -> Vec<Entry> {
        let mut entries = Vec::new();
        for (name, section) in self.sections() {
            section.boxed_clone().visit(&mut |field| {
                entries.push(Entry {
                    section: name,
                    section_description: section.description().trim(),
                    name: field.name,
                    description: field.doc.concat().trim().to_string(),
                    value: field.slot.to_text(),
                    allowed: field.slot.describe_allowed(),
                    is_bare: field.slot.is_bare(),
                });
            });
        }
        entries
    }

    fn make_unknown_key_error(&self, key: &str) -> ParameterError {
        // The correct name in a wrong or missing section has a distance of 2.
        let name = key.rsplit('.').next().unwrap_or(key);
        let compute_distance = |entry: &Entry| {
            let key_distance = compute_edit_distance(key, &entry.key());
            (key_distance.min(2 * compute_edit_distance(name, entry.name) + 2), key_distance)
        };
        let nearest = self.entries().into_iter().min_by_key(compute_distance).map(|entry| entry.key());
        ParameterError::UnknownKey { key: key.into(), nearest: nearest.unwrap_or_default() }
    }
}

fn apply_to_field<T>(section: &mut dyn AnySection, name: &str, action: impl Fn(Field) -> T) -> Option<T> {
    let mut result = None;
    section.visit(&mut |field| {
        if field.name == name {
            result = Some(action(field));
        }
    });
    result
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn get_error(key: &str, value: &str) -> String {
        Parameters::default().set(key, value).unwrap_err().to_string()
    }

    #[test]
    fn every_default_is_in_range_and_reads_back() {
        let mut copy = Parameters::default();
        for entry in Parameters::default().entries() {
            copy.set(&entry.key(), &entry.value).unwrap();
        }
        assert_eq!(copy, Parameters::default());
    }

    #[test]
    fn errors_name_the_key_and_the_nearest_valid_choice() {
        assert_eq!(get_error("run.untill", "1 Myr"), "unknown key `run.untill`; the nearest valid one is `run.until`");
        assert!(get_error("snapshot_interval", "1 Myr").ends_with("`output.snapshot_interval`"));
        assert_eq!(get_error("run.until", "3 kpc"), "run.until: `kpc` cannot be converted to `Myr`");
        assert!(get_error("run.until", "-1 Myr").ends_with("the nearest valid value is 0 Myr"));
        assert_eq!(get_error("run.seed", "1.5"), "run.seed: `1.5` is not a whole number");
    }

    proptest! {
        #![proptest_config(crate::testing::make_seeded_config(256))]

        #[test]
        fn any_value_reads_back_to_the_same_bits(number in 0.0..100.0, unit in "Gyr|Myr|yr|s") {
            let (mut parsed, mut copy) = (Parameters::default(), Parameters::default());
            parsed.set("run.until", &alloc::format!("{number} {unit}")).unwrap();
            copy.set("run.until", &parsed.get("run.until").unwrap()).unwrap();
            prop_assert_eq!(parsed, copy);
        }
    }
}
