//! A disk of 450 particles in a fixed potential, in which every process is active.

use alloc::boxed::Box;
use alloc::format;
use alloc::string::String;
use core::error::Error;

use trifid_core::particles::{Body, Cloud, Component, GasParticle, Kind, Star};
use trifid_core::units::{KM_PER_S, KPC, MSUN, MYR};
use trifid_core::{Backend, Extensions, Parameters, Particles, Potential, Simulation, Vec3, section};

const PARTICLE_COUNT: u32 = 450;
const RADIUS: f64 = 2.0 * KPC;
const CORE_RADIUS: f64 = 0.5 * KPC;
const SPEED: f64 = 100.0 * KM_PER_S;
const END_TIME: f64 = 20.0 * MYR;

const SETTINGS: &[(&str, &str)] = &[
    ("halo.kind", "none"),
    ("star_formation.pressure_rule", "floor"),
    ("chemistry.enabled", "true"),
    ("infall.rate", "0.1 Msun/yr"),
    ("infall.radius", "3 kpc"),
    ("infall.angular_momentum", "100 kpc km/s"),
    // These limits bound the memory, however long the run is.
    ("resolution.max_clouds", "160"),
    ("resolution.max_formed_stars", "30"),
    ("resolution.max_gas", "170"),
];

pub fn run_simulation() -> Result<Simulation, Box<dyn Error>> {
    let mut parameters = Parameters::default();
    SETTINGS.iter().try_for_each(|(key, value)| parameters.set(key, value))?;
    parameters.extend(&Extensions::new().potential::<LogarithmicHalo>())?;
    let mut simulation = Simulation::with_particles(parameters, build_disk(), 0.0, Backend::SCALAR)?;
    while !simulation.has_reached(END_TIME) {
        simulation.step_until(END_TIME)?;
    }
    Ok(simulation)
}

section! {
    /// The logarithmic potential, whose rotation curve is flat outside its core.
    struct LogarithmicHalo in "logarithmic_halo" {}
}

impl Potential for LogarithmicHalo {
    fn field(&self, position: Vec3, _time: f64) -> (Vec3, f64) {
        let squared = position.length_squared() + CORE_RADIUS * CORE_RADIUS;
        (position * (-SPEED * SPEED / squared), 0.5 * SPEED * SPEED * libm::log(squared))
    }
}

/// Gas, clouds and stars alternate along a golden-angle spiral.
fn build_disk() -> Particles {
    let mut particles = Particles::default();
    for id in 0..PARTICLE_COUNT {
        let (index, area_fraction) = (f64::from(id), (f64::from(id) + 0.5) / f64::from(PARTICLE_COUNT));
        let (radius, (sin, cos)) = (RADIUS * libm::sqrt(area_fraction), libm::sincos(2.4 * index));
        let position = Vec3::new(radius * cos, radius * sin, 0.1 * KPC * libm::sin(7.0 * index));
        let speed = SPEED * radius / libm::hypot(radius, CORE_RADIUS) * (1.0 + 0.2 * libm::sin(5.0 * index));
        let make_body = |mass: f64| Body::new(id.into(), mass * MSUN, position, Vec3::new(-sin, cos, 0.0) * speed);
        match id % 3 {
            0 => particles.gas.push(GasParticle::new(make_body(2e5), 200.0 * KM_PER_S * KM_PER_S)),
            1 => particles.clouds.push(Cloud::new(make_body(1e6), f64::from(id * 37 % 200) * MYR)),
            _ => particles.stars.push(Star::new(make_body(2e6), Component::Disk, -index * MYR)),
        }
    }
    particles
}

/// Lines of a name and a number. Each number is above zero if its process was active.
pub fn format_summary(simulation: &Simulation) -> String {
    let (particles, tally) = (simulation.particles(), simulation.tally());
    let bodies = Kind::ALL.iter().flat_map(|&kind| particles.bodies(kind).iter());
    let values = bodies.flat_map(|body| [body.mass, body.position.x, body.velocity.y, body.metals.iron]);
    let digest = values.fold(0_u64, |digest, value| (digest ^ value.to_bits()).wrapping_mul(0x100_0000_01b3));
    let get_ledger_energy =
        |account| simulation.ledger().find(|(name, _)| *name == account).map_or(0.0, |(_, delta)| delta.energy.abs());
    let lines = [
        ("particles", particles.len() as f64),
        ("force evaluations", tally.particle_updates as f64),
        ("gas updates", tally.gas_updates as f64),
        ("collisions", tally.collisions as f64),
        ("Msun formed", tally.mass_formed / MSUN),
        ("Msun condensed", tally.mass_condensed / MSUN),
        ("Msun from supernovae", tally.supernova_mass / MSUN),
        ("Msun from nebulae", tally.nebula_mass / MSUN),
        ("Msun fallen in", tally.mass_infallen / MSUN),
        ("Msun of iron made", tally.metals_made.iron / MSUN),
        ("type Ia supernovae", tally.type_ia_supernovae),
        ("energy radiated", get_ledger_energy("cooling")),
        ("energy lost to drag", get_ledger_energy("drag")),
        ("energy given to fragments", get_ledger_energy("fragmentation")),
    ];
    lines.map(|(name, value)| format!("{name}: {value}\n")).concat() + &format!("digest of the particles: {digest}\n")
}
