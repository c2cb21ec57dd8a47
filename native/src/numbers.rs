//! Number formatting for messages and files.

/// Formats `number` with at most four significant digits.
pub fn format_rounded(number: f64) -> String {
    let number = format!("{number:.3e}").parse().unwrap_or(number);
    if number == 0.0 || (1e-3..1e6).contains(&number.abs()) { format!("{number}") } else { format!("{number:e}") }
}
