//! Finds the keys that have no effect, because of another key's value.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

use super::definition::Parameters;

/// These keys also set the time steps, so they have an effect even if gravity is disabled.
const ALWAYS_USED_KEYS: [&str; 2] = ["gravity.softening", "gravity.dark_softening"];

impl Parameters {
    /// Why `key` has no effect, if another key's value switches it off: "drag.enabled is false", for example.
    pub fn why_unused(&self, key: &str) -> Option<String> {
        let (section_name, name) = key.split_once('.')?;
        let mut section = self.sections().into_iter().find(|(other, _)| *other == section_name)?.1.boxed_clone();
        let mut conditions = Vec::from_iter(section.needs());
        section.visit(&mut |field| conditions.extend(field.needs.iter().filter(|_| field.name == name)));
        let enabled_key = format!("{section_name}.enabled");
        let enabled_condition = (!ALWAYS_USED_KEYS.contains(&key)).then_some((&*enabled_key, "true", true));
        // The two stellar disks share one declaration, which cannot name each one's own mass.
        let mass_key = format!("{section_name}.mass");
        let mass_condition = ["disk", "thick_disk"].contains(&section_name).then_some((&*mass_key, "0 Msun", false));
        let conditions = enabled_condition
            .into_iter()
            .chain(mass_condition)
            .chain(conditions.iter().map(|condition| (condition.key, condition.value, condition.must_equal)));
        conditions.filter(|(other, ..)| *other != key).find_map(|(other, required_value, must_equal)| {
            let value = self.find_value(other).filter(|value| (value == required_value) != must_equal)?;
            Some(format!("{other} is {value}"))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_condition_names_an_existing_key_and_a_canonical_value() {
        let (parameters, mut conditions) = (Parameters::default(), Vec::new());
        for (_, section) in parameters.sections() {
            conditions.extend(section.needs());
            section.boxed_clone().visit(&mut |field| conditions.extend(field.needs));
        }
        assert!(conditions.len() > 20);
        for condition in conditions {
            let mut changed = parameters.clone();
            changed.set(condition.key, condition.value).unwrap();
            assert_eq!(changed.get(condition.key).unwrap(), condition.value);
        }
    }

    #[test]
    fn the_cause_is_the_switch_that_is_off() {
        let mut parameters = Parameters::default();
        parameters.set("gravity.enabled", "false").unwrap();
        let find_cause = |key| parameters.why_unused(key);
        assert_eq!(find_cause("gravity.theta").unwrap(), "gravity.enabled is false");
        assert_eq!(find_cause("efficiency.constant").unwrap(), "efficiency.kind is variable");
        assert_eq!(find_cause("infall.radius").unwrap(), "infall.rate is 0 Msun/yr");
        assert_eq!(find_cause("second_companion.size").unwrap(), "second_companion.enabled is false");
        assert_eq!(
            ["gravity.enabled", "gravity.softening", "infall.rate", "drag.coefficient"].map(find_cause),
            [const { None }; 4]
        );
    }
}
