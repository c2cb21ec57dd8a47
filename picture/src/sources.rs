//! The particle data that a picture needs, in a form that converts to a flat array of `f32`.

use trifid_core::analysis::{RestFrame, visible_tracer_mass};
use trifid_core::particles::Body;
use trifid_core::units::{self, KPC, MSUN, MYR};
use trifid_core::{Parameters, Particles, Simulation, Vec3};

use crate::origin::Origin;

/// A kind that has only massless tracers is drawn with this mean surface density in Msun/pc^2 within their median
/// radius. The value is that of the Milky Way's stellar disk.
const TRACER_SURFACE_DENSITY: f64 = 150.0;

// The indices of the drawn kinds in `Sources::ends`. A kind without an index is not drawn.
const STARS: usize = 0;
const CLOUDS: usize = 1;
const GAS: usize = 2;
/// The last kind, because `Sources::add_static_halo` appends to it.
const DARK_MATTER: usize = 3;
const DRAWN_KIND_COUNT: usize = DARK_MATTER + 1;

/// One particle. The fields that its kind lacks are 0.
#[derive(Clone, Copy, Debug, Default)]
pub struct Source {
    /// Relative to the centre of the picture, in kpc.
    pub position: [f32; 3],
    /// In kpc/Myr.
    pub velocity: [f32; 3],
    /// In kpc/Myr^2.
    pub acceleration: [f32; 3],
    /// In Msun.
    pub mass: f32,
    /// In solar units.
    pub metallicity: f32,
    /// The softening length of stars and dark matter, the support radius of gas, or the radius of a cloud.
    pub radius: f32,
    /// A star's age in Myr.
    pub age: f32,
    /// A gas particle's temperature in K.
    pub temperature: f32,
    /// A star's origin.
    pub origin: Origin,
    /// The low bits of the ID, which seed the offsets of the sub-particles.
    pub seed: f32,
}

impl Source {
    /// The fields in the order of their declaration.
    pub fn to_array(self) -> [f32; 16] {
        let ([x, y, z], [vx, vy, vz], [ax, ay, az]) = (self.position, self.velocity, self.acceleration);
        let Self { mass, metallicity, radius, age, temperature, origin, seed, .. } = self;
        [x, y, z, vx, vy, vz, ax, ay, az, mass, metallicity, radius, age, temperature, origin.to_f32(), seed]
    }

    /// Decodes the array that [`Self::to_array`] returns.
    pub fn from_array(values: &[f32; 16]) -> Self {
        let [x, y, z, vx, vy, vz, ax, ay, az, mass, metallicity, radius, age, temperature, origin, seed] = *values;
        let (position, velocity, acceleration) = ([x, y, z], [vx, vy, vz], [ax, ay, az]);
        let origin = Origin::from_f32(origin);
        Self { position, velocity, acceleration, mass, metallicity, radius, age, temperature, origin, seed }
    }
}

/// The particles of a galaxy at one time.
#[derive(Clone, Debug, Default)]
pub struct Sources {
    /// The stars, the clouds, the gas and the dark matter, in that order.
    pub all: Vec<Source>,
    /// For each drawn kind, the exclusive end of its range in `all`.
    pub ends: [usize; DRAWN_KIND_COUNT],
}

impl Sources {
    /// Converts `particles` to the reference `frame`. The arguments are in code units.
    pub fn from_particles(particles: &Particles, parameters: &Parameters, time: f64, frame: &RestFrame) -> Self {
        let get_parameter = |key: &str| parameters.get(key).unwrap_or_default();
        let softening = (units::parse(&get_parameter("gravity.softening"), "kpc").unwrap_or(0.0) / KPC) as f32;
        let uniform_metallicity = parameters.uniform_metallicity(particles).map(|solar| solar as f32);
        let classify_origin =
            Origin::create_classifier(&particles.stars, get_parameter("feedback.supernovae") == "true");
        let convert_body = |body: Body| Source {
            position: to_f32(frame.transform_position(body.position) / KPC),
            velocity: to_f32(frame.transform_velocity(body.velocity) * (MYR / KPC)),
            acceleration: to_f32(frame.rotate(body.acceleration) * (MYR * MYR / KPC)),
            mass: (body.mass / MSUN) as f32,
            metallicity: uniform_metallicity.unwrap_or(body.metals.metallicity() as f32),
            radius: softening,
            seed: (body.id % (1 << f32::MANTISSA_DIGITS)) as f32,
            ..Source::default()
        };
        let mut sources = Self { all: Vec::with_capacity(particles.len()), ends: [0; _] };
        sources.all.extend(particles.stars.iter().map(|star| Source {
            age: ((time - star.formation_time) / MYR).max(0.0) as f32,
            origin: classify_origin(&star),
            ..convert_body(star.body)
        }));
        sources.ends[STARS] = sources.all.len();
        sources.all.extend(particles.clouds.iter().map(|cloud| Source {
            // The physical clouds that one particle represents lie side by side, so their areas add.
            radius: (parameters.cloud_radius(&cloud) * cloud.multiplicity.sqrt() / KPC) as f32,
            ..convert_body(cloud.body)
        }));
        sources.ends[CLOUDS] = sources.all.len();
        sources.all.extend(particles.gas.iter().map(|gas| Source {
            radius: (gas.support_radius / KPC) as f32,
            temperature: parameters.gas_temperature(gas.internal_energy) as f32,
            ..convert_body(gas.body)
        }));
        sources.ends[GAS] = sources.all.len();
        sources.all.extend(particles.dark_matter.iter().map(convert_body));
        sources.ends[DARK_MATTER] = sources.all.len();
        assign_tracer_masses(&mut sources.all[..sources.ends[STARS]]);
        assign_tracer_masses(&mut sources.all[sources.ends[GAS]..]);
        sources
    }

    /// Adds the simulation's static halo, if it has one, as one Gaussian source of dark matter for each radial shell.
    pub fn add_static_halo(&mut self, simulation: &Simulation, frame: &RestFrame) {
        let position = to_f32(frame.transform_position(Vec3::ZERO) / KPC);
        let mut enclosed_mass = 0.0;
        for radius in (-4..20).map(|step| f64::from(step).exp2().sqrt()) {
            let mass = (simulation.static_halo_mass_within(radius * KPC) / MSUN - enclosed_mass).max(0.0);
            enclosed_mass += mass;
            // The shell's mean radius is 0.84 of its outer one, and a Gaussian ball's is 1.6 standard deviations.
            let shell = Source { position, mass: mass as f32, radius: -0.53 * radius as f32, ..Source::default() };
            self.all.extend((mass > 0.0).then_some(shell));
        }
        self.ends[DARK_MATTER] = self.all.len();
    }

    /// The stars.
    pub fn stars(&self) -> &[Source] {
        &self.all[..self.ends[STARS]]
    }

    /// The molecular clouds.
    pub fn clouds(&self) -> &[Source] {
        &self.all[self.ends[STARS]..self.ends[CLOUDS]]
    }

    /// The diffuse gas.
    pub fn gas(&self) -> &[Source] {
        &self.all[self.ends[CLOUDS]..self.ends[GAS]]
    }

    /// The clouds, followed by the diffuse gas.
    pub fn clouds_and_gas(&self) -> &[Source] {
        &self.all[self.ends[STARS]..self.ends[GAS]]
    }

    /// The dark matter. A negative `radius` marks a shell of a static halo, and its magnitude is the standard
    /// deviation.
    pub fn dark_matter(&self) -> &[Source] {
        &self.all[self.ends[GAS]..self.ends[DARK_MATTER]]
    }
}

fn to_f32(vector: Vec3) -> [f32; 3] {
    vector.to_array().map(|component| component as f32)
}

/// Gives the massless members of `sources`, which are of one kind, equal masses, so that they are drawn by number
/// density.
fn assign_tracer_masses(sources: &mut [Source]) {
    if sources.iter().all(|source| source.mass > 0.0) {
        return;
    }
    let mass = visible_tracer_mass(sources.iter().map(|source| source.mass.into())).unwrap_or_else(|| {
        let compute_radius =
            |source: &Source| Vec3::from(source.position.map(f64::from)).length().max(source.radius.into());
        let mut radii = Vec::from_iter(sources.iter().map(compute_radius));
        let median_in_pc = 1e3 * *radii.select_nth_unstable_by(sources.len() / 2, f64::total_cmp).1;
        2.0 * TRACER_SURFACE_DENSITY * std::f64::consts::PI * median_in_pc.powi(2) / sources.len() as f64
    });
    sources.iter_mut().filter(|source| source.mass == 0.0).for_each(|source| source.mass = mass as f32);
}
