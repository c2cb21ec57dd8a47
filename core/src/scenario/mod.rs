//! Named sets of parameters.

mod custom_galaxies;
mod definition;
mod list;
mod test_problems;

use alloc::string::String;

use crate::parameters::suggestions::find_nearest;
pub use definition::Scenario;
use list::SCENARIOS;

/// The error for a name that no scenario has.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("there is no scenario `{name}`; the nearest is `{nearest}`")]
#[non_exhaustive]
pub struct UnknownScenario {
    /// The requested name.
    pub name: String,
    /// The most similar name of a scenario.
    pub nearest: &'static str,
}

/// Every scenario.
pub fn all() -> &'static [Scenario] {
    SCENARIOS
}

/// The scenario of this name.
pub fn find(name: &str) -> Result<&'static Scenario, UnknownScenario> {
    SCENARIOS.iter().find(|scenario| scenario.name == name).ok_or_else(|| UnknownScenario {
        name: name.into(),
        nearest: find_nearest(name, SCENARIOS.iter().map(|scenario| scenario.name)),
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Parameters;

    #[test]
    fn the_defaults_are_those_of_milky_way() {
        assert_eq!(find("milky-way").unwrap().parameters(), Parameters::default());
    }

    #[test]
    fn the_error_for_a_mistyped_name_suggests_the_nearest() {
        assert_eq!(find("milkyway-smal").unwrap_err().nearest, "milky-way-small");
    }
}
