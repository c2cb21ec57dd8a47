//! The physics of molecular clouds that the processes share: their size, their star formation efficiency
//! and their supernova shells.

pub(crate) mod efficiency;
mod parameters;
pub(crate) mod shell;

pub(crate) use parameters::CloudParameters;
