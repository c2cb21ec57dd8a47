//! The kinds of particle, each in a struct-of-arrays store.

mod all;
mod columns;
mod compact_column;
mod component;
mod declarations;
mod distributed;
#[doc(hidden)]
pub mod field;
mod index_map;
pub(crate) mod kind;
mod macros;
mod metals;
mod per_kind;

pub use all::Particles;
pub(crate) use all::with_stores;
pub(crate) use columns::Columns;
pub use component::Component;
pub use declarations::{Bodies, Body, Cloud, Clouds, Gas, GasParticle, Star, Stars};
pub(crate) use index_map::GlobalIndexMap;
pub use kind::Kind;
pub use metals::Metals;
pub use per_kind::PerKind;
