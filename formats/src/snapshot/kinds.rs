//! The list of particle kinds for readers and writers. A new kind is added here, and declares its datasets as
//! [`Stored`].

use trifid_core::Particles;
use trifid_core::particles::Kind;
pub use trifid_core::particles::{Body, Cloud, GasParticle, Star};

use super::fields::Stored;

/// Evaluates `$body` once for each kind, in the order of the Gadget types, with `$row` naming the [`ParticleRow`] type.
#[macro_export]
macro_rules! for_each_kind {
    ($row:ident => $body:expr) => {
        $crate::for_each_kind!([GasParticle, Body, Star, Cloud] $row => $body)
    };
    ([$($name:ident),*] $row:ident => $body:expr) => {{
        $({
            type $row = $crate::snapshot::kinds::$name;
            $body;
        })*
    }};
}

/// A particle type with access to its store in [`Particles`].
pub trait ParticleRow: Stored {
    /// Iterates over the particles of this kind.
    fn iter_in(particles: &Particles) -> impl ExactSizeIterator<Item = Self> + Clone;

    /// Appends this particle to the store of its kind.
    fn push_to(self, particles: &mut Particles);

    /// Calls `update` on each particle of this kind, in order.
    fn update_all(particles: &mut Particles, update: impl FnMut(&mut Self));
}

macro_rules! impl_particle_row {
    ($($row:ty => $store:ident),*) => {$(
        impl ParticleRow for $row {
            fn iter_in(particles: &Particles) -> impl ExactSizeIterator<Item = Self> + Clone {
                particles.$store.iter()
            }

            fn push_to(self, particles: &mut Particles) {
                particles.$store.push(self);
            }

            fn update_all(particles: &mut Particles, mut update: impl FnMut(&mut Self)) {
                let updated = particles.$store.iter().map(|mut row| {
                    update(&mut row);
                    row
                });
                particles.$store = updated.collect();
            }
        }
    )*};
}

impl_particle_row!(GasParticle => gas, Body => dark_matter, Star => stars, Cloud => clouds);

/// Each kind with its Gadget type, in increasing order of the type.
pub(crate) fn list_gadget_types() -> Vec<(Kind, usize)> {
    let mut types = Vec::with_capacity(Kind::COUNT);
    for_each_kind!(P => types.push((P::KIND, P::GADGET_TYPE)));
    types
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_kind_is_listed_once_in_the_order_of_the_gadget_types() {
        let types = list_gadget_types();
        assert!(types.is_sorted_by(|a, b| a.1 < b.1), "{types:?}");
        for kind in Kind::ALL {
            assert_eq!(types.iter().filter(|(listed, _)| listed == kind).count(), 1, "{kind:?}");
        }
    }
}
