//! Writes HDF5 initial conditions for Gadget-4, Arepo, GIZMO and SWIFT.
//!
//! Only types 0, 1 and 4 occur, since the codes agree on no others. The clock starts at 0.

use anyhow::{Context, Result, ensure};
use hdf5_pure::AttrValue::{self, F64, F64Array, I32, I32Array, U32Array};
use hdf5_pure::{DatasetBuilder, FileBuilder, GroupBuilder, LibVer};
use trifid_core::particles::{Body, Kind};
use trifid_core::{Particles, Vec3};

use super::part_type;
use crate::snapshot::fields::{LENGTH, MASS, TIME, VELOCITY};

/// Gadget-4 and Arepo reject header arrays whose length is not their `NTYPES`, which is 6 by default.
const TYPE_COUNT: usize = 6;

/// The support radius of SWIFT's default kernel, the cubic spline, over its smoothing length: sqrt(10/3).
const SWIFT_KERNEL_GAMMA: f64 = 1.825_742;

/// The conventions of a file. No file can follow both: Arepo and Gadget-4 require scalar attributes where swiftsimio
/// requires arrays.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Dialect {
    /// Gadget-4, Arepo and GIZMO. Positions are written unchanged.
    Gadget,
    /// SWIFT, whose particles lie in a cube from 0 to `box_size`. The origin moves to the centre of that cube.
    Swift {
        /// The side of the cube.
        box_size: f64,
    },
}

/// The exponents of length, mass and time in a dataset's unit.
type Dimensions = [f64; 3];

/// The bytes of the file for `particles` at `time`. Only gas, dark matter and stars are allowed.
pub fn write(particles: &Particles, time: f64, dialect: Dialect) -> Result<Vec<u8>> {
    for &kind in Kind::ALL.iter().filter(|kind| !matches!(kind, Kind::Gas | Kind::DarkMatter | Kind::Stars)) {
        ensure!(particles.bodies(kind).is_empty(), "other codes have no type for {} particles", kind.name());
    }
    let mut writer =
        Writer { file: FileBuilder::new(), dialect, counts: vec![0; TYPE_COUNT], has_metals: particles.have_metals() };
    // Clusters still link these codes against HDF5 1.8.
    writer.file.with_libver_bounds(LibVer::Earliest, LibVer::V18);

    let (gas, stars) = (particles.gas.iter(), particles.stars.iter());
    let kernel_gamma = if dialect == Dialect::Gadget { 1.0 } else { SWIFT_KERNEL_GAMMA };
    let gas_columns = [
        ("InternalEnergy", [2.0, 0.0, -2.0], gas.clone().map(|gas| gas.internal_energy).collect()),
        ("Density", [-3.0, 1.0, 0.0], gas.clone().map(|gas| gas.density).collect()),
        ("SmoothingLength", [1.0, 0.0, 0.0], gas.clone().map(|gas| gas.support_radius / kernel_gamma).collect()),
    ];
    let birth_times = stars.clone().map(|star| star.formation_time - time).collect();
    writer.add_particles(part_type::GAS, gas.map(|gas| gas.body), gas_columns)?;
    writer.add_particles(part_type::HALO, particles.dark_matter.iter(), [])?;
    let star_columns = [("StellarFormationTime", [0.0, 0.0, 1.0], birth_times)];
    writer.add_particles(part_type::STARS, stars.map(|star| star.body), star_columns)?;
    writer.add_metadata();
    Ok(writer.file.finish()?)
}

struct Writer {
    file: FileBuilder,
    dialect: Dialect,
    counts: Vec<u32>,
    has_metals: bool,
}

impl Writer {
    /// `columns` are the datasets that only this type has.
    fn add_particles(
        &mut self,
        part_type: u8,
        bodies: impl ExactSizeIterator<Item = Body> + Clone,
        columns: impl IntoIterator<Item = (&'static str, Dimensions, Vec<f64>)>,
    ) -> Result<()> {
        let count = u32::try_from(bodies.len()).with_context(|| format!("too many particles of type {part_type}"))?;
        self.counts[usize::from(part_type)] = count;
        if count == 0 {
            return Ok(());
        }
        let mut group = self.file.create_group(&format!("PartType{part_type}"));
        let offset = match self.dialect {
            Dialect::Gadget => Vec3::ZERO,
            Dialect::Swift { box_size } => [0.5 * box_size; 3].into(),
        };
        let positions = Vec::from_iter(bodies.clone().flat_map(|body| (body.position + offset).to_array()));
        let velocities = Vec::from_iter(bodies.clone().flat_map(|body| body.velocity.to_array()));
        for (name, dimensions, values) in
            [("Coordinates", [1.0, 0.0, 0.0], positions), ("Velocities", [1.0, 0.0, -1.0], velocities)]
        {
            self.create_dataset(&mut group, name, dimensions).with_f64_data(&values).with_shape(&[count.into(), 3]);
        }
        let masses = ("Masses", [0.0, 1.0, 0.0], bodies.clone().map(|body| body.mass).collect());
        let metals = (self.has_metals && part_type != part_type::HALO)
            .then(|| ("Metallicity", [0.0; 3], bodies.clone().map(|body| body.metals.total).collect()));
        for (name, dimensions, values) in columns.into_iter().chain([masses]).chain(metals) {
            self.create_dataset(&mut group, name, dimensions).with_f64_data(&values);
        }
        let ids = Vec::from_iter(bodies.map(|body| body.id));
        self.create_dataset(&mut group, "ParticleIDs", [0.0; 3]).with_u64_data(&ids);
        self.file.add_group(group.finish());
        Ok(())
    }

    fn create_dataset<'a>(
        &self,
        group: &'a mut GroupBuilder,
        name: &str,
        [length, mass, time]: Dimensions,
    ) -> &'a mut DatasetBuilder {
        let dataset = group.create_dataset(name);
        if self.dialect != Dialect::Gadget {
            // swiftsimio derives each dataset's unit from these attributes.
            for (unit, exponent) in [("L", length), ("M", mass), ("t", time), ("I", 0.0), ("T", 0.0)] {
                dataset.set_attr(&format!("U_{unit} exponent"), F64Array(vec![exponent]));
            }
        }
        dataset
    }

    fn add_metadata(&mut self) {
        let counts = [
            ("NumPart_ThisFile", U32Array(self.counts.clone())),
            ("NumPart_Total", U32Array(self.counts.clone())),
            ("NumPart_Total_HighWord", U32Array(vec![0; TYPE_COUNT])),
            ("MassTable", F64Array(vec![0.0; TYPE_COUNT])),
        ];
        let header = match self.dialect {
            Dialect::Gadget => self.make_gadget_header(),
            Dialect::Swift { box_size } => {
                let units = [
                    ("Unit length in cgs (U_L)", LENGTH.in_cgs),
                    ("Unit mass in cgs (U_M)", MASS.in_cgs),
                    ("Unit time in cgs (U_t)", TIME.in_cgs),
                    ("Unit current in cgs (U_I)", 1.0),
                    ("Unit temperature in cgs (U_T)", 1.0),
                ];
                self.add_attributes("Units", units.map(|(name, size)| (name, F64Array(vec![size]))));
                vec![
                    ("BoxSize", F64Array(vec![box_size; 3])),
                    ("Time", F64Array(vec![0.0])),
                    ("Redshift", F64Array(vec![0.0])),
                    ("Dimension", I32Array(vec![3])),
                    ("NumFilesPerSnapshot", I32Array(vec![1])),
                    ("Flag_Entropy_ICs", I32Array(vec![0; TYPE_COUNT])),
                ]
            }
        };
        self.add_attributes("Header", counts.into_iter().chain(header));
    }

    fn make_gadget_header(&self) -> Vec<(&'static str, AttrValue)> {
        let zeros = ["Time", "Redshift", "BoxSize", "Omega0", "OmegaLambda"].map(|name| (name, F64(0.0)));
        let mut header = vec![
            ("HubbleParam", F64(1.0)),
            ("NumFilesPerSnapshot", I32(1)),
            ("Flag_Sfr", I32(0)),
            ("Flag_Cooling", I32(0)),
            ("Flag_Feedback", I32(0)),
            ("Flag_StellarAge", I32(1)),
            ("Flag_Metals", I32(self.has_metals.into())),
            // Arepo's default build rejects 1, whatever the datasets' precision. HDF5 converts the values on reading.
            ("Flag_DoublePrecision", I32(0)),
        ];
        // Arepo's and GIZMO's spellings. GIZMO warns if its parameter file has other units.
        for (names, unit) in [
            (["UnitLength_in_cm", "UnitLength_In_CGS"], LENGTH),
            (["UnitMass_in_g", "UnitMass_In_CGS"], MASS),
            (["UnitVelocity_in_cm_per_s", "UnitVelocity_In_CGS"], VELOCITY),
        ] {
            header.extend(names.map(|name| (name, F64(unit.in_cgs))));
        }
        header.extend(zeros);
        header
    }

    fn add_attributes(&mut self, name: &str, attributes: impl IntoIterator<Item = (&'static str, AttrValue)>) {
        let mut group = self.file.create_group(name);
        for (key, value) in attributes {
            group.set_attr(key, value);
        }
        self.file.add_group(group.finish());
    }
}
