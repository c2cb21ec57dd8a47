//! Face-on maps of all snapshots, with a slider for the time.

use anyhow::Result;
use maud::{Html, html};

use super::figure::Figure;
use super::maps::{create_contrast_colour_map, fit_density_colour_map};
use crate::report::chart::Drawing;
use crate::report::map_panel::draw_map_panel;
use crate::report::numbers::format_duration;
use crate::report::run_data::{RunData, SnapshotData};

pub(super) fn draw_movie(run: &RunData) -> Figure {
    let first_label = if run.particles.stars.is_empty() { "Dark matter" } else { "Stars" };
    let panels = [(first_label, colorous::INFERNO), ("Clouds and gas", colorous::VIRIDIS)].into_iter().enumerate();
    let panels = Vec::from_iter(panels.filter_map(|(panel, (name, gradient))| {
        Some((
            panel,
            name,
            fit_density_colour_map(run.snapshots.iter().map(|snapshot| &snapshot.movie_maps[panel]), gradient)?,
        ))
    }));
    if run.snapshots.len() < 2 || panels.is_empty() {
        return Ok(None);
    }
    let last_index = run.snapshots.len() - 1;
    let draw_frame = |(index, snapshot): (usize, &SnapshotData)| {
        Ok(html! {
            div.still hidden[index != last_index] data-time=(format_duration(snapshot.time_myr)) {
                @for (panel, name, colours) in &panels {
                    div { p { (name) } (draw_map_panel(&snapshot.movie_maps[*panel..=*panel], colours)?) }
                }
                @if let Some(disk) = &snapshot.disk {
                    div { p { "Arms and bar" } (draw_map_panel(std::slice::from_ref(&disk.contrast), &create_contrast_colour_map())?) }
                }
            }
        })
    };
    let frames = run.snapshots.iter().enumerate().map(draw_frame).collect::<Result<Vec<_>>>()?;
    let markup = html! {
        p.player {
            button type="button" { "Play" }
            input type="range" min="0" max=(last_index) value=(last_index) aria-label="Time";
            output { (format_duration(run.last_snapshot().time_myr)) }
        }
        @for frame in frames { (frame) }
        script { (Html::from_already_escaped_const(include_str!("movie.js"))) }
    };
    Ok(Some((Drawing { markup, table: run.tabulate_snapshots() }, "Face-on, on one colour scale throughout.".into())))
}
