//! Reads the files made by other codes. They are not part of the repository, so their tests are marked `#[ignore]`.

use std::path::{Path, PathBuf};

/// The rows that have `N` numbers, from the file `name` in `$TRIFID_SHARED`.
pub fn read_rows<const N: usize>(name: &str) -> Vec<[f64; N]> {
    let get_default_directory = || Path::new(env!("CARGO_MANIFEST_DIR")).join("../../shared");
    let path = std::env::var_os("TRIFID_SHARED").map_or_else(get_default_directory, PathBuf::from).join(name);
    let text = std::fs::read_to_string(&path).unwrap_or_else(|error| panic!("{}: {error}", path.display()));
    let parse_numbers =
        |line: &str| line.split([',', ' ']).filter(|cell| !cell.is_empty()).map(|cell| cell.parse().ok()).collect();
    text.lines().filter_map(parse_numbers).filter_map(|row: Vec<f64>| row.try_into().ok()).collect()
}
