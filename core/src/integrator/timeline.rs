//! The power-of-two subdivisions of one system step.
//!
//! A particle on level l takes steps of 2^-l system steps, and may change to a level only where that level's steps begin.

/// The deepest possible level.
pub(crate) const MAX_LEVEL: u8 = 24;
/// The ticks in a system step.
pub(super) const TICKS: u32 = 1 << MAX_LEVEL;
/// The level of a particle that requires a step shorter than any allowed, or not a number.
pub(super) const INVALID_LEVEL: u8 = u8::MAX;

/// An instant within a system step.
#[derive(Clone, Copy)]
pub(super) struct Instant {
    pub tick: u32,
    pub tick_length: f64,
    /// The deepest level allowed.
    pub max_level: u8,
}

impl Instant {
    pub fn is_start(self) -> bool {
        self.tick == 0
    }

    pub fn is_end(self) -> bool {
        self.tick == TICKS
    }

    /// The shallowest level whose steps begin and end now.
    #[inline]
    pub fn active_level(self) -> u8 {
        MAX_LEVEL.saturating_sub(self.tick.trailing_zeros() as u8)
    }

    /// The next tick at which a step of `level` ends.
    #[inline]
    pub fn next_end_tick(self, level: u8) -> u32 {
        (self.tick | ((TICKS >> level) - 1)) + 1
    }

    #[inline]
    pub fn duration(self, ticks: u32) -> f64 {
        f64::from(ticks) * self.tick_length
    }

    #[inline]
    pub fn step_length(self, level: u8) -> f64 {
        self.duration(TICKS >> level)
    }

    /// The time from the middle of the current step of `level` to now: how far a leapfrog velocity lags.
    #[inline]
    pub fn velocity_lag(self, level: u8) -> f64 {
        if self.is_end() {
            0.0
        } else {
            self.duration(self.tick & ((TICKS >> level) - 1)) - 0.5 * self.step_length(level)
        }
    }

    /// The shallowest level with steps of at most `step`, or [`INVALID_LEVEL`].
    #[inline]
    pub fn level_for(self, step: f64) -> u8 {
        self.level_for_squared_rate(1.0 / (step * step))
    }

    /// [`Self::level_for`] from 1 / step^2, which saves callers a square root and a division.
    #[inline]
    pub fn level_for_squared_rate(self, squared_rate: f64) -> u8 {
        let squared_count = squared_rate * self.step_length(0) * self.step_length(0);
        // The exponent of the next float below is the base-2 logarithm, rounded up, less 1. A NaN has the largest.
        let doublings = (squared_count.abs().to_bits().saturating_sub(1) >> 52).saturating_sub(1022);
        if doublings <= 2 * u64::from(self.max_level) { doublings.div_ceil(2) as u8 } else { INVALID_LEVEL }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn levels_halve_the_system_step() {
        let now = Instant { tick: 3 * TICKS / 8, tick_length: 1.0 / f64::from(TICKS), max_level: 10 };
        let steps = [f64::INFINITY, 1.0, 0.99, 0.125, 0.124, 1e-3, 9e-4, f64::NAN];
        assert_eq!(steps.map(|step| now.level_for(step)), [0, 0, 1, 3, 4, 10, INVALID_LEVEL, INVALID_LEVEL]);
        assert_eq!((now.active_level(), now.next_end_tick(1), now.next_end_tick(3)), (3, TICKS / 2, TICKS / 2));
        assert_eq!([0, 1, 3].map(|level| now.velocity_lag(level)), [-0.125, 0.125, -0.0625]);
    }
}
