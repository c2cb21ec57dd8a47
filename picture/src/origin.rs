//! The origin of a star particle, which decides how it is drawn.

use trifid_core::particles::{Component, Star, Stars};
use trifid_core::units::MYR;

/// The uniformity test of the ages needs at least this many stars.
const MIN_STAR_COUNT: usize = 400;
const BIN_COUNT: usize = 8;

/// The kind of population that a star particle represents.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Origin {
    /// Scattered stars of one age.
    #[default]
    Field,
    /// Disk stars with randomly sampled ages. Each particle represents a mix of all the disk's ages.
    MixedDisk,
    /// A cluster that formed during the run. The value is its age in Myr at its cloud's breakup, or 0 without a
    /// breakup.
    Cluster(f32),
}

impl Origin {
    /// Returns a function that gives the origin of any member of `stars`.
    pub(crate) fn create_classifier(stars: &Stars, has_supernovae: bool) -> impl Fn(&Star) -> Self + use<> {
        let disk = stars.iter().filter(|star| star.component == Component::Disk);
        let is_mixed = is_uniform(&Vec::from_iter(disk.map(|star| star.formation_time)));
        move |star| match star.component {
            Component::Formed if has_supernovae => {
                Self::Cluster(((star.disruption_time - star.formation_time) / MYR).max(0.0) as f32)
            }
            Component::Formed => Self::Cluster(0.0),
            Component::Disk if is_mixed => Self::MixedDisk,
            _ => Self::Field,
        }
    }

    pub(crate) fn to_f32(self) -> f32 {
        match self {
            Self::Field => -1.0,
            Self::MixedDisk => -2.0,
            Self::Cluster(breakup_age) => breakup_age,
        }
    }

    pub(crate) fn from_f32(value: f32) -> Self {
        [Self::Field, Self::MixedDisk]
            .into_iter()
            .find(|origin| origin.to_f32() == value)
            .unwrap_or(Self::Cluster(value))
    }
}

/// Whether `times` fit a uniform distribution, from which Trifid's own disks sample their ages. No file records that
/// sampling, and the star formation history of another code's galaxy is almost never uniform.
fn is_uniform(times: &[f64]) -> bool {
    let (first, last) =
        times.iter().fold((f64::MAX, f64::MIN), |(first, last), &time| (first.min(time), last.max(time)));
    let mut counts = [0.0; BIN_COUNT];
    times.iter().for_each(|time| {
        counts[((BIN_COUNT as f64 * (time - first) / (last - first)) as usize).min(BIN_COUNT - 1)] += 1.0
    });
    let expected = times.len() as f64 / BIN_COUNT as f64;
    times.len() >= MIN_STAR_COUNT && counts.iter().all(|count| (count - expected).abs() < 5.0 * expected.sqrt())
}
