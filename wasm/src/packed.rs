//! The encoding of a run between this module and that of `hdf5/`. Both are built together, and no file stores it.

use trifid_core::comm::{Decode, Encode};
use trifid_core::parameters::ParameterError;
use trifid_core::{Parameters, Particles};

pub fn pack(parameters: &Parameters, particles: &Particles, time: f64) -> Vec<u8> {
    let settings = Vec::from_iter(parameters.entries().into_iter().map(|entry| (entry.key(), entry.value)));
    let mut bytes = Vec::new();
    (settings, particles, time).encode(&mut bytes);
    bytes
}

pub fn unpack(mut bytes: &[u8]) -> Result<(Parameters, Particles, f64), ParameterError> {
    let (settings, particles, time): (Vec<(String, String)>, _, _) = Decode::decode(&mut bytes);
    let mut parameters = Parameters::default();
    settings.iter().try_for_each(|(key, value)| parameters.set(key, value))?;
    Ok((parameters, particles, time))
}
