//! Keeps the tables in `docs/` equal to the declarations from which they are made.
//!
//! `TRIFID_UPDATE_DOCS=1 cargo test reference_pages` rewrites them.

use std::path::Path;
use std::{env, fs};

use trifid_core::{Backend, Parameters, Particles, Simulation, scenario};
use trifid_formats::for_each_kind;
use trifid_formats::snapshot::fields::{Content, Dataset};
use trifid_formats::snapshot::kinds::Stored;

use crate::run::columns;

/// Compares the part of a page between the marks for `name` with `expected`.
fn check_generated_part(page: &str, name: &str, expected: &str) {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../docs").join(page);
    let text = fs::read_to_string(&path).unwrap().replace("\r\n", "\n");
    let (begin, end) = (format!("<!-- generated: {name} -->\n"), "<!-- end of generated part -->");
    let (head, rest) = text.split_once(&begin).expect("the page has the opening mark");
    let (found, tail) = rest.split_once(end).expect("the page has the closing mark");
    if env::var_os("TRIFID_UPDATE_DOCS").is_some() {
        fs::write(&path, format!("{head}{begin}{expected}{end}{tail}")).unwrap();
    } else {
        assert!(found == expected, "docs/{page} is stale: run `TRIFID_UPDATE_DOCS=1 cargo test reference_pages`");
    }
}

fn format_table<const N: usize>(header: [&str; N], rows: impl IntoIterator<Item = [String; N]>) -> String {
    let format_row = |cells: [String; N]| format!("| {} |\n", cells.map(|cell| cell.replace('|', "\\|")).join(" | "));
    let head = [header.map(String::from), ["---"; N].map(String::from)];
    head.into_iter().chain(rows).map(format_row).collect()
}

#[test]
fn parameters_page_is_current() {
    let entries = Parameters::default().entries();
    let sections = entries.chunk_by(|a, b| a.section == b.section).map(|section| {
        let rows = section.iter().map(|entry| {
            [format!("`{}`", entry.key()), entry.value.clone(), entry.allowed.clone(), entry.description.clone()]
        });
        let table = format_table(["key", "default", "allowed", "meaning"], rows);
        format!("## {}\n\n{}\n\n{table}\n", section[0].section, section[0].section_description)
    });
    check_generated_part("parameters.md", "parameters", &sections.collect::<String>());
}

#[test]
fn output_page_is_current() {
    let mut datasets =
        Vec::from_iter(Content::Analysis.body_fields().map(|field| format_dataset("all", &field.dataset)));
    for_each_kind!(P => datasets.extend(format_kind_datasets::<P>()));
    check_generated_part("output.md", "datasets", &format_table(["type", "dataset", "unit", "meaning"], datasets));
    let parameters = scenario::find("plummer").unwrap().parameters();
    let simulation = Simulation::with_particles(parameters, Particles::default(), 0.0, Backend::best()).unwrap();
    let cells = columns::compute_row(&simulation).into_iter().filter(|cell| !cell.name.starts_with("ledger_"));
    check_generated_part("output.md", "history", &format_column_table(cells.map(|cell| (cell.name, cell.description))));
    let ledger_columns =
        columns::LEDGER_COLUMNS.iter().map(|(name, _, meaning)| (format!("ledger_ACCOUNT_{name}"), *meaning));
    check_generated_part("output.md", "ledger", &format_column_table(ledger_columns));
}

#[test]
fn the_page_on_adding_physics_shows_the_tested_example() {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../examples/own_process.rs");
    let source = fs::read_to_string(path).unwrap().replace("\r\n", "\n");
    let code = &source[source.find("\nuse ").expect("the example has imports")..];
    check_generated_part("extending.md", "own_process", &format!("```rust,ignore{code}```\n"));
}

fn format_kind_datasets<P: Stored>() -> impl Iterator<Item = [String; 4]> {
    let stored = Content::Analysis.select(P::KIND_FIELDS).map(|field| &field.dataset);
    let datasets = stored.chain(P::DERIVED_FIELDS.iter().map(|field| &field.dataset));
    datasets.map(|dataset| format_dataset(&format!("{} {}", P::GADGET_TYPE, P::KIND.name()), dataset))
}

fn format_dataset(group: &str, dataset: &Dataset) -> [String; 4] {
    [group, &format!("`{}`", dataset.name), dataset.unit.name, dataset.description()].map(String::from)
}

fn format_column_table(columns: impl Iterator<Item = (String, &'static str)>) -> String {
    format_table(["column", "meaning"], columns.map(|(name, meaning)| [format!("`{name}`"), meaning.into()]))
}
