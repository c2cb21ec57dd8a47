//! `report.html`: one page about a run, which needs no other file, and the numbers of its figures.

mod axis;
pub mod chart;
mod contrast;
mod figures;
mod map_panel;
pub mod metrics;
pub mod numbers;
mod run_data;
mod summary;
pub mod table;
mod test_problems;

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use maud::{DOCTYPE, Html, html};

use crate::atomic_file::StagedFile;
use crate::error::{Classify, Error};
use crate::messages::Messages;
use crate::options::Options;
use crate::run_directory::{integrity, names};
use crate::threads::run_in_thread_pool;
use metrics::METRICS;
use run_data::RunData;
use table::Table;

pub const PAGE_NAME: &str = "report.html";
/// The directory of the figures' numbers.
pub const TABLE_DIRECTORY: &str = "figures";
/// The name of the table of metrics, which is part of the documented output.
pub const METRICS_TABLE: &str = "findings";
const SNAPSHOTS_TABLE: &str = "snapshots";

/// Writes the page of figures for the run in `directory`, finished or not, and their numbers as CSV. Returns the page's
/// path.
pub fn report(directory: impl AsRef<Path>, options: &Options) -> Result<PathBuf, Error> {
    let directory = directory.as_ref();
    run_in_thread_pool(options.threads, || {
        let (run, skipped) = read_run(directory, &options.messages)
            .with_context(|| format!("cannot report on {}", directory.display()))
            .or_bad_input()?;
        let absolute = directory.canonicalize().or_bad_input()?;
        write_page(directory, &names::format_title(&absolute), &run, &skipped).or_failed()
    })
}

/// Reports on the run in `directory`, as far as its snapshots go. Returns the page's path.
pub fn write(directory: &Path, title: &str) -> Result<PathBuf> {
    let (run, skipped) = read_run(directory, &Messages::Silent)?;
    write_page(directory, title, &run, &skipped)
}

/// Also returns a description of each snapshot that was skipped because it is unreadable.
fn read_run(directory: &Path, messages: &Messages) -> Result<(RunData, Vec<String>)> {
    // A missing directory is reported through its history.
    let paths = names::list_snapshots(directory).unwrap_or_default();
    // A report reads only some snapshots of a long run, so all are verified only after a failure.
    RunData::read(directory, paths.clone()).map(|run| (run, Vec::new())).or_else(|error| {
        let (readable, skipped) = integrity::skip_unreadable(&paths, messages);
        if readable.is_empty() || skipped.is_empty() {
            Err(error)
        } else {
            Ok((RunData::read(directory, readable)?, skipped))
        }
    })
}

fn write_page(directory: &Path, title: &str, run: &RunData, skipped: &[String]) -> Result<PathBuf> {
    let values = Vec::from_iter(METRICS.iter().map(|metric| (metric.measure)(run)));
    let mut metrics = Table::new(["Finding", "Value"]);
    METRICS.iter().zip(&values).for_each(|(metric, value)| metrics.add_row(metric.key, [*value]));
    let mut tables = vec![(METRICS_TABLE, metrics), (SNAPSHOTS_TABLE, run.tabulate_snapshots())];
    if let Some((_, comparison)) = &run.comparison {
        let mut errors = Table::new(["Quantity", "Mean error"]);
        ["density", "velocity", "pressure"]
            .iter()
            .zip(comparison.errors)
            .for_each(|(name, error)| errors.add_row(name, [error]));
        tables.push(("test_errors", errors));
    }
    let body = html! {
        @for snapshot in skipped { p { strong { "Skipped " (snapshot) } } }
        (summary::render_overview(run))
        @for section in figures::SECTIONS { (section.draw(run, &mut tables)?) }
        @if run.rings.is_some() && run.parameters.get("initial.model")? != "custom-galaxy" { (summary::render_metrics(run, &values)) }
        (summary::render_parameter_list(&run.parameters))
    };
    let path = directory.join(PAGE_NAME);
    write_with_tables(&path, &render_page("Trifid run report", title, body), &tables)?;
    Ok(path)
}

/// The time in Myr of the last snapshot that the directory's report shows, if it has a report.
pub fn read_reported_time(directory: &Path) -> Option<f64> {
    // Reports of release 0.1.0 list their snapshots only in the movie's table, which a report of one snapshot lacks.
    let table =
        [SNAPSHOTS_TABLE, "movie"].iter().find_map(|name| csv::Reader::from_path(get_table_path(directory, name)).ok());
    let last = table.and_then(|table| table.into_deserialize::<(String, f64)>().last()?.ok());
    directory.join(PAGE_NAME).is_file().then(|| last.map_or(0.0, |(_, myr)| myr))
}

pub fn get_table_path(directory: &Path, name: &str) -> PathBuf {
    directory.join(TABLE_DIRECTORY).join(name).with_extension("csv")
}

/// Writes `page` to `path`, and the tables beside it. If the disk fills, all the old files stay.
pub fn write_with_tables(path: &Path, page: &str, tables: &[(&str, Table)]) -> Result<()> {
    let directory = path.parent().context("the page has no directory")?;
    fs::create_dir_all(directory.join(TABLE_DIRECTORY))
        .with_context(|| format!("cannot create the directory {TABLE_DIRECTORY} in {}", directory.display()))?;
    let stage_file = |path: &Path, bytes: &[u8]| StagedFile::new(path, |file| Ok(file.write_all(bytes)?));
    let mut files = vec![(PAGE_NAME, stage_file(path, page.as_bytes())?)];
    for (name, table) in tables {
        files.push((name, stage_file(&get_table_path(directory, name), &table.to_csv()?)?));
    }
    // `read_reported_time` treats the page and the table of snapshots as proof that the other files are up to date.
    files.sort_by_key(|(name, _)| [PAGE_NAME, SNAPSHOTS_TABLE].iter().position(|last| last == name));
    files.into_iter().try_for_each(|(_, file)| file.commit())
}

/// Returns a complete HTML page around `body`.
pub fn render_page(kind: &str, title: &str, body: Html) -> String {
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { (title) " · Trifid" }
                style { (Html::from_already_escaped_const(include_str!("style.css"))) }
            }
            body {
                header { p { (kind) } h1 { (title) } }
                (body)
                footer {
                    "The numbers are in the directory " code { (TABLE_DIRECTORY) } ". Trifid " (env!("CARGO_PKG_VERSION"))
                    ", after Harfst, Theis & Hensler 2006, A&A 449, 509."
                }
            }
        }
    };
    page.into_string()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_title_is_escaped() {
        let page = render_page("", "</title><script>&", html! {});
        assert!(!page.contains("<script>") && page.contains("&lt;/title&gt;&lt;script&gt;&amp;"));
    }
}
