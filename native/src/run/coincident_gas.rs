//! Detects gas particles at the same position. Pressure cannot separate them, and their tiny kernels force tiny time
//! steps.

use anyhow::{Result, bail};
use trifid_core::{Parameters, Simulation, units};

const MIN_SUPPORT_KEY: &str = "gas.minimum_support";

/// A few particles may coincide by chance and separate again, so their count summed over successive steps may reach
/// this limit.
const MAX_CUMULATIVE_COUNT: usize = 32;

pub struct CoincidentGasCheck {
    /// A particle with at most this support radius counts as coincident. Zero if the user has set
    /// `gas.minimum_support`, and so accepts its time steps.
    max_support_radius: f64,
    cumulative_count: usize,
}

impl CoincidentGasCheck {
    pub fn new(parameters: &Parameters) -> Result<Self> {
        let min_support = parameters.get(MIN_SUPPORT_KEY)?;
        let is_default = min_support == Parameters::default().get(MIN_SUPPORT_KEY)?;
        // The margin covers the kernels' single precision.
        Ok(Self {
            max_support_radius: if is_default { 1.001 * units::parse(&min_support, "pc")? } else { 0.0 },
            cumulative_count: 0,
        })
    }

    /// Call this before each step. At time 0, any coincident particle is an error.
    pub fn check(&mut self, simulation: &Simulation) -> Result<()> {
        let gas = &simulation.particles().gas;
        let mut coincident = gas.iter().filter(|gas| gas.support_radius <= self.max_support_radius).peekable();
        let Some(first_id) = simulation.ranks().first_some(coincident.peek().map(|gas| gas.body.id)) else {
            self.cumulative_count = 0;
            return Ok(());
        };
        let count = simulation.ranks().all_reduce_sum(coincident.count());
        self.cumulative_count += count;
        if simulation.time() == 0.0 || self.cumulative_count > MAX_CUMULATIVE_COUNT {
            bail!(
                "{count} gas particles, such as the one with ID {}, lie on top of others to within {}, which would take \
                 tiny time steps; spread them, or start from them with a size, by --set {MIN_SUPPORT_KEY}=100pc",
                first_id,
                simulation.parameters().get(MIN_SUPPORT_KEY)?
            );
        }
        Ok(())
    }
}
