//! Keys whose values follow a change of another key.

use super::definition::Parameters;
use crate::parameters::section::AUTO;

impl Parameters {
    /// Updates the keys that depend on keys which differ from `base`. Keys for which `is_given` returns true are not
    /// changed.
    pub fn follow_changes(&mut self, base: &Self, is_given: impl Fn(&str) -> bool) {
        if self.gas.smoothing_kernel() != base.gas.smoothing_kernel() && !is_given("gas.neighbours") {
            self.gas.neighbours = AUTO;
        }
        if self.disk.scale_length != base.disk.scale_length && !is_given("dark_halo.refined_radius") {
            let radius = base.dark_halo.refined_radius * self.disk.scale_length / base.disk.scale_length;
            // The value is stored as text, so it is rounded to three digits.
            _ = self.set("dark_halo.refined_radius", &alloc::format!("{radius:.2e} kpc"));
        }
    }
}
