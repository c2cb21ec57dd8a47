//! How fast, how efficiently and where stars form (Harfst et al. 2006, Figs. 7 to 9).

use std::collections::BTreeMap;

use anyhow::Result;
use trifid_core::analysis::SchmidtLaw;
use trifid_core::particles::Star;
use trifid_core::units::{self, KPC, MSUN, MYR, PC, YEAR};

use super::figure::{Figure, RADIUS, TIME, add_caption};
use crate::report::chart::{Line, NAVY, RUST, SLATE, Scale, Style, TEAL, draw_chart};
use crate::report::metrics::{collect_schmidt_points, fit_schmidt_points};
use crate::report::numbers::{format_duration, format_number};
use crate::report::run_data::RunData;

const EFFICIENCY: Scale = Scale::FromZero("Efficiency");

pub(super) fn draw_history(run: &RunData) -> Figure {
    let column = "sfr_msun_per_yr";
    let Some(overall) = run.history.compute_mean_rate(column).filter(|overall| overall.mean > 0.0) else {
        return Ok(None);
    };
    let bins = run.history.bin_rate_for_chart(column);
    let staircase = bins.iter().flat_map(|bin| [(bin.start, bin.mean), (bin.end, bin.mean)]);
    let mean_line = [(overall.start, overall.mean), (overall.end, overall.mean)];
    let model = create_depletion_model(run)?;
    // The model accounts only for the initial clouds.
    let has_model = model(0.0) > 0.0 && run.parameters.get("cloud_formation.enabled")? == "false";
    let times = bins.iter().map(|bin| bin.start).chain([overall.end]).filter(|_| has_model);
    let lines = [
        Line::new("Rate", NAVY, staircase).with_style(Style::Filled),
        Line::new(format!("Mean, {} M☉/yr", format_number(overall.mean)), RUST, mean_line),
        Line::new("Depletion model", SLATE, times.map(|myr| (myr, model(myr - overall.start))))
            .with_style(Style::Dashed),
    ];
    let mut caption = format!("In bins of {}.", format_duration(bins[0].end - bins[0].start));
    if has_model {
        caption +=
            " In the model, the initial clouds lose the run's mean efficiency after each mean time of inactivity.";
    }
    add_caption(draw_chart(TIME, Scale::FromZero("Star formation rate (M☉/yr)"), lines), caption)
}

/// The rate in Msun/yr after a time in Myr: (e M / t) exp(-e time / t), for the efficiency e and the mean inactive time
/// t.
fn create_depletion_model(run: &RunData) -> Result<impl Fn(f64) -> f64> {
    let max_inactivity = units::parse(&run.parameters.get("clouds.inactivity_time")?, "Myr")? / MYR;
    let mean_inactivity =
        if run.parameters.get("clouds.inactivity")? == "uniform" { 0.5 * max_inactivity } else { max_inactivity };
    let (depletion_rate, [mass, _]) =
        (run.history.compute_mean_efficiency() / mean_inactivity, run.history.get_first_and_last("mass_clouds_msun"));
    Ok(move |myr: f64| mass * depletion_rate / 1e6 * (-depletion_rate * myr).exp())
}

pub(super) fn draw_schmidt_law(run: &RunData) -> Figure {
    let (density_unit, rate_unit) = (MSUN / (PC * PC), MSUN / YEAR / (KPC * KPC));
    let to_plot_units = |(density, rate): (f64, f64)| (density / density_unit, rate / rate_unit);
    let points: Vec<_> = collect_schmidt_points(run).filter(|(density, rate)| *density > 0.0 && *rate > 0.0).collect();
    let (min_density, max_density) =
        points.iter().fold((f64::MAX, 0.0), |(low, high), (x, _)| (x.min(low), x.max(high)));
    if points.is_empty() {
        return Ok(None);
    }
    let kennicutt = [min_density, max_density].map(|density| density / density_unit).map(|x| (x, 2.5e-4 * x.powf(1.4)));
    let fit = fit_schmidt_points(run).map(|law| {
        let ends = [SchmidtLaw::THRESHOLD, max_density].map(|density| to_plot_units((density, law.at(density))));
        Line::new(format!("Fit above 10 M☉/pc², index {:.2}", law.slope), RUST, ends)
    });
    let lines = [
        Line::new("Rings", NAVY, points.into_iter().map(to_plot_units)).with_style(Style::Dots),
        Line::new("Kennicutt 1998, index 1.4", SLATE, kennicutt).with_style(Style::Dashed),
    ];
    let (x, y) = ("Surface density of clouds (M☉/pc²)", "Star formation (M☉/yr/kpc²)");
    let caption = "The stars of the last 100 Myr, in each ring of each snapshot from 500 Myr on.";
    add_caption(draw_chart(Scale::Logarithmic(x, 4), Scale::Logarithmic(y, 7), lines.into_iter().chain(fit)), caption)
}

pub(super) fn draw_efficiency_by_time(run: &RunData) -> Figure {
    let width = (run.last_snapshot().time_myr - run.snapshots[0].time_myr) / 30.0;
    let lines = bin_efficiencies(run, width, |star| star.formation_time / MYR);
    add_caption(
        draw_chart(TIME, EFFICIENCY, lines),
        format!("The share of its cloud that a cluster took, in bins of {}.", format_duration(width)),
    )
}

pub(super) fn draw_efficiency_by_radius(run: &RunData) -> Figure {
    let Some(rings) = run.rings.filter(|_| run.is_on_z_axis()) else { return Ok(None) };
    let max_radius = rings.width * rings.count as f64;
    let get_birth_radius =
        |star: &Star| if star.birth_radius < max_radius { star.birth_radius / KPC } else { f64::NAN };
    add_caption(
        draw_chart(RADIUS, EFFICIENCY, bin_efficiencies(run, rings.width / KPC, get_birth_radius)),
        "Of all clusters, by where they were born.",
    )
}

/// The mean and the highest efficiency in bins of `get_coordinate` that have this `width`.
fn bin_efficiencies(run: &RunData, width: f64, get_coordinate: impl Fn(&Star) -> f64) -> [Line; 2] {
    let mut bins = BTreeMap::<u64, Vec<f64>>::new();
    for star in
        run.particles.stars.iter().filter(|star| star.efficiency > 0.0 && (get_coordinate(star) / width).is_finite())
    {
        bins.entry((get_coordinate(&star) / width) as u64).or_default().push(star.efficiency);
    }
    let create_line = |label, colour, reduce: fn(&[f64]) -> f64| {
        Line::new(label, colour, bins.iter().map(|(bin, values)| ((*bin as f64 + 0.5) * width, reduce(values))))
    };
    [
        create_line("Highest", RUST, |values| values.iter().copied().fold(0.0, f64::max)),
        create_line("Mean", TEAL, |values| values.iter().sum::<f64>() / values.len() as f64),
    ]
}
