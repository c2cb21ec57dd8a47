//! Typographic number formatting for the report.

use indicatif::HumanCount;

/// Formats `value` with three significant digits and no trailing zeros, with a power of ten outside 0.01 to 10,000.
pub(crate) fn format_number(value: f64) -> String {
    format_with_digits(value, 3)
}

pub(crate) fn format_with_digits(value: f64, digits: usize) -> String {
    let scientific = format!("{value:.*e}", digits - 1);
    let format_shortest = |text: &str| text.parse::<f64>().unwrap_or(value).to_string().replace('-', "−");
    match scientific.split_once('e') {
        _ if value == 0.0 => "0".into(),
        None | Some((_, "-2" | "-1" | "0" | "1" | "2" | "3")) => format_shortest(&scientific),
        Some((mantissa, exponent)) => match format_shortest(mantissa).as_str() {
            "1" => format!("10{}", to_superscript(exponent)),
            mantissa => format!("{mantissa}×10{}", to_superscript(exponent)),
        },
    }
}

fn to_superscript(exponent: &str) -> String {
    const SUPERSCRIPT_DIGITS: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
    exponent
        .chars()
        .map(|character| character.to_digit(10).map_or('⁻', |digit| SUPERSCRIPT_DIGITS[digit as usize]))
        .collect()
}

/// Formats `count` with thousands separators.
pub(super) fn format_count(count: usize) -> String {
    HumanCount(count as u64).to_string()
}

/// Formats a time in Myr as kyr, Myr or Gyr.
pub(super) fn format_duration(myr: f64) -> String {
    let units = [(1e3, "Gyr"), (1.0, "Myr"), (1e-3, "kyr")];
    let (size, unit) = units.into_iter().find(|(size, _)| myr.abs() >= 0.9995 * size).unwrap_or((1.0, "Myr"));
    format!("{} {unit}", format_number(myr / size))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_read_as_in_print() {
        let values = [-0.0, 0.1 + 0.2, -1.6049, 1234.0, 9999.0, 6.88e9, 1e-12];
        assert_eq!(values.map(format_number), ["0", "0.3", "−1.6", "1230", "10⁴", "6.88×10⁹", "10⁻¹²"]);
        assert_eq!([0, 999, 35_000, 1_002_003].map(format_count), ["0", "999", "35,000", "1,002,003"]);
        assert_eq!([0.0, 0.05, 300.0, 999.9999].map(format_duration), ["0 Myr", "50 kyr", "300 Myr", "1 Gyr"]);
    }
}
