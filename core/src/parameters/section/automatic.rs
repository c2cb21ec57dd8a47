//! A quantity that may be `auto`, and is then chosen when a simulation starts.

use alloc::format;
use alloc::string::String;
use core::ops::RangeInclusive;

use super::format::{Format, Quantity, quantity};

/// The field's value for `auto`. This value lies outside the range of every such key.
pub(crate) const AUTO: f64 = -1.0;
const AUTO_TEXT: &str = "auto";

/// Like [`quantity`], with the default `auto`.
pub(crate) fn automatic(unit: &'static str, range: RangeInclusive<f64>) -> Automatic {
    Automatic(quantity(AUTO, unit, range))
}

pub(crate) struct Automatic(Quantity);

impl Format<f64> for Automatic {
    fn default_value(&self) -> f64 {
        AUTO
    }

    fn parse(&self, text: &str) -> Result<f64, String> {
        if text.eq_ignore_ascii_case(AUTO_TEXT) { Ok(AUTO) } else { self.0.parse(text) }
    }

    fn to_text(&self, value: &f64) -> String {
        if *value == AUTO { AUTO_TEXT.into() } else { self.0.to_text(value) }
    }

    fn describe_allowed(&self) -> String {
        format!("{AUTO_TEXT}, or {}", self.0.describe_allowed())
    }

    fn is_bare(&self, value: &f64) -> bool {
        *value != AUTO && self.0.is_bare(value)
    }
}
