//! Code units, physical constants, and the parser of quantities with units.
//!
//! The code units are Gadget's: kpc, km/s and 1e10 Msun, which makes the unit of time 0.9778 Gyr. Temperatures are in
//! kelvin. Multiply by a constant to convert to code units, and divide by it to convert back: `3.0 * GYR`,
//! `time / MYR`.

use alloc::string::{String, ToString};

/// Kiloparsec.
pub const KPC: f64 = 1.0;
/// Parsec.
pub const PC: f64 = 1e-3;
/// Centimetre.
pub const CM: f64 = 1.0 / 3.085_677_581_491_367e21;
/// Kilometre per second.
pub const KM_PER_S: f64 = 1.0;
/// Second.
pub const SECOND: f64 = 1e5 * CM;
/// Julian year.
pub const YEAR: f64 = 365.25 * 86_400.0 * SECOND;
/// Million years.
pub const MYR: f64 = 1e6 * YEAR;
/// Billion years.
pub const GYR: f64 = 1e9 * YEAR;
/// Solar mass.
pub const MSUN: f64 = 1e-10;
/// Gram.
pub const GRAM: f64 = MSUN / 1.988_409_870_698_051e33;
/// Erg.
pub const ERG: f64 = GRAM * 1e-10;

/// Newton's constant, from the IAU's nominal solar GM.
pub const G: f64 = 1.327_124_4e26 * CM * 1e-10 / MSUN;
/// Mass of the proton.
pub const PROTON_MASS: f64 = 1.672_621_923_69e-24 * GRAM;
/// Boltzmann's constant.
pub const BOLTZMANN: f64 = 1.380_649e-16 * ERG;

/// Powers of length, mass, time and temperature.
type Dimension = [i32; 4];

const LENGTH: Dimension = [1, 0, 0, 0];
const MASS: Dimension = [0, 1, 0, 0];
const TIME: Dimension = [0, 0, 1, 0];
const ENERGY: Dimension = [2, 1, -2, 0];

const SYMBOLS: &[(&str, f64, Dimension)] = &[
    ("kpc", KPC, LENGTH),
    ("pc", PC, LENGTH),
    ("Mpc", 1e3 * KPC, LENGTH),
    ("km", 1e5 * CM, LENGTH),
    ("m", 1e2 * CM, LENGTH),
    ("cm", CM, LENGTH),
    ("Msun", MSUN, MASS),
    ("kg", 1e3 * GRAM, MASS),
    ("g", GRAM, MASS),
    ("Myr", MYR, TIME),
    ("Gyr", GYR, TIME),
    ("kyr", 1e3 * YEAR, TIME),
    ("yr", YEAR, TIME),
    ("h", 3600.0 * SECOND, TIME),
    ("min", 60.0 * SECOND, TIME),
    ("s", SECOND, TIME),
    ("erg", ERG, ENERGY),
    ("J", 1e7 * ERG, ENERGY),
    ("K", 1.0, [0, 0, 0, 1]),
    ("deg", core::f64::consts::PI / 180.0, [0; 4]),
];

/// The error from parsing a quantity.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum QuantityError {
    /// The text does not start with a finite number.
    #[error("`{0}` does not start with a finite number")]
    NotANumber(String),
    /// The unit is missing, unknown, or of the wrong dimension.
    #[error("{0}")]
    WrongUnit(String),
}

/// A product of powers of unit symbols, such as `km/s` or `K cm^-3`.
#[derive(Clone, Copy)]
pub(crate) struct Unit {
    /// The unit's size in code units.
    pub size: f64,
    dimension: Dimension,
}

impl Unit {
    pub fn parse(text: &str) -> Result<Self, QuantityError> {
        let mut unit = Self { size: 1.0, dimension: [0; 4] };
        for (group_index, group) in text.split('/').enumerate() {
            for factor in group.split([' ', '\t', '*']).filter(|factor| !factor.is_empty()) {
                let (size, dimension, power) = parse_factor(factor)?;
                let power = if group_index == 0 { power } else { -power };
                let scale = libm::pow(size, power.abs().into());
                unit.size = if power < 0 { unit.size / scale } else { unit.size * scale };
                unit.dimension = core::array::from_fn(|base| unit.dimension[base] + power * dimension[base]);
            }
        }
        Ok(unit)
    }
}

fn parse_factor(factor: &str) -> Result<(f64, Dimension, i32), QuantityError> {
    let (symbol, power) = factor.split_once('^').unwrap_or((factor, "1"));
    let Ok(power) = power.parse::<i8>() else {
        return Err(QuantityError::WrongUnit(alloc::format!(
            "the power in `{factor}` is not an integer from -128 to 127"
        )));
    };
    match SYMBOLS.iter().find(|(known, ..)| *known == symbol) {
        Some(&(_, size, dimension)) => Ok((size, dimension, power.into())),
        None => {
            let nearest =
                crate::parameters::suggestions::find_nearest(symbol, SYMBOLS.iter().map(|(known, ..)| *known));
            Err(QuantityError::WrongUnit(alloc::format!("unknown unit `{symbol}`; the nearest is `{nearest}`")))
        }
    }
}

/// Reads a quantity such as `3Gyr` or `206.19 km/s` into code units. The quantity must have the dimension of `unit`.
///
/// ```
/// use trifid_core::units::{self, MYR};
///
/// assert!((units::parse("1.5 Gyr", "Myr")? / MYR - 1500.0).abs() < 1e-9);
/// assert!(units::parse("1.5 kpc", "Myr").is_err());
/// # Ok::<(), units::QuantityError>(())
/// ```
pub fn parse(text: &str, unit: &str) -> Result<f64, QuantityError> {
    Ok(parse_in_unit(text, unit)? * Unit::parse(unit)?.size)
}

/// The quantity in `text` as a multiple of `unit`.
pub(crate) fn parse_in_unit(text: &str, unit: &str) -> Result<f64, QuantityError> {
    let text = text.trim();
    let (number, symbols) = split_number(text).ok_or_else(|| QuantityError::NotANumber(text.to_string()))?;
    let (given, expected) = (Unit::parse(symbols)?, Unit::parse(unit)?);
    let problem = match (symbols.is_empty(), unit.is_empty()) {
        (true, false) => alloc::format!("`{text}` needs a unit, as in `{text} {unit}`"),
        (false, true) => alloc::format!("`{text}` must be a plain number, without a unit"),
        _ if given.dimension != expected.dimension => alloc::format!("`{symbols}` cannot be converted to `{unit}`"),
        // Rounding the ratio to 15 digits makes 3 Gyr exactly 3000 Myr.
        _ => return Ok(number * alloc::format!("{:.14e}", given.size / expected.size).parse().unwrap_or(f64::NAN)),
    };
    Err(QuantityError::WrongUnit(problem))
}

/// Splits off the longest leading number, which distinguishes `2e50erg` from `2erg`.
fn split_number(text: &str) -> Option<(f64, &str)> {
    let numeric_length =
        text.find(|character: char| !character.is_ascii_digit() && !"+-.eE".contains(character)).unwrap_or(text.len());
    let (number, rest) =
        (1..=numeric_length).rev().find_map(|end| Some((text[..end].parse::<f64>().ok()?, &text[end..])))?;
    number.is_finite().then(|| (number, rest.trim()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn constants_match_published_values() {
        // Seven and five digits, as the figures are usually quoted.
        assert!((G * MSUN / 4.300917e-6 - 1.0).abs() < 2e-7);
        assert!((1.0 / MYR / 977.79 - 1.0).abs() < 1e-5);
    }

    #[test]
    fn quantities_convert() {
        assert_eq!(parse_in_unit("3Gyr", "Myr"), Ok(3000.0));
        assert_eq!(parse_in_unit("2e50erg", "erg"), Ok(2e50));
        assert_eq!(parse_in_unit("2erg", "erg"), Ok(2.0));
        assert_eq!(parse_in_unit(" 0.1 kpc ", "pc"), Ok(100.0));
        assert_eq!(parse_in_unit("1 Msun/pc^3", "Msun kpc^-3"), Ok(1e9));
        assert_eq!(parse("206.19 km/s", "km/s"), Ok(206.19));
    }

    #[test]
    fn errors_name_their_cause() {
        let get_message = |text, unit| parse_in_unit(text, unit).unwrap_err().to_string();
        assert_eq!(get_message("100", "pc"), "`100` needs a unit, as in `100 pc`");
        assert_eq!(get_message("3 Myr", "pc"), "`Myr` cannot be converted to `pc`");
        assert_eq!(get_message("3 gyr", "Myr"), "unknown unit `gyr`; the nearest is `Gyr`");
        assert_eq!(get_message("3 pc", ""), "`3 pc` must be a plain number, without a unit");
        for text in ["nan pc", "inf pc", "1e999 pc", "", "é"] {
            assert!(get_message(text, "pc").contains("finite number"));
        }
    }
}
