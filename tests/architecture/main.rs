//! Checks the structure of the code: no import cycles, the core's layers, and the separation of the distributed code.
//!
//! The checks read paths and not types, so they do not see a method that a higher module adds to a lower module's type.

mod distribution;
mod imports;
mod paths;
mod rules;
mod self_tests;

use std::path::{Path, PathBuf};

use imports::Crate;
use rules::Layers;

const CORE_LAYERS: Layers = Layers {
    modules: &[
        &["units", "math", "simd", "parallel", "scratch", "parameters::error", "parameters::suggestions"],
        &["comm"],
        &["particles", "parameters::section"],
        &["tree"],
        &[
            "gravity",
            "sph",
            "external",
            "process",
            "physics::clouds",
            "physics::cooling",
            "physics::resolution",
            "physics::stellar",
            "ledger",
            "failure",
            "scales",
        ],
        &["physics", "integrator", "initial", "analysis"],
        &["parameters", "simulation", "scenario", "workloads"],
    ],
    independent_layer: 5,
    independent_children: "physics",
};

/// The modules that choose between a local and a distributed implementation, once, in a constructor.
const SOLVERS: &[&str] = &["gravity", "sph", "process"];

/// The library and the programs whose sources are in this directory of the workspace.
fn read_crates(directory: &str) -> Vec<Crate> {
    let workspace = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let read = |file: &Path| std::fs::read_to_string(workspace.join(file)).ok();
    let (mut crates, mut pending) = (Vec::new(), vec![PathBuf::from(directory)]);
    while let Some(path) = pending.pop() {
        if let Ok(entries) = workspace.join(&path).read_dir() {
            pending.extend(entries.map(|entry| path.join(entry.unwrap().file_name())));
        } else if path.ends_with("lib.rs") || path.ends_with("main.rs") {
            crates.push(Crate::read(&path, &read));
        }
    }
    assert!(!crates.is_empty(), "{directory} holds no crate");
    crates
}

fn read_core() -> Crate {
    read_crates("core/src").remove(0).with_separate_modules(CORE_LAYERS.nested_modules())
}

fn assert_no_violations(violations: impl IntoIterator<Item = String>) {
    let violations = Vec::from_iter(violations);
    assert!(violations.is_empty(), "\n{}\n", violations.join("\n"));
}

#[test]
fn there_are_no_import_cycles() {
    let crates = ["native/src", "picture/src", "python/src", "wasm/src"].into_iter().flat_map(read_crates);
    assert_no_violations(crates.chain([read_core()]).flat_map(|sources| rules::find_cycles(&sources)));
}

#[test]
fn the_core_respects_its_layers() {
    assert_no_violations(CORE_LAYERS.find_violations(&read_core()));
}

#[test]
fn only_distributed_code_and_solver_constructors_branch_on_the_number_of_ranks() {
    assert_no_violations(rules::find_misplaced_rank_branches(&read_core(), SOLVERS));
    let crates =
        ["formats/src", "native/src", "picture/src", "python/src", "wasm/src"].into_iter().flat_map(read_crates);
    assert_no_violations(crates.flat_map(|sources| rules::find_misplaced_rank_branches(&sources, &[])));
}
