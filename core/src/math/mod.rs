//! Vectors, keyed random numbers and interpolation grids.

pub(crate) mod octave_grid;
pub(crate) mod rng;
pub(crate) mod vector;
