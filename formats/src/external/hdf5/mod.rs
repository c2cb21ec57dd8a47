//! The HDF5 files of Gadget, SWIFT, Arepo, GIZMO and the programs that make their initial conditions.
//!
//! These files are read with `rust-hdf5`, which supports every storage layout but requires a file system. Trifid's own
//! files use `hdf5-pure`, which works on bytes in the browser, but reads neither virtual datasets nor external links
//! and storage, szip, n-bit, the chunk layout of HDF5 2.0, or floats other than `f32` and `f64`.

mod attributes;
mod group;
mod numbers;
mod panics;
mod storage;

use std::path::Path;

use anyhow::{Context, Result, ensure};
use attributes::{Attributes, CodeFamily};
use group::{Group, MASSES, POSITIONS, VELOCITIES};
use rust_hdf5::{H5File, Hdf5Error};

use super::{CheckCount, ExternalFile, ThermalQuantity, TypeMapping, part_type};

pub fn read(path: &Path, check_count: CheckCount) -> Result<ExternalFile> {
    panics::catch_as_error(|| read_file(path, check_count))
}

fn read_file(path: &Path, check_count: CheckCount) -> Result<ExternalFile> {
    let file = storage::open_file(path)?;
    let attributes = Attributes::from_file(&file)?;
    let counts = attributes.read_numbers("NumPart_ThisFile");
    let counts = counts.with_context(|| describe_other_layout(&file))?;
    ensure!(counts.iter().all(|count| *count >= 0.0 && count.fract() == 0.0), "NumPart_ThisFile is {counts:?}");
    ensure!(counts.iter().skip(256).all(|count| *count == 0.0), "the header lists more than 256 types");
    let mut external_file = attributes.read_metadata(counts.iter().sum::<f64>() as u64)?;

    let masses = attributes.read_numbers("MassTable").unwrap_or_default();
    let get_header_mass = |group: &Group| masses.get(usize::from(group.part_type)).copied().unwrap_or_default();
    let mut groups = Vec::new();
    for group in find_groups(&file, path, &counts, &mut external_file.log_messages)? {
        // Arepo's tracer particles belong to gas cells, and have neither positions nor masses.
        if get_header_mass(&group) != 0.0 || group.has(POSITIONS)? || group.has(MASSES)? {
            groups.push(group);
        } else {
            external_file.log_messages.push(format!("skipped {}, which has neither positions nor masses", group.name));
            external_file.set.iter_mut().for_each(|set| set.particle_count = 0);
        }
    }
    check_count(groups.iter().map(|group| group.count).fold(0, u64::saturating_add))?;
    let family = attributes.identify_family();
    for group in &mut groups {
        external_file.type_mappings.extend(find_type_mapping(group, family)?);
        group.add_to(&mut external_file, get_header_mass(group), family).context(group.name.clone())?;
    }
    apply_powers_of_h(&mut external_file, &groups)?;
    if attributes.read_number(&["Flag_Entropy_ICs"]) == Some(1.0) {
        external_file.thermal_quantity = external_file.thermal_quantity.and(Some(ThermalQuantity::Entropy));
    }
    Ok(external_file)
}

/// The error for a file that has no Gadget header.
fn describe_other_layout(file: &H5File) -> String {
    let root = file.root_group();
    let names = root.link_names().unwrap_or_default();
    // The first version of AMUSE's format has only the numbered sets.
    if names.iter().any(|name| name == "AMUSE_INF") || root.group("particles/0000000001").is_ok() {
        return "the file is AMUSE's HDF5; load it with amuse.io.read_set_from_file, and save mass, x, y, z, \
                vx, vy and vz as a text table"
            .into();
    }
    format!(
        "the file is HDF5, but not in Gadget's layout: there is no /Header with NumPart_ThisFile among [{:.100}]; \
         save its particles as a text table",
        names.join(", ")
    )
}

/// The mapping for `group`, if its type number has another meaning in Gadget.
fn find_type_mapping(group: &Group, family: Option<CodeFamily>) -> Result<Option<TypeMapping>> {
    let (gadget_type, meaning) = match (family, group.part_type) {
        (Some(CodeFamily::Swift), 2) => (part_type::HALO, "SWIFT's background dark matter"),
        (Some(CodeFamily::Swift), 3) => (part_type::OTHER, "SWIFT's sink particles"),
        (_, 3) if group.has(&["GrainSize"])? => (part_type::HALO, "GIZMO's dust grains"),
        _ => return Ok(None),
    };
    Ok(Some(TypeMapping { file_type: group.part_type, gadget_type, meaning }))
}

/// The groups that hold particles, whether the header counts them or not.
fn find_groups<'a>(
    file: &'a H5File,
    path: &'a Path,
    counts: &[f64],
    log_messages: &mut Vec<String>,
) -> Result<Vec<Group<'a>>> {
    let names = file.root_group().link_names().context("the HDF5 file is damaged")?;
    let mut groups = Vec::new();
    for part_type in 0..=u8::MAX {
        let count = counts.get(usize::from(part_type)).map_or(0, |count| *count as u64);
        let mut group = Group::new(file, path, part_type, count);
        let name = &group.name;
        if !names.iter().any(|link_name| *link_name == name[1..]) {
            ensure!(count == 0, "the header claims {count} particles of type {part_type}, but {name} is missing");
        } else if count == 0 {
            group.count = group.count_positions().context(name.clone())?;
            if group.count > 0 {
                let count = group.count;
                log_messages.push(format!(
                    "warning: the header counts no particles in {name}, which holds {count}; all were read"
                ));
            } else if !group.has(POSITIONS)? && (group.has(MASSES)? || group.has(VELOCITIES)?) {
                log_messages
                    .push(format!("warning: skipped {name}, which has no positions and no count in the header"));
            }
        }
        groups.extend((group.count > 0).then_some(group));
    }
    Ok(groups)
}

/// Multiplies the units of `file` by the powers of h that the datasets of `groups` state.
fn apply_powers_of_h(file: &mut ExternalFile, groups: &[Group]) -> Result<()> {
    let find_power = |names| groups.iter().find_map(|group| group.read_power_of_h(names));
    let h = file.cosmology.hubble_parameter;
    let (Some(units), Some(length_power), true) = (&mut file.units, find_power(POSITIONS), h > 0.0) else {
        return Ok(());
    };
    units.length *= h.powf(length_power);
    // Masses in the header have no attribute. They scale like the lengths, since G does not depend on h.
    units.mass *= h.powf(find_power(MASSES).unwrap_or(length_power));
    units.velocity *= h.powf(find_power(VELOCITIES).unwrap_or(0.0));
    let is_usable = [units.length, units.mass, units.velocity].iter().all(|size| size.is_normal());
    ensure!(is_usable, "the file's units are not finite with h = {h} and the powers of h that its datasets state");
    file.units_include_h = true;
    Ok(())
}

fn ignore_not_found<T>(lookup: Result<T, Hdf5Error>) -> Result<Option<T>> {
    match lookup {
        Err(Hdf5Error::NotFound(_) | Hdf5Error::DanglingLink { .. }) => Ok(None),
        Err(missing @ Hdf5Error::ExternalFileNotFound { .. }) => Err(missing.into()),
        lookup => Ok(Some(lookup.context("the HDF5 file is damaged")?)),
    }
}
