//! The checks on small synthetic crates, to show that they can fail.

use std::path::Path;

use crate::imports::Crate;
use crate::rules::{Layers, find_cycles, find_misplaced_rank_branches};

fn make_crate(files: &[(&str, &str)]) -> Crate {
    let read = |file: &Path| files.iter().find(|(name, _)| Path::new(name) == file).map(|(_, text)| text.to_string());
    Crate::read(Path::new("lib.rs"), &read)
}

/// The cycles of a crate in which `a` imports `b`, and `b` has this text.
fn find_cycles_with(b: &str) -> Vec<String> {
    let a = "use crate::b::B; #[macro_export] macro_rules! of_a { () => {} }";
    find_cycles(&make_crate(&[("lib.rs", "mod a; mod b; pub use a::A as Exported;"), ("a.rs", a), ("b.rs", b)]))
}

#[test]
fn every_way_to_name_a_module_closes_a_cycle() {
    for text in [
        "use crate::a::A;",
        "use crate::{a::{self as other}};",
        "use super::a::*;",
        "use crate::Exported;",
        "use crate::of_a;",
        "fn f() { crate::a::g() }",
        "struct B(Vec<super::a::A>);",
        "impl crate::Exported {}",
        "mod inner { use super::super::a::A; }",
        "fn f() { println!(\"{}\", [crate::a::g()]) }",
        "list! { field: crate::a::A }",
        "macro_rules! m { () => { $crate::a::g() } }",
        "macro_rules! m { () => { use $crate::{b::B, a::A}; } }",
        "#[option(parser = crate::a::g)] struct B;",
        "#[cfg(any(test, unix))] use crate::a::A;",
        "#[cfg(not(test))] use crate::a::A;",
    ] {
        assert_eq!(find_cycles_with(text), ["a cycle: a.rs imports b.rs; b.rs imports a.rs"], "{text}");
    }
}

#[test]
fn test_code_comments_and_like_names_close_none() {
    for text in [
        "#[cfg(test)] mod tests { use crate::a::A; }",
        "#[cfg(test)] mod tests;",
        "#[cfg(all(test, unix))] use crate::a::A;",
        "impl B { #[cfg(test)] fn f() { crate::a::g() } }",
        "/// See [`crate::a::A`].\npub(in crate::a) struct B;",
        "fn f(a: u8) { other::a::g(a); m!(a, other::a::G) }",
        "mod inner { use super::a; }",
    ] {
        assert_eq!(find_cycles_with(text), [""; 0], "{text}");
    }
}

#[test]
fn a_cycle_of_modules_is_found_though_their_files_form_none() {
    let sources = make_crate(&[
        ("lib.rs", "mod a; mod b; mod c;"),
        ("a/mod.rs", "mod x; mod y;"),
        ("a/x.rs", "use crate::b::B;"),
        ("a/y.rs", ""),
        ("b.rs", "use crate::c::C;"),
        ("c.rs", "use crate::a::y::Y;"),
    ]);
    assert_eq!(find_cycles(&sources), ["a cycle: a/x.rs imports b.rs; b.rs imports c.rs; c.rs imports a/y.rs"]);
}

#[test]
fn a_child_may_not_import_from_a_parent_that_uses_it() {
    let find_with_parent =
        |parent| find_cycles(&make_crate(&[("lib.rs", "mod a;"), ("a/mod.rs", parent), ("a/x.rs", "use super::A;")]));
    for parent in ["mod x; pub use x::X;", "mod x; fn f() { x::g() }"] {
        assert_eq!(find_with_parent(parent), ["a cycle: a/mod.rs imports a/x.rs; a/x.rs imports a/mod.rs"]);
    }
    assert_eq!(find_with_parent("mod x; fn f(x: u8) -> u8 { x }"), [""; 0]);
}

#[test]
fn each_violation_of_the_layers_is_named() {
    let layers =
        Layers { modules: &[&["low", "base"], &["list", "high"]], independent_layer: 1, independent_children: "list" };
    let sources = make_crate(&[
        ("lib.rs", "mod base; mod high; mod list; mod low; mod unlisted; pub use high::High;"),
        ("base.rs", ""),
        ("low.rs", "use crate::{High, base::Base};"),
        ("high.rs", "use crate::{base::Base, list::List};"),
        ("list/mod.rs", "mod one; mod two; use one::One;"),
        ("list/one/mod.rs", "mod part; use part::Part;"),
        ("list/one/part.rs", "use crate::list::two::Two;"),
        ("list/two.rs", "use crate::base::Base;"),
        ("unlisted.rs", ""),
    ]);
    let expected = [
        "unlisted.rs is not in the table of layers",
        "high.rs imports list/mod.rs: the modules of layer 1 must not import each other",
        "list/one/part.rs imports list/two.rs: the children of `list` must not import each other",
        "low.rs imports high.rs: that is upwards, from layer 0 to layer 1",
    ];
    assert_eq!(layers.find_violations(&sources), expected);
}

#[test]
fn a_separate_module_has_its_own_layer_and_closes_no_cycle_through_its_parent() {
    let files = [
        ("lib.rs", "mod a; mod b;"),
        ("a/mod.rs", "mod high; mod low;"),
        ("a/high.rs", "use crate::b::B;"),
        ("a/low.rs", ""),
        ("b.rs", "use crate::a::low::Low;"),
    ];
    let layers = Layers { modules: &[&["a::low"], &["b"], &["a"]], independent_layer: 2, independent_children: "" };
    assert_eq!((find_cycles(&make_crate(&files)).len(), layers.find_violations(&make_crate(&files)).len()), (1, 1));
    let sources = make_crate(&files).with_separate_modules(layers.nested_modules());
    assert_eq!([find_cycles(&sources), layers.find_violations(&sources)].concat(), [""; 0]);
}

#[test]
fn a_branch_on_the_number_of_ranks_is_allowed_only_in_distributed_code_and_once_in_a_constructor() {
    let count_violations = |solver: &str, other: &str| {
        let sources = make_crate(&[
            ("lib.rs", "mod other; mod solver;"),
            ("solver/mod.rs", &format!("mod distributed; {solver}")),
            ("solver/distributed.rs", "fn f() { ranks.is_distributed() }"),
            ("other.rs", other),
        ]);
        find_misplaced_rank_branches(&sources, &["solver"]).len()
    };
    let constructor = "impl S { fn new() { if ranks.is_distributed() {} } }";
    assert_eq!(count_violations(constructor, "#[cfg(test)] fn f() { ranks.is_distributed() }"), 0);
    assert_eq!(count_violations(&constructor.repeat(2), ""), 1);
    assert_eq!(count_violations("fn solve() { ranks.is_distributed() }", ""), 1);
    for text in [
        constructor,
        "fn f() { assert!(!self.ranks.is_distributed()) }",
        "fn f() { if crate::comm::IS_DISTRIBUTION_SUPPORTED {} }",
        "fn f() { ranks.count() > 1 }",
        "fn f() { 1 == self.ranks.count() }",
        "fn f() { simulation.ranks().count() != 1 }",
    ] {
        assert_eq!(count_violations("", text), 1, "{text}");
    }
}
