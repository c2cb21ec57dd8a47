//! Sticky collisions between clouds (Harfst et al. 2006, Sect. 2.2, after Theis & Hensler 1993).
//!
//! Two clouds merge if they touch within the step, moving in straight lines; if their orbital angular momentum is below
//! the break-up spin of the product; and if the product is not too heavy.
//!
//! Where a particle stands for w clouds, its partner meets any one of them: the cross-section grows by w, and the
//! impact parameter counts as sqrt(w) smaller. That widens only the target across the path: a pair that is already
//! parting, as a cloud's fragments are, is not caught by it. Every cloud of the particle with the smaller w takes up
//! one of the other's.

use crate::parameters::error::ParameterError;
use crate::parameters::section::FromParameters;
use crate::particles::Kind::Clouds;
use crate::particles::{Body, Cloud};
use crate::process::{CloudPairs, Column, Process, Proposals, Sites, Step};
use crate::units::G;
use crate::{choices, section};

choices! {
    pub(crate) enum MergedTimer {
        Redrawn = "redrawn",
        Kept = "kept",
        Mean = "mean",
        Earliest = "earliest",
    }
}

section! {
    /// Sticky collisions between clouds.
    pub(crate) struct CollisionParameters in "collisions" {
        /// Whether clouds collide.
        enabled: bool = switch(true),
        /// Clouds collide if they come within this fraction of the sum of their radii. At 1, a graze is enough.
        reach: f64 = number(1.0, 0.0..=1.0),
        /// Whether the clouds' attraction bends their paths together, so that slow ones collide from further apart.
        /// They must still pass within the sum of their radii, so this matters only if `reach` is below 1.
        focusing: bool = switch(false),
        /// No collision makes a cloud heavier than this.
        mass_limit: f64 = quantity(1e7, "Msun", 0.0..=1e12),
        /// Break-up spin of a cloud in units of M sqrt(G M r): 2/9 for an isothermal sphere in rigid rotation, and 8/21
        /// for a 1/r profile whose shells all turn at their circular speed. It decides how many contacts end in a merger.
        spin_limit: f64 = number(2.0 / 9.0, 0.0..=1e3),
        /// A merged cloud's time of inactivity is `redrawn`, or `kept` from the heavier of the two, or their `mean` by
        /// mass, or the `earliest` of the two.
        timer: MergedTimer = choice(MergedTimer::Kept),
    }
}

pub(crate) const MERGERS: Column = Column::total("collisions", 1.0, "Sticky cloud collisions so far");

pub(crate) struct Collisions {
    parameters: CollisionParameters,
    pairs: CloudPairs,
}

impl FromParameters for Collisions {
    const NAME: &'static str = "collisions";
    type Parameters = CollisionParameters;

    fn from_parameters(parameters: CollisionParameters) -> Result<Self, ParameterError> {
        Ok(Self { parameters, pairs: CloudPairs::default() })
    }
}

impl Process for Collisions {
    const IS_LOCAL: bool = true;
    const COLUMNS: &'static [Column] = &[MERGERS];

    /// A cloud merges with the first partner that it meets. A third cloud can join them in the next step.
    fn sites(&mut self, step: &Step) -> Sites {
        if !self.parameters.enabled {
            return Sites::NONE;
        }
        step.pair_clouds(&mut self.pairs, |a, b| {
            self.parameters.compute_sticking_delay(step, &step.cloud(a), &step.cloud(b))
        });
        Sites::Each(Clouds).only_if(!self.pairs.is_empty())
    }

    #[inline]
    fn propose(&self, step: &Step, index: usize, proposals: &mut Proposals) {
        if let Some(partner) = self.pairs.find_partner(step, index) {
            self.merge(step, [index, partner], proposals);
        }
    }
}

impl Collisions {
    fn merge(&self, step: &Step, [a, b]: [usize; 2], proposals: &mut Proposals) {
        let get_sort_key = |index: usize| (step.cloud(index).multiplicity, -step.cloud(index).body.mass);
        let (survivor_index, donor_index) = if get_sort_key(a) <= get_sort_key(b) { (a, b) } else { (b, a) };
        let (survivor, donor) = (step.cloud(survivor_index), step.cloud(donor_index));

        // A remainder of less than one real cloud is absorbed too.
        let remaining_multiplicity = donor.multiplicity - survivor.multiplicity;
        let mass =
            if remaining_multiplicity < 1.0 { donor.body.mass } else { donor.single_mass() * survivor.multiplicity };
        let (absorbed, remainder) = (Body { mass, ..donor.body }, Body { mass: donor.body.mass - mass, ..donor.body });
        let event_time = match self.parameters.timer {
            MergedTimer::Redrawn => step.end_of_inactivity(&mut step.rng(survivor.body.id)),
            MergedTimer::Kept if survivor.single_mass() >= donor.single_mass() => survivor.event_time,
            MergedTimer::Kept => donor.event_time,
            MergedTimer::Mean => {
                // An inactivity that has ended counts as ending now.
                let [survivor_time, donor_time] = [survivor, donor].map(|cloud| cloud.event_time.max(step.time()));
                survivor_time + (donor_time - survivor_time) * mass / (survivor.body.mass + mass)
            }
            MergedTimer::Earliest => survivor.event_time.min(donor.event_time),
        };
        let merged = survivor.body.merged_with(absorbed);
        let binding = step.pair_energy(&merged, &remainder) - step.pair_energy(&survivor.body, &donor.body);
        proposals.replace(
            survivor_index,
            Cloud { body: merged.with_added_potential_energy(binding), event_time, ..survivor },
        );
        proposals
            .replace(donor_index, Cloud { body: remainder, multiplicity: remaining_multiplicity.max(1.0), ..donor });
        // The collision is perfectly inelastic, and its heat is radiated.
        proposals.state_energy(binding - survivor.body.relative_kinetic_energy(&absorbed));
        proposals.count(&MERGERS, 1.0);
    }
}

impl CollisionParameters {
    /// The time to the closest approach, if two clouds stick within the step. A cloud with a shell never sticks.
    fn compute_sticking_delay(&self, step: &Step, a: &Cloud, b: &Cloud) -> Option<f64> {
        let (offset, velocity) = (b.body.position - a.body.position, b.body.velocity - a.body.velocity);
        let approach_time = -offset.dot(velocity) / (velocity.length_squared() + f64::MIN_POSITIVE);
        let delay = approach_time.clamp(0.0, step.dt());
        let mass = a.single_mass() + b.single_mass();
        let max_impact = self.compute_max_impact_parameter(
            step.cloud_radius(a) + step.cloud_radius(b),
            mass,
            velocity.length_squared(),
        );
        let scale = libm::sqrt(a.multiplicity.max(b.multiplicity));
        let passes_within_step = delay == approach_time;
        let touches =
            (offset + velocity * delay).length() < if passes_within_step { scale * max_impact } else { max_impact };

        let orbital_spin = a.single_mass() * b.single_mass() / mass * offset.cross(velocity).length() / scale;
        let break_up_spin = self.spin_limit * mass * libm::sqrt(G * mass * step.cloud_radius_for_mass(mass));
        let can_merge = |cloud: &Cloud| !cloud.has_shell() && cloud.body.mass > 0.0;
        let is_bound = orbital_spin < break_up_spin && mass <= self.mass_limit;
        (touches && is_bound && can_merge(a) && can_merge(b)).then_some(delay)
    }

    /// The largest impact parameter that ends in contact. Focusing follows from the energy and the angular momentum.
    fn compute_max_impact_parameter(&self, radii: f64, mass: f64, speed_squared: f64) -> f64 {
        let contact_distance = self.reach * radii;
        if !self.focusing {
            return contact_distance;
        }
        libm::sqrt(contact_distance * (contact_distance + 2.0 * G * mass / (speed_squared + f64::MIN_POSITIVE)))
            .min(radii)
    }
}
