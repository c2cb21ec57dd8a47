//! The particles of all kinds together.

use serde::{Deserialize, Serialize};

use super::columns::Columns;
use super::declarations::{Bodies, Clouds, Gas, Stars};
use super::field::ColumnVisitor;
use super::kind::Kind;
use super::metals::Metals;
use super::per_kind::PerKind;
use crate::Vec3;
use crate::comm::Ranks;

/// All particles of a simulation. A simulation reorders them, so follow a particle by its ID.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Particles {
    /// Diffuse gas.
    pub gas: Gas,
    /// Molecular clouds.
    pub clouds: Clouds,
    /// Stars.
    pub stars: Stars,
    /// Dark matter.
    pub dark_matter: Bodies,
}

impl Particles {
    /// Mass and motion of the particles of one kind.
    pub fn bodies(&self, kind: Kind) -> &Bodies {
        self.all_bodies()[kind]
    }

    /// The number of particles of all kinds.
    pub fn len(&self) -> usize {
        self.all_bodies().iter().map(|bodies| bodies.len()).sum()
    }

    /// Whether there are no particles.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Whether any particle carries metals.
    pub fn have_metals(&self) -> bool {
        self.all_bodies().iter().flat_map(|bodies| bodies.metals.stored()).any(|metals| *metals != Metals::default())
    }

    /// Adds `offset` to every position, and `velocity` to every velocity.
    pub fn shift(&mut self, offset: Vec3, velocity: Vec3) {
        for bodies in self.all_bodies_mut() {
            bodies.position.iter_mut().for_each(|position| *position += offset);
            bodies.velocity.iter_mut().for_each(|shifted| *shifted += velocity);
        }
    }

    /// Calls `visitor` for each stored field of one `kind`. This is not stable.
    #[doc(hidden)]
    pub fn visit_columns(&self, kind: Kind, visitor: &mut ColumnVisitor) {
        with_stores!(kind, store in &self => store.visit_columns(visitor));
    }

    pub(crate) fn all_bodies(&self) -> PerKind<&Bodies> {
        PerKind::from_array([&self.gas.body, &self.clouds.body, &self.stars.body, &self.dark_matter])
    }

    pub(crate) fn counts(&self) -> PerKind<usize> {
        self.all_bodies().map(Bodies::len)
    }

    pub(crate) fn bodies_mut(&mut self, kind: Kind) -> &mut Bodies {
        self.all_bodies_mut().into_iter().nth(kind as usize).expect("there is a store for every kind")
    }

    /// The bodies of every kind but dark matter.
    pub(crate) fn baryons_mut(&mut self) -> impl Iterator<Item = &mut Bodies> {
        let stores = Kind::ALL.iter().zip(self.all_bodies_mut());
        stores.filter_map(|(&kind, bodies)| (kind != Kind::DarkMatter).then_some(bodies))
    }

    pub(crate) fn all_bodies_mut(&mut self) -> PerKind<&mut Bodies> {
        PerKind::from_array([&mut self.gas.body, &mut self.clouds.body, &mut self.stars.body, &mut self.dark_matter])
    }

    /// An ID above all that are in use or, if some are 2^63 or more, the start of the widest gap between them.
    pub(crate) fn find_first_free_id(&self, ranks: Ranks) -> u64 {
        let ids = self.all_bodies().into_iter().flat_map(|bodies| bodies.id.iter().copied());
        let max_id = ranks.all_reduce(ids.clone().max().unwrap_or(0), u64::max);
        if max_id < 1 << 63 {
            return max_id + 1;
        }
        let mut ids: alloc::vec::Vec<u64> = ids.chain([0, u64::MAX]).collect();
        ranks.all_gather_concatenated(&mut ids);
        ids.sort_unstable();
        ids.windows(2).max_by_key(|pair| pair[1] - pair[0]).map_or(1, |pair| pair[0] + 1)
    }

    /// Removes the gas particles and clouds that have no mass left.
    pub(crate) fn remove_massless(&mut self) {
        for kind in [Kind::Gas, Kind::Clouds] {
            for index in (0..self.bodies(kind).len()).rev() {
                if self.bodies(kind).mass[index] == 0.0 {
                    with_stores!(kind, store in self => store.remove_row(index));
                }
            }
        }
    }

    pub(crate) fn append(&mut self, others: &Self) {
        for &kind in Kind::ALL {
            with_stores!(kind, store in self, source in &others => source.iter().for_each(|row| store.push(row)));
        }
    }
}

/// Evaluates `$body` with each `$store` bound to the store of `$kind` in its `$particles`. The borrow is mutable, unless
/// `$particles` is written with a leading `&`. The stores differ in type, so a closure cannot do this.
macro_rules! with_stores {
    (@bind $field:ident, $store:ident in &$particles:expr => $body:expr) => {{
        let $store = &$particles.$field;
        $body
    }};
    (@bind $field:ident, $store:ident in $particles:expr => $body:expr) => {{
        let $store = &mut $particles.$field;
        $body
    }};
    (@bind $field:ident, $store:ident in $particles:expr, $($rest:tt)+) => {{
        let $store = &mut $particles.$field;
        with_stores!(@bind $field, $($rest)+)
    }};
    ($kind:expr, $($bindings_and_body:tt)+) => {{
        match $kind {
            $crate::particles::kind::Kind::Gas => with_stores!(@bind gas, $($bindings_and_body)+),
            $crate::particles::kind::Kind::Clouds => with_stores!(@bind clouds, $($bindings_and_body)+),
            $crate::particles::kind::Kind::Stars => with_stores!(@bind stars, $($bindings_and_body)+),
            $crate::particles::kind::Kind::DarkMatter => with_stores!(@bind dark_matter, $($bindings_and_body)+),
        }
    }};
}
pub(crate) use with_stores;
