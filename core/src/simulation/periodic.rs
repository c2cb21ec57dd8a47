//! The restrictions on a run in a periodic box. Only gas pressure acts across the boundaries.

use alloc::format;

use crate::comm::Ranks;
use crate::initial::ModelParameters;
use crate::parameters::error::ParameterError;
use crate::{Parameters, Particles};

/// Keys, the values that they must have, and why.
const REQUIRED_VALUES: [(&str, &str, &str); 5] = [
    ("gravity.enabled", "false", "gravity does not act across its walls"),
    ("halo.kind", "none", "a halo's field is not periodic"),
    ("cloud_formation.enabled", "false", "it holds only gas"),
    ("gas_star_formation.enabled", "false", "it holds only gas"),
    ("infall.rate", "0 Msun/yr", "it has no outside"),
];

pub(super) fn check_parameters(parameters: &Parameters) -> Result<(), ParameterError> {
    let Some(periodic_box) = parameters.find_periodic_box() else { return Ok(()) };
    for (key, value, reason) in REQUIRED_VALUES {
        if parameters.get(key)? != value {
            return Err(ParameterError::bad_value(key, format!("must be {value} in a periodic box, since {reason}")));
        }
    }
    if periodic_box.max_support() < parameters.gas.minimum_support {
        return Err(ParameterError::bad_value(
            "periodic_box",
            "a side is shorter than a kernel of gas.minimum_support",
        ));
    }
    Ok(())
}

/// The `particles` must have their support radii. A run that is being resumed has none yet.
pub(super) fn check_particles(
    ranks: Ranks,
    parameters: &Parameters,
    particles: &Particles,
) -> Result<(), ParameterError> {
    let total = ranks.all_reduce_sum(particles.len());
    let Some(periodic_box) = parameters.find_periodic_box().filter(|_| total > 0) else { return Ok(()) };
    let (model, count) = (ModelParameters::from(parameters), ranks.all_reduce_sum(particles.gas.len()));
    let is_at_limit = |support: &&f64| **support > 0.999 * periodic_box.max_support();
    let (key, problem) = if total > count {
        ("periodic_box", format!("it holds only gas, and the run has {} other particles", total - count))
    } else if model.box_lengths().is_some() && model.particle_counts().0 != count as u64 {
        let problem = format!(
            "its box, which follows from its resolution and gas.neighbours, is for {} particles and not for these {count}. \
             Keep those keys, or choose `galaxy` and give the sides under `periodic_box`",
            model.particle_counts().0
        );
        ("initial.model", problem)
    } else if 2 * ranks.all_reduce_sum(particles.gas.support_radius.iter().filter(is_at_limit).count()) > count {
        (
            "gas.neighbours",
            "most kernels would reach around the periodic box; lower this value, add particles or enlarge the box"
                .into(),
        )
    } else {
        return Ok(());
    };
    Err(ParameterError::bad_value(key, problem))
}
