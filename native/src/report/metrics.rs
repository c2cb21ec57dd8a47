//! The metrics that the paper quotes for its reference model, measured on a run. `docs/validation.md` has the methods.

use std::ops::RangeInclusive;
use std::path::Path;

use trifid_core::Vec3;
use trifid_core::analysis::{DiskRing, GasPhases, PowerLaw, Rings, SchmidtLaw};
use trifid_core::particles::Component;
use trifid_core::units::{CM, KPC, MYR};

use super::run_data::{DiskProfile, RunData};
use crate::error::{Classify, Error};
use crate::threads::run_in_thread_pool;

/// According to the paper, the gas is in a steady state after this time.
pub(super) const GAS_SETTLING_MYR: f64 = 500.0;
/// According to the paper, the cloud mass spectrum is in a steady state after this time.
pub(super) const SPECTRUM_SETTLING_MYR: f64 = 1000.0;
/// The initial and the final star formation rate are averaged over this time.
const RATE_WINDOW_MYR: f64 = 200.0;

pub(crate) struct Metric {
    /// The metric's name in `findings.csv`.
    pub key: &'static str,
    pub label: &'static str,
    /// The value that the paper quotes.
    pub paper_value: &'static str,
    /// The measured values that count as agreeing with `paper_value`.
    pub expected_range: RangeInclusive<f64>,
    /// Returns NaN if the metric is undefined for the run.
    pub(super) measure: fn(&RunData) -> f64,
}

const fn define_metric(
    key: &'static str,
    label: &'static str,
    paper_value: &'static str,
    expected_range: RangeInclusive<f64>,
    measure: fn(&RunData) -> f64,
) -> Metric {
    Metric { key, label, paper_value, expected_range, measure }
}

const INFINITY: f64 = f64::INFINITY;
const SFR_COLUMN: &str = "sfr_msun_per_yr";

#[rustfmt::skip] // A table is easier to read with a row on each line.
pub(crate) const METRICS: &[Metric] = &[
    define_metric("mean_sfr", "Mean star formation rate (M☉/yr)", "1.6", 1.3..=1.9, |run| run.history.compute_rate_between(SFR_COLUMN, 0.0, INFINITY)),
    define_metric("sfr_decline", "Its decline, first over last 200 Myr", "4 to 8", 4.0..=8.0, compute_sfr_decline),
    define_metric("mean_efficiency", "Mean efficiency", "0.06", 0.045..=0.08, |run| run.history.compute_mean_efficiency()),
    define_metric("central_efficiency", "Highest efficiency within 1 kpc", "0.2 to 0.4", 0.2..=0.4, compute_central_efficiency),
    define_metric("schmidt_index", "Schmidt index above 10 M☉/pc²", "1.7", 1.5..=1.9, |run| get_slope(fit_schmidt_points(run))),
    define_metric("schmidt_steepening", "Its rise below that density", "above 0", 0.0..=INFINITY, compute_schmidt_steepening),
    define_metric("spectrum_index", "Cloud spectrum index", "−2", -2.2..=-1.8, |run| compute_mean(list_spectrum_slopes(run).map(|point| point.1))),
    define_metric("spectrum_drift", "Its change per Gyr", "0", -0.1..=0.1, |run| compute_trend(list_spectrum_slopes(run))),
    define_metric("warm_share", "Warm share of the diffuse gas", "0.85", 0.75..=0.92, |run| average_settled_gas(run, |gas| gas.warm_share)),
    define_metric("disk_share", "Share of it in the disk", "0.65", 0.49..=0.81, |run| average_settled_gas(run, |gas| gas.disk_share)),
    define_metric("hot_filling_factor", "Hot filling factor of the disk", "0.3 to 0.4", 0.2..=0.5,
        |run| average_settled_gas(run, |gas| gas.hot_filling_factor)),
    define_metric("halo_temperature", "Halo gas: temperature (K)", "10⁶ to 10⁷", 1e6..=1e7, |run| average_settled_gas(run, |gas| gas.halo_temperature)),
    define_metric("halo_density", "Halo gas: density (cm⁻³)", "10⁻⁴ or less", 0.0..=1e-4,
        |run| average_settled_gas(run, |gas| gas.halo_density * CM * CM * CM)),
    define_metric("gas_speed", "Gas disk: rotation (km/s)", "200", 150.0..=250.0, |run| average_settled_gas(run, |gas| gas.disk_speed)),
    define_metric("gas_diameter_1_gyr", "Gas disk: diameter at 1 Gyr (kpc)", "20", 15.0..=25.0, |run| compute_gas_diameter(run, 1000.0)),
    define_metric("gas_diameter_2_gyr", "Gas disk: diameter at 2 Gyr (kpc)", "30", 22.5..=37.5, |run| compute_gas_diameter(run, 2000.0)),
    define_metric("stellar_height", "Stellar z95 at the end (kpc)", "1.1", 0.9..=1.3, compute_stellar_height),
    define_metric("stellar_heating", "Stellar heating at 8 kpc (km/s/Gyr)", "1.3", 0.65..=2.6, |run| compute_heating_rate(run, |disk| &disk.stars)),
    define_metric("cloud_heating", "The same for clouds", "−0.6", -1.2..=-0.3, |run| compute_heating_rate(run, |disk| &disk.clouds)),
    define_metric("gas_share", "Gas share of the baryons at the end", "0.07", 0.06..=0.1, compute_gas_fraction),
    define_metric("angular_momentum_change", "Change of the angular momentum", "within 0.03", -0.01..=0.01, compute_angular_momentum_change),
];

fn compute_mean(values: impl Iterator<Item = f64>) -> f64 {
    let (sum, count) =
        values.filter(|value| value.is_finite()).fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    sum / count
}

/// The least-squares slope per Gyr, of points with times in Myr.
fn compute_trend(points: impl Iterator<Item = (f64, f64)> + Clone) -> f64 {
    let points = points.filter(|(_, value)| value.is_finite());
    let mean_time = compute_mean(points.clone().map(|(myr, _)| myr));
    let variance = compute_mean(points.clone().map(|(myr, _)| (myr - mean_time).powi(2)));
    1e3 * compute_mean(points.map(|(myr, value)| (myr - mean_time) * value)) / variance
}

fn get_slope(fit: Option<PowerLaw>) -> f64 {
    fit.map_or(f64::NAN, |law| law.slope)
}

fn compute_sfr_decline(run: &RunData) -> f64 {
    let [start, end] = run.history.get_first_and_last("time_myr");
    let compute_window_rate = |from: f64| run.history.compute_rate_between(SFR_COLUMN, from, from + RATE_WINDOW_MYR);
    if end - start >= 2.0 * RATE_WINDOW_MYR {
        compute_window_rate(start) / compute_window_rate(end - RATE_WINDOW_MYR)
    } else {
        f64::NAN
    }
}

/// The maximum efficiency within 1 kpc in each bin of 100 Myr, averaged over the bins.
fn compute_central_efficiency(run: &RunData) -> f64 {
    let mut maxima = std::collections::BTreeMap::new();
    for star in run.particles.stars.iter().filter(|star| star.component == Component::Formed) {
        if star.efficiency > 0.0 && star.birth_radius < KPC {
            let bin = maxima.entry((star.formation_time / (100.0 * MYR)) as u64).or_insert(0.0);
            *bin = star.efficiency.max(*bin);
        }
    }
    if run.is_on_z_axis() { compute_mean(maxima.into_values()) } else { f64::NAN }
}

/// The surface densities of clouds and of star formation in each ring of each snapshot from `GAS_SETTLING_MYR` on. A
/// shorter run gives its last snapshot.
pub(super) fn collect_schmidt_points(run: &RunData) -> impl Iterator<Item = (f64, f64)> {
    run.list_disks_from(GAS_SETTLING_MYR.min(run.last_snapshot().time_myr))
        .flat_map(|(_, disk)| disk.schmidt_law.points())
}

pub(super) fn fit_schmidt_points(run: &RunData) -> Option<PowerLaw> {
    SchmidtLaw::fit_above_threshold(collect_schmidt_points(run))
}

/// The report's fit of the Schmidt law for the run in `directory`, but in these `rings`.
pub fn fit_schmidt_law(directory: &Path, rings: Rings) -> Result<Option<PowerLaw>, Error> {
    let paths = crate::run_directory::names::list_snapshots(directory).or_bad_input()?;
    run_in_thread_pool(None, || {
        Ok(fit_schmidt_points(&RunData::read_with_rings(directory, paths, Some(rings)).or_bad_input()?))
    })
}

fn compute_schmidt_steepening(run: &RunData) -> f64 {
    let below_threshold = collect_schmidt_points(run).filter(|(density, _)| *density <= SchmidtLaw::THRESHOLD);
    get_slope(PowerLaw::fit(below_threshold)) - get_slope(fit_schmidt_points(run))
}

fn list_spectrum_slopes(run: &RunData) -> impl Iterator<Item = (f64, f64)> + Clone {
    run.snapshots
        .iter()
        .filter(|snapshot| snapshot.time_myr >= SPECTRUM_SETTLING_MYR)
        .map(|snapshot| (snapshot.time_myr, get_slope(snapshot.spectrum.fit)))
}

fn average_settled_gas(run: &RunData, get_value: fn(&GasPhases) -> f64) -> f64 {
    compute_mean(run.list_disks_from(GAS_SETTLING_MYR).map(|(_, disk)| get_value(&disk.phases)))
}

fn compute_gas_diameter(run: &RunData, myr: f64) -> f64 {
    let matching_disks = run.list_disks_from(myr - 1.0).take_while(|(time, _)| *time < myr + 1.0);
    compute_mean(matching_disks.map(|(_, disk)| 2.0 * disk.phases.disk_radius / KPC))
}

/// The mean over the rings from 2 to 16 kpc. The paper finds no thickening inside them.
fn compute_stellar_height(run: &RunData) -> f64 {
    let rings = run.last_snapshot().disk.iter().flat_map(|disk| &disk.stars);
    compute_mean(rings.filter(|ring| (2.0..16.0).contains(&(ring.radius / KPC))).map(|ring| ring.height / KPC))
}

/// One measure of the velocity dispersion from 7 to 9 kpc, against the time in Myr.
pub(super) fn compute_dispersions(
    run: &RunData,
    rings: fn(&DiskProfile) -> &Vec<DiskRing>,
    measure: fn(Vec3) -> f64,
) -> impl Iterator<Item = (f64, f64)> + Clone {
    run.list_disks_from(0.0).map(move |(myr, disk)| {
        let solar_rings = rings(disk).iter().filter(|ring| (7.0..9.0).contains(&(ring.radius / KPC)));
        (myr, compute_mean(solar_rings.map(|ring| measure(ring.dispersion))))
    })
}

fn compute_heating_rate(run: &RunData, rings: fn(&DiskProfile) -> &Vec<DiskRing>) -> f64 {
    compute_trend(compute_dispersions(run, rings, Vec3::length))
}

fn compute_gas_fraction(run: &RunData) -> f64 {
    let [stars, clouds, gas] =
        ["mass_stars_msun", "mass_clouds_msun", "mass_gas_msun"].map(|mass| run.history.get_first_and_last(mass)[1]);
    (clouds + gas) / (stars + clouds + gas)
}

fn compute_angular_momentum_change(run: &RunData) -> f64 {
    let [first, last] = run.history.get_first_and_last("angular_momentum_z_msun_kpc_km_per_s");
    if run.is_on_z_axis() { last / first - 1.0 } else { f64::NAN }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_known_trend_is_found_through_noise_and_gaps() {
        let noise = [0.5, -0.5, f64::NAN, -0.5, 0.5];
        let points =
            (0..5).map(|step| (f64::from(step) * 250.0, 40.0 + 1.3 * 0.25 * f64::from(step) + noise[step as usize]));
        assert!((compute_trend(points) - 1.3).abs() < 1e-12);
        assert!(compute_trend([(0.0, 1.0)].into_iter()).is_nan() && compute_mean([].into_iter()).is_nan());
    }
}
