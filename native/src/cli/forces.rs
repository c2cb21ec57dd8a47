//! `trifid forces`: accelerations and potentials of a particle file, and the time that they took.

use std::collections::HashMap;
use std::fs::File;
use std::path::Path;
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use trifid_core::gravity::Solver;
use trifid_core::{Backend, Vec3};
use trifid_formats::external::table;

use super::args::ForcesArgs;
use crate::error::{Classify, Error};
use crate::messages::Messages;
use crate::particle_file::{Input, InputOptions};
use crate::{atomic_file, console, limits};

pub fn compute_forces(args: &ForcesArgs) -> Result<(), Error> {
    let backend = args.machine.simd.unwrap_or_else(Backend::best);
    let mut solver =
        Solver::new(args.solver.unwrap_or_default(), backend, args.softening, args.theta).or_bad_input()?;
    atomic_file::check_replaceable(&args.out, atomic_file::FileKind::Table).context("--out").or_bad_input()?;
    let (positions, masses) = read_point_masses(args).or_bad_input()?;

    let mut seconds = f64::INFINITY;
    for _ in 0..args.repeat.get() {
        let start = Instant::now();
        solver.solve(&positions, &masses);
        seconds = seconds.min(start.elapsed().as_secs_f64());
    }

    encode_fields(&solver).and_then(|csv| atomic_file::write(&args.out, &csv)).or_failed()?;
    let (particle_count, thread_count) = (masses.len(), rayon::current_num_threads());
    let line = format!(
        r#"{{"particles": {particle_count}, "simd": "{backend}", "threads": {thread_count}, "seconds": {seconds}}}"#
    );
    console::print(&format!("{line}\n")).or_failed()
}

fn read_point_masses(args: &ForcesArgs) -> Result<(Vec<Vec3>, Vec<f64>)> {
    let input = Input::read(&InputOptions::new(&args.particles, args.table.columns.as_ref()), &Messages::Stderr)?;
    input.check_destination(&args.out).context("--out")?;
    check_not_particle_table(&args.out)?;
    let (positions, masses): (Vec<_>, Vec<_>) = input.file.rows().map(|row| (row.position, row.mass)).unzip();
    limits::check_particle_count(masses.len() as u64)?;
    if args.softening == 0.0 {
        check_distinct_positions(&positions, &masses)?;
    }
    Ok((positions, masses))
}

/// Particles and forces are both text tables, so `atomic_file` treats them as one kind.
fn check_not_particle_table(path: &Path) -> Result<()> {
    let holds_particles = |file| table::read(file, None, &limits::check_particle_count).is_ok();
    ensure!(
        !(path.is_file() && File::open(path).is_ok_and(holds_particles)),
        "{} is a table of particles, and is not replaced by forces; choose another name, or delete the file first",
        path.display()
    );
    Ok(())
}

/// The kernels would give a huge finite number for the potential at an unsoftened mass.
fn check_distinct_positions(positions: &[Vec3], masses: &[f64]) -> Result<()> {
    let mut first_index_at = HashMap::new();
    for (index, position) in positions.iter().enumerate() {
        // Adding zero maps -0 to 0, so that both have the same bits.
        let first = *first_index_at.entry(position.to_array().map(|x| (x + 0.0).to_bits())).or_insert(index);
        ensure!(
            first == index || masses[index] + masses[first] == 0.0,
            "particles {} and {} lie at one point, where gravity is infinite; give a --softening above 0",
            first + 1,
            index + 1
        );
    }
    Ok(())
}

fn encode_fields(solver: &Solver) -> Result<Vec<u8>> {
    let mut csv = csv::Writer::from_writer(Vec::new());
    csv.write_record(["ax", "ay", "az", "potential"])?;
    for (number, (acceleration, potential)) in (1_u64..).zip(solver.fields()) {
        ensure!(
            acceleration.is_finite() && potential.is_finite(),
            "the gravity at particle {number} is not finite; try a larger softening"
        );
        csv.serialize((acceleration.to_array(), potential))?;
    }
    Ok(csv.into_inner()?)
}
