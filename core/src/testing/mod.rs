//! Helpers for the unit tests.

mod samples;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::string::String;
use std::vec::Vec;

use proptest::test_runner::{Config, RngSeed};
pub(crate) use samples::*;

/// A configuration with a fixed seed, so that a property test draws the same `cases` on every run.
pub(crate) fn make_seeded_config(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(2006), failure_persistence: None, ..Config::default() }
}

/// The rows of a table of numbers made by another code, each indexed by column name: `row["R_kpc"]`.
///
/// The tables are not part of the repository, so a test that reads one is marked `#[ignore]`. They are read from
/// `$TRIFID_SHARED/reference`.
pub(crate) fn read_reference_table(name: &str) -> Vec<BTreeMap<String, f64>> {
    let get_default_directory = || Path::new(env!("CARGO_MANIFEST_DIR")).join("../../shared");
    let path = std::env::var_os("TRIFID_SHARED")
        .map_or_else(get_default_directory, PathBuf::from)
        .join("reference")
        .join(name);
    let text = std::fs::read_to_string(&path).unwrap_or_else(|error| panic!("{}: {error}", path.display()));
    let mut lines = text.lines().filter(|line| !line.starts_with('#') && !line.trim().is_empty());
    let header = lines.next().unwrap_or_default();
    // A cell that holds no number becomes NaN, which passes no comparison.
    let parse_cell = |(column, cell): (&str, &str)| (column.trim().into(), cell.trim().parse().unwrap_or(f64::NAN));
    let rows: Vec<_> = lines.map(|line| header.split(',').zip(line.split(',')).map(parse_cell).collect()).collect();
    assert!(!rows.is_empty(), "{} has no rows", path.display());
    rows
}
