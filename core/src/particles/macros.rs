//! The macro that declares a particle type and its struct-of-arrays store.

/// Declares a struct for one particle and a store for many, from one list of fields.
///
/// A field is written `name: Type as Column => Accessor("DatasetName", UNIT).modifier(),`.
///
/// - `as Column` is optional, and replaces the default `Vec<Type>` by a nested store or a compact column.
/// - `=> ...` makes the field a dataset of snapshots and an array in Python. `Accessor` is a variant of
///   [`Accessor`](super::field::Accessor), `UNIT` a constant of [`Unit`](super::field::Unit), and the modifiers are
///   methods of [`Dataset`](super::field::Dataset). The first sentence of the doc comment describes the dataset.
/// - A field that is a struct has one such part for each member: `=> [member] Accessor(...)`.
///
/// The encoding for MPI ranks and web workers covers every field.
macro_rules! declare_particle {
    (
        $(#[$row_doc:meta])* $row:ident, $(#[$store_doc:meta])* $store:ident {$(
            $(#[doc = $doc:literal])* $(@$visibility:ident)? $field:ident: $type:ty $(as $column:ty)?
            $(=> $([$member:ident])? $accessor:ident($name:literal, $unit:ident) $(.$modifier:ident($($argument:expr)?))*)*,
        )+}
    ) => {
        declare_particle! { @expand
            $(#[$row_doc])* $row, $(#[$store_doc])* $store {$(
                [concat!($($doc),*)] $(#[doc = $doc])* $(#[doc($visibility)])? $field: $type $(as $column)?
                $(=> [$($member)?] $accessor($name, $unit) $(.$modifier($($argument)?))*)*,
            )+}
        }
    };
    // The doc comment is now one expression, which can be repeated for each dataset.
    (@expand
        $(#[$row_doc:meta])* $row:ident, $(#[$store_doc:meta])* $store:ident {$(
            [$documentation:expr] $(#[$attribute:meta])* $field:ident: $type:ty $(as $column:ty)?
            $(=> [$($member:ident)?] $accessor:ident($name:literal, $unit:ident) $(.$modifier:ident($($argument:expr)?))*)*,
        )+}
    ) => {
        $(#[$row_doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
        #[non_exhaustive]
        pub struct $row {
            $($(#[$attribute])* pub $field: $type,)+
        }

        impl $row {
            /// The stored fields, without those of a nested store. This is not stable.
            #[doc(hidden)]
            pub const FIELDS: &[Field<Self>] = &[$($(
                Field {
                    dataset: Dataset::new($name, Unit::$unit, $documentation) $(.$modifier($($argument)?))*,
                    accessor: Accessor::$accessor(|row| &mut row.$field $(.$member)?),
                },
            )*)+];
        }

        $(#[$store_doc])*
        #[derive(Clone, Debug, Default, PartialEq)]
        pub struct $store {
            $(pub(crate) $field: declare_particle!(@column_type $type $(, $column)?),)+
        }

        impl $store {
            /// The number of particles.
            pub fn len(&self) -> usize {
                declare_particle!(@first_column self $($field)+).len()
            }

            /// Whether the store has no particles.
            pub fn is_empty(&self) -> bool {
                self.len() == 0
            }

            /// Copies of all particles, in the store's order.
            pub fn iter(&self) -> impl ExactSizeIterator<Item = $row> + Clone + '_ {
                (0..self.len()).map(#[inline(always)] |index| self.row(index))
            }

            /// Appends a particle.
            pub fn push(&mut self, particle: $row) {
                self.push_row(particle);
            }
        }

        impl FromIterator<$row> for $store {
            fn from_iter<I: IntoIterator<Item = $row>>(particles: I) -> Self {
                let mut store = Self::default();
                particles.into_iter().for_each(|particle| store.push(particle));
                store
            }
        }

        impl serde::Serialize for $store {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.collect_seq(self.iter())
            }
        }

        impl<'de> serde::Deserialize<'de> for $store {
            fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                alloc::vec::Vec::<$row>::deserialize(deserializer).map(Self::from_iter)
            }
        }

        impl Columns for $store {
            type Row = $row;

            // Inlining lets the compiler read only the columns that the caller uses.
            #[inline(always)]
            fn row(&self, index: usize) -> $row {
                $row { $($field: self.$field.row(index),)+ }
            }

            #[inline]
            fn set_row(&mut self, index: usize, row: $row) {
                $(self.$field.set_row(index, row.$field);)+
            }

            fn push_row(&mut self, row: $row) {
                $(self.$field.push_row(row.$field);)+
            }

            fn remove_row(&mut self, index: usize) {
                $(self.$field.remove_row(index);)+
            }

            fn copy_from(&mut self, source: &Self) {
                $(self.$field.copy_from(&source.$field);)+
            }

            fn gather_from(&mut self, source: &Self, order: &[u32]) {
                $(self.$field.gather_from(&source.$field, order);)+
            }

            fn pack(&self, rows: &[u32], bytes: &mut alloc::vec::Vec<u8>) {
                $(self.$field.pack(rows, bytes);)+
            }

            fn unpack(&mut self, source: &Self, exchange: &$crate::comm::GhostExchange, messages: &mut [&[u8]]) {
                $(self.$field.unpack(&source.$field, exchange, messages);)+
            }

            fn visit_columns(&self, visitor: &mut ColumnVisitor) {
                let mut datasets = $row::FIELDS.iter().map(|field| &field.dataset);
                $(
                    self.$field.visit_columns(visitor);
                    $(
                        let name = declare_particle!(@last_name $field $($member)?);
                        let get_value = |index| self.$field.row(index) $(.$member)?;
                        let copy_column = || ColumnValues::$accessor((0..self.len()).map(get_value).collect());
                        visitor(name, datasets.next().expect("FIELDS has the same order"), &copy_column);
                    )*
                )+
            }
        }
    };
    (@column_type $type:ty) => { alloc::vec::Vec<$type> };
    (@column_type $type:ty, $column:ty) => { $column };
    (@first_column $self:ident $first:ident $($rest:ident)*) => { $self.$first };
    (@last_name $field:ident) => { stringify!($field) };
    (@last_name $field:ident $member:ident) => { stringify!($member) };
}

pub(super) use declare_particle;
