//! The kinds of value that a parameter can have, each with its default, its range and its text form.

use alloc::format;
use alloc::string::{String, ToString};
use alloc::vec::Vec;
use core::ops::RangeInclusive;

use crate::parameters::suggestions::find_nearest;
use crate::units::{self, Unit};

#[doc(hidden)]
pub trait Format<T> {
    fn default_value(&self) -> T;
    fn parse(&self, text: &str) -> Result<T, String>;
    /// The text that parses back to exactly `value`.
    fn to_text(&self, value: &T) -> String;
    fn describe_allowed(&self) -> String;
    /// Whether the text is a plain number or boolean, which a parameter file writes without quotes.
    fn is_bare(&self, _value: &T) -> bool {
        true
    }
}

/// An `f64` with a unit, such as `km/s`. The default and the range are in that unit; the field holds code units.
///
/// # Panics
///
/// The section panics when it is first used, if the unit is not one that [`crate::units::parse`] knows.
pub fn quantity(default: f64, unit: &'static str, range: RangeInclusive<f64>) -> Quantity {
    Quantity { default, unit, range }
}

/// An `f64` without a unit.
pub fn number(default: f64, range: RangeInclusive<f64>) -> Quantity {
    quantity(default, "", range)
}

/// A non-negative integer, in a `u64` or a `usize`.
pub fn count(default: u64, range: RangeInclusive<u64>) -> Count {
    Count { default, range }
}

/// A `bool`. While a switch named `enabled` is false, the other keys of its section count as unused.
pub fn switch(default: bool) -> Switch {
    Switch(default)
}

/// One of the variants of an enum that was declared with [`choices!`](crate::choices).
pub fn choice<T: Named>(default: T) -> Choice<T> {
    Choice(default)
}

#[doc(hidden)]
pub struct Quantity {
    default: f64,
    unit: &'static str,
    range: RangeInclusive<f64>,
}

impl Quantity {
    fn unit_size(&self) -> f64 {
        Unit::parse(self.unit).unwrap_or_else(|error| panic!("a parameter is declared with a bad unit: {error}")).size
    }

    fn format_with_unit(&self, number: f64) -> String {
        let is_fixed_point = number == 0.0 || (1e-3..1e4).contains(&number.abs());
        let digits = if is_fixed_point { format!("{number}") } else { format!("{number:e}") };
        if self.unit.is_empty() { digits } else { format!("{digits} {}", self.unit) }
    }
}

impl Format<f64> for Quantity {
    fn default_value(&self) -> f64 {
        self.default * self.unit_size()
    }

    fn parse(&self, text: &str) -> Result<f64, String> {
        let number = units::parse_in_unit(text, self.unit).map_err(|error| error.to_string())?;
        if !self.range.contains(&number) {
            let nearest = self.format_with_unit(number.clamp(*self.range.start(), *self.range.end()));
            return Err(describe_range_error(text, &self.describe_allowed(), &nearest));
        }
        Ok(number * self.unit_size())
    }

    fn to_text(&self, value: &f64) -> String {
        // The value is a parsed number times the unit, and dividing finds that number only to within rounding.
        let (size, quotient) = (self.unit_size(), value / self.unit_size());
        let candidates = [quotient, quotient.next_down(), quotient.next_up()].into_iter();
        let exact = candidates.filter(|number| number * size == *value).map(|number| self.format_with_unit(number));
        exact.min_by_key(String::len).unwrap_or_else(|| self.format_with_unit(quotient))
    }

    fn describe_allowed(&self) -> String {
        format!("{} to {}", self.format_with_unit(*self.range.start()), self.format_with_unit(*self.range.end()))
    }

    fn is_bare(&self, _: &f64) -> bool {
        self.unit.is_empty()
    }
}

fn describe_range_error(text: &str, allowed: &str, nearest: &str) -> String {
    format!("`{text}` is outside the range {allowed}; the nearest valid value is {nearest}")
}

#[doc(hidden)]
pub struct Count {
    default: u64,
    range: RangeInclusive<u64>,
}

impl Count {
    fn parse_integer(&self, text: &str) -> Result<u64, String> {
        let parse_as_float = || text.parse::<f64>().ok().filter(|number| libm::trunc(*number) == *number);
        let integer = text.parse::<i128>().ok().or_else(|| parse_as_float().map(|number| number as i128));
        let integer = integer.ok_or_else(|| format!("`{text}` is not a whole number"))?;
        let nearest = integer.clamp((*self.range.start()).into(), (*self.range.end()).into());
        if nearest != integer {
            return Err(describe_range_error(text, &Format::<u64>::describe_allowed(self), &nearest.to_string()));
        }
        Ok(nearest as u64)
    }
}

macro_rules! count_format {
    ($($type:ty),+) => {$(
        impl Format<$type> for Count {
            fn default_value(&self) -> $type {
                self.default as $type
            }

            fn parse(&self, text: &str) -> Result<$type, String> {
                self.parse_integer(text)?.try_into().map_err(|_| format!("`{text}` is too large for this machine"))
            }

            fn to_text(&self, value: &$type) -> String {
                value.to_string()
            }

            fn describe_allowed(&self) -> String {
                format!("{} to {}", self.range.start(), self.range.end())
            }
        }
    )+};
}
count_format!(u64, usize);

#[doc(hidden)]
pub struct Switch(bool);

impl Format<bool> for Switch {
    fn default_value(&self) -> bool {
        self.0
    }

    fn parse(&self, text: &str) -> Result<bool, String> {
        text.to_ascii_lowercase().parse().map_err(|_| format!("`{text}` is neither true nor false"))
    }

    fn to_text(&self, value: &bool) -> String {
        value.to_string()
    }

    fn describe_allowed(&self) -> String {
        "true, false".into()
    }
}

/// An enum declared with [`choices!`](crate::choices).
#[doc(hidden)]
pub trait Named: Copy + PartialEq + 'static {
    const NAMES: &[(&str, Self)];

    fn name(self) -> &'static str {
        Self::NAMES.iter().find(|(_, value)| *value == self).map_or("", |(name, _)| name)
    }

    fn from_name(text: &str) -> Result<Self, String> {
        let found = Self::NAMES.iter().find(|(name, _)| name.eq_ignore_ascii_case(text));
        found.map(|(_, value)| *value).ok_or_else(|| {
            let nearest = find_nearest(text, Self::NAMES.iter().map(|(name, _)| *name));
            format!("`{text}` is not one of {}; the nearest is `{nearest}`", Self::join_names())
        })
    }

    fn join_names() -> String {
        Self::NAMES.iter().map(|(name, _)| *name).collect::<Vec<_>>().join(", ")
    }
}

#[doc(hidden)]
pub struct Choice<T>(T);

impl<T: Named> Format<T> for Choice<T> {
    fn default_value(&self) -> T {
        self.0
    }

    fn parse(&self, text: &str) -> Result<T, String> {
        T::from_name(text)
    }

    fn to_text(&self, value: &T) -> String {
        value.name().into()
    }

    fn describe_allowed(&self) -> String {
        T::join_names()
    }

    fn is_bare(&self, _: &T) -> bool {
        false
    }
}
