//! HDF5 in the dialects of Gadget, Arepo and SWIFT.

use hdf5_pure::AttrValue::{self, F64, F64Array, I32, I64Array};
use hdf5_pure::FileBuilder;

use super::*;

type Attribute = (&'static str, &'static str, AttrValue);

/// A file with eight types. `is_alternative` selects singular dataset names, compression and single precision.
fn build_file(rows: &[Row], is_alternative: bool, attributes: &[Attribute]) -> Vec<u8> {
    let mut file = FileBuilder::new();
    let counts = (0..8).map(|number| rows.iter().filter(|row| row.part_type == number).count() as i64);
    let counts = ("Header", "NumPart_ThisFile", I64Array(counts.collect()));
    let has_counts = attributes.iter().any(|(_, name, _)| *name == counts.1);
    for name in ["Header", "Units", "Parameters", "Cosmology"] {
        let mut group = file.create_group(name);
        for (_, key, value) in attributes.iter().chain((!has_counts).then_some(&counts)).filter(|entry| entry.0 == name)
        {
            group.set_attr(key, value.clone());
        }
        file.add_group(group.finish());
    }
    for rows in rows.chunk_by(|a, b| a.part_type == b.part_type) {
        let mut group = file.create_group(&format!("PartType{}", rows[0].part_type));
        let mut add_dataset = |names: [&str; 2], values: fn(&Row) -> Vec<f64>| {
            let shape = [rows.len() as u64, 3];
            let shape = &shape[..if values(&rows[0]).len() == 3 { 2 } else { 1 }];
            let (dataset, values) =
                (group.create_dataset(names[usize::from(is_alternative)]), rows.iter().flat_map(values));
            if is_alternative {
                dataset
                    .with_f32_data(&Vec::from_iter(values.map(|value| value as f32)))
                    .with_chunks(shape)
                    .with_deflate(1_u8.try_into().unwrap())
            } else {
                dataset.with_f64_data(&Vec::from_iter(values))
            }
            .with_shape(shape);
        };
        add_dataset(["Coordinates", "Coordinates"], |row| row.position.to_array().into());
        add_dataset(["Velocities", "Velocity"], |row| row.velocity.to_array().into());
        add_dataset(["Masses", "Mass"], |row| vec![row.mass]);
        add_dataset(["InternalEnergies", "InternalEnergy"], |row| vec![row.thermal_state]);
        group.create_dataset("ParticleIDs").with_u64_data(&Vec::from_iter(rows.iter().filter_map(|row| row.id)));
        file.add_group(group.finish());
    }
    file.finish().unwrap()
}

const STAR: [Row; 1] = [Row {
    part_type: 4,
    id: Some(1),
    mass: 1.0,
    position: Vec3::ZERO,
    velocity: Vec3::ZERO,
    thermal_state: 0.0,
    age: 0.0,
    metallicity: 0.0,
}];

proptest! {
    #![proptest_config(make_seeded_config(500))]

    #[test]
    fn every_dialect_gives_its_particles(rows in any_rows(&[0, 1, 4, 5, 7]), is_alternative: bool) {
        let file = read(&build_file(&rows, is_alternative, &[])).unwrap();
        prop_assert_eq!((file.format, file.units, file.rows), (Format::Hdf5, None, rows));
    }

    #[test]
    fn corruption_gives_an_error_or_valid_rows(
        rows in any_rows(&[0, 4]), is_alternative: bool, corruption in any_corruption()
    ) {
        assert_error_or_valid_rows(build_file(&rows, is_alternative, &[]), corruption);
    }
}

#[test]
fn units_of_each_code_are_read() {
    let swift = [
        ("Units", "Unit length in cgs (U_L)", F64Array(vec![3.085678e24])),
        ("Units", "Unit mass in cgs (U_M)", F64Array(vec![1.98841e33])),
        ("Units", "Unit time in cgs (U_t)", F64Array(vec![3.085678e18])),
    ];
    let make_gadget_units = |group| {
        let values =
            [("UnitLength_in_cm", 3.085678e24), ("UnitMass_in_g", 1.98841e33), ("UnitVelocity_in_cm_per_s", 1e6)];
        values.map(|(name, value)| (group, name, F64(value)))
    };
    for attributes in [swift, make_gadget_units("Header"), make_gadget_units("Parameters")] {
        let FileUnits { length, mass, velocity } = read(&build_file(&STAR, false, &attributes)).unwrap().units.unwrap();
        // A megaparsec, a solar mass and 10 km/s, to the digits given above.
        assert!([length / 1e3, mass / 1e-10, velocity / 10.0].iter().all(|ratio| (ratio - 1.0).abs() < 1e-6));
    }
}

#[test]
fn cosmological_headers_of_each_code_are_detected() {
    let is_cosmological =
        |attributes: &[_]| read(&build_file(&STAR, false, attributes)).unwrap().find_cosmological_evidence().is_some();
    assert!(is_cosmological(&[("Parameters", "ComovingIntegrationOn", I32(1))]));
    assert!(is_cosmological(&[("Cosmology", "Cosmological run", I64Array(vec![1]))]));
    assert!(is_cosmological(&[("Header", "Time", F64(0.25)), ("Header", "Redshift", F64(3.0))]));
    assert!(!is_cosmological(&[("Header", "Time", F64(0.25)), ("Header", "Omega0", F64(0.3))]));
}

#[test]
fn corrupt_counts_and_truncated_files_are_rejected() {
    let get_error_for_counts = |counts: [i64; 5]| {
        get_error_message(&build_file(&STAR, false, &[("Header", "NumPart_ThisFile", I64Array(counts.into()))]))
    };
    assert!(get_error_for_counts([0, 0, 0, 0, 1 << 40]).starts_with("1099511627776 particles are too many"));
    assert_eq!(
        get_error_for_counts([0, 0, 0, 0, 2]),
        "/PartType4: the header claims 2 particles, but Coordinates has the shape [1, 3]"
    );
    assert!(get_error_for_counts([0, 1, 0, 0, 1]).ends_with("/PartType1 is missing"));
    assert!(get_error_message(&FileBuilder::new().finish().unwrap()).contains("not in Gadget's layout"));
    let bytes = build_file(&STAR, false, &[]);
    (8..bytes.len()).for_each(|length| assert!(get_error_message(&bytes[..length]).contains("cut short"), "{length}"));
}

#[test]
fn particles_that_the_header_does_not_count_are_read_with_a_warning() {
    let rows = [STAR[0], Row { part_type: 7, ..STAR[0] }];
    let file = read(&build_file(&rows, false, &[("Header", "NumPart_ThisFile", I64Array(vec![0; 6]))])).unwrap();
    assert_eq!(file.rows, rows);
    assert!(
        matches!(&file.log_messages[..], [first, _] if first.contains("no particles in /PartType4, which holds 1"))
    );
}

/// Reads a file of one star at time 3 with h = 0.5, with extra `datasets` and an attribute for their `power` of h.
fn read_star(
    unit_names: [&str; 3],
    unit: f64,
    datasets: &[(&str, &[f64])],
    power: Option<(&str, f64)>,
) -> ExternalFile {
    let mut file = FileBuilder::new();
    let (mut header, mut stars) = (file.create_group("Header"), file.create_group("PartType4"));
    header.set_attr("NumPart_ThisFile", I64Array(vec![0, 0, 0, 0, 1, 0]));
    header.set_attr("MassTable", F64Array(vec![1.0; 6]));
    let numbers = unit_names.into_iter().zip([3.085678e21 * unit, 1.98841e43 * unit, 1e5]);
    numbers.chain([("HubbleParam", 0.5), ("Time", 3.0)]).for_each(|(name, value)| header.set_attr(name, F64(value)));
    for (name, values) in [("Coordinates", &[1.0; 3][..])].iter().chain(datasets) {
        let dataset = stars.create_dataset(name).with_f64_data(values).with_shape(&[1, values.len() as u64]);
        power.into_iter().for_each(|(name, power)| _ = dataset.set_attr(name, F64(power)));
    }
    [header, stars].into_iter().for_each(|group| file.add_group(group.finish()));
    read(&file.finish().unwrap()).unwrap()
}

const AREPO: [&str; 3] = ["UnitLength_in_cm", "UnitMass_in_g", "UnitVelocity_in_cm_per_s"];

#[test]
fn a_power_of_h_counts_once_wherever_it_is_stated() {
    let gizmo = ["UnitLength_In_CGS", "UnitMass_In_CGS", "UnitVelocity_In_CGS"];
    for (names, unit, power, expected, is_stated) in [
        (gizmo, 2.0, None, 2.0, true),
        (AREPO, 1.0, Some(("h_scaling", -1.0)), 2.0, true),
        (AREPO, 1.0, Some(("h-scale-exponent", -1.0)), 2.0, true),
        (AREPO, 1.0, Some(("h-scale exponent", 0.0)), 1.0, true),
        (AREPO, 1.0, None, 1.0, false),
    ] {
        let file = read_star(names, unit, &[], power);
        let FileUnits { length, mass, velocity } = file.units.unwrap();
        // The units above have seven digits.
        assert!(
            [length / expected, mass / expected, velocity].iter().all(|ratio| (ratio - 1.0).abs() < 1e-6),
            "{power:?}"
        );
        assert_eq!(file.units_include_h, is_stated);
    }
}

#[test]
fn ages_and_metals_of_each_code_are_read() {
    for (birth, time, age) in [
        ("StellarFormationTime", 2.0, 1.0),
        ("StellarFormationTime", -1.0, 4.0),
        ("StellarFormationTime", 0.0, 0.0),
        ("GFM_StellarFormationTime", -2.0, 0.0),
        ("BirthTimes", 0.5, 2.5),
        ("BirthTimes", -1.0, 0.0),
    ] {
        assert_eq!(read_star(AREPO, 1.0, &[(birth, &[time])], None).rows[0].age, age, "{birth} {time}");
    }
    for metals in [
        ("Metallicity", &[0.01, 0.25, 0.002][..]),
        ("GFM_Metallicity", &[0.01]),
        ("MetalMassFractions", &[0.001, 0.01]),
    ] {
        assert_eq!(read_star(AREPO, 1.0, &[metals], None).rows[0].metallicity, 0.01);
    }
}

#[test]
fn scale_factors_are_not_taken_for_times_of_birth() {
    let validate_age = |cosmology| {
        let file =
            ExternalFile { rows: vec![Row { age: 0.8, ..STAR[0] }], time: 1.0, cosmology, ..ExternalFile::default() };
        file.validate().unwrap().rows[0].age
    };
    let present_day = Cosmology { scale_factor: 1.0, omega_matter: 0.3, ..Cosmology::default() };
    let isolated =
        [Cosmology { is_comoving: Some(false), ..present_day }, Cosmology { omega_matter: 0.0, ..present_day }];
    assert_eq!((validate_age(present_day), isolated.map(validate_age)), (0.0, [0.8; 2]));
}

#[test]
fn possibly_unwritten_zeros_give_a_warning() {
    let log_messages = read(&build_file(&[STAR[0], Row { mass: 0.0, ..STAR[0] }], false, &[])).unwrap().log_messages;
    assert!(
        log_messages[0].contains("1 particles of /PartType4 have no mass") && log_messages[1].contains("2 particles"),
        "{log_messages:?}"
    );
}

#[test]
fn swift_sentinel_for_initial_stars_is_not_a_birth_time() {
    let swift = ["Unit length in cgs (U_L)", "Unit mass in cgs (U_M)", "Unit time in cgs (U_t)"];
    let no_units = ["a", "b", "c"];
    let read_age = |names, birth| read_star(names, 1.0, &[("StellarFormationTime", &[birth])], None).rows[0].age;
    assert_eq!([read_age(swift, -1.0), read_age(no_units, -1.0), read_age(swift, -2.0)], [0.0, 0.0, 5.0]);
}

#[test]
fn types_2_and_3_have_the_meaning_of_the_code_that_wrote_them() {
    let rows = [1, 2, 3, 4].map(|part_type| Row { part_type, ..STAR[0] });
    for (attribute, expected) in [
        (("Units", "Unit length in cgs (U_L)", F64Array(vec![1.0])), [1, 1, 5, 4]),
        (("Header", "Code", AttrValue::AsciiString("SWIFT".into())), [1, 1, 5, 4]),
        (("Header", "UnitLength_in_cm", F64(1.0)), [1, 2, 3, 4]),
    ] {
        let file = read(&build_file(&rows, false, &[attribute])).unwrap();
        assert_eq!(file.rows, rows);
        assert_eq!(rows.map(|row| file.map_type(row.part_type)), expected);
    }
}

#[test]
fn arepo_wind_is_gas_and_gizmo_grains_are_not_stars() {
    let mut file = FileBuilder::new();
    let mut header = file.create_group("Header");
    header.set_attr("NumPart_ThisFile", I64Array(vec![2, 0, 0, 2, 2, 0]));
    header.set_attr("MassTable", F64Array(vec![1.0; 6]));
    header.set_attr("Time", F64(3.0));
    file.add_group(header.finish());
    for (number, name, values) in
        [(0, "InternalEnergy", [1.0; 2]), (3, "GrainSize", [1.0; 2]), (4, "GFM_StellarFormationTime", [2.0, -0.5])]
    {
        let mut group = file.create_group(&format!("PartType{number}"));
        group.create_dataset("Coordinates").with_f64_data(&[1.0; 6]).with_shape(&[2, 3]);
        group.create_dataset(name).with_f64_data(&values);
        file.add_group(group.finish());
    }
    let file = read(&file.finish().unwrap()).unwrap();
    assert_eq!(Vec::from_iter(file.rows.iter().map(|row| file.map_type(row.part_type))), [0, 0, 1, 1, 4, 0]);
}

#[test]
fn other_layouts_are_named() {
    for (groups, expected) in [
        (["AMUSE_INF", "data"], "the file is AMUSE's HDF5; load it with"),
        (["particles", "0000000001"], "the file is AMUSE's HDF5; load it with"),
        (["Step#0", "data"], "among [Step#0]; save its particles as a text table"),
    ] {
        let mut file = FileBuilder::new();
        let mut outer = file.create_group(groups[0]);
        let inner = outer.create_group(groups[1]).finish();
        outer.add_group(inner);
        file.add_group(outer.finish());
        let message = get_error_message(&file.finish().unwrap());
        assert!(message.contains(expected), "{message}");
    }
}
