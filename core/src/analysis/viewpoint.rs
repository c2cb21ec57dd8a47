//! The centre, the axes and the width of a picture.

use super::frame::{Frame, View, collect_framed_points};
use super::rest_frame::RestFrame;
use crate::particles::Kind;
use crate::{Particles, Vec3};

/// A galaxy within this fraction of the width from the middle of the particles fits into the frame's margin.
const MAX_CENTRE_OFFSET: f64 = 0.05;

/// The origin, axes and width with which a picture or a map shows nearly all particles.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Viewpoint {
    /// The picture's coordinate system. The origin is the galaxy's centre, or the middle of several galaxies. The axes
    /// are those of a single disk, or else the coordinate axes.
    pub frame: RestFrame,
    /// The side of a cube around the origin of `frame`.
    pub width: f64,
}

impl Viewpoint {
    /// `galaxy` is `None` in an encounter.
    pub(crate) fn from_particles(
        particles: &Particles,
        kinds: &[Kind],
        galaxy: Option<RestFrame>,
        axes: Option<[Vec3; 3]>,
    ) -> Self {
        let mut frame = galaxy.unwrap_or_default();
        frame.axes = axes.unwrap_or(if frame.is_disk { frame.axes } else { RestFrame::default().axes });
        let mut points = collect_framed_points(particles, kinds);
        points.iter_mut().for_each(|(position, _)| *position = frame.transform_position(*position));
        let Frame { centre: middle, pixel_size: width, .. } = Frame::from_points(&points, View::FaceOn, 1);
        // The transition from the galaxy's centre to the middle is continuous, so that a film does not jump.
        let fraction = galaxy.map_or(1.0, |_| (middle.length() / (MAX_CENTRE_OFFSET * width) - 1.0).clamp(0.0, 1.0));
        frame.position += (0..3).map(|axis| frame.axes[axis] * (fraction * middle[axis])).sum::<Vec3>();
        Self { frame, width }
    }
}
