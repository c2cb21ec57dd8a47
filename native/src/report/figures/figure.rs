//! The types, axes and captions that the figures have in common.

use anyhow::Result;
use trifid_core::particles::Kind;

use crate::report::chart::{Drawing, Scale};
use crate::report::run_data::RunData;

pub(super) const TIME: Scale = Scale::Tight("Time (Myr)");
pub(super) const RADIUS: Scale = Scale::FromZero("Radius (kpc)");

/// A drawing and its caption, or `None` if the run has no data for the figure.
pub(super) type Figure = Result<Option<(Drawing, String)>>;

pub(super) fn add_caption(drawing: Result<Option<Drawing>>, caption: impl Into<String>) -> Figure {
    Ok(drawing?.map(|drawing| (drawing, caption.into())))
}

/// A sentence to append to the caption of a surface density, if the particles of this `kind` have no mass.
pub(super) fn describe_tracers(run: &RunData, kind: Kind) -> &'static str {
    let bodies = run.particles.bodies(kind);
    if bodies.is_empty() || bodies.total_mass() > 0.0 { "" } else { " Each massless tracer counts as 1 M☉." }
}
