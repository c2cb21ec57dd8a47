//! The energy that the processes have added, and the remaining drift.

use super::figure::{Figure, TIME, add_caption};
use crate::report::chart::{COLOURS, Line, Scale, Style, draw_chart};
use crate::report::run_data::RunData;

pub(super) fn draw_energies(run: &RunData) -> Figure {
    let [initial_energy, _] = run.history.get_first_and_last("energy_total_erg");
    let accounts =
        run.history.names().filter_map(|name| Some((name, name.strip_prefix("ledger_")?.strip_suffix("_energy_erg")?)));
    // A smaller amount is rounding error.
    let accounts =
        accounts.filter(|(column, _)| run.history.get_first_and_last(column)[1].abs() > 1e-10 * initial_energy.abs());
    let lines = accounts.enumerate().map(|(index, (column, account))| {
        let fractions = run
            .history
            .extract_series(column)
            .into_iter()
            .map(|(time, erg)| (time, 100.0 * erg / initial_energy.abs()));
        let style = if index < COLOURS.len() { Style::Solid } else { Style::Dashed };
        Line::new(account.replace('_', " "), COLOURS[index % COLOURS.len()], fractions).with_style(style)
    });
    add_caption(
        draw_chart(TIME, Scale::FromZero("Share of the initial energy (%)"), lines),
        "What each process has added so far.",
    )
}

pub(super) fn draw_errors(run: &RunData) -> Figure {
    let errors =
        [("Energy", "energy"), ("Angular momentum", "angular_momentum"), ("Mass", "mass"), ("Metals", "metals")];
    let lines = errors.into_iter().zip(COLOURS).map(|((label, name), colour)| {
        Line::new(
            label,
            colour,
            run.history.extract_series(&format!("{name}_error")).into_iter().map(|(time, error)| (time, error.abs())),
        )
    });
    add_caption(
        draw_chart(TIME, Scale::Logarithmic("Relative error", 16), lines),
        "The drift of the totals since the start.",
    )
}
