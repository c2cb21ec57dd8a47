//! Tracks a cloud through mergers, star formation and its breakup.
//!
//! The core records no merger tree, so each step's events are inferred from the clouds before and after it. Tracking
//! therefore does not affect the run.

use std::collections::BTreeMap;

use trifid_core::particles::{Cloud, Clouds, Kind, Star};
use trifid_core::units::KPC;
use trifid_core::{Particles, Simulation, Vec3};

/// The maximum distance over which a collision or pooling merges two clouds.
const MAX_MERGE_DISTANCE: f64 = 3.0 * KPC;
/// The maximum distance of a cluster from its cloud in the step of its birth. The two start on the same orbit.
const MAX_BIRTH_DISTANCE: f64 = 0.05 * KPC;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum CloudStage {
    /// The cloud's inactivity time has not elapsed.
    Waiting,
    /// The inactivity time has elapsed, but the cloud's mass or the pressure is too low.
    Ready,
    /// The cloud contains a cluster, whose supernovae will break it up.
    FormingStars,
    /// The cloud merged into another in the last step.
    Merged,
    Fragments,
    /// The cloud has evaporated or dissolved, or none of its fragments is left.
    Gone,
}

/// The particles that descend from one cloud.
pub struct Lineage {
    pub initial_id: u64,
    pub clouds: Vec<u64>,
    pub clusters: Vec<u64>,
    /// The mass of the stars that one physical cloud has formed.
    pub star_mass: f64,
    has_broken_up: bool,
    has_just_merged: bool,
}

/// The state from before a step that `Lineage::advance` needs.
pub struct StepStart {
    clouds: Clouds,
    time: f64,
    /// Particles that the step creates have higher IDs.
    max_id: u64,
}

impl StepStart {
    pub fn from_simulation(simulation: &Simulation) -> Self {
        let particles = simulation.particles();
        let ids = Kind::ALL.iter().flat_map(|&kind| particles.bodies(kind).iter());
        Self {
            clouds: particles.clouds.clone(),
            time: simulation.time(),
            max_id: ids.map(|body| body.id).max().unwrap_or(0),
        }
    }
}

impl Lineage {
    /// The picture lags behind the simulation, so the cloud `id` may no longer exist.
    pub fn new(id: u64, particles: &Particles) -> Self {
        let clouds = Vec::from_iter(contains_id(&particles.clouds, id).then_some(id));
        Self {
            initial_id: id,
            clouds,
            clusters: Vec::new(),
            star_mass: 0.0,
            has_broken_up: false,
            has_just_merged: false,
        }
    }

    pub fn find_stage(&self, simulation: &Simulation) -> CloudStage {
        match simulation.particles().clouds.iter().find(|cloud| self.clouds.contains(&cloud.body.id)) {
            None => CloudStage::Gone,
            Some(_) if self.has_broken_up => CloudStage::Fragments,
            Some(cloud) if cloud.shell_radius > 0.0 => CloudStage::FormingStars,
            Some(_) if self.has_just_merged => CloudStage::Merged,
            Some(cloud) if cloud.event_time > simulation.time() => CloudStage::Waiting,
            Some(_) => CloudStage::Ready,
        }
    }

    /// Updates the descendants after a step. Only the first breakup is tracked, so that their number stays bounded.
    pub fn advance(&mut self, start: &StepStart, simulation: &Simulation) {
        let step = Step::new(start, simulation);
        let descendant_ids = std::mem::take(&mut self.clouds);
        self.has_just_merged = false;
        for cloud in start.clouds.iter().filter(|cloud| descendant_ids.contains(&cloud.body.id)) {
            if contains_id(step.end_clouds, cloud.body.id) {
                self.clouds.push(cloud.body.id);
            } else if cloud.shell_radius == 0.0 {
                self.clouds.extend(step.find_merge_target(&cloud));
                self.has_just_merged = true;
            } else if !std::mem::replace(&mut self.has_broken_up, true) {
                self.clouds.extend(step.find_fragments(&cloud));
            }
        }
        for (parent, cluster) in &step.births {
            if !self.has_broken_up && self.clouds.contains(&parent.body.id) {
                self.clusters.push(cluster.body.id);
                self.star_mass += cluster.initial_mass / parent.multiplicity;
            }
        }
    }
}

fn contains_id(clouds: &Clouds, id: u64) -> bool {
    clouds.iter().any(|cloud| cloud.body.id == id)
}

/// The clouds at both ends of a step.
struct Step<'a> {
    start: &'a StepStart,
    end_clouds: &'a Clouds,
    dt: f64,
    /// Each new cluster, with its parent cloud.
    births: Vec<(Cloud, Star)>,
}

impl<'a> Step<'a> {
    fn new(start: &'a StepStart, simulation: &'a Simulation) -> Self {
        let Particles { clouds, stars, .. } = simulation.particles();
        let find_parent = |star: Star| {
            let distances = clouds.iter().map(|cloud| ((cloud.body.position - star.body.position).length(), cloud));
            Some((find_lowest_scored(distances.filter(|(distance, _)| *distance < MAX_BIRTH_DISTANCE))?, star))
        };
        let births = stars.iter().filter(|star| star.body.id > start.max_id).filter_map(find_parent).collect();
        Self { start, end_clouds: clouds, dt: simulation.time() - start.time, births }
    }

    /// Extrapolates a cloud's position to the end of the step.
    fn extrapolate_position(&self, Cloud { body, .. }: &Cloud) -> Vec3 {
        body.position + (body.velocity + body.acceleration * (0.5 * self.dt)) * self.dt
    }

    /// The ID of the nearby cloud whose mass gain best matches the mass of the `lost` cloud.
    fn find_merge_target(&self, lost: &Cloud) -> Option<u64> {
        let position = self.extrapolate_position(lost);
        let masses: BTreeMap<_, _> = self.start.clouds.iter().map(|cloud| (cloud.body.id, cloud.body.mass)).collect();
        find_lowest_scored(self.end_clouds.iter().filter_map(|Cloud { body, .. }| {
            let distance =
                Some((body.position - position).length()).filter(|&distance| distance < MAX_MERGE_DISTANCE)?;
            let clusters = self.births.iter().filter(|(parent, _)| parent.body.id == body.id);
            let gain = body.mass + clusters.map(|(_, star)| star.initial_mass).sum::<f64>() - masses.get(&body.id)?;
            let fraction = gain / lost.body.mass;
            (fraction > 0.5).then(|| (distance * (0.1 + (fraction - 1.0).abs()), body.id))
        }))
    }

    /// The IDs of the new clouds near `parent` that have a quarter of its mass. Some fragments may already be pooled.
    fn find_fragments(&self, parent: &Cloud) -> Vec<u64> {
        let position = self.extrapolate_position(parent);
        let is_fragment = |Cloud { body, multiplicity, .. }: &Cloud| {
            let is_quarter = (4.0 * body.mass / parent.body.mass - 1.0).abs() < 0.2;
            body.id > self.start.max_id && *multiplicity == parent.multiplicity && is_quarter
        };
        let measure_distance = |Cloud { body, .. }: Cloud| ((body.position - position).length(), body.id);
        let mut candidates = Vec::from_iter(self.end_clouds.iter().filter(is_fragment).map(measure_distance));
        candidates.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        // The four fragments have consecutive IDs.
        let nearest = candidates.first().filter(|(distance, _)| *distance < MAX_MERGE_DISTANCE).map(|&(_, id)| id);
        candidates
            .iter()
            .map(|&(_, id)| id)
            .filter(|id| nearest.is_some_and(|nearest_id| id.abs_diff(nearest_id) < 4))
            .take(4)
            .collect()
    }
}

/// The item with the lowest score.
fn find_lowest_scored<T>(scored: impl Iterator<Item = (f64, T)>) -> Option<T> {
    scored.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, item)| item)
}

#[cfg(test)]
mod tests {
    use trifid_core::particles::Body;
    use trifid_core::units::{KM_PER_S, MSUN, MYR, PC};
    use trifid_core::{Backend, Parameters};

    use super::*;

    /// A cloud on the x axis: `mass` in 1e6 Msun, `position` in pc, `speed` in km/s and `event_time` in Myr.
    fn create_cloud(id: u64, mass: f64, position: f64, speed: f64, event_time: f64) -> Cloud {
        let to_x_vector = |x| Vec3::new(x, 0.0, 0.0);
        Cloud::new(
            Body::new(id, 1e6 * MSUN * mass, to_x_vector(position * PC), to_x_vector(speed * KM_PER_S)),
            event_time * MYR,
        )
    }

    /// Returns the stages that cloud 1 passes through, each with the IDs of its descendant clouds at the stage's start.
    fn track_stages(clouds: &[Cloud], settings: &[(&str, &str)]) -> (Vec<(CloudStage, Vec<u64>)>, Lineage, Simulation) {
        let (mut parameters, mut particles) = (Parameters::default(), Particles::default());
        let defaults = [("halo.kind", "none"), ("gravity.enabled", "false"), ("collisions.timer", "kept")];
        defaults.iter().chain(settings).for_each(|(key, value)| parameters.set(key, value).unwrap());
        particles.clouds = clouds.iter().copied().collect();
        let mut simulation = Simulation::with_particles(parameters, particles, 0.0, Backend::best()).unwrap();
        let (mut lineage, mut stages) = (Lineage::new(1, simulation.particles()), Vec::<(CloudStage, Vec<u64>)>::new());
        while !simulation.has_reached(100.0 * MYR) {
            let stage = lineage.find_stage(&simulation);
            if stages.last().is_none_or(|(last, _)| *last != stage) {
                stages.push((stage, lineage.clouds.clone()));
            }
            if stage == CloudStage::Fragments {
                break;
            }
            let start = StepStart::from_simulation(&simulation);
            simulation.step_until(f64::INFINITY).unwrap();
            lineage.advance(&start, &simulation);
        }
        (stages, lineage, simulation)
    }

    #[test]
    fn a_cloud_is_tracked_through_merger_star_formation_and_breakup() {
        // Cloud 3 has the mass of clouds 1 and 2 together, so it forms stars and breaks up in the same steps.
        let clouds = [
            create_cloud(1, 0.5, -200.0, 20.0, 90.0),
            create_cloud(2, 1.0, 0.0, 0.0, 20.0),
            create_cloud(3, 1.5, 900.0, 0.0, 20.0),
        ];
        let (stages, lineage, simulation) = track_stages(&clouds, &[("star_formation.pressure_rule", "floor")]);
        let expected = [(CloudStage::Waiting, vec![1]), (CloudStage::Merged, vec![2]), (CloudStage::Waiting, vec![2])];
        assert_eq!(stages[..3], expected);
        assert_eq!(stages[stages.len() - 2], (CloudStage::FormingStars, vec![2]));

        let Particles { clouds, stars, .. } = simulation.particles();
        let is_descendant = |body: &Body| body.position.x < 500.0 * PC;
        let mut fragments =
            Vec::from_iter(clouds.iter().map(|cloud| cloud.body).filter(is_descendant).map(|body| body.id));
        let mut tracked = lineage.clouds.clone();
        fragments.sort_unstable();
        tracked.sort_unstable();
        assert_eq!((clouds.len(), stars.len(), fragments.len()), (8, 2, 4));
        assert_eq!(tracked, fragments);
        let cluster = stars.iter().find(|star| is_descendant(&star.body)).unwrap();
        assert_eq!((lineage.clusters, lineage.star_mass), (vec![cluster.body.id], cluster.initial_mass));
    }

    #[test]
    fn the_merge_target_is_the_cloud_that_gained_mass_and_not_the_nearest() {
        // At 400 km/s, cloud 1 would have ended its step beside cloud 3 had it not hit cloud 2.
        let clouds = [
            create_cloud(1, 0.1, -100.0, 400.0, 90.0),
            create_cloud(2, 5.0, 0.0, 0.0, 90.0),
            create_cloud(3, 0.1, 400.0, 0.0, 90.0),
        ];
        assert_eq!(track_stages(&clouds, &[]).0[1], (CloudStage::Merged, vec![2]));
    }

    #[test]
    fn a_cloud_without_pressure_stays_ready_and_an_unknown_one_is_gone() {
        assert_eq!(
            track_stages(&[create_cloud(1, 1.0, 0.0, 0.0, 5.0)], &[]).0,
            [(CloudStage::Waiting, vec![1]), (CloudStage::Ready, vec![1])]
        );
        assert_eq!(track_stages(&[create_cloud(2, 1.0, 0.0, 0.0, 5.0)], &[]).0, [(CloudStage::Gone, vec![])]);
    }
}
