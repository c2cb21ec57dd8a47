//! The type of a scenario.

use crate::Parameters;
use crate::initial::galaxy::presets::Settings;

/// A named set of parameters for a run.
#[derive(Debug)]
#[non_exhaustive]
pub struct Scenario {
    /// The name that [`find`](super::find) takes.
    pub name: &'static str,
    /// A description in one line.
    pub summary: &'static str,
    /// The keys whose values differ from the defaults.
    pub(super) settings: &'static [Settings],
}

impl Scenario {
    /// The scenario's parameters.
    pub fn parameters(&self) -> Parameters {
        let mut parameters = Parameters::default();
        for (key, value) in self.settings.iter().copied().flatten() {
            parameters.set(key, value).expect("the scenarios' settings are valid");
        }
        parameters
    }
}
