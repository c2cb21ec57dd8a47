//! Infers the base scenario of a parameter file that names none.

use anyhow::{Result, bail};
use trifid_core::units::{self, MSUN};
use trifid_core::{Parameters, scenario};

/// Each initial model other than the paper's galaxy has a scenario of its name, and these sections.
const MODELS: &[(&str, &[&str])] = &[
    ("custom-galaxy", &["dark_halo", "bulge", "disk", "thick_disk", "gas_disk"]),
    ("plummer", &["plummer"]),
    ("evrard", &["evrard"]),
    ("sedov", &["sedov"]),
    ("sod", &["sod"]),
    ("gresho", &["gresho"]),
    ("kelvin-helmholtz", &["kelvin_helmholtz"]),
    ("noh", &["noh"]),
];
const BARYON_SECTIONS: [&str; 4] = ["bulge", "disk", "thick_disk", "gas_disk"];
/// Halo mass scales approximately as this power of the baryon mass, from dwarfs up to the Milky Way.
const HALO_MASS_EXPONENT: f64 = 0.55;

/// The scenario of the `initial.model` that the file sets, or else of the model whose sections it sets.
pub(super) fn infer_scenario(initial_model: Option<&str>, has_section: impl Fn(&str) -> bool) -> Result<&'static str> {
    let is_chosen = |(name, sections): &&(&str, &[&str])| match initial_model {
        Some(model) => model.trim().eq_ignore_ascii_case(name),
        None => sections.iter().any(|section| has_section(section)),
    };
    match Vec::from_iter(MODELS.iter().filter(is_chosen))[..] {
        [] => Ok("milky-way"),
        [(name, _)] => Ok(name),
        [(first, _), (second, _), ..] => {
            bail!(
                "the file has sections of the initial models {first} and {second}; choose one, as with \
                 base = \"{first}\""
            )
        }
    }
}

/// The settings that complete a custom galaxy. A file that sets a component's mass describes a new galaxy, so it
/// inherits no other component from the scenario.
pub(super) fn complete_galaxy(
    parameters: &Parameters,
    is_given: impl Fn(&str) -> bool,
    has_section: impl Fn(&str) -> bool,
) -> Result<Vec<(String, String)>> {
    let format_mass_key = |section: &str| format!("{section}.mass");
    if !BARYON_SECTIONS.iter().any(|section| is_given(&format_mass_key(section))) {
        return Ok(Vec::new());
    }
    let read_mass = |parameters: &Parameters, section: &str| {
        anyhow::Ok(units::parse(&parameters.get(&format_mass_key(section))?, "Msun")?)
    };
    let (scenario, mut settings) = (scenario::find("custom-galaxy")?.parameters(), Vec::new());
    let (mut baryon_mass, mut scenario_mass) = (0.0, 0.0);
    for section in BARYON_SECTIONS {
        scenario_mass += read_mass(&scenario, section)?;
        match read_mass(parameters, section)? {
            mass if has_section(section) || mass == 0.0 => baryon_mass += mass,
            _ => settings.push((format_mass_key(section), "0 Msun".to_owned())),
        }
    }
    if baryon_mass > 0.0 && parameters.why_unused("dark_halo.mass").is_none() && !is_given("dark_halo.mass") {
        let mass = read_mass(&scenario, "dark_halo")? * (baryon_mass / scenario_mass).powf(HALO_MASS_EXPONENT);
        settings.push((format_mass_key("dark_halo"), format!("{:.1e} Msun", mass / MSUN)));
    }
    let has_formation_rule = ["cloud_formation.enabled", "gas_star_formation.enabled"].into_iter().any(&is_given);
    if read_mass(parameters, "gas_disk")? > 0.0 && !has_formation_rule {
        settings.push(("cloud_formation.enabled".into(), "true".into()));
    }
    Ok(settings)
}
