//! The core's analysis, in the units of the charts. NaN stands for a missing value.

use trifid_core::Particles;
use trifid_core::analysis::{MassSpectrum, PowerLaw, Rings, RotationCurve, SchmidtLaw};
use trifid_core::units::{KM_PER_S, KPC, MSUN, PC, YEAR};
use wasm_bindgen::prelude::*;

/// The curves that describe the galaxy at one time.
#[wasm_bindgen(inspectable, getter_with_clone)]
pub struct Profiles {
    /// The central radius of each ring.
    pub radius: Vec<f64>,
    /// The circular speed in each ring.
    pub circular_speed: Vec<f64>,
    /// Mean rotation of the disk's stars.
    pub star_speed: Vec<f64>,
    /// Mean rotation of the diffuse gas.
    pub gas_speed: Vec<f64>,
    /// Surface density of the clouds, in Msun/pc^2.
    pub cloud_density: Vec<f64>,
    /// Star formation rate per area, in Msun/yr/kpc^2.
    pub formation_density: Vec<f64>,
    /// The fitted Schmidt law at each `cloud_density`.
    pub formation_fit: Vec<f64>,
    /// The exponent of the fitted Schmidt law.
    pub formation_slope: f64,
    /// The centre of each bin of cloud mass.
    pub cloud_mass: Vec<f64>,
    /// The number of clouds per solar mass in each bin.
    pub spectrum: Vec<f64>,
    /// The fitted mass spectrum at each `cloud_mass`.
    pub spectrum_fit: Vec<f64>,
    /// The exponent of the fitted mass spectrum.
    pub spectrum_slope: f64,
}

impl Profiles {
    /// The `particles` must already be in the rest frame of the first galaxy.
    pub(crate) fn from_particles(particles: &Particles, rings: Rings, time: f64) -> Self {
        let rotation = RotationCurve::of(particles, rings);
        let schmidt = SchmidtLaw::of(particles, time, rings);
        let spectrum = MassSpectrum::of(&particles.clouds);

        let convert_values = |values: &[f64], unit: f64| values.iter().map(|value| value / unit).collect();
        let convert_speeds =
            |rings: &[Option<f64>]| rings.iter().map(|speed| speed.unwrap_or(f64::NAN) / KM_PER_S).collect();
        let evaluate_fit = |fit: Option<PowerLaw>, abscissae: &[f64], unit: f64| {
            abscissae.iter().map(|&x| fit.map_or(f64::NAN, |law| law.at(x) / unit)).collect()
        };
        let get_slope = |fit: Option<PowerLaw>| fit.map_or(f64::NAN, |law| law.slope);
        let rate_per_area = MSUN / YEAR / (KPC * KPC);
        Self {
            radius: rings.radii().map(|radius| radius / KPC).collect(),
            circular_speed: convert_speeds(&rotation.circular),
            star_speed: convert_speeds(&rotation.stars),
            gas_speed: convert_speeds(&rotation.gas),
            cloud_density: convert_values(&schmidt.cloud_density, MSUN / (PC * PC)),
            formation_density: convert_values(&schmidt.formation_density, rate_per_area),
            formation_fit: evaluate_fit(schmidt.fit, &schmidt.cloud_density, rate_per_area),
            formation_slope: get_slope(schmidt.fit),
            cloud_mass: convert_values(&spectrum.mass, MSUN),
            spectrum: convert_values(&spectrum.number_per_mass, 1.0 / MSUN),
            spectrum_fit: evaluate_fit(spectrum.fit, &spectrum.mass, 1.0 / MSUN),
            spectrum_slope: get_slope(spectrum.fit),
        }
    }
}
