//! The rules for a crate's structure. Each check returns its violations, with the names of the files.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use crate::imports::{Crate, Import};

/// A module's own file, or one of its children with all below that.
type Part<'a> = &'a [String];

/// The two parts of the innermost module that holds both ends of the import.
fn find_parts(import: &Import) -> [Part<'_>; 2] {
    let common = import.from.iter().zip(&import.to).take_while(|(a, b)| a == b).count();
    [&import.from, &import.to].map(|module| &module[..module.len().min(common + 1)])
}

/// The cycles among the parts of any one module. The crate's root counts as a module too.
pub fn find_cycles(sources: &Crate) -> Vec<String> {
    let imports = sources.find_imports();
    let mut by_module = BTreeMap::<Part, Vec<&Import>>::new();
    for import in &imports {
        let longer = find_parts(import).into_iter().max_by_key(|part| part.len()).unwrap();
        by_module.entry(&longer[..longer.len() - 1]).or_default().push(import);
    }
    let mut found = BTreeSet::new();
    for imports in by_module.values() {
        let starts: BTreeSet<_> = imports.iter().map(|import| find_parts(import)[0]).collect();
        found.extend(starts.into_iter().filter_map(|start| find_shortest_cycle(imports, start)));
    }
    let describe = |cycle: Vec<&Import>| cycle.iter().map(|import| sources.describe(import)).collect::<Vec<_>>();
    found.into_iter().map(|cycle| format!("a cycle: {}", describe(cycle).join("; "))).collect()
}

/// The result is rotated to begin with its smallest import, so that a cycle is the same from any `start`.
fn find_shortest_cycle<'a>(imports: &[&'a Import], start: Part<'a>) -> Option<Vec<&'a Import>> {
    let (mut seen, mut queue) = (BTreeSet::new(), VecDeque::from([(start, Vec::new())]));
    while let Some((part, path)) = queue.pop_front() {
        for &import in imports.iter().filter(|import| find_parts(import)[0] == part) {
            let (next, mut path) = (find_parts(import)[1], [&path[..], &[import]].concat());
            if next == start {
                let smallest = (0..path.len()).min_by_key(|&step| path[step])?;
                path.rotate_left(smallest);
                return Some(path);
            }
            if seen.insert(next) {
                queue.push_back((next, path));
            }
        }
    }
    None
}

/// An order of a crate's modules, in which none may import from a higher layer.
pub struct Layers {
    /// The modules of each layer, from layer 0 up.
    pub modules: &'static [&'static [&'static str]],
    /// The layer whose modules must not import each other.
    pub independent_layer: usize,
    /// The module whose children must not import each other.
    pub independent_children: &'static str,
}

impl Layers {
    /// The entries such as `physics::cooling`, which are in a lower layer than their parent.
    pub fn nested_modules(&self) -> Vec<&'static str> {
        self.modules.concat().into_iter().filter(|module| module.contains("::")).collect()
    }

    pub fn find_violations(&self, sources: &Crate) -> Vec<String> {
        let unlisted = sources.top_modules().filter(|module| self.find_layer(module).is_none());
        let mut violations: Vec<_> =
            unlisted.map(|module| format!("{} is not in the table of layers", sources.file(module))).collect();
        for import in sources.find_imports() {
            violations
                .extend(self.check_import(&import).map(|reason| format!("{}: {reason}", sources.describe(&import))));
        }
        violations
    }

    /// The crate's root is above all layers.
    fn find_layer(&self, module: &[String]) -> Option<usize> {
        let Some(top) = module.first() else { return Some(self.modules.len()) };
        self.modules.iter().position(|layer| layer.contains(&top.as_str()))
    }

    fn check_import(&self, import: &Import) -> Option<String> {
        let (from, to) = (self.find_layer(&import.from)?, self.find_layer(&import.to)?);
        match find_parts(import) {
            _ if to > from => Some(format!("that is upwards, from layer {from} to layer {to}")),
            [[_], [_]] if from == to && to == self.independent_layer => {
                Some(format!("the modules of layer {to} must not import each other"))
            }
            [[module, _], [_, _]] if module == self.independent_children => {
                Some(format!("the children of `{module}` must not import each other"))
            }
            _ => None,
        }
    }
}

/// The branches on the number of ranks outside `comm` and `distributed`. Each of the `solvers` may have one in a constructor.
pub fn find_misplaced_rank_branches(sources: &Crate, solvers: &[&str]) -> Vec<String> {
    let (mut undecided_solvers, mut violations) = (BTreeSet::from_iter(solvers.iter().copied()), Vec::new());
    for (module, function) in sources.rank_branches() {
        let is_distributed_code = module.iter().any(|segment| segment == "comm" || segment == "distributed");
        let is_constructor = function == "new" || function.starts_with("with_");
        let mut take_choice = || module.first().is_some_and(|solver| undecided_solvers.remove(solver.as_str()));
        if !(is_distributed_code || is_constructor && take_choice()) {
            violations.push(format!("{}: `{function}` branches on the number of ranks", sources.file(module)));
        }
    }
    violations
}
