//! `trifid convert`: writes a particle file in another format, or as another code's initial conditions.

use std::collections::HashSet;
use std::slice;

use anyhow::{Context, Result, ensure};
use trifid_core::{Parameters, Particles};
use trifid_formats::external::{Row, gadget, table};
use trifid_formats::particle_file::{Hdf5Kind, ParticleFile, identify_hdf5, iter_rows};

use super::args::ConvertArgs;
use super::live_halo::{add_live_halo, has_static_halo};
use crate::error::{Classify, Error};
use crate::messages::Messages;
use crate::particle_file::export::{self, ExportFormat};
use crate::particle_file::initial_conditions::{self, Code};
use crate::particle_file::{self, Conversion, Import, ImportPurpose, Input, InputOptions};
use crate::{atomic_file, console};

pub fn convert_file(args: &ConvertArgs) -> Result<(), Error> {
    let target = choose_target(args).or_bad_input()?;
    let input = Input::read(&InputOptions::new(&args.particles, args.table.columns.as_ref()), &Messages::Stderr)
        .or_bad_input()?;
    input.check_destination(&args.out).or_bad_input()?;
    check_hdf5_kind(args, target).or_bad_input()?;
    let bytes = match target {
        ExportFormat::Hdf5 => encode_hdf5(&input, args),
        ExportFormat::Gadget => collect_rows(&input, args, target).and_then(|(rows, time)| gadget::write(&rows, time)),
        ExportFormat::Csv => collect_rows(&input, args, target).map(|(rows, _)| table::write(&rows).into_bytes()),
    };
    atomic_file::write(&args.out, &bytes.or_bad_input()?).or_failed()?;
    let has_units = args.units.units.or(input.file.units()).is_some();
    let units = if has_units { "kpc, 1e10 Msun and km/s" } else { "the input's own units" };
    console::log(format!("Wrote {} in {units}", args.out.display()));
    Ok(())
}

fn choose_target(args: &ConvertArgs) -> Result<ExportFormat> {
    let target = args.format.map_or_else(|| ExportFormat::from_path(&args.out), Ok);
    if let Some(code) = args.export.code {
        ensure!(
            matches!(target, Ok(ExportFormat::Hdf5)),
            "--for writes HDF5; end the name {} in .hdf5",
            args.out.display()
        );
        ensure!(
            code == Code::Swift || args.out.extension().is_some_and(|extension| extension == "hdf5"),
            "the code that --for names appends .hdf5 to its InitCondFile; end the name {} in .hdf5",
            args.out.display()
        );
    }
    target
}

/// Snapshots and other codes' files have the same signature, so `atomic_file` treats them as one kind.
fn check_hdf5_kind(args: &ConvertArgs, target: ExportFormat) -> Result<()> {
    let (other_kind, existing, new) = match args.export.code {
        Some(_) => (Hdf5Kind::Snapshot, "a Trifid snapshot", "initial conditions"),
        None => (Hdf5Kind::External, "another program's HDF5 file", "a Trifid snapshot"),
    };
    ensure!(
        target != ExportFormat::Hdf5 || identify_hdf5(&args.out) != Some(other_kind),
        "{} is {existing}, and is not replaced by {new}; choose another name, or delete the file first",
        args.out.display()
    );
    Ok(())
}

fn encode_hdf5(input: &Input, args: &ConvertArgs) -> Result<Vec<u8>> {
    let mut parameters = match &input.file {
        ParticleFile::Snapshot(snapshot) => snapshot.parameters()?,
        ParticleFile::External(_) => particle_file::make_import_parameters(),
    };
    let purpose = if args.export.code.is_some() { ImportPurpose::Run } else { ImportPurpose::Conversion };
    let Import { mut particles, time } =
        particle_file::import(slice::from_ref(input), args.units.units, &parameters, purpose)?;
    export_halo(&mut particles, &mut parameters, input, args, ExportFormat::Hdf5)?;
    match args.export.code {
        Some(code) => initial_conditions::encode(code, particles, &parameters, time, input),
        None => export::encode_snapshot(&parameters, &particles, time),
    }
}

/// Adds the particles of a static halo if the output needs them, and reports each force that the output lacks.
fn export_halo(
    particles: &mut Particles,
    parameters: &mut Parameters,
    input: &Input,
    args: &ConvertArgs,
    target: ExportFormat,
) -> Result<()> {
    let count = args.export.halo_particles;
    let is_for_other_code = args.export.code.is_some() || target == ExportFormat::Gadget;
    let extensions = Vec::from_iter(parameters.extension_names()).join(", ");
    if is_for_other_code && !extensions.is_empty() {
        input
            .log_info(format!("warning: its run has the extensions {extensions}, whose forces the output cannot hold"));
    }
    if !has_static_halo(parameters) {
        check_no_halo_requested(input, args)?;
    } else if count.map_or(is_for_other_code, |count| count > 0) {
        add_live_halo(particles, parameters, count, input)?;
    } else if is_for_other_code {
        input.log_info("omitted its static halo; without an external potential in its place, the galaxy flies apart");
    } else {
        input.log_info(
            "its halo is static, and so has no particles; --halo-particles N or --for CODE writes it as particles",
        );
    }
    Ok(())
}

fn check_no_halo_requested(input: &Input, args: &ConvertArgs) -> Result<()> {
    let count = args.export.halo_particles.unwrap_or(0);
    ensure!(count == 0, "--halo-particles {count}: {} has no static halo", input.path.display());
    Ok(())
}

/// Returns the particles with their original types and order, and the time.
fn collect_rows(input: &Input, args: &ConvertArgs, target: ExportFormat) -> Result<(Vec<Row>, f64)> {
    let units = particle_file::choose_units(slice::from_ref(input), args.units.units)?[0];
    let (mut rows, time) = match &input.file {
        ParticleFile::Snapshot(snapshot) => {
            input.log_info(
                "kept types, IDs, masses, motions and thermal energies; only HDF5 holds ages and clouds' states",
            );
            if target == ExportFormat::Gadget && !snapshot.particles.clouds.is_empty() {
                input.log_info(
                    "its clouds are type 5, which other codes take for black holes; --for CODE writes them as gas",
                );
            }
            let mut particles = snapshot.particles.clone();
            match snapshot.parameters() {
                Ok(mut parameters) => export_halo(&mut particles, &mut parameters, input, args, target)?,
                // The particles are usable even if a later release wrote keys that this one lacks.
                Err(error) if args.export.halo_particles.is_none_or(|count| count == 0) => {
                    input.log_info(format!("warning: any static halo is omitted, since {error:#}"));
                }
                Err(error) => return Err(error),
            }
            (Vec::from_iter(iter_rows(&particles)), snapshot.time)
        }
        ParticleFile::External(file) => {
            check_no_halo_requested(input, args)?;
            let conversion = Conversion { input, file, units, parameters: &particle_file::make_import_parameters() };
            let rows = Vec::from_iter(
                conversion.convert_rows(ImportPurpose::Conversion).with_context(|| input.path.display().to_string())?,
            );
            if rows.iter().any(|row| row.age > 0.0 || row.metallicity > 0.0) {
                input.log_info("dropped its ages and metals, which only HDF5 holds");
            }
            (rows, 0.0)
        }
    };
    if rows.iter().filter_map(|row| row.id).collect::<HashSet<_>>().len() < rows.len() {
        input.log_info("its IDs are missing or not unique, so its particles are numbered from 1");
        rows.iter_mut().zip(1..).for_each(|(row, id)| row.id = Some(id));
    }
    Ok((rows, time))
}
