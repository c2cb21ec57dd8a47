//! The inputs of a process besides the particles.

use crate::Backend;
use crate::external::ExternalPotentials;
use crate::gravity::GravityParameters;
use crate::particles::Metals;
use crate::physics::clouds::CloudParameters;
pub(crate) use crate::physics::stellar::Populations;
use crate::sph::GasParameters;

/// The models of gravity, gas, clouds and stars that all processes share.
pub(crate) struct Model {
    pub seed: u64,
    pub gravity: GravityParameters,
    pub gas: GasParameters,
    pub clouds: CloudParameters,
    pub populations: Populations,
    pub has_chemistry: bool,
    /// The mass fractions for `stars.metallicity`; zero in a run whose particles carry no metals.
    pub initial_metals: Metals,
    /// Whether all type II supernovae of a star particle explode at one age.
    pub has_supernova_bursts: bool,
    pub backend: Backend,
}

/// The start and the length of a system step.
#[derive(Clone, Copy)]
pub(crate) struct Clock {
    pub time: f64,
    pub tick: u64,
    pub dt: f64,
}

/// One round of one process.
#[derive(Clone, Copy)]
pub(crate) struct Round<'a> {
    pub model: &'a Model,
    pub clock: Clock,
    pub external_potentials: &'a ExternalPotentials,
    pub process_name: &'static str,
    /// The process's `IS_LOCAL`.
    pub is_local: bool,
    pub number: usize,
}
