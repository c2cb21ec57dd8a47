//! Migrates files of format version 1, which release 0.1 wrote, so that they describe the same model.

use anyhow::Result;
use trifid_core::Parameters;

/// The defaults of format version 1 that differ from the current ones. Such files lack the keys that were added later.
const VERSION_1_DEFAULTS: &[(&str, &str)] = &[
    ("galaxy.gas_rotation", "20 km/s"),
    ("disk.scale_height", "0.4 kpc"),
    ("thick_disk.scale_height", "0.4 kpc"),
    ("gravity.softening", "100 pc"),
    ("gravity.dark_softening", "0 pc"),
    ("gravity.theta", "0.6"),
    ("time_step.maximum", "1 Myr"),
    ("time_step.criterion", "paper"),
    ("gas.neighbours", "32"),
    ("gas.energy_equation", "symmetric"),
    ("condensation.evaporated_gas", "ambient"),
    ("feedback.supernova_neighbours", "32"),
    ("feedback.supernova_receivers", "nearest"),
    ("collisions.spin_limit", "0.38095238095238093"),
    ("collisions.timer", "redrawn"),
];

/// The base parameters of a file of format version 1.
pub(super) fn build_version_1_base() -> Result<Parameters> {
    let mut parameters = Parameters::default();
    VERSION_1_DEFAULTS.iter().try_for_each(|(key, value)| parameters.set(key, value))?;
    Ok(parameters)
}

/// Disables `run.energy_error_limit` for `ambient` evaporation, which does not conserve energy and would exceed the
/// limit.
pub(super) fn disable_energy_limit(parameters: &mut Parameters) -> Result<()> {
    let (gas_count, other_count) = parameters.initial_counts();
    let has_evaporation =
        gas_count > 0 && other_count > 0 && parameters.why_unused("condensation.evaporated_gas").is_none();
    if has_evaporation && parameters.get("condensation.evaporated_gas")? == "ambient" {
        parameters.set("run.energy_error_limit", "0")?;
    }
    Ok(())
}
