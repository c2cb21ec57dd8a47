//! Warns of the parameters that the user has set, but that have no effect because their process is off.

use trifid_core::{Extensions, Parameters};

use super::parameter_queries::{self, has_galaxy_model, has_infall};
use crate::messages::Messages;
use crate::particle_file::Addition;

/// The key prefixes for sampling particles, with the addition that uses each when the particles come from files. The
/// other keys of `galaxy` and `halo` also shape the static halo.
const SAMPLING_KEYS: &[(&str, Option<Addition>)] = &[
    ("galaxy.cloud_fraction", Some(Addition::Clouds)),
    ("resolution.clouds_per_particle", Some(Addition::Clouds)),
    ("galaxy.disk_age", Some(Addition::Ages)),
    ("galaxy.bulge_age", Some(Addition::Ages)),
    ("galaxy.gas_", Some(Addition::Gas)),
    ("galaxy.disk_particles", None),
    ("galaxy.bulge_particles", None),
    ("halo.particles", None),
    ("companion.", None),
    ("second_companion.", None),
];
const MODEL_PREFIXES: &[&str] =
    &["initial.", "plummer.", "evrard.", "sedov.", "sod.", "gresho.", "kelvin_helmholtz.", "noh."];

/// `additions` is `None` unless the particles come from files.
pub fn warn_of_unused_keys(
    keys: &[String],
    parameters: &Parameters,
    additions: Option<&[Addition]>,
    messages: &Messages,
) {
    for key in keys {
        if let Some(cause) = explain_unused(key, parameters, additions) {
            messages.log(format!("warning: {key} has no effect, because {cause}"));
        }
    }
}

/// Whether `key` has an effect on a run of the initial model.
pub fn is_effective(key: &str, parameters: &Parameters) -> bool {
    let has_value = |key: &str, value: &str| parameter_queries::has_value(parameters, key, value);
    let (gas_count, other_count) = parameters.initial_counts();
    let has_gas = gas_count > 0 || has_infall(parameters);
    let is_galaxy = has_galaxy_model(parameters);
    let starts_with_clouds = ["galaxy", "disk", "thick_disk"].iter().any(|section| {
        let key = format!("{section}.cloud_fraction");
        !has_value(&key, "0") && explain_unused(&key, parameters, None).is_none()
    });
    let has_clouds = starts_with_clouds || has_gas && has_value("cloud_formation.enabled", "true");
    let is_applicable = match key.split_once('.').unwrap_or_default() {
        ("python", _) => false,
        ("gravity", "dark_softening") => is_galaxy && has_value("halo.kind", "live"),
        ("galaxy", "gas_particles") => true,
        ("galaxy", name) if name.starts_with("gas_") => gas_count > 0,
        ("gas" | "cooling" | "resampling", _) => has_gas,
        ("cloud_formation" | "gas_star_formation", _) => has_gas && is_galaxy,
        ("periodic_box", _) => has_gas && other_count == 0 && has_value("gravity.enabled", "false"),
        ("condensation" | "drag", _) => has_gas && has_clouds,
        ("clouds" | "collisions" | "star_formation" | "efficiency" | "shell" | "fragmentation" | "dissolution", _) => {
            has_clouds
        }
        ("stars", "metallicity") => has_gas || has_clouds,
        ("stars" | "chemistry" | "feedback" | "supernova_burst" | "type_ia" | "resolution", _) => {
            (has_gas || has_clouds) && other_count > 0
        }
        ("infall", _) => is_galaxy,
        _ => true,
    };
    is_applicable && explain_unused(key, parameters, None).is_none()
}

fn explain_unused(key: &str, parameters: &Parameters, additions: Option<&[Addition]>) -> Option<String> {
    parameters.why_unused(key).or_else(|| explain_not_sampled(key, parameters, additions))
}

/// Warns of each `available` extension that the run's `parameters` do not list.
pub fn warn_of_inactive_extensions(parameters: &Parameters, available: &Extensions, messages: &Messages) {
    for name in available.names().filter(|name| parameters.extension_names().all(|active| active != *name)) {
        messages.log(format!(
            "warning: the extension `{name}` does not act, because the run's stored parameters lack it. To add it, start \
             a new run from a scenario, or from a parameter file that lists it under `extensions`"
        ));
    }
}

fn explain_not_sampled(key: &str, parameters: &Parameters, additions: Option<&[Addition]>) -> Option<String> {
    let model = parameters.get("initial.model").ok()?;
    let cause = match additions {
        Some(_) => "the particles come from files".into(),
        None if model == "galaxy" => return None,
        None => format!("initial.model is {model}"),
    };
    if model == "custom-galaxy"
        && let Some(is_unused) = is_unused_in_custom_galaxy(key, parameters, additions.is_some())
    {
        return is_unused.then_some(cause);
    }
    let is_unused = match (SAMPLING_KEYS.iter().find(|(prefix, _)| key.starts_with(prefix)), additions) {
        (Some((_, Some(addition))), Some(additions)) => {
            return (!additions.contains(addition)).then(|| format!("{cause}; see --add"));
        }
        (Some(_), _) => true,
        _ if key == "halo.kind" => parameters.get(key).ok()? == "live",
        // `initial.model` selects the static halo.
        _ if key == "initial.model" && parameters.get("halo.kind").ok()? == "static" => false,
        _ if key.starts_with("galaxy.") || key.starts_with("halo.") => parameters.get("halo.kind").ok()? != "static",
        _ => additions.is_some() && MODEL_PREFIXES.iter().any(|prefix| key.starts_with(prefix)),
    };
    is_unused.then_some(cause)
}

/// Returns `None` for the keys that a custom galaxy treats like any other model.
fn is_unused_in_custom_galaxy(key: &str, parameters: &Parameters, is_imported: bool) -> Option<bool> {
    let has_value = |key: &str, value: &str| parameter_queries::has_value(parameters, key, value);
    let has_kuijken_dubinski = ["companion", "second_companion"].iter().any(|section| {
        has_value(&format!("{section}.enabled"), "true") && !has_value(&format!("{section}.model"), "same")
    });
    let (section, name) = key.split_once('.')?;
    match (section, is_imported) {
        ("galaxy", false) => Some(!has_kuijken_dubinski),
        ("companion" | "second_companion", false) => {
            Some(name == "cloud_fraction" && has_value(&format!("{section}.model"), "same"))
        }
        (_, false) => Some(false),
        ("dark_halo", true) => Some(!has_value("halo.kind", "static")),
        // The masses and sizes of these components shape a static halo that has contracted.
        ("bulge" | "disk" | "thick_disk" | "gas_disk", true) => {
            let shapes_halo = has_value("halo.kind", "static") && has_value("dark_halo.contraction", "true");
            Some(!shapes_halo || name != "mass" && !name.starts_with("scale_"))
        }
        ("galaxy", true) if SAMPLING_KEYS.iter().all(|(prefix, _)| !key.starts_with(prefix)) => Some(true),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_prefix_names_real_keys() {
        let keys = Vec::from_iter(Parameters::default().entries().iter().map(|entry| entry.key()));
        for prefix in SAMPLING_KEYS.iter().map(|(prefix, _)| prefix).chain(MODEL_PREFIXES) {
            assert!(keys.iter().any(|key| key.starts_with(prefix)), "{prefix}");
        }
    }
}
