//! The arms and the bar of the stellar disk.

use trifid_core::units::{KM_PER_S, KPC};

use super::figure::{Figure, RADIUS, TIME, add_caption};
use crate::report::chart::{COLOURS, Line, NAVY, RUST, Scale, Style, draw_chart};
use crate::report::numbers::format_number;
use crate::report::run_data::{BAR_RING_COUNT, RunData};

const AMPLITUDE: Scale = Scale::FromZero("Amplitude");
/// The rings from one to three scale lengths.
const ARM_RINGS: std::ops::Range<usize> = 4..12;

pub(super) fn draw_modes_by_radius(run: &RunData) -> Figure {
    let (Some(rings), Some(disk)) = (run.rings, &run.last_snapshot().disk) else { return Ok(None) };
    let lines = disk.modes.iter().zip(1..).zip(COLOURS).map(|((mode, arm_count), colour)| {
        Line::new(
            format!("m = {arm_count}"),
            colour,
            rings.radii().map(|radius| radius / KPC).zip(mode.amplitudes.clone()),
        )
    });
    let caption = "Of the disk's stars at the end: half the relative amplitude of the wave with m arms. A ring of N particles \
                   has about 1/√N by chance.";
    add_caption(draw_chart(RADIUS, AMPLITUDE, lines), caption)
}

pub(super) fn draw_modes_by_time(run: &RunData) -> Figure {
    let Some((_, first)) = run.list_disks_from(0.0).next() else { return Ok(None) };
    let lines = (0..first.modes.len()).zip(COLOURS).map(|(index, colour)| {
        let means = run.list_disks_from(0.0).map(|(myr, disk)| {
            (myr, disk.modes[index].amplitudes[ARM_RINGS].iter().sum::<f64>() / ARM_RINGS.len() as f64)
        });
        Line::new(format!("m = {}", index + 1), colour, means)
    });
    add_caption(draw_chart(TIME, AMPLITUDE, lines), "The mean over the rings from one to three scale lengths.")
}

pub(super) fn draw_bar_strength(run: &RunData) -> Figure {
    let Some(rings) = run.rings else { return Ok(None) };
    let line = Line::new("Strength", NAVY, run.list_disks_from(0.0).map(|(myr, disk)| (myr, disk.bar.strength)));
    let max_radius = format_number(BAR_RING_COUNT * rings.width / KPC);
    add_caption(
        draw_chart(TIME, AMPLITUDE, [line]),
        format!("The highest amplitude of m = 2 within {max_radius} kpc. Above 0.2 it is usually called a bar."),
    )
}

pub(super) fn draw_pattern_speed(run: &RunData) -> Figure {
    let speeds = run.list_disks_from(0.0).map(|(myr, disk)| (myr, disk.bar.pattern_speed * KPC / KM_PER_S));
    let mut caption = "From the stars' velocities in each snapshot that has a bar.".to_string();
    if let Some(bar) = run.last_snapshot().disk.as_ref().map(|disk| disk.bar).filter(|bar| bar.radius.is_finite()) {
        let (radius, speed) = (format_number(bar.radius / KPC), format_number(bar.pattern_speed * KPC / KM_PER_S));
        caption += &format!(" At the end the bar reaches to {radius} kpc, and turns at {speed} km/s/kpc.");
    }
    add_caption(
        draw_chart(
            TIME,
            Scale::FromZero("Pattern speed (km/s/kpc)"),
            [Line::new("Bar", RUST, speeds).with_style(Style::Dots)],
        ),
        caption,
    )
}
