//! Star formation: in molecular clouds as in the paper, or straight from dense gas as in most other codes.

mod columns;
pub(crate) mod in_clouds;
pub(crate) mod in_gas;

pub(crate) use columns::{BLOCKED, EFFICIENCY, EVENTS, MASS_FORMED};
