//! Pairs the clouds that collide within a step.

use alloc::vec::Vec;

use serde::{Deserialize, Serialize};

use super::data::{
    ContactSearch, GlobalIndex, LocalIndex, ParticleKey, Reservations, SiteIndex, sort_ascending, to_sort_key,
};
use super::step::Step;
use crate::particles::Kind::Clouds;

/// A partner has the higher index of its pair, so index 0 is never one.
const NO_PARTNER: GlobalIndex = GlobalIndex::new(0);

/// The result of [`Step::pair_clouds`]. Keep it between steps, to reuse its memory.
#[derive(Default)]
pub struct CloudPairs {
    search: ContactSearch,
    /// The accepted pairs of all ranks.
    pairs: Vec<Pair>,
    reservations: Reservations,
    /// By owned index.
    partners: Vec<GlobalIndex>,
}

/// Ordered by delay, and then by the clouds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
struct Pair {
    delay_key: u64,
    /// Ascending.
    clouds: [GlobalIndex; 2],
}

impl CloudPairs {
    /// Whether the run has no pair in this step.
    pub fn is_empty(&self) -> bool {
        self.pairs.is_empty()
    }

    /// The index of the partner of `cloud`, if `cloud` has the lower index of a pair. So each pair is returned once.
    ///
    /// In a [local](super::Process::IS_LOCAL) process, `cloud` must be the site.
    #[inline]
    pub fn find_partner(&self, step: &Step, cloud: usize) -> Option<usize> {
        let (map, cloud) = (&step.view.index_maps[Clouds], LocalIndex(cloud));
        let partner = match self.partners.get(map.local_to_owned(cloud).0) {
            Some(&partner) => partner,
            None if map.is_ghost(cloud) && step.check_nonlocal_read() => {
                self.pairs.iter().find(|pair| pair.clouds[0] == map.to_global(cloud))?.clouds[1]
            }
            None => NO_PARTNER,
        };
        (partner != NO_PARTNER).then(|| map.to_local(partner).0)
    }
}

impl Step<'_> {
    /// Finds disjoint pairs of clouds that collide within the step. This is a [global query](Self#global-queries).
    ///
    /// The candidates are all pairs that, moving in straight lines, come within the sum of their
    /// [radii](Self::cloud_radius) times the square root of the larger multiplicity, and a few that just miss.
    /// `compute_delay` receives the indices of each candidate, and returns the time until the collision, or `None` to
    /// reject it. The pairs are accepted in the order of their delays, unless one of their clouds is paired already.
    pub fn pair_clouds(&self, result: &mut CloudPairs, compute_delay: impl Fn(usize, usize) -> Option<f64> + Sync) {
        if !self.check_global_query() {
            return;
        }
        let CloudPairs { search, pairs, reservations, partners } = result;
        let (clouds, map, context) = (&self.view.particles.clouds, &self.view.index_maps[Clouds], self.view.context);
        pairs.clear();
        pairs.reserve(clouds.len() / 8);
        let contacts = search.run(self.round.model, (clouds, &context.clouds.tree), self.dt(), compute_delay);
        let contacts = contacts
            .map(|contact| (to_sort_key(contact.delay), contact.clouds.map(|index| LocalIndex(index as usize))));
        let owned_contacts = contacts.filter(|(_, clouds)| !map.is_ghost(clouds[0]));
        pairs.extend(
            owned_contacts
                .map(|(delay_key, clouds)| Pair { delay_key, clouds: clouds.map(|index| map.to_global(index)) }),
        );
        context.ranks.all_gather_concatenated(pairs);
        sort_ascending(pairs);

        let to_keys = |pair: &Pair| pair.clouds.map(|index| ParticleKey::new(Clouds, index)).into_iter();
        reservations.reset(pairs.iter().flat_map(to_keys));
        pairs.retain(|pair| reservations.try_reserve(to_keys(pair), SiteIndex(pair.clouds[0].get())));
        partners.clear();
        partners.resize(map.owned_range().len(), NO_PARTNER);
        for &Pair { clouds: [first, second], .. } in &*pairs {
            if let Some(first) = map.to_owned_index(first) {
                partners[first.0] = second;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::vec::Vec;

    use super::*;
    use crate::comm::Ranks;
    use crate::comm::thread_ranks::run_on_ranks;
    use crate::parameters::error::ParameterError;
    use crate::parameters::section::FromParameters;
    use crate::particles::{Body, Cloud};
    use crate::process::{Process, Proposals, Sites};
    use crate::units::{MSUN, PC};
    use crate::{Backend, Extensions, Parameters, Particles, Simulation, Vec3};

    const CLOUD_COUNT: usize = 1000;

    /// A process that is not local. Its sites run through the clouds backwards, so most are on other ranks.
    struct ReverseMerger(CloudPairs);

    impl FromParameters for ReverseMerger {
        const NAME: &'static str = "reverse_merger";
        type Parameters = ();

        fn from_parameters((): ()) -> Result<Self, ParameterError> {
            Ok(Self(CloudPairs::default()))
        }
    }

    impl Process for ReverseMerger {
        fn sites(&mut self, step: &Step) -> Sites {
            step.pair_clouds(&mut self.0, |a, b| {
                let (a, b) = (step.cloud(a).body.id, step.cloud(b).body.id);
                (a.abs_diff(b) == 1).then_some((a + b) as f64)
            });
            Sites::Numbered(CLOUD_COUNT)
        }

        fn propose(&self, step: &Step, site: usize, proposals: &mut Proposals) {
            let index = CLOUD_COUNT - 1 - site;
            if let Some(partner) = self.0.find_partner(step, index) {
                let cloud = step.cloud(index);
                proposals.replace(index, Cloud { body: cloud.body.merged_with(step.cloud(partner).body), ..cloud });
                proposals.remove((Clouds, partner));
            }
        }
    }

    fn run_one_step(ranks: Ranks) -> Vec<Cloud> {
        let mut parameters = Parameters::default();
        for key in ["gravity.enabled", "collisions.enabled", "star_formation.enabled"] {
            parameters.set(key, "false").unwrap();
        }
        for (key, value) in [("halo.kind", "none"), ("gravity.softening", "100 pc"), ("time_step.maximum", "1 Myr")] {
            parameters.set(key, value).unwrap();
        }
        parameters.extend(&Extensions::new().process::<ReverseMerger>()).unwrap();
        let make_body = |id| Body::new(id, 1e5 * MSUN, Vec3::new(id as f64 * 10.0 * PC, 0.0, 0.0), Vec3::ZERO);
        let ids = (0..CLOUD_COUNT as u64).filter(|_| ranks.rank() == 0);
        let particles =
            Particles { clouds: ids.map(|id| Cloud::new(make_body(id), 0.0)).collect(), ..Default::default() };
        let mut simulation = Simulation::with_particles_on(ranks, parameters, particles, 0.0, Backend::best()).unwrap();
        simulation.step_until(f64::MAX).unwrap();
        simulation.particles().clouds.iter().collect()
    }

    #[test]
    fn a_process_that_is_not_local_finds_the_partners_of_clouds_on_other_ranks() {
        let expected = run_one_step(Ranks::default());
        assert_eq!(expected.len(), CLOUD_COUNT / 2);
        assert!(run_on_ranks(3, run_one_step).concat() == expected);
    }
}
