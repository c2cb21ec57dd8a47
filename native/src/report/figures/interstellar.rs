//! The masses of the clouds (Harfst et al. 2006, Fig. 10), and the state of the diffuse gas.

use trifid_core::analysis::GasPhases;
use trifid_core::units::{CM, KPC, MSUN};

use super::figure::{Figure, TIME, add_caption};
use crate::report::chart::{Line, NAVY, ORANGE, RUST, SKY, SLATE, Scale, Style, TEAL, draw_chart};
use crate::report::numbers::format_duration;
use crate::report::run_data::RunData;

pub(super) fn draw_cloud_spectrum(run: &RunData) -> Figure {
    // The snapshots at one third, two thirds and the end of the run.
    let mut shown_indices = [1, 2, 3].map(|thirds| (thirds * (run.snapshots.len() - 1)).div_ceil(3)).to_vec();
    shown_indices.dedup();
    let spectra = shown_indices.iter().rev().zip([NAVY, TEAL, ORANGE]).rev().map(|(&index, colour)| {
        let (myr, spectrum) = (run.snapshots[index].time_myr, &run.snapshots[index].spectrum);
        let points = spectrum.mass.iter().zip(&spectrum.number_per_mass);
        Line::new(format_duration(myr), colour, points.map(|(mass, number)| (mass / MSUN, number * MSUN)))
    });
    let fit = run.last_snapshot().spectrum.fit.map(|law| {
        let ends = [1e5, 1e7].map(|mass| (mass, law.at(mass * MSUN) * MSUN));
        Line::new(format!("Fit, index {:.2}", law.slope).replace('-', "−"), SLATE, ends).with_style(Style::Dashed)
    });
    let (x, y) = (Scale::Logarithmic("Cloud mass (M☉)", 5), Scale::Logarithmic("Clouds per unit mass (1/M☉)", 9));
    add_caption(draw_chart(x, y, spectra.chain(fit)), "The last spectrum is fitted from 10⁵ to 10⁷ M☉.")
}

pub(super) fn draw_density_and_temperature(run: &RunData) -> Figure {
    let states = run.particles.gas.iter().map(|gas| {
        (run.parameters.number_density(gas.density) * CM * CM * CM, run.parameters.gas_temperature(gas.internal_energy))
    });
    let (x, y) = (Scale::Logarithmic("Number density (cm⁻³)", 9), Scale::Logarithmic("Temperature (K)", 8));
    let dots = Line::new("Gas particles", NAVY, states).with_style(Style::Dots);
    add_caption(
        draw_chart(x, y, [dots]),
        "At the end. Radiation cools to 10⁴ K at most, and only expansion takes gas below that.",
    )
}

fn extract_phase_series(run: &RunData, get_value: fn(&GasPhases) -> f64) -> impl Iterator<Item = (f64, f64)> {
    // The initial sphere has no disk to measure.
    run.list_disks_from(f64::MIN_POSITIVE).map(move |(myr, disk)| (myr, get_value(&disk.phases)))
}

pub(super) fn draw_phases(run: &RunData) -> Figure {
    let lines = [
        Line::new("Warm share of the mass", SKY, extract_phase_series(run, |gas| gas.warm_share)),
        Line::new("Share of the mass in the disk", NAVY, extract_phase_series(run, |gas| gas.disk_share)),
        Line::new("Hot share of the disk's volume", RUST, extract_phase_series(run, |gas| gas.hot_filling_factor)),
    ];
    add_caption(
        draw_chart(TIME, Scale::FromZero("Share"), lines),
        "Gas is hot above 2×10⁴ K. A wind that has cooled counts as warm.",
    )
}

pub(super) fn draw_disk_size(run: &RunData) -> Figure {
    let line = Line::new("Warm gas", NAVY, extract_phase_series(run, |gas| 2.0 * gas.disk_radius / KPC));
    add_caption(
        draw_chart(TIME, Scale::FromZero("Diameter (kpc)"), [line]),
        "It holds 90% of the warm gas within 1 kpc of the plane.",
    )
}
