//! The macros and traits that declare parameters. Start from [`section!`](crate::section!).

mod assign;
mod automatic;
mod field;
mod format;
mod from_parameters;
mod macros;
mod traits;

pub(crate) use assign::set_if_present;
pub(crate) use automatic::{AUTO, automatic};
#[doc(hidden)]
pub use field::{Condition, Field};
#[doc(hidden)]
pub use format::{Format, Named};
pub use format::{choice, count, number, quantity, switch};
pub use from_parameters::{FromParameters, Sections};
pub(crate) use traits::AnySection;
pub use traits::Section;
