//! Frames a galaxy, and draws it.

use anyhow::Result;
use trifid_core::analysis::{BARYONS, RestFrame, Viewpoint};
use trifid_core::particles::Kind;
use trifid_core::units::KPC;
use trifid_core::{Backend, Parameters, Particles, Simulation, Vec3};
use trifid_picture::{Camera, Layers, Quantity, RenderSettings, Sources, Stretch};

use super::options::PictureOptions;
use super::pixels::Picture;
use crate::snapshot::Snapshot;

/// Particles at one time.
pub(crate) struct Scene<'a> {
    particles: &'a Particles,
    parameters: &'a Parameters,
    time: f64,
}

/// The view axes, the scale and the gain, which a picture derives from its particles and a film keeps for all frames.
#[derive(Clone, Copy)]
pub(super) struct Framing {
    axes: [Vec3; 3],
    /// The diameter of the region that holds nearly all particles.
    diameter: f64,
    /// The automatic factor on the exposure.
    gain: f32,
}

impl Framing {
    /// The axes of the `first` snapshot, with a width and an exposure that suit both.
    pub fn from_endpoints(first: &Snapshot, last: &Snapshot, options: &PictureOptions) -> Result<Self> {
        let parameters = first.parameters()?;
        let (_, start) = Scene::new(&first.particles, parameters, first.time).render(options, None)?;
        // An encounter's tidal tails extend so far that the galaxies would be too small, so only `first` is used.
        if parameters.galaxy_count() > 1 {
            return Ok(start);
        }
        let (_, end) = Scene::new(&last.particles, parameters, last.time).render(options, None)?;
        Ok(Self { diameter: start.diameter.max(end.diameter), gain: start.gain.min(end.gain), ..start })
    }
}

impl<'a> Scene<'a> {
    pub fn new(particles: &'a Particles, parameters: &'a Parameters, time: f64) -> Self {
        Self { particles, parameters, time }
    }

    pub fn draw(&self, options: &PictureOptions) -> Result<Picture> {
        Ok(self.render(options, None)?.0)
    }

    /// Draws one frame of a film.
    pub(super) fn draw_with_framing(&self, options: &PictureOptions, framing: Framing) -> Result<Picture> {
        Ok(self.render(options, Some(framing))?.0)
    }

    fn render(&self, options: &PictureOptions, fixed_framing: Option<Framing>) -> Result<(Picture, Framing)> {
        options.validate()?;
        let requested = options.parse_quantity()?;
        let quantity = requested.unwrap_or_else(|| self.choose_default_quantity());
        // A dwarf's diffuse gas reaches much further than its light. In an encounter the gas marks the tails.
        let is_starlight = quantity == Quantity::Light && !self.particles.stars.is_empty();
        let omits_gas = is_starlight && self.parameters.galaxy_count() == 1;
        let kinds = if omits_gas { &[Kind::Stars, Kind::Clouds] } else { BARYONS };
        let viewpoint =
            Viewpoint::of(self.particles, self.parameters, kinds, fixed_framing.map(|framing| framing.axes));
        let diameter = fixed_framing.map_or(viewpoint.width, |framing| framing.diameter);
        let (width, size) = (options.choose_width(diameter), options.dimensions());
        let [azimuth, inclination] = [options.azimuth, options.inclination].map(|degrees| degrees.to_radians() as f32);
        let settings = RenderSettings {
            camera: Camera::new(azimuth, inclination, size, (width / KPC / size[0] as f64) as f32),
            quantity,
            layers: Layers { dust: options.dust, ..Layers::default() },
        };
        let sources = self.collect_sources(quantity, &viewpoint.frame)?;
        let image = settings.render_image(&sources);
        // False colours that were requested keep the scale of their legend.
        let is_calibrated = requested.is_some_and(|quantity| quantity != Quantity::Light);
        let compute_gain = || if is_calibrated { 1.0 } else { settings.compute_gain(&sources, &image) };
        let gain = fixed_framing.map_or_else(compute_gain, |framing| framing.gain);
        let stretch = Stretch { exposure: gain * options.exposure as f32, ..settings.compute_stretch() };
        let picture = Picture { pixels: image.to_srgb(&stretch), columns: size[0], width };
        Ok((picture, Framing { axes: viewpoint.frame.axes, diameter, gain }))
    }

    fn collect_sources(&self, quantity: Quantity, frame: &RestFrame) -> Result<Sources> {
        let mut sources = Sources::from_particles(self.particles, self.parameters, self.time, frame);
        if quantity == Quantity::DarkMatter && self.parameters.get("halo.kind")? == "static" {
            let parameters = self.parameters.without_extensions();
            let halo_simulation = Simulation::with_particles(parameters, Particles::default(), 0.0, Backend::best())?;
            sources.add_static_halo(&halo_simulation, frame);
        }
        Ok(sources)
    }

    fn choose_default_quantity(&self) -> Quantity {
        match self.particles {
            particles if !particles.stars.is_empty() => Quantity::Light,
            particles if particles.len() > particles.dark_matter.len() => Quantity::Gas,
            _ => Quantity::DarkMatter,
        }
    }
}
