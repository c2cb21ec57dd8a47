//! Predicates on parameters, which the warnings about ineffective keys and processes have in common.

use trifid_core::Parameters;

pub fn has_value(parameters: &Parameters, key: &str, expected: &str) -> bool {
    parameters.get(key).is_ok_and(|value| value == expected)
}

pub fn has_infall(parameters: &Parameters) -> bool {
    parameters.why_unused("infall.radius").is_none()
}

/// Whether the initial model is a galaxy, as opposed to a test problem.
pub fn has_galaxy_model(parameters: &Parameters) -> bool {
    ["galaxy", "custom-galaxy"].iter().any(|model| has_value(parameters, "initial.model", model))
}
