//! A test problem's result over its known solution.

use trifid_core::units::MYR;

use super::figure::{Figure, TIME, add_caption};
use crate::report::chart::{Line, NAVY, RUST, Scale, Style, draw_chart};
use crate::report::numbers::{format_duration, format_number};
use crate::report::run_data::RunData;
use crate::report::test_problems::shear_wave::{LINEAR_PHASE_END, LINEAR_PHASE_START, compute_linear_growth};

pub(super) fn draw_density(run: &RunData) -> Figure {
    draw_profile(run, 0, "Density")
}

pub(super) fn draw_velocity(run: &RunData) -> Figure {
    draw_profile(run, 1, "Velocity")
}

pub(super) fn draw_pressure(run: &RunData) -> Figure {
    draw_profile(run, 2, "Pressure")
}

fn draw_profile(run: &RunData, quantity: usize, title: &str) -> Figure {
    let Some((myr, comparison)) = run.comparison.as_ref().filter(|(_, comparison)| !comparison.measured.is_empty())
    else {
        return Ok(None);
    };
    let create_line = |label, colour, states: &[(f64, [f64; 3])]| {
        Line::new(label, colour, states.iter().map(|(x, state)| (*x, state[quantity])))
    };
    let lines = [
        create_line("Particles", NAVY, &comparison.measured).with_style(Style::Dots),
        create_line("Known solution", RUST, &comparison.expected),
    ];
    let (x, y) = match (comparison.is_logarithmic, quantity) {
        (false, _) => (Scale::Tight(comparison.coordinate), Scale::Loose(title)),
        (true, 1) => (Scale::Logarithmic(comparison.coordinate, 2), Scale::Loose(title)),
        (true, _) => (Scale::Logarithmic(comparison.coordinate, 2), Scale::Logarithmic(title, 6)),
    };
    let (time, error) = (format_duration(*myr), format_number(comparison.errors[quantity]));
    add_caption(
        draw_chart(x, y, lines),
        format!("At {time}. {} The particles' mean error is {error}.", comparison.description),
    )
}

pub(super) fn draw_shear_wave(run: &RunData) -> Figure {
    let amplitudes =
        Vec::from_iter(run.snapshots.iter().filter_map(|snapshot| Some((snapshot.time_myr, snapshot.shear_wave?))));
    let Some(&(0.0, initial)) = amplitudes.first() else { return Ok(None) };
    let compute_expected = |myr: f64| initial * compute_linear_growth(myr * MYR);
    let times = (0..=40)
        .map(|point| (LINEAR_PHASE_START + f64::from(point) / 40.0 * (LINEAR_PHASE_END - LINEAR_PHASE_START)) / MYR);
    let linear = times.map(|myr| (myr, compute_expected(myr)));
    let mut caption =
        "The wave in the velocity along y, near the band's edges. Linear theory, for γ = 5/3, holds from when \
                       sound has left the edges until they roll up."
            .to_string();
    let is_linear =
        |(myr, _): &&(f64, f64)| (0.999 * LINEAR_PHASE_START..1.001 * LINEAR_PHASE_END).contains(&(myr * MYR));
    if let Some(&(myr, actual)) = amplitudes.iter().rfind(is_linear) {
        caption += &format!(
            " At {} the run has {}% of its amplitude.",
            format_duration(myr),
            format_number(100.0 * actual / compute_expected(myr))
        );
    }
    let lines =
        [Line::new("Particles", NAVY, amplitudes).with_style(Style::Dots), Line::new("Known solution", RUST, linear)];
    add_caption(draw_chart(TIME, Scale::FromZero("Amplitude (km/s)"), lines), caption)
}
