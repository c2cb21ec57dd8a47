//! Writes a snapshot, in the layout that pynbody and yt load with the right units.

use anyhow::{Context, Result};
use hdf5_pure::{
    AttrValue, DatasetBuilder, Datatype, FileBuilder, GroupBuilder, make_f64_type, make_i32_type, make_u64_type,
};
use trifid_core::comm::Ranks;
use trifid_core::particles::Body;
use trifid_core::units::{self, GYR};
use trifid_core::{Parameters, Particles};

use super::deferred_write::{DeferredDataset, DeferredWrite};
use super::fields::{Accessor, Content, Dataset, Field, Unit};
use super::kinds::{ParticleRow, Stored};
use super::{FORMAT_VERSION, checksum};
use crate::for_each_kind;
use crate::parameter_file::ParameterFile;

/// The length of the header's arrays, which have an entry for each Gadget type.
const GADGET_TYPE_COUNT: usize = 6;
/// A checksum is computed in blocks, so that it needs no copy of an entire column.
const ROWS_PER_CHECKSUM_BLOCK: usize = 1 << 12;

/// The bytes of the snapshot file for `particles` at `time`.
pub fn encode(parameters: &Parameters, particles: &Particles, time: f64) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    build(Ranks::default(), parameters, particles, time, Content::Analysis)?.store(|write| write(&mut bytes))?;
    Ok(bytes)
}

/// Prepares the snapshot of all ranks' particles, without encoding them yet. This is collective.
pub fn prepare_write<'a>(
    ranks: Ranks,
    parameters: &'a Parameters,
    particles: &'a Particles,
    time: f64,
) -> Result<DeferredWrite<'a>> {
    build(ranks, parameters, particles, time, Content::Analysis)
}

/// Like `prepare_write`, with the datasets of `content`.
pub fn build<'a>(
    ranks: Ranks,
    parameters: &'a Parameters,
    particles: &'a Particles,
    time: f64,
    content: Content,
) -> Result<DeferredWrite<'a>> {
    let mut builder = Builder {
        file: FileBuilder::new(),
        datasets: Vec::new(),
        ranks,
        parameters,
        content,
        counts: [0; GADGET_TYPE_COUNT],
    };
    for_each_kind!(P => builder.add_particles(P::iter_in(particles))?);
    builder.add_metadata(time)?;
    Ok(DeferredWrite { file: builder.file, datasets: builder.datasets, ranks })
}

struct Builder<'a> {
    file: FileBuilder,
    datasets: Vec<DeferredDataset<'a>>,
    ranks: Ranks,
    parameters: &'a Parameters,
    content: Content,
    /// The global particle count of each Gadget type.
    counts: [u32; GADGET_TYPE_COUNT],
}

struct ParticleGroup {
    builder: GroupBuilder,
    name: String,
    global_count: u64,
}

impl<'a> Builder<'a> {
    /// Adds the group of the kind `P`, of which this rank has `rows`.
    fn add_particles<P: Stored>(&mut self, rows: impl ExactSizeIterator<Item = P> + Clone + 'a) -> Result<()> {
        let count = self.ranks.all_reduce_sum(rows.len());
        self.counts[P::GADGET_TYPE] = u32::try_from(count)
            .with_context(|| format!("{count} {} particles exceed the limit of {}", P::KIND.name(), u32::MAX))?;
        if count == 0 {
            return Ok(());
        }
        let name = P::group_name();
        let mut group = ParticleGroup { builder: self.file.create_group(&name), name, global_count: count as u64 };
        for field in self.content.body_fields() {
            self.add_dataset(&mut group, field, rows.clone().map(|mut row| *row.body()));
        }
        for field in self.content.select(P::KIND_FIELDS) {
            self.add_dataset(&mut group, field, rows.clone());
        }
        for derived in P::DERIVED_FIELDS {
            let (parameters, field) =
                (self.parameters, Field { dataset: derived.dataset, accessor: Accessor::Real(|value| value) });
            self.add_dataset(&mut group, &field, rows.clone().map(|row| (derived.compute)(&row, parameters)));
        }
        self.file.add_group(group.builder.finish());
        Ok(())
    }

    /// Declares the dataset of `field`, and defers the encoding of this rank's `rows`.
    fn add_dataset<P: Copy + 'a>(
        &mut self,
        group: &mut ParticleGroup,
        &field: &Field<P>,
        rows: impl ExactSizeIterator<Item = P> + Clone + 'a,
    ) {
        if field.dataset.is_optional && !self.ranks.any(has_nonzero_value(&field, rows.clone())) {
            return;
        }
        let mut remaining = rows.clone();
        let blocks = (0..rows.len().div_ceil(ROWS_PER_CHECKSUM_BLOCK))
            .map(|_| encode_column(&field, remaining.by_ref().take(ROWS_PER_CHECKSUM_BLOCK)));
        let checksum = checksum::compute_global(self.ranks, blocks);
        let (datatype, shape) = get_datatype_and_shape(&field, group.global_count);
        let dataset = group.builder.create_dataset(field.dataset.name).with_unallocated_storage(datatype, &shape);
        dataset.set_attr(checksum::ATTRIBUTE, AttrValue::U32(checksum));
        set_field_attributes(dataset, &field.dataset);
        self.datasets.push(DeferredDataset {
            path: format!("{}/{}", group.name, field.dataset.name),
            encode_shard: Box::new(move || encode_column(&field, rows.clone())),
        });
    }

    fn add_metadata(&mut self, time: f64) -> Result<()> {
        use AttrValue::{F64, F64Array, I32, U32Array, U64};

        // pynbody reads these attributes from /Parameters and yt from /Header. Without them both assume an expanding
        // universe.
        let no_cosmology =
            [("Time_GYR", F64(time / GYR)), ("Omega0", F64(0.0)), ("OmegaLambda", F64(0.0)), ("HubbleParam", F64(1.0))];
        let header = [
            ("NumPart_ThisFile", U32Array(self.counts.to_vec())),
            ("NumPart_Total", U32Array(self.counts.to_vec())),
            ("NumPart_Total_HighWord", U32Array(vec![0; GADGET_TYPE_COUNT])),
            ("MassTable", F64Array(vec![0.0; GADGET_TYPE_COUNT])),
            ("NumFilesPerSnapshot", I32(1)),
            ("Time", F64(time)),
            ("BoxSize", F64(0.0)),
            ("Redshift", F64(0.0)),
        ];
        let units = [
            ("UnitLength_in_cm", F64(Unit::LENGTH.in_cgs)),
            ("UnitMass_in_g", F64(Unit::MASS.in_cgs)),
            ("UnitVelocity_in_cm_per_s", F64(Unit::VELOCITY.in_cgs)),
            ("UnitTime_in_s", F64(Unit::TIME.in_cgs)),
        ];
        let trifid = [
            ("FormatVersion", U64(FORMAT_VERSION)),
            ("ProgramVersion", AttrValue::String(crate::version::PROGRAM.into())),
            ("ParameterFile", AttrValue::String(ParameterFile::from(self.parameters.clone()).to_compact_toml())),
        ];
        self.add_attributes("Header", header.into_iter().chain(no_cosmology.clone()));
        // pynbody takes `eps` from Gadget-4's classes of softening lengths.
        let get_length = |key| match self.parameters.automatic_scales().contains(&key) {
            true => anyhow::Ok(0.0),
            false => Ok(units::parse(&self.parameters.get(key)?, "kpc")?),
        };
        let (softening, dark_softening) = (get_length("gravity.softening")?, get_length("gravity.dark_softening")?);
        let classes = [softening, dark_softening].into_iter().enumerate().filter(|(_, length)| *length > 0.0);
        let classes = classes.flat_map(|(class, length)| {
            ["Comoving", "MaxPhys"].map(|name| (format!("Softening{name}Class{class}"), F64(length)))
        });
        let get_class = |number: usize| I32((number == Body::GADGET_TYPE && dark_softening > 0.0).into());
        let type_classes =
            (0..GADGET_TYPE_COUNT).map(|number| (format!("SofteningClassOfPartType{number}"), get_class(number)));
        let switches = no_cosmology.into_iter().chain([("ComovingIntegrationOn", I32(0))]);
        self.add_attributes(
            "Parameters",
            switches.map(|(name, value)| (name.into(), value)).chain(classes).chain(type_classes),
        );
        // Without this group, yt takes a file with metals for GIZMO's, whose temperatures have no unit.
        self.add_attributes("Config", [("TRIFID", I32(1))]);
        self.add_attributes("Units", units);
        self.add_attributes("Trifid", trifid);
        Ok(())
    }

    fn add_attributes(&mut self, group: &str, attributes: impl IntoIterator<Item = (impl AsRef<str>, AttrValue)>) {
        let mut group = self.file.create_group(group);
        attributes.into_iter().for_each(|(name, value)| group.set_attr(name.as_ref(), value));
        self.file.add_group(group.finish());
    }
}

/// Sets the description and the unit from `metadata`, in the forms that pynbody and yt parse.
fn set_field_attributes(dataset: &mut DatasetBuilder, metadata: &Dataset) {
    let (Dataset { name, unit, .. }, description) = (metadata, metadata.description());
    let unit_suffix = if unit.name.is_empty() { String::new() } else { format!(", in {}", unit.name) };
    dataset
        .set_attr("Description", AttrValue::String(format!("{description}{unit_suffix}")))
        .set_attr("VarDescription", AttrValue::AsciiString(format!("{name} {}", unit.gadget)))
        .set_attr("CGSConversionFactor", AttrValue::F64(unit.in_cgs))
        .set_attr("aexp-scale-exponent", AttrValue::F64(0.0))
        .set_attr("h-scale-exponent", AttrValue::F64(0.0));
}

/// Whether an optional `field` has to be stored for `rows`. Only a non-negative scalar can be omitted.
fn has_nonzero_value<P>(field: &Field<P>, mut rows: impl Iterator<Item = P>) -> bool {
    let Accessor::NonNegative(access) = field.accessor else { return true };
    rows.any(|mut row| *access(&mut row) != 0.0)
}

fn get_datatype_and_shape<P>(field: &Field<P>, row_count: u64) -> (Datatype, Vec<u64>) {
    match field.accessor {
        Accessor::Id(_) => (make_u64_type(), vec![row_count]),
        Accessor::Vector(_) => (make_f64_type(), vec![row_count, 3]),
        Accessor::Component(_) => (make_i32_type(), vec![row_count]),
        Accessor::Real(_) | Accessor::NonNegative(_) => (make_f64_type(), vec![row_count]),
    }
}

/// The values of `field` in `rows`, as little-endian bytes.
fn encode_column<P>(field: &Field<P>, rows: impl Iterator<Item = P>) -> Vec<u8> {
    match field.accessor {
        Accessor::Id(access) => Vec::from_iter(rows.map(|mut row| access(&mut row).to_le_bytes())).into_flattened(),
        Accessor::Real(access) | Accessor::NonNegative(access) => {
            Vec::from_iter(rows.map(|mut row| access(&mut row).to_le_bytes())).into_flattened()
        }
        Accessor::Vector(access) => {
            Vec::from_iter(rows.map(|mut row| access(&mut row).to_array().map(f64::to_le_bytes)))
                .into_flattened()
                .into_flattened()
        }
        Accessor::Component(access) => {
            Vec::from_iter(rows.map(|mut row| (*access(&mut row) as i32).to_le_bytes())).into_flattened()
        }
    }
}
