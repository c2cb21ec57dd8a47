//! Finds the branches on the number of ranks, which belong in `comm/` and in the `distributed/` directories.

use proc_macro2::{TokenStream, TokenTree};
use syn::visit::{self, Visit};
use syn::{BinOp, Expr, ImplItem, Item};

use crate::paths::{is_test_impl_item, is_test_item};

const PREDICATES: [&str; 2] = ["is_distributed", "IS_DISTRIBUTION_SUPPORTED"];

/// The name of the enclosing function of each test on the number of ranks in a file, outside its test code.
pub fn find_rank_branches(file: &syn::File) -> Vec<String> {
    let mut finder = BranchFinder::default();
    finder.visit_file(file);
    finder.branches
}

#[derive(Default)]
struct BranchFinder {
    function: String,
    branches: Vec<String>,
}

impl Visit<'_> for BranchFinder {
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

    fn visit_signature(&mut self, signature: &syn::Signature) {
        self.function = signature.ident.to_string();
    }

    fn visit_ident(&mut self, name: &syn::Ident) {
        if PREDICATES.iter().any(|predicate| name == predicate) {
            self.branches.push(self.function.clone());
        }
    }

    fn visit_expr_binary(&mut self, expression: &syn::ExprBinary) {
        use BinOp::{Eq, Ge, Gt, Le, Lt, Ne};
        let is_comparison = matches!(expression.op, Eq(_) | Ne(_) | Lt(_) | Le(_) | Gt(_) | Ge(_));
        if is_comparison && (is_rank_count(&expression.left) || is_rank_count(&expression.right)) {
            self.branches.push(self.function.clone());
        }
        visit::visit_expr_binary(self, expression);
    }

    /// The arguments of macros.
    fn visit_token_stream(&mut self, tokens: &TokenStream) {
        for token in tokens.clone() {
            match token {
                TokenTree::Ident(name) => self.visit_ident(&name),
                TokenTree::Group(group) => self.visit_token_stream(&group.stream()),
                _ => {}
            }
        }
    }
}

/// Matches `ranks.count()`, `x.ranks.count()` and `x.ranks().count()`.
fn is_rank_count(expression: &Expr) -> bool {
    let Expr::MethodCall(call) = expression else { return false };
    call.method == "count"
        && match &*call.receiver {
            Expr::Path(path) => path.path.is_ident("ranks"),
            Expr::Field(field) => matches!(&field.member, syn::Member::Named(name) if name == "ranks"),
            Expr::MethodCall(getter) => getter.method == "ranks",
            _ => false,
        }
}
