//! The built-in processes. To add one, write its module in `physics`, and add a line here.

use super::list::Extensions;
use crate::physics::{self, feedback};

/// The built-in processes, in the order in which they run.
pub(crate) fn built_in() -> Extensions {
    Extensions::new()
        .process::<physics::condensation::Condensation>()
        .process::<physics::drag::Drag>()
        .process::<feedback::type_ii::TypeIiSupernovae>()
        .process::<feedback::burst::SupernovaBurst>()
        .process::<feedback::type_ia::TypeIaSupernovae>()
        .process::<feedback::nebulae::PlanetaryNebulae>()
        .process::<physics::collisions::Collisions>()
        .process::<physics::star_formation::in_clouds::StarFormation>()
        .process::<physics::star_formation::in_gas::GasStarFormation>()
        .process::<physics::fragmentation::Fragmentation>()
        .process::<physics::dissolution::Dissolution>()
        .process::<physics::cloud_formation::CloudFormation>()
        .process::<physics::resampling::Resampling>()
        .process::<physics::infall::Infall>()
        .process::<physics::pooling::Pooling>()
}
