//! Collects the paths that one source file names, leaving out its test code.

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use syn::punctuated::Punctuated;
use syn::visit::{self, Visit};
use syn::{Attribute, ImplItem, Item, Meta, Token, UseTree};

/// The segments of a path, such as `["gravity", "cells"]`.
pub type Segments = Vec<String>;

/// A path as it is written.
pub struct Mention {
    /// The inline modules that enclose the path.
    pub scope: Segments,
    pub path: Segments,
}

#[derive(Default)]
pub struct FilePaths {
    pub mentions: Vec<Mention>,
    /// The declared modules that have their own files.
    pub children: Vec<Segments>,
    /// The names that the file's `use` lines import, each with its path.
    pub aliases: Vec<(String, Segments)>,
    /// The macros that `#[macro_export]` puts into the crate's root.
    pub exported_macros: Vec<String>,
    scope: Segments,
}

impl FilePaths {
    pub fn from_file(file: &syn::File) -> Self {
        let mut paths = Self::default();
        paths.visit_file(file);
        paths
    }

    fn add_mention(&mut self, path: Segments) {
        self.mentions.push(Mention { scope: self.scope.clone(), path });
    }

    fn add_use(&mut self, prefix: &[String], tree: &UseTree) {
        let append = |segment: &syn::Ident| [prefix, &[segment.to_string()]].concat();
        let (name, path) = match tree {
            UseTree::Path(path) => return self.add_use(&append(&path.ident), &path.tree),
            UseTree::Group(group) => return group.items.iter().for_each(|item| self.add_use(prefix, item)),
            UseTree::Glob(_) => return self.add_mention(prefix.to_vec()),
            UseTree::Name(name) => (&name.ident, append(&name.ident)),
            UseTree::Rename(rename) => (&rename.rename, append(&rename.ident)),
        };
        if self.scope.is_empty() {
            self.aliases.push((name.to_string(), path.clone()));
        }
        self.add_mention(path);
    }

    /// Finds the paths among a macro's tokens, which need not be Rust. `prefix` is what stands before `::{`.
    fn add_tokens(&mut self, prefix: &[String], tokens: TokenStream) {
        let (mut path, mut colons) = (prefix.to_vec(), 0);
        for token in tokens {
            let continues = colons == 2;
            colons = if matches!(&token, TokenTree::Punct(mark) if mark.as_char() == ':') { colons + 1 } else { 0 };
            match token {
                TokenTree::Ident(segment) if continues => path.push(segment.to_string()),
                TokenTree::Group(group) if continues && group.delimiter() == Delimiter::Brace => {
                    self.add_tokens(&std::mem::replace(&mut path, prefix.to_vec()), group.stream());
                }
                TokenTree::Punct(_) if colons > 0 => {}
                other => {
                    self.end_path(prefix, std::mem::replace(&mut path, prefix.to_vec()));
                    match other {
                        TokenTree::Ident(segment) => path.push(segment.to_string()),
                        TokenTree::Group(group) => self.add_tokens(&[], group.stream()),
                        _ => {}
                    }
                }
            }
        }
        self.end_path(prefix, path);
    }

    /// A single identifier is a local name, even if a module has the same name.
    fn end_path(&mut self, prefix: &[String], path: Segments) {
        if path.len() > prefix.len().max(1) {
            self.add_mention(path);
        }
    }
}

impl Visit<'_> for FilePaths {
    fn visit_item(&mut self, item: &Item) {
        if !is_test_item(item) {
            visit::visit_item(self, item);
        }
    }

    fn visit_impl_item(&mut self, item: &ImplItem) {
        if !is_test_impl_item(item) {
            visit::visit_impl_item(self, item);
        }
    }

    fn visit_item_mod(&mut self, module: &syn::ItemMod) {
        self.scope.push(module.ident.to_string());
        match &module.content {
            Some((_, items)) => items.iter().for_each(|item| self.visit_item(item)),
            None => self.children.push(self.scope.clone()),
        }
        self.scope.pop();
    }

    fn visit_item_use(&mut self, item: &syn::ItemUse) {
        self.add_use(&[], &item.tree);
    }

    fn visit_item_macro(&mut self, item: &syn::ItemMacro) {
        if item.attrs.iter().any(|attribute| attribute.path().is_ident("macro_export")) {
            self.exported_macros.extend(item.ident.iter().map(ToString::to_string));
        }
        visit::visit_item_macro(self, item);
    }

    fn visit_path(&mut self, path: &syn::Path) {
        self.end_path(&[], path.segments.iter().map(|segment| segment.ident.to_string()).collect());
        visit::visit_path(self, path);
    }

    /// The arguments of macros and attributes, and the bodies of `macro_rules!`.
    fn visit_token_stream(&mut self, tokens: &TokenStream) {
        self.add_tokens(&[], tokens.clone());
    }

    /// `pub(in crate::gravity)` imports nothing.
    fn visit_visibility(&mut self, _: &syn::Visibility) {}
}

pub fn is_test_item(item: &Item) -> bool {
    let attributes = match item {
        Item::Const(item) => &item.attrs[..],
        Item::Enum(item) => &item.attrs,
        Item::Fn(item) => &item.attrs,
        Item::Impl(item) => &item.attrs,
        Item::Macro(item) => &item.attrs,
        Item::Mod(item) => &item.attrs,
        Item::Static(item) => &item.attrs,
        Item::Struct(item) => &item.attrs,
        Item::Trait(item) => &item.attrs,
        Item::Type(item) => &item.attrs,
        Item::Use(item) => &item.attrs,
        _ => &[],
    };
    is_test_only(attributes)
}

pub fn is_test_impl_item(item: &ImplItem) -> bool {
    matches!(item, ImplItem::Fn(method) if is_test_only(&method.attrs))
}

fn is_test_only(attributes: &[Attribute]) -> bool {
    attributes.iter().any(|attribute| attribute.path().is_ident("cfg") && needs_test(&attribute.meta))
}

/// Whether a condition holds only in tests: `cfg(test)` and `cfg(all(test, unix))`, but not `cfg(any(test, unix))`.
fn needs_test(condition: &Meta) -> bool {
    match condition {
        Meta::Path(path) => path.is_ident("test"),
        Meta::List(list) if list.path.is_ident("cfg") || list.path.is_ident("all") => {
            let parts = list.parse_args_with(Punctuated::<Meta, Token![,]>::parse_terminated);
            parts.is_ok_and(|parts| parts.iter().any(needs_test))
        }
        _ => false,
    }
}
