//! Merges particle files into the initial state of a run, and logs what is assumed.

use std::collections::BTreeSet;

use anyhow::{Context, Result, ensure};
use trifid_core::particles::{Body, Cloud, Component, GasParticle, Kind, Metals, Star};
use trifid_core::units::{GYR, MSUN, MYR};
use trifid_core::{Parameters, Particles};
use trifid_formats::external::{self, FileUnits, Row, part_type};
use trifid_formats::for_each_kind;
use trifid_formats::particle_file::ParticleFile;
use trifid_formats::snapshot::kinds::ParticleRow;
use trifid_formats::snapshot::kinds::Stored;

use super::conversion::{Conversion, ImportPurpose, choose_units};
use super::ids;
use super::input::Input;
use crate::numbers::format_rounded;

/// Old enough to have no supernovae, like the stars of a galaxy's bulge.
const ASSUMED_STELLAR_AGE: f64 = 13.0 * GYR;

/// Particles in code units, with unique IDs.
#[derive(Clone, Debug)]
pub struct Import {
    pub particles: Particles,
    pub time: f64,
}

/// The parameters for a file that has none: the defaults without the static halo, which would change the orbits.
pub fn make_import_parameters() -> Parameters {
    let mut parameters = Parameters::default();
    parameters.set("halo.kind", "none").expect("the setting is valid");
    parameters
}

/// Merges `inputs`, at the time of the snapshots among them. `units` is the value of `--units`.
pub fn import(
    inputs: &[Input],
    units: Option<FileUnits>,
    parameters: &Parameters,
    purpose: ImportPurpose,
) -> Result<Import> {
    import_at(inputs, units, parameters, purpose, find_common_time(inputs)?, false)
}

/// Like [`import`], at `time`. `target_has_metals` says that the result will be appended to particles that have metals.
pub fn import_at(
    inputs: &[Input],
    units: Option<FileUnits>,
    parameters: &Parameters,
    purpose: ImportPurpose,
    time: f64,
    target_has_metals: bool,
) -> Result<Import> {
    let has_metals = target_has_metals || inputs.iter().any(|input| input.file.rows().any(|row| row.metallicity > 0.0));
    // If any particles have metals, the others get `default_metals`.
    let default_metals = has_metals.then_some(Metals::SOLAR * parameters.get("stars.metallicity")?.parse::<f64>()?);
    let mut merged = Particles::default();
    for (input, units) in inputs.iter().zip(choose_units(inputs, units)?) {
        let (mut particles, has_ids) = match &input.file {
            ParticleFile::Snapshot(snapshot) => {
                (fill_missing_metals(snapshot.particles.clone(), default_metals, time), true)
            }
            ParticleFile::External(file) => {
                let (path, format, example) = (input.path.display(), file.format.name(), FileUnits::EXAMPLE);
                // A cosmological box gets its own error from the conversion, with or without units.
                ensure!(
                    units.is_some() || file.find_cosmological_evidence().is_some(),
                    "{path}: this {format} file needs its units of length, mass and velocity, as in {example}"
                );
                let conversion = Conversion { input, file, units, parameters };
                let rows = conversion.convert_rows(purpose).context(path.to_string())?;
                log_types(input, rows.clone());
                (build_particles(rows, time, default_metals, input), file.rows.iter().all(|row| row.id.is_some()))
            }
        };
        drop_massless(input, &mut particles);
        ids::make_unique(&mut particles, has_ids, &merged, input);
        if input.holds_clouds {
            initialise_clouds(&mut particles, parameters, time)?;
        }
        append_particles(&mut merged, particles);
    }
    Ok(Import { particles: merged, time })
}

pub fn append_particles(merged: &mut Particles, additional: Particles) {
    if merged.is_empty() {
        *merged = additional;
        return;
    }
    for_each_kind!(P => P::iter_in(&additional).for_each(|row| row.push_to(merged)));
}

/// Gives all baryons `metals`, unless some of `particles` have metals already.
fn fill_missing_metals(mut particles: Particles, metals: Option<Metals>, time: f64) -> Particles {
    if let Some(metals) = metals.filter(|_| !particles.have_metals()) {
        for_each_kind!(P => if P::KIND != Kind::DarkMatter {
            P::update_all(&mut particles, |row| row.body().metals = metals);
        });
        // Type Ia supernovae before `time` count as past.
        Star::update_all(&mut particles, |star| star.type_ia_paid_until = time);
    }
    particles
}

/// Gives the clouds the timers and the multiplicity of the built-in galaxy's.
fn initialise_clouds(particles: &mut Particles, parameters: &Parameters, time: f64) -> Result<()> {
    let (mut all_clouds, mut disk) = (parameters.clone(), Particles::default());
    all_clouds.set("galaxy.cloud_fraction", "1")?;
    disk.stars = particles.clouds.iter().map(|cloud| Star::new(cloud.body, Component::Disk, time)).collect();
    disk.add_clouds(&all_clouds);
    let shift_event_time = |mut cloud: Cloud| {
        cloud.event_time += time;
        cloud
    };
    particles.clouds = disk.clouds.iter().map(shift_event_time).collect();
    Ok(())
}

/// The time of the snapshots among `inputs`, or zero. Stellar ages and cloud events are relative to it.
fn find_common_time(inputs: &[Input]) -> Result<f64> {
    let mut snapshots = inputs.iter().filter_map(|input| match &input.file {
        ParticleFile::Snapshot(snapshot) => Some((input.path.display(), snapshot.time)),
        ParticleFile::External(_) => None,
    });
    let Some((first, time)) = snapshots.next() else { return Ok(0.0) };
    for (other, other_time) in snapshots {
        ensure!(
            other_time == time,
            "snapshots of different times cannot be joined: {first} is at {} Myr and {other} at {} Myr",
            format_rounded(time / MYR),
            format_rounded(other_time / MYR)
        );
    }
    Ok(time)
}

fn build_particles(
    rows: impl Iterator<Item = Row> + Clone,
    time: f64,
    default_metals: Option<Metals>,
    input: &Input,
) -> Particles {
    let types_with_metals =
        BTreeSet::from_iter(rows.clone().filter(|row| row.metallicity > 0.0).map(|row| row.part_type));
    let mut particles = Particles::default();
    for row in rows {
        let body = Body::new(row.id.unwrap_or_default(), row.mass, row.position, row.velocity);
        // The elements are taken to be in solar proportions.
        let file_metals =
            types_with_metals.contains(&row.part_type).then(|| Metals::SOLAR * (row.metallicity / Metals::SOLAR.total));
        let mut baryons = body;
        baryons.metals = file_metals.or(default_metals).unwrap_or_default();
        let make_star = |component| {
            let mut star =
                Star::new(baryons, component, time - if row.age > 0.0 { row.age } else { ASSUMED_STELLAR_AGE });
            // The mass in the file is what is left at the start, so the ejecta of earlier times count as returned.
            (star.supernovae_paid_until, star.nebulae_paid_until) = (time, time);
            if default_metals.is_some() {
                star.type_ia_paid_until = time;
            }
            star
        };
        match row.part_type {
            part_type::GAS => particles.gas.push(GasParticle::new(baryons, row.thermal_state)),
            part_type::DISK | part_type::STARS => particles.stars.push(make_star(Component::Disk)),
            part_type::OTHER if input.holds_clouds => particles.clouds.push(Cloud::new(baryons, time)),
            part_type::BULGE => particles.stars.push(make_star(Component::Bulge)),
            _ => particles.dark_matter.push(body),
        }
    }
    particles
}

fn log_types(input: &Input, rows: impl Iterator<Item = Row> + Clone) {
    for (number, (count, mass)) in external::compute_totals_by_type(rows.clone()) {
        let iter_rows_of_type = || rows.clone().filter(|row| row.part_type == number);
        let assumed_age = ASSUMED_STELLAR_AGE / GYR;
        let ages = match iter_rows_of_type().filter(|row| row.age > 0.0).count() {
            0 => format!("{assumed_age:.0} Gyr old"),
            all if all == count => "with their own ages".into(),
            some => format!("{some} with their own ages and the others {assumed_age:.0} Gyr old"),
        };
        let meaning = match number {
            part_type::GAS => "diffuse gas, whose densities and smoothing lengths are computed".into(),
            part_type::HALO => "dark matter".into(),
            part_type::DISK | part_type::STARS => format!("disk stars, {ages}"),
            part_type::BULGE => format!("bulge stars, {ages}"),
            part_type::OTHER if input.holds_clouds => "molecular clouds".into(),
            part_type::OTHER => "black holes, which only attract and so count as dark matter".to_owned(),
            _ => format!("dark matter, since type {number} has no fixed meaning"),
        };
        let noun = if count == 1 { "particle" } else { "particles" };
        input.log_info(format!("took {count} {noun}, {:.4e} Msun in all, as {meaning}", mass / MSUN));
        let metallicity = iter_rows_of_type().map(|row| row.metallicity).sum::<f64>() / count as f64;
        if metallicity > 0.0 && number != part_type::HALO {
            input.log_info(format!("kept their metals, a mean mass fraction of {}", format_rounded(metallicity)));
        }
    }
    let cold_count = rows.filter(|row| row.part_type == part_type::GAS && row.thermal_state == 0.0).count();
    if cold_count > 0 {
        input.log_info(format!(
            "{cold_count} gas particles have no thermal energy, and so no pressure until shocks heat them"
        ));
    }
}

/// Removes gas and clouds without mass, which a run treats as consumed. Massless stars and dark matter stay, as test
/// particles.
fn drop_massless(input: &Input, particles: &mut Particles) {
    let initial_counts = [particles.gas.len(), particles.clouds.len()];
    particles.gas = particles.gas.iter().filter(|gas| gas.body.mass > 0.0).collect();
    particles.clouds = particles.clouds.iter().filter(|cloud| cloud.body.mass > 0.0).collect();
    for (kind, initial_count) in [Kind::Gas, Kind::Clouds].into_iter().zip(initial_counts) {
        let dropped_count = initial_count - particles.bodies(kind).len();
        if dropped_count > 0 {
            input.log_info(format!("dropped {dropped_count} {} particles that have no mass", kind.name()));
        }
    }
}
