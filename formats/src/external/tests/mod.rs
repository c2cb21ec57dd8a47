//! Tests each reader on files that are built byte by byte from the format specifications.

mod binary;
mod hdf5;
mod nemo;

use proptest::prelude::*;

use super::*;
use crate::make_seeded_config;
use crate::particle_file::{self, ParticleFile};

fn read(bytes: &[u8]) -> Result<ExternalFile> {
    let file = tempfile::NamedTempFile::new()?;
    std::fs::write(&file, bytes)?;
    let check_size = |count, _| if count <= 1_000_000 { Ok(()) } else { bail!("{count} particles are too many") };
    match particle_file::read(file.path(), None, check_size)? {
        ParticleFile::External(file) => Ok(*file),
        ParticleFile::Snapshot(_) => anyhow::bail!("the file is a snapshot"),
    }
}

fn get_error_message(bytes: &[u8]) -> String {
    format!("{:#}", read(bytes).unwrap_err())
}

/// Particles of `types`, sorted by type, whose values are exact in single precision.
fn any_rows(types: &'static [u8]) -> impl Strategy<Value = Vec<Row>> {
    let row = (prop::sample::select(types), any::<u32>(), 1e-3_f32..1e3, any::<[i16; 6]>(), 0_f32..1e6);
    let row = row.prop_map(|(part_type, id, mass, motion, heat)| {
        let [x, y, z, vx, vy, vz] = motion.map(|value| f64::from(value) / 64.0);
        let heat = if part_type == part_type::GAS { heat.into() } else { 0.0 };
        let (position, velocity) = (Vec3::new(x, y, z), Vec3::new(vx, vy, vz));
        Row {
            part_type,
            id: Some(id.into()),
            mass: mass.into(),
            position,
            velocity,
            thermal_state: heat,
            ..Row::default()
        }
    });
    prop::collection::vec(row, 1..12).prop_map(|mut rows| {
        rows.sort_by_key(|row| row.part_type);
        rows
    })
}

const ALL_TYPES: &[u8] = &[0, 1, 2, 3, 4, 5];

type Corruption = Vec<(prop::sample::Index, u8)>;

fn any_corruption() -> impl Strategy<Value = Corruption> {
    prop::collection::vec(any::<(prop::sample::Index, u8)>(), 1..4)
}

/// Asserts that `bytes` with `corruption` applied give an error or valid particles.
fn assert_error_or_valid_rows(mut bytes: Vec<u8>, corruption: Corruption) {
    corruption.into_iter().for_each(|(index, byte)| *index.get_mut(&mut bytes) = byte);
    for row in read(&bytes).iter().flat_map(|file| &file.rows) {
        assert!(row.mass >= 0.0 && row.thermal_state >= 0.0 && row.position.is_finite() && row.velocity.is_finite());
    }
}

proptest! {
    #![proptest_config(make_seeded_config(200))]

    #[test]
    fn written_files_round_trip(mut rows in any_rows(ALL_TYPES), large_id in any::<Option<u64>>()) {
        rows[0].id = large_id.or(rows[0].id);
        let file = read(&gadget::write(&rows, 0.25).unwrap()).unwrap();
        prop_assert_eq!((&file.rows, file.time), (&rows, 0.25));
        rows.reverse();
        rows[0].mass /= 3e200;
        prop_assert_eq!(read(table::write(&rows).as_bytes()).unwrap().rows, rows);
    }
}

#[test]
fn the_error_names_the_probable_format() {
    let record = [&4_u32.to_le_bytes()[..], &[7, 0, 0, 0], &4_u32.to_le_bytes()].concat();
    let tipsy = [0_u32, 0, 5, 3, 1, 1, 1].map(u32::to_be_bytes).concat();
    for (bytes, expected) in [
        (&b"\x1f\x8b\x08\0"[..], "the file is compressed with gzip; unpack it first"),
        (b"\x93NUMPY\x01\0", "the file is a NumPy array"),
        (&record, "the file seems to be Fortran records"),
        (&tipsy, "the file seems to be tipsy, but its header counts 5 particles in all, and 1 gas"),
        (&[9, 9, 9, 9, 0, 0], "the file is not HDF5, Gadget binary, tipsy or a text table, nor a NEMO snapshot"),
    ] {
        assert!(get_error_message(bytes).starts_with(expected), "{}", get_error_message(bytes));
    }
}

#[test]
fn only_an_expanding_box_counts_as_cosmological() {
    let corners = (0..8).map(|corner| Vec3::from([1, 2, 4].map(|bit| if corner & bit == 0 { 0.05 } else { 0.95 })));
    let is_cosmological = |format, cosmology: Cosmology, scale: f64, shift: f64| {
        let rows = corners.clone().map(|corner| Row { position: corner * scale + [shift; 3].into(), ..Row::default() });
        let file =
            ExternalFile { format, cosmology, time: cosmology.scale_factor, rows: rows.collect(), ..<_>::default() };
        file.find_cosmological_evidence().is_some()
    };
    let dice = Cosmology { omega_matter: 0.3, hubble_parameter: 0.71, box_size: 100.0, ..Cosmology::default() };
    let present_day = Cosmology { scale_factor: 1.0, ..dice };
    let cases = [
        (dice, 100.0, false),
        (Cosmology { redshift: 2.0, ..dice }, 100.0, false),
        (Cosmology { redshift: 49.0, scale_factor: 0.02, ..dice }, 1.0, true),
        (present_day, 100.0, true),
        (present_day, 10.0, false),
        (Cosmology { is_comoving: Some(false), ..present_day }, 100.0, false),
        (Cosmology { is_comoving: Some(true), ..dice }, 1.0, true),
    ];
    for (cosmology, extent, expected) in cases {
        assert_eq!(is_cosmological(Format::Gadget, cosmology, extent, 0.0), expected, "{cosmology:?} {extent}");
    }
    assert!(is_cosmological(Format::Tipsy, present_day, 1.0, -0.5));
    assert!(!is_cosmological(Format::Tipsy, present_day, 2.0, -1.0));
}
