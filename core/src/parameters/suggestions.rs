//! Suggests the valid name that is nearest to a mistyped one.

use alloc::vec::Vec;

/// The candidate with the least edit distance from `name`, ignoring letter case.
pub(crate) fn find_nearest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> &'a str {
    candidates.into_iter().min_by_key(|candidate| compute_edit_distance(name, candidate)).unwrap_or_default()
}

/// The Levenshtein distance. The maintained crates for it need the standard library.
pub(crate) fn compute_edit_distance(from: &str, to: &str) -> usize {
    let mut row: Vec<usize> = (0..=to.len()).collect();
    for (i, a) in from.bytes().enumerate() {
        let mut diagonal = core::mem::replace(&mut row[0], i + 1);
        for (j, b) in to.bytes().enumerate() {
            let replaced = diagonal + usize::from(!a.eq_ignore_ascii_case(&b));
            diagonal = row[j + 1];
            row[j + 1] = replaced.min(diagonal + 1).min(row[j] + 1);
        }
    }
    row[to.len()]
}
