//! Parses units in the spellings of table headers, including astropy's.

use trifid_core::units;

/// Each symbol that Trifid knows, with its other spellings in lower case.
const SPELLINGS: &[(&str, &[&str])] = &[
    ("Msun", &["msun", "msol", "solmass", "modot", "m☉", "m⊙", "mo", "msolar", "solarmass", "solarmasses"]),
    ("kpc", &["kpc"]),
    ("pc", &["pc", "parsec"]),
    ("Mpc", &["mpc"]),
    ("km", &["km"]),
    ("km s^-1", &["kms", "kmps"]),
    ("cm", &["cm"]),
    ("Gyr", &["gyr"]),
    ("Myr", &["myr"]),
    ("kyr", &["kyr"]),
    ("yr", &["yr", "years"]),
    ("kg", &["kg"]),
    ("g", &["g"]),
    ("m", &["m"]),
    ("s", &["s", "sec"]),
    ("erg", &["erg"]),
    ("J", &["j"]),
];

/// The size in code units of a `unit` such as `10^10 M_sun`, `km / s` or `km2 s-2`, if it has the dimension of
/// `reference_unit`.
pub fn parse_size(unit: &str, reference_unit: &str) -> Option<f64> {
    units::parse(&normalise_unit(unit)?, reference_unit).ok().filter(|size| size.is_normal() && *size > 0.0)
}

/// Whether `unit` is a known unit of any dimension.
pub fn is_known(unit: &str) -> bool {
    normalise_unit(unit).is_some()
}

/// Rewrites `unit` in the syntax of `trifid_core::units::parse`.
fn normalise_unit(unit: &str) -> Option<String> {
    let unit = unit
        .to_lowercase()
        .replace("\\mathrm", "")
        .replace("\\times", " ")
        .replace("\\,", " ")
        .replace(['$', '\\', '{', '}'], "")
        .replace("**", "^");
    let unit = unit.replace('²', "^2").replace("⁻¹", "^-1").replace(['⁻', '−'], "-").replace("_per_", "/");
    let unit = ["sun", "sol", "odot", "☉", "⊙"]
        .iter()
        .fold(unit, |unit, sun| unit.replace(&format!("m_{sun}"), &format!("m{sun}")));
    let unit = unit.replace("solar mass", "solarmass").replace("km_s", "km/s").replace(['_', '*', '×', '·'], " ");
    let unit = unit.trim();
    // An exponent may apply to the entire unit, as in (km/s)^2.
    let (unit, outer_exponent) = match unit.strip_prefix('(').and_then(|rest| rest.rsplit_once(')')) {
        Some((inside, after)) => (inside, parse_exponent(after)?),
        None => (unit, 1),
    };
    let (mut scale, mut factors) = (1.0_f64, Vec::new());
    for (index, group) in unit.split('/').enumerate() {
        let sign = if index == 0 { outer_exponent } else { -outer_exponent };
        for word in group.split_whitespace() {
            let (number, symbols) = split_number(word);
            scale *= number.powi(sign);
            for factor in symbols.split('.').filter(|factor| !factor.is_empty()) {
                let (name, exponent) = factor
                    .split_at(factor.find(|character| "^-+0123456789".contains(character)).unwrap_or(factor.len()));
                let (symbol, _) = SPELLINGS.iter().find(|(_, spellings)| spellings.contains(&name))?;
                let power = parse_exponent(exponent)? * sign;
                // `kms` stands for two symbols.
                factors.push(match *symbol {
                    "km s^-1" => format!("km^{power} s^{}", -power),
                    symbol => format!("{symbol}^{power}"),
                });
            }
        }
    }
    (!factors.is_empty()).then(|| format!("{scale:e} {}", factors.join(" ")))
}

fn parse_exponent(text: &str) -> Option<i32> {
    if text.is_empty() { Some(1) } else { text.trim_start_matches('^').parse::<i8>().ok().map(i32::from) }
}

/// The factor at the start of a word, such as `1e10` or `10^10`, and the rest.
fn split_number(word: &str) -> (f64, &str) {
    let (is_power, digits) = word.strip_prefix("10^").map_or((false, word), |exponent| (true, exponent));
    let numeric_length =
        digits.find(|character: char| !"+-.e0123456789".contains(character)).unwrap_or(digits.len()).min(30);
    match (1..=numeric_length).rev().find_map(|end| Some((digits[..end].parse::<f64>().ok()?, &digits[end..]))) {
        Some((number, rest)) => (if is_power { 10_f64.powf(number) } else { number }, rest),
        None => (1.0, word),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn all_spellings_of_a_unit_have_the_same_size() {
        let cases: [(&str, f64, &[&str]); 4] = [
            (
                "Msun",
                1.0,
                &["1e10 Msun", "10^10 M_sun", "1e+10 solMass", "10**10Msol", r"$10^{10} M_{\odot}$", "1e10 M☉"],
            ),
            (
                "km/s",
                1.0,
                &["km/s", "km / s", "km s-1", "km s^-1", "km.s-1", "KM/S", "kms", "km_per_s", "km s⁻¹", "1e3 m/s"],
            ),
            ("km^2/s^2", 1.0, &["km2 / s2", "(km/s)^2", "km²/s²", "1e10 erg/g"]),
            ("kpc", 1e-3, &["pc", "0.001 kpc", "1e-6 Mpc"]),
        ];
        for (reference_unit, expected, spellings) in cases {
            for spelling in spellings {
                // The core rounds the ratio of two units to 15 digits.
                assert!(
                    parse_size(spelling, reference_unit).is_some_and(|size| (size / expected - 1.0).abs() < 1e-13),
                    "{spelling}"
                );
            }
        }
        assert_eq!(["kpc/h", "code", "", "2", "km/s", "-1 kpc"].map(|unit| parse_size(unit, "kpc")), [None; 6]);
    }
}
