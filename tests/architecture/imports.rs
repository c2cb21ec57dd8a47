//! Which file of a crate imports from which.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use crate::distribution::find_rank_branches;
use crate::paths::{FilePaths, Mention, Segments};

/// Returns a file's text, if the file exists.
pub type Reader<'a> = dyn Fn(&Path) -> Option<String> + 'a;

/// One module's use of another. Both have their own files.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct Import {
    pub from: Segments,
    pub to: Segments,
}

struct Module {
    file: PathBuf,
    paths: FilePaths,
    rank_branches: Vec<String>,
}

/// The files that a crate has outside its tests, by their module's path.
pub struct Crate {
    modules: BTreeMap<Segments, Module>,
    /// Nested modules, such as `physics::cooling`, that count as top-level modules.
    separate_modules: Vec<&'static str>,
}

impl Crate {
    /// Follows the `mod` declarations from the file `root`.
    pub fn read(root: &Path, read: &Reader) -> Self {
        let mut modules = BTreeMap::new();
        let mut pending = vec![(Segments::new(), root.to_path_buf())];
        while let Some((module, file)) = pending.pop() {
            let text = read(&file).unwrap_or_else(|| panic!("{} cannot be read", file.display()));
            let syntax = syn::parse_file(&text).unwrap_or_else(|error| panic!("{}: {error}", file.display()));
            let paths = FilePaths::from_file(&syntax);
            for child in &paths.children {
                let child = [&module[..], child].concat();
                let stem = root.with_file_name(child.join("/"));
                let plain = stem.with_extension("rs");
                pending.push((child, if read(&plain).is_some() { plain } else { stem.join("mod.rs") }));
            }
            modules.insert(module, Module { file, paths, rank_branches: find_rank_branches(&syntax) });
        }
        Self { modules, separate_modules: Vec::new() }
    }

    pub fn with_separate_modules(self, separate_modules: Vec<&'static str>) -> Self {
        Self { separate_modules, ..self }
    }

    /// Joins the first two segments of a path within a separate module, so that the module becomes a top-level one.
    fn to_logical_path(&self, module: &[String]) -> Segments {
        match module.split_first_chunk::<2>().map(|(prefix, rest)| (prefix.join("::"), rest)) {
            Some((prefix, rest)) if self.separate_modules.contains(&prefix.as_str()) => [&[prefix], rest].concat(),
            _ => module.to_vec(),
        }
    }

    /// Each module with the name of a function that branches on the number of ranks, once for each branch.
    pub fn rank_branches(&self) -> impl Iterator<Item = (&Segments, &String)> {
        self.modules.iter().flat_map(|(path, module)| module.rank_branches.iter().map(move |function| (path, function)))
    }

    pub fn file(&self, module: &[String]) -> String {
        let module = Vec::from_iter(module.iter().flat_map(|segment| segment.split("::")).map(String::from));
        self.modules[&module].file.display().to_string().replace('\\', "/")
    }

    /// The modules directly below the root.
    pub fn top_modules(&self) -> impl Iterator<Item = &Segments> {
        self.modules.keys().filter(|module| module.len() == 1)
    }

    pub fn find_imports(&self) -> BTreeSet<Import> {
        let all = self.modules.iter().flat_map(|(from, module)| {
            let targets = module.paths.mentions.iter().filter_map(|mention| self.to_absolute_path(from, mention));
            targets.map(|path| Import {
                from: self.to_logical_path(from),
                to: self.to_logical_path(&self.find_owner(&path)),
            })
        });
        all.filter(|import| import.from != import.to).collect()
    }

    pub fn describe(&self, import: &Import) -> String {
        format!("{} imports {}", self.file(&import.from), self.file(&import.to))
    }

    /// The path from the crate's root. Returns `None` if the path starts with another crate or with an imported name.
    fn to_absolute_path(&self, module: &[String], mention: &Mention) -> Option<Segments> {
        let mut path = [module, &mention.scope].concat();
        let first = mention.path.first()?;
        let is_child = self.modules.contains_key(&[&path[..], std::slice::from_ref(first)].concat());
        if !is_child && !["crate", "super", "self"].contains(&first.as_str()) {
            return None;
        }
        for segment in &mention.path {
            match segment.as_str() {
                "crate" => path.clear(),
                "super" => drop(path.pop()),
                "self" => {}
                _ => path.push(segment.clone()),
            }
        }
        Some(path)
    }

    /// The innermost module with a file on `path`. Only the root's re-exports are followed to their source.
    fn find_owner(&self, path: &[String]) -> Segments {
        let find_innermost = |path: &[String]| {
            let mut prefixes = (1..=path.len()).rev().map(|length| &path[..length]);
            prefixes.find(|prefix| self.modules.contains_key(*prefix)).map(<[String]>::to_vec)
        };
        let follow_re_export = || {
            let (name, rest) = path.split_first()?;
            let (_, source) = self.modules[&Segments::new()].paths.aliases.iter().find(|(alias, _)| alias == name)?;
            find_innermost(&self.to_absolute_path(&[], &Mention { scope: Vec::new(), path: [source, rest].concat() })?)
        };
        let find_exported_macro = || {
            let name = path.first()?;
            let (module, _) = self.modules.iter().find(|(_, module)| module.paths.exported_macros.contains(name))?;
            Some(module.clone())
        };
        find_innermost(path).or_else(follow_re_export).or_else(find_exported_macro).unwrap_or_default()
    }
}
