//! How a galaxy uses up its clouds, and how thick and hot its disk is, from the snapshots of a run.
//!
//! `cargo run --release --example analyse_snapshots -- runs/galaxy-001` reads that directory. Without one, it first
//! makes a short run of its own.

use std::path::PathBuf;

use trifid::analysis::{DiskRing, RestFrame, Rings, disk_stars, half_mass_radius};
use trifid::particles::Kind;
use trifid::units::{KM_PER_S, KPC, MSUN, MYR, PC};
use trifid::{Error, Options, Particles, RunFolder, Snapshot, scenario};

fn main() -> Result<(), Error> {
    let path = std::env::args_os().nth(1).map_or_else(run_small_galaxy, |path| Ok(path.into()))?;
    let folder = RunFolder::open(path)?;

    println!("time (Myr)  clouds (Msun)  their half-mass radius (kpc)");
    let mut last = Particles::default();
    for snapshot in folder.snapshots() {
        let snapshot = snapshot?;
        last = transform_to_rest_frame(&snapshot)?;
        let clouds = last.bodies(Kind::Clouds);
        let (mass, radius) = (clouds.total_mass() / MSUN, half_mass_radius(clouds) / KPC);
        println!("{:10.0}  {mass:13.3e}  {radius:28.2}", snapshot.time / MYR);
    }

    println!("\nThe stellar disk in the last snapshot. z95 is the height that holds 95% of a ring's mass.");
    println!("radius (kpc)  surface density (Msun/pc^2)  z95 (kpc)  vertical dispersion (km/s)");
    for ring in DiskRing::profile(disk_stars(&last.stars), Rings::new(2.0 * KPC, 8)) {
        let (radius, density) = (ring.radius / KPC, ring.surface_density / (MSUN / (PC * PC)));
        println!("{radius:12.0}  {density:27.1}  {:9.2}  {:26.1}", ring.height / KPC, ring.dispersion.z / KM_PER_S);
    }

    let history = folder.history()?;
    let rows = history.column("time_myr")?.iter().zip(history.column("sfr_msun_per_yr")?);
    if let Some((myr, rate)) = rows.max_by(|a, b| a.1.total_cmp(b.1)) {
        println!("\nThe step with the most star formation, {rate:.1} Msun/yr, ended at {myr} Myr.");
    }
    Ok(())
}

/// The particles in the first galaxy's rest frame, since it need not stay at the origin or in the x-y plane.
fn transform_to_rest_frame(snapshot: &Snapshot) -> Result<Particles, Error> {
    let frame = RestFrame::of_first_galaxy(&snapshot.particles, snapshot.parameters()?);
    Ok(frame.transform_copy(&snapshot.particles))
}

fn run_small_galaxy() -> Result<PathBuf, Error> {
    let mut parameters = scenario::find("milky-way-small")?.parameters();
    parameters.set("run.until", "40 Myr")?;
    parameters.set("output.snapshot_interval", "10 Myr")?;
    parameters.set("output.report", "false")?;
    Ok(trifid::run(parameters, &Options::verbose())?.folder)
}
