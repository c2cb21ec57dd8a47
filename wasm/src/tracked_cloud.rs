//! The state of the tracked cloud, for the page.

use trifid_core::Simulation;
use trifid_core::analysis::RestFrame;
use trifid_core::units::{KPC, MSUN, MYR};
use wasm_bindgen::prelude::*;

use crate::lineage::{CloudStage, Lineage};

/// The tracked cloud after a step. Its masses are those of one physical cloud, whatever the particle's multiplicity.
#[wasm_bindgen(inspectable, getter_with_clone)]
pub struct TrackedCloud {
    /// The ID that was passed to `trackCloud`.
    pub id: String,
    /// `waiting`, `ready`, `forming-stars`, `merged`, `fragments` or `gone`.
    pub stage: String,
    /// Mass of the cloud, or of the heaviest cloud that contains a fragment; 0 in the stage `gone`.
    pub mass: f64,
    /// Radius of the cloud that `mass` describes.
    pub radius: f64,
    /// Mass of the stars that the cloud has formed since tracking began.
    pub star_mass: f64,
    /// Time until the cloud's inactivity ends or its shell breaks it up; 0 in the other stages.
    pub remaining_time: f64,
    /// The IDs of the descendant particles: first the clouds, and then the star clusters.
    pub ids: Vec<String>,
    /// The positions of the particles in `ids`, as interleaved x, y and z.
    pub positions: Vec<f64>,
}

impl TrackedCloud {
    pub(crate) fn from_lineage(lineage: &Lineage, simulation: &Simulation, camera_frame: &RestFrame) -> Self {
        let (particles, stage) = (simulation.particles(), lineage.find_stage(simulation));
        let clouds = Vec::from_iter(particles.clouds.iter().filter(|cloud| lineage.clouds.contains(&cloud.body.id)));
        let heaviest = clouds.iter().max_by(|a, b| a.single_mass().total_cmp(&b.single_mass()));
        let clusters = particles.stars.iter().map(|star| star.body).filter(|body| lineage.clusters.contains(&body.id));
        let descendants = clouds.iter().map(|cloud| cloud.body).chain(clusters);
        let descendants = descendants.map(|body| (body.id, camera_frame.transform_position(body.position)));
        let is_timed = matches!(stage, CloudStage::Waiting | CloudStage::FormingStars);
        let remaining_time = heaviest.filter(|_| is_timed).map_or(0.0, |cloud| cloud.event_time - simulation.time());
        Self {
            id: lineage.initial_id.to_string(),
            stage: get_stage_name(stage).into(),
            mass: heaviest.map_or(0.0, |cloud| cloud.single_mass() / MSUN),
            radius: heaviest.map_or(0.0, |cloud| simulation.parameters().cloud_radius(cloud) / KPC),
            star_mass: lineage.star_mass / MSUN,
            remaining_time: remaining_time.max(0.0) / MYR,
            ids: descendants.clone().map(|(id, _)| id.to_string()).collect(),
            positions: descendants
                .flat_map(|(_, position)| [position.x / KPC, position.y / KPC, position.z / KPC])
                .collect(),
        }
    }
}

fn get_stage_name(stage: CloudStage) -> &'static str {
    match stage {
        CloudStage::Waiting => "waiting",
        CloudStage::Ready => "ready",
        CloudStage::FormingStars => "forming-stars",
        CloudStage::Merged => "merged",
        CloudStage::Fragments => "fragments",
        CloudStage::Gone => "gone",
    }
}
