//! The macros that declare a parameter once: its meaning, default, unit and range.

/// Declares a [`Section`](crate::parameters::section::Section): a struct whose fields are the keys of one table of the
/// parameter file. The parser, the commented parameter file and the warning about unused keys all follow from it.
///
/// Each field's initialiser is [`quantity`](crate::parameters::section::quantity),
/// [`number`](crate::parameters::section::number), [`count`](crate::parameters::section::count),
/// [`switch`](crate::parameters::section::switch) or [`choice`](crate::parameters::section::choice). The doc comments
/// become the descriptions. `#[needs(..)]`, on a field or on the whole section, says what another key must be (`==`),
/// or must not be (`!=`), for the field or section to have an effect.
///
/// ```
/// trifid_core::section! {
///     /// A wind from the galaxy's centre.
///     struct Wind in "wind" {
///         /// The wind's speed.
///         speed: f64 = quantity(300.0, "km/s", 0.0..=1e4),
///         /// The metallicity of the wind's gas, in solar units.
///         #[needs("chemistry.enabled" == "true")]
///         metallicity: f64 = number(2.0, 0.0..=10.0),
///     }
/// }
///
/// assert_eq!(Wind::default().speed, 300.0 * trifid_core::units::KM_PER_S);
/// ```
#[macro_export]
macro_rules! section {
    (
        $(#[doc = $description:literal])+
        $(#[needs($($section_needs:tt)+)])*
        $vis:vis struct $name:ident in $table:literal {
            $($(#[doc = $doc:literal])+ $(#[needs($($needs:tt)+)])* $field:ident: $type:ty = $format:expr),* $(,)?
        }
    ) => {
        $(#[doc = $description])+
        #[derive(Clone, Debug, PartialEq)]
        $vis struct $name {
            $($(#[doc = $doc])+ pub $field: $type,)*
        }

        const _: () = {
            #[allow(unused_imports)]
            use $crate::parameters::section::{choice, count, number, quantity, switch};

            impl Default for $name {
                fn default() -> Self {
                    Self { $($field: $crate::parameters::section::Format::<$type>::default_value(&$format),)* }
                }
            }

            impl $crate::parameters::section::Section for $name {
                const NAME: &'static str = $table;
                const DESCRIPTION: &'static str = concat!($($description),+);
                const NEEDS: &'static [$crate::parameters::section::Condition] = &[$($crate::section!(@need $($section_needs)+)),*];

                #[allow(unused_variables)]
                fn visit_fields(&mut self, visitor: &mut dyn FnMut($crate::parameters::section::Field)) {
                    $(visitor($crate::parameters::section::Field {
                        name: stringify!($field),
                        doc: &[$($doc),+],
                        needs: &[$($crate::section!(@need $($needs)+)),*],
                        slot: &mut (&mut self.$field, $format),
                    });)*
                }
            }
        };
    };
    (@need $key:literal == $value:literal) => {
        $crate::parameters::section::Condition { key: $key, value: $value, must_equal: true }
    };
    (@need $key:literal != $value:literal) => {
        $crate::parameters::section::Condition { key: $key, value: $value, must_equal: false }
    };
}

/// Declares an enum whose variants have names in the parameter file, for a field of a [`section!`].
///
/// ```
/// trifid_core::choices! {
///     enum Geometry {
///         Sphere = "sphere",
///         Cone = "cone",
///     }
/// }
/// ```
#[macro_export]
macro_rules! choices {
    ($(#[$meta:meta])* $vis:vis enum $name:ident { $($(#[$doc:meta])* $variant:ident = $text:literal),+ $(,)? }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        $vis enum $name {
            $($(#[$doc])* $variant,)+
        }

        impl $crate::parameters::section::Named for $name {
            const NAMES: &[(&str, Self)] = &[$(($text, Self::$variant)),+];
        }
    };
}
