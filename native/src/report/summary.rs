//! The text sections of the report: the overview, the metrics and the parameters.

use maud::{Html, html};
use trifid_core::analysis::ratio;
use trifid_core::particles::Kind;
use trifid_core::units::MSUN;
use trifid_core::{Parameters, Simulation};

use super::metrics::METRICS;
use super::numbers::{format_count, format_duration, format_number};
use super::run_data::RunData;

/// The first rows of the table of particle kinds, with their labels. Any other kind follows under [`Kind::name`].
const KIND_LABELS: &[(Kind, &str)] = &[
    (Kind::Stars, "Stars"),
    (Kind::Clouds, "Molecular clouds"),
    (Kind::Gas, "Diffuse gas"),
    (Kind::DarkMatter, "Dark matter"),
];

fn list_labelled_kinds() -> impl Iterator<Item = (Kind, &'static str)> {
    let unlabelled = Kind::ALL.iter().filter(|kind| KIND_LABELS.iter().all(|(labelled, _)| labelled != *kind));
    KIND_LABELS.iter().copied().chain(unlabelled.map(|kind| (*kind, kind.name())))
}

/// The key figures, and a table of the kinds of particle.
pub(super) fn render_overview(run: &RunData) -> Html {
    let kinds = Vec::from_iter(list_labelled_kinds().map(|(kind, name)| (name, run.particles.bodies(kind))));
    let total_mass: f64 = kinds.iter().map(|(_, bodies)| bodies.total_mass()).sum();
    let star_formation = run.history.compute_mean_rate("sfr_msun_per_yr").filter(|overall| overall.mean > 0.0);
    html! {
        @if let Some(warning) = describe_inaccuracy(run) { p #inaccuracy .warning role="alert" { (warning) } }
        section.overview {
            dl {
                (render_key_figure("Time reached", format_duration(run.last_snapshot().time_myr)))
                (render_key_figure("Particles", format_count(run.particles.len())))
                @if let Some(overall) = star_formation {
                    (render_key_figure("Mean star formation", format!("{} M☉/yr", format_number(overall.mean))))
                    @let years = 1e6 * (overall.end - overall.start);
                    (render_key_figure("Stars formed", format!("{} M☉", format_number(overall.mean * years))))
                } @else if !run.particles.clouds.is_empty() {
                    (render_key_figure("Star formation", "none".into()))
                }
            }
            div { table.kinds {
                tr { th {} th { "Particles" } th { "Mass (M☉)" } th { "Share" } }
                @for (name, bodies) in kinds.iter().filter(|(_, bodies)| !bodies.is_empty()) {
                    tr {
                        td { (name) }
                        td { (format_count(bodies.len())) }
                        td { (format_number(bodies.total_mass() / MSUN)) }
                        td { (format!("{:.1}%", 100.0 * ratio(bodies.total_mass(), total_mass))) }
                    }
                }
            } }
        }
    }
}

fn describe_inaccuracy(run: &RunData) -> Option<String> {
    let (myr, error) =
        run.history.extract_series("energy_error").into_iter().max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()))?;
    let exceeded_limit = run.parameters.energy_error_limit().filter(|limit| error.abs() > *limit);
    let consequence = match exceeded_limit {
        Some(limit) => format!("The run was stopped, since run.energy_error_limit is {limit}."),
        None if error.abs() > Simulation::ENERGY_WARNING_LEVEL => "Its results are in doubt.".into(),
        None => return None,
    };
    Some(format!(
        "Warning: the energy error of this run reached {}% at {}. {consequence} A lower time_step.accuracy usually \
         helps, unless the ledger below shows heat from the temperature floor or from evaporation.",
        format_number(100.0 * error.abs()),
        format_duration(myr)
    ))
}

fn render_key_figure(name: &str, value: String) -> Html {
    html! { div { dt { (name) } dd { (value) } } }
}

/// `values` are in the order of [`METRICS`]. Only a run of the paper's duration is marked as agreeing or differing.
pub(super) fn render_metrics(run: &RunData, values: &[f64]) -> Html {
    let has_paper_duration = run.snapshots[0].time_myr == 0.0 && run.last_snapshot().time_myr == 3000.0;
    html! {
        h2 { "Beside the paper's reference model" }
        section.parameters { table {
            tr { th {} th { "This run" } th { "Paper, in 3 Gyr" } @if has_paper_duration { th {} } }
            @for (metric, value) in METRICS.iter().zip(values).filter(|(_, value)| value.is_finite()) {
                tr {
                    td { (metric.label) } td { (format_number(*value)) } td { (metric.paper_value) }
                    @if has_paper_duration { td { @if metric.expected_range.contains(value) { "agrees" } @else { strong { "differs" } } } }
                }
            }
        } }
    }
}

/// The parameters that differ from their defaults, and a collapsed list of all parameters.
pub(super) fn render_parameter_list(parameters: &Parameters) -> Html {
    let entries = parameters.entries();
    let pairs = entries.iter().zip(Parameters::default().entries());
    let changed: Vec<_> = pairs.filter(|(entry, default)| entry.value != default.value).collect();
    html! {
        h2 { "Parameters" }
        section.parameters {
            @if changed.is_empty() {
                p { "All parameters have their default values." }
            } @else {
                table {
                    tr { th { "Changed" } th { "Value" } th { "Default" } }
                    @for (entry, default) in changed {
                        tr { td { code { (entry.key()) } } td { (entry.value) } td { (default.value) } }
                    }
                }
            }
            details {
                summary { "All " (entries.len()) " parameters" }
                table {
                    @for entry in &entries {
                        tr { td { code { (entry.key()) } } td { (entry.value) } td { (entry.description) } }
                    }
                }
            }
        }
    }
}
