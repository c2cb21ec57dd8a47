//! The page that compares a study's variants.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use maud::{Html, html};

use super::jobs::{COMPARISON_PAGE, Job, list_differences};
use crate::history::{History, RateBin};
use crate::messages::Messages;
use crate::report::chart::{COLOURS, Line, Scale, Style, draw_chart};
use crate::report::metrics::METRICS;
use crate::report::numbers::{format_number, format_with_digits};
use crate::report::table::Table;
use crate::report::{self, METRICS_TABLE};
use crate::run_directory::lock::{Lock, WaitContext};
use crate::run_directory::names;

/// A chart's title, the name of its table, its y axis, and the function that extracts its points from a history.
type Curve = (&'static str, &'static str, Scale<'static>, fn(&History) -> Vec<(f64, f64)>);

const CURVES: [Curve; 4] = [
    ("Star formation", "star_formation", Scale::FromZero("Rate (M☉/yr)"), |history| {
        history.bin_rate_for_chart("sfr_msun_per_yr").into_iter().map(RateBin::to_point).collect()
    }),
    ("Molecular clouds", "clouds", Scale::FromZero("Mass (M☉)"), |history| {
        history.extract_series("mass_clouds_msun")
    }),
    ("Diffuse gas", "gas", Scale::FromZero("Mass (M☉)"), |history| history.extract_series("mass_gas_msun")),
    ("Unexplained energy", "energy_error", Scale::FromZero("Relative error"), |history| {
        history.extract_series("energy_error")
    }),
];

struct Variant<'a> {
    jobs: &'a [Job],
    finished: Vec<FinishedRun<'a>>,
}

struct FinishedRun<'a> {
    job: &'a Job,
    metrics: HashMap<String, Option<f64>>,
    history: History,
}

/// Compares the runs that are finished. Returns the page's path, and the number of those runs.
pub fn write(out: &Path, title: &str, jobs: &[Job], messages: &Messages) -> Result<(PathBuf, usize)> {
    // The lock ensures that the process that finishes last also writes last.
    let _lock = Lock::acquire(&out.join(names::LOCK), WaitContext { messages, is_cancelled: &|| false })?;
    let variants = jobs.chunk_by(|a, b| a.variant == b.variant).map(Variant::read).collect::<Result<Vec<_>>>()?;
    let mut tables = Vec::new();
    let body = html! {
        (render_variant_list(&variants))
        (render_metrics(&variants, &mut tables))
        h2 { "Histories" }
        section.figures { @for curve in CURVES { (render_figure(curve, &variants, &mut tables)?) } }
    };
    let path = out.join(COMPARISON_PAGE);
    report::write_with_tables(&path, &report::render_page("Trifid study", title, body), &tables)?;
    Ok((path, variants.iter().map(|variant| variant.finished.len()).sum()))
}

impl<'a> Variant<'a> {
    fn read(jobs: &'a [Job]) -> Result<Self> {
        let read_run = |job: &'a Job| {
            let path = report::get_table_path(&job.directory, METRICS_TABLE);
            let rows = csv::Reader::from_path(&path).and_then(|reader| reader.into_deserialize().collect());
            let metrics =
                rows.with_context(|| format!("cannot read {}; `trifid report` rewrites it", path.display()))?;
            Ok(FinishedRun { job, metrics, history: job.read_history()? })
        };
        Ok(Self { jobs, finished: jobs.iter().filter(|job| job.is_finished()).map(read_run).collect::<Result<_>>()? })
    }

    fn name(&self) -> &str {
        &self.jobs[0].variant
    }

    /// The mean and the standard deviation of the metric `key` over the seeds. An undefined value is NaN.
    fn compute_statistics(&self, key: &str) -> [f64; 2] {
        let values = Vec::from_iter(self.finished.iter().filter_map(|run| *run.metrics.get(key)?));
        compute_mean_and_deviation(&values)
    }
}

fn compute_mean_and_deviation(values: &[f64]) -> [f64; 2] {
    let count = values.len() as f64;
    let mean = values.iter().sum::<f64>() / count;
    let sum_of_squares: f64 = values.iter().map(|value| (value - mean).powi(2)).sum();
    [mean, if count > 1.0 { (sum_of_squares / (count - 1.0)).sqrt() } else { f64::NAN }]
}

fn render_variant_list(variants: &[Variant]) -> Html {
    let first = &variants[0].jobs[0].file.parameters;
    html! {
        section.parameters { table {
            tr { th { "Variant" } th { "Reports, by seed" } th { "How it differs from " (variants[0].name()) } }
            @for variant in variants {
                tr {
                    td { (variant.name()) }
                    td {
                        @for job in variant.jobs {
                            @let seed = job.file.parameters.seed();
                            @if variant.finished.iter().any(|run| run.job.directory == job.directory) {
                                a href=(format!("{}/seed-{seed}/{}", job.variant, report::PAGE_NAME)) { (seed) } " "
                            } @else { (seed) " (unfinished) " }
                        }
                    }
                    td {
                        @for (key, _, value) in list_differences(first, &variant.jobs[0].file.parameters) {
                            @if key != "run.seed" { div { code { (key) } " = " (value) } }
                        }
                    }
                }
            }
        } }
    }
}

fn render_metrics(variants: &[Variant], tables: &mut Vec<(&str, Table)>) -> Html {
    let variants = Vec::from_iter(variants.iter().filter(|variant| !variant.finished.is_empty()));
    let columns = variants
        .iter()
        .flat_map(|variant| ["mean", "scatter"].map(|statistic| format!("{} {statistic}", variant.name())));
    let mut table = Table::new(["Finding".into()].into_iter().chain(columns));
    METRICS.iter().for_each(|metric| {
        table.add_row(metric.key, variants.iter().flat_map(|variant| variant.compute_statistics(metric.key)))
    });
    tables.push((METRICS_TABLE, table));
    let is_measured = |key| variants.iter().any(|variant| variant.compute_statistics(key)[0].is_finite());
    html! {
        h2 { "Metrics: mean and standard deviation over the seeds" }
        section.parameters { table.metrics {
            tr { th {} th { "The paper's reference" } @for variant in &variants { th { (variant.name()) } } }
            @for metric in METRICS.iter().filter(|metric| is_measured(metric.key)) {
                tr {
                    td { (metric.label) } td { (metric.paper_value) }
                    @for [mean, deviation] in variants.iter().map(|variant| variant.compute_statistics(metric.key)) {
                        td { @if mean.is_finite() { (format_number(mean)) } @if deviation.is_finite() { " ± " (format_with_digits(deviation, 1)) } }
                    }
                }
            }
        } }
    }
}

fn render_figure(
    (title, name, axis, extract_points): Curve,
    variants: &[Variant],
    tables: &mut Vec<(&str, Table)>,
) -> Result<Html> {
    let lines = variants.iter().filter(|variant| !variant.finished.is_empty()).enumerate().map(|(index, variant)| {
        let series_by_seed = Vec::from_iter(variant.finished.iter().map(|run| extract_points(&run.history)));
        let compute_row_mean = |row: usize| {
            compute_mean_and_deviation(&Vec::from_iter(series_by_seed.iter().filter_map(|rows| Some(rows.get(row)?.1))))
                [0]
        };
        let means =
            Vec::from_iter(series_by_seed[0].iter().enumerate().map(|(row, (time, _))| (*time, compute_row_mean(row))));
        let is_flat_zero = means.iter().all(|(_, value)| *value == 0.0);
        let line =
            Line::new(variant.name(), COLOURS[index % COLOURS.len()], means.into_iter().filter(|_| !is_flat_zero));
        line.with_style(if (index / COLOURS.len()).is_multiple_of(2) { Style::Solid } else { Style::Dashed })
    });
    let Some(drawing) = draw_chart(Scale::Tight("Time (Myr)"), axis, lines)? else { return Ok(html! {}) };
    tables.push((name, drawing.table));
    Ok(
        html! { figure { h3 { (title) } (drawing.markup) figcaption { "Means over the seeds. " code { (name) ".csv" } } } },
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_deviation_is_the_sample_standard_deviation() {
        assert_eq!(compute_mean_and_deviation(&[1.0, 2.0, 3.0]), [2.0, 1.0]);
        assert!(compute_mean_and_deviation(&[1.0])[1].is_nan() && compute_mean_and_deviation(&[])[0].is_nan());
    }
}
