//! `--centre` and `--add`, which turn an imported galaxy into initial conditions for the multi-phase model.

use anyhow::{Result, ensure};
use clap::ValueEnum;
use trifid_core::particles::Kind;
use trifid_core::units::{self, MSUN};
use trifid_core::{Parameters, Particles, Vec3};

use super::import::Import;
use crate::messages::Messages;
use crate::numbers::format_rounded;

/// In kpc. A larger offset of the centre of mass from the static halo or the added gas gives a warning.
const MAX_CENTRE_OFFSET: f64 = 1.0;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Addition {
    /// The static halo of the keys halo.*
    Halo,
    /// Make galaxy.cloud_fraction of the disk's stars into clouds
    Clouds,
    /// Ages up to galaxy.disk_age for the disk's stars, and galaxy.bulge_age for the bulge's
    Ages,
    /// The sphere of diffuse gas of the keys galaxy.gas_*
    Gas,
}

/// The requested changes to imported particles.
#[derive(Default)]
pub struct Adaptation {
    pub add: Vec<Addition>,
    /// Whether to move the centre of mass to rest at the origin.
    pub centre: bool,
}

/// Applies `adaptation` to `import`. The caller handles [`Addition::Halo`], which is a parameter.
pub fn adapt(import: &mut Import, adaptation: &Adaptation, parameters: &Parameters, messages: &Messages) -> Result<()> {
    let (particles, is_requested) = (&mut import.particles, |addition| adaptation.add.contains(&addition));
    ensure!(
        import.time == 0.0 || adaptation.add.iter().all(|addition| *addition == Addition::Halo),
        "--add: clouds, ages and gas belong to the start of a run, and the snapshot is from later"
    );
    let (centre, bulk_velocity) = compute_centre_of_mass(particles);
    let has_halo = parameters.get("halo.kind")? == "static";
    if adaptation.centre {
        particles.shift(-centre, -bulk_velocity);
        messages.log(format!(
            "Moved the centre of mass by {} kpc and {} km/s, to rest at the origin",
            format_rounded(centre.length()),
            format_rounded(bulk_velocity.length())
        ));
    } else if import.time == 0.0 && (has_halo || is_requested(Addition::Gas)) && centre.length() > MAX_CENTRE_OFFSET {
        messages.log(format!(
            "warning: the centre of mass is {} kpc from the origin, where a static halo and added gas lie; --centre \
             moves it there",
            format_rounded(centre.length())
        ));
    }
    if has_halo && !particles.dark_matter.is_empty() {
        messages.log(
            "warning: the static halo acts in addition to the files' dark matter; --set halo.kind=none removes it",
        );
    }

    if is_requested(Addition::Clouds) {
        add_clouds(particles, parameters, messages)?;
    }
    if is_requested(Addition::Ages) {
        particles.add_ages(parameters);
        let (disk, bulge) = (parameters.get("galaxy.disk_age")?, parameters.get("galaxy.bulge_age")?);
        messages.log(format!("Gave the disk's stars ages up to {disk}, and the bulge's {bulge}"));
    }
    if is_requested(Addition::Gas) {
        let initial_count = particles.gas.len();
        particles.add_gas(parameters);
        let (count, mass) = (particles.gas.len() - initial_count, parameters.get("galaxy.gas_mass")?);
        ensure!(count > 0, "--add gas: galaxy.gas_particles is 0; raise it with --set");
        messages.log(format!("Added {mass} of diffuse gas in {count} particles"));
    }
    Ok(())
}

fn add_clouds(particles: &mut Particles, parameters: &Parameters, messages: &Messages) -> Result<()> {
    let initial_count = particles.clouds.len();
    particles.add_clouds(parameters);
    let count = particles.clouds.len() - initial_count;
    let fraction = parameters.get("galaxy.cloud_fraction")?;
    ensure!(count > 0, "--add clouds: with galaxy.cloud_fraction = {fraction}, the files' disk stars make no cloud");
    let max_cloud_mass =
        particles.clouds.iter().skip(initial_count).map(|cloud| cloud.single_mass()).fold(0.0, f64::max);
    messages.log(format!(
        "Made {count} disk particles into clouds of up to {} Msun",
        format_rounded(max_cloud_mass / MSUN)
    ));
    if max_cloud_mass > units::parse(&parameters.get("collisions.mass_limit")?, "Msun")? {
        messages.log(
            "warning: the cloud mass is above collisions.mass_limit; resolution.clouds_per_particle makes each \
             several real clouds",
        );
    }
    Ok(())
}

/// The position and the velocity of the centre of mass, or zeros if the total mass is zero.
fn compute_centre_of_mass(particles: &Particles) -> (Vec3, Vec3) {
    let bodies = Kind::ALL.iter().flat_map(|kind| particles.bodies(*kind).iter());
    let (mass, moment, momentum) = bodies.fold((0.0, Vec3::ZERO, Vec3::ZERO), |(mass, moment, momentum), body| {
        (mass + body.mass, moment + body.position * body.mass, momentum + body.velocity * body.mass)
    });
    if mass > 0.0 { (moment / mass, momentum / mass) } else { (Vec3::ZERO, Vec3::ZERO) }
}
