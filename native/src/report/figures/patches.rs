//! Star formation against the surface density of all gas, beside the observed relation.

use std::collections::BTreeMap;

use trifid_core::analysis::Patch;
use trifid_core::units::{KPC, MSUN, MYR, PC, YEAR};

use super::figure::{Figure, add_caption};
use crate::report::chart::{Line, NAVY, RUST, SLATE, Scale, Style, draw_chart};
use crate::report::numbers::format_number;
use crate::report::run_data::RunData;

/// In Msun/pc^2. Gas of lower surface density is mostly atomic, and forms few stars.
const DENSITY_THRESHOLD: f64 = 10.0;

/// The relation with which AGORA compares, in Msun/yr/kpc^2 against Msun/pc^2.
fn compute_observed_rate(density: f64) -> f64 {
    10_f64.powf(1.37 * density.log10() - 3.78)
}

pub(super) fn draw_patches(run: &RunData) -> Figure {
    let (density_unit, rate_unit) = (MSUN / (PC * PC), MSUN / YEAR / (KPC * KPC));
    let to_plot_units = |patch: Patch| (patch.gas_density / density_unit, patch.formation_density / rate_unit);
    let points =
        Vec::from_iter(Patch::all(&run.particles, run.last_snapshot().time_myr * MYR).into_iter().map(to_plot_units));
    let forming = points.iter().filter(|(density, rate)| *density > 0.0 && *rate > 0.0);
    let mut ratios = Vec::from_iter(forming.map(|&(density, rate)| rate / compute_observed_rate(density)));
    if run.rings.is_none() || ratios.is_empty() {
        return Ok(None);
    }
    ratios.sort_by(f64::total_cmp);
    let mut caption = format!(
        "The stars of the last 20 Myr, in squares of 750 pc at the end. The mean, in bins of 0.2 dex, includes the squares \
         without young stars. Those with some have a median of {} times the observed rate.",
        format_number(ratios[ratios.len() / 2])
    );
    let dense = points.iter().filter(|(density, _)| *density > DENSITY_THRESHOLD);
    let (formed, expected) =
        dense.fold((0.0, 0.0), |sums, &(density, rate)| (sums.0 + rate, sums.1 + compute_observed_rate(density)));
    if expected > 0.0 {
        caption += &format!(
            " All above {DENSITY_THRESHOLD} M☉/pc² together have {} times that rate.",
            format_number(formed / expected)
        );
    }

    let mut bins = BTreeMap::<i32, Vec<(f64, f64)>>::new();
    for point in points.iter().filter(|(density, _)| *density > 1.0) {
        bins.entry((5.0 * point.0.log10()) as i32).or_default().push(*point);
    }
    let compute_mean = |bin: &[(f64, f64)], get_coordinate: fn(&(f64, f64)) -> f64| {
        bin.iter().map(get_coordinate).sum::<f64>() / bin.len() as f64
    };
    let max_density = points.iter().fold(DENSITY_THRESHOLD, |max_density, point| point.0.max(max_density));
    let lines = [
        Line::new("Patches", NAVY, points.iter().copied()).with_style(Style::Dots),
        Line::new(
            "Mean",
            RUST,
            bins.values().map(|bin| (compute_mean(bin, |point| point.0), compute_mean(bin, |point| point.1))),
        ),
        Line::new(
            "Observed, index 1.37",
            SLATE,
            [1.0, max_density].map(|density| (density, compute_observed_rate(density))),
        )
        .with_style(Style::Dashed),
    ];
    let (x, y) = ("Surface density of gas and clouds (M☉/pc²)", "Star formation (M☉/yr/kpc²)");
    add_caption(draw_chart(Scale::Logarithmic(x, 3), Scale::Logarithmic(y, 6), lines), caption)
}
