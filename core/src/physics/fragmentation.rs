//! The breakup of a cloud by its supernova shell (Harfst et al. 2006, Sect. 3.4, Eqs. 7 and 8).
//!
//! Four equal fragments leave with the shell, from the corners of a randomly oriented tetrahedron.

use crate::Vec3;
use crate::parameters::error::ParameterError;
use crate::parameters::section::FromParameters;
use crate::particles::Kind::Clouds;
use crate::particles::{Body, Cloud};
use crate::process::{Process, Proposals, Sites, Step};

/// `fragmentation.enabled` decides whether star formation makes a shell. An existing shell always breaks its cloud up.
pub(crate) struct Fragmentation;

impl FromParameters for Fragmentation {
    const NAME: &'static str = "fragmentation";
    type Parameters = ();

    fn from_parameters((): ()) -> Result<Self, ParameterError> {
        Ok(Self)
    }
}

impl Process for Fragmentation {
    const IS_LOCAL: bool = true;

    fn sites(&mut self, _: &Step) -> Sites {
        Sites::Each(Clouds)
    }

    #[inline]
    fn propose(&self, step: &Step, index: usize, proposals: &mut Proposals) {
        let parent = step.cloud(index);
        if !parent.has_shell() || parent.event_time > step.time() {
            return;
        }
        let mut rng = step.rng(parent.body.id);
        let directions = rng.tetrahedron();
        let make_fragment = |direction: Vec3| Body {
            mass: parent.body.mass / 4.0,
            position: parent.body.position + direction * parent.shell_radius,
            ..parent.body
        };
        // All six pairs have the same energy.
        let binding = 6.0 * step.pair_energy(&make_fragment(directions[0]), &make_fragment(directions[1]));
        let speed = compute_launch_speed(&parent, binding);
        proposals.remove((Clouds, index));
        for direction in directions {
            let body = Body { velocity: parent.body.velocity + direction * speed, ..make_fragment(direction) };
            let fragment =
                Cloud::new(body.with_added_potential_energy(binding / 4.0), step.end_of_inactivity(&mut rng));
            proposals.add(Cloud { multiplicity: parent.multiplicity, ..fragment });
        }
        proposals.state_energy(binding + 0.5 * parent.body.mass * speed * speed);
    }
}

/// The shell's speed, for a single cloud. Particles that stand for w clouds bind each other w times too strongly, and
/// would fall back together. So they get the excess binding energy, and separate as fast as real fragments.
fn compute_launch_speed(parent: &Cloud, binding: f64) -> f64 {
    let excess_binding = -binding * (1.0 - 1.0 / parent.multiplicity) / parent.body.mass;
    if excess_binding > 0.0 {
        libm::sqrt(parent.shell_speed * parent.shell_speed + 2.0 * excess_binding)
    } else {
        parent.shell_speed
    }
}
