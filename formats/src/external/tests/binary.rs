//! Gadget binaries and tipsy files, in every variant.

use super::*;

#[derive(Clone, Copy, Debug)]
struct Variant {
    is_big_endian: bool,
    has_double_positions: bool,
    has_double_other_fields: bool,
    /// Gadget's format 2, or tipsy's padded header.
    has_labels_or_padding: bool,
}

const PLAIN: Variant = Variant {
    is_big_endian: false,
    has_double_positions: false,
    has_double_other_fields: false,
    has_labels_or_padding: false,
};

fn any_variant() -> impl Strategy<Value = Variant> {
    any::<[bool; 4]>().prop_map(|[is_big_endian, has_double_positions, is_double, has_labels_or_padding]| Variant {
        is_big_endian,
        has_double_positions,
        has_double_other_fields: is_double,
        has_labels_or_padding,
    })
}

impl Variant {
    fn encode_uints(self, values: impl IntoIterator<Item = u64>, is_64_bit: bool) -> Vec<u8> {
        let encode = |value: u64| {
            let mut bytes = value.to_le_bytes()[..if is_64_bit { 8 } else { 4 }].to_vec();
            if self.is_big_endian {
                bytes.reverse();
            }
            bytes
        };
        values.into_iter().flat_map(encode).collect()
    }

    fn encode_floats(self, values: impl IntoIterator<Item = f64>, is_64_bit: bool) -> Vec<u8> {
        let to_bits = |value: f64| if is_64_bit { value.to_bits() } else { (value as f32).to_bits().into() };
        self.encode_uints(values.into_iter().map(to_bits), is_64_bit)
    }

    fn encode_block(self, name: &str, content: Vec<u8>) -> Vec<u8> {
        let encode_record = |content: &[u8]| {
            let length = self.encode_uints([content.len() as u64], false);
            [&length, content, &length].concat()
        };
        let label = [name.as_bytes(), &self.encode_uints([content.len() as u64 + 8], false)].concat();
        [if self.has_labels_or_padding { encode_record(&label) } else { Vec::new() }, encode_record(&content)].concat()
    }

    /// The halo's mass is in the header, and an unknown block is among the others.
    fn encode_gadget(self, rows: &[Row]) -> Vec<u8> {
        let filter_by_type = |number| rows.iter().filter(move |row| row.part_type == number);
        let halo_mass = filter_by_type(1).next().map_or(0.0, |row| row.mass);
        let counts = self.encode_uints((0..6).map(|number| filter_by_type(number).count() as u64), false);
        let mut header = [counts, self.encode_floats([0.0, halo_mass, 0.0, 0.0, 0.0, 0.0, 1.5], true)].concat();
        header.resize(256, 0);
        let is_64_bit = self.has_double_other_fields;
        let mut blocks = vec![
            ("HEAD", header),
            (
                "POS ",
                self.encode_floats(rows.iter().flat_map(|row| row.position.to_array()), self.has_double_positions),
            ),
            ("VEL ", self.encode_floats(rows.iter().flat_map(|row| row.velocity.to_array()), is_64_bit)),
            ("ID  ", self.encode_uints(rows.iter().filter_map(|row| row.id), is_64_bit)),
            ("MASS", self.encode_floats(rows.iter().filter(|row| row.part_type != 1).map(|row| row.mass), is_64_bit)),
            ("U   ", self.encode_floats(filter_by_type(0).map(|row| row.thermal_state), is_64_bit)),
        ];
        blocks.insert(if self.has_labels_or_padding { 2 } else { 6 }, ("ODD ", vec![7; 5]));
        blocks
            .into_iter()
            .filter(|block| !block.1.is_empty())
            .flat_map(|(name, bytes)| self.encode_block(name, bytes))
            .collect()
    }

    fn encode_tipsy(self, rows: &[Row]) -> Vec<u8> {
        let [gas, dark, stars] =
            [0, 1, 4].map(|number| rows.iter().filter(|row| row.part_type == number).count() as u64);
        let mut bytes = self.encode_floats([1.5], true);
        bytes.extend(self.encode_uints(
            [gas + dark + stars, 3, gas, dark, stars].into_iter().chain(self.has_labels_or_padding.then_some(1)),
            false,
        ));
        for row in rows {
            let extra_fields = match row.part_type {
                0 => vec![9.0, row.thermal_state, 9.0, row.metallicity, 9.0],
                1 => vec![9.0; 2],
                _ => vec![row.metallicity, if row.age == 0.0 { 0.0 } else { 1.5 - row.age }, 9.0, 9.0],
            };
            bytes.extend(self.encode_floats([row.mass], false));
            bytes.extend(self.encode_floats(row.position.to_array(), self.has_double_positions));
            bytes.extend(self.encode_floats(row.velocity.to_array(), self.has_double_other_fields));
            bytes.extend(self.encode_floats(extra_fields, false));
        }
        bytes
    }
}

proptest! {
    #![proptest_config(make_seeded_config(1000))]

    #[test]
    fn every_gadget_variant_gives_its_particles(mut rows in any_rows(ALL_TYPES), variant in any_variant()) {
        rows.iter_mut().filter(|row| row.part_type == 1).for_each(|row| row.mass = 0.1);
        let file = read(&variant.encode_gadget(&rows)).unwrap();
        prop_assert_eq!((file.format, file.time, file.rows, file.unread.len()), (Format::Gadget, 1.5, rows, 1));
    }

    #[test]
    fn every_tipsy_variant_gives_its_particles(mut rows in any_rows(&[0, 1, 4]), variant in any_variant()) {
        rows.iter_mut().for_each(|row| row.id = None);
        match read(&variant.encode_tipsy(&rows)) {
            Ok(file) => prop_assert_eq!((file.format, file.time, file.rows), (Format::Tipsy, 1.5, rows)),
            // A few round numbers may make sense in both mixed precisions.
            Err(error) => prop_assert!(rows.len() < 5 && error.to_string().contains("do not tell which"), "{}", error),
        }
    }

    #[test]
    fn corruption_gives_an_error_or_valid_rows(
        rows in any_rows(&[0, 1, 4]), variant in any_variant(), corruption in any_corruption()
    ) {
        assert_error_or_valid_rows(variant.encode_gadget(&rows), corruption.clone());
        assert_error_or_valid_rows(variant.encode_tipsy(&rows), corruption);
    }
}

fn make_stars() -> Vec<Row> {
    vec![Row { part_type: 4, id: Some(1), mass: 2.0, ..Row::default() }; 3]
}

#[test]
fn a_truncated_file_is_rejected() {
    let (gadget, tipsy) = (
        gadget::write(&make_stars(), 0.0).unwrap(),
        Variant { has_labels_or_padding: true, ..PLAIN }.encode_tipsy(&make_stars()),
    );
    for (bytes, header) in [(gadget, 4), (tipsy, 28)] {
        for length in header..bytes.len() {
            let message = read(&bytes[..length]).map_err(|error| error.to_string());
            assert!(
                message.as_ref().is_err_and(|text| text.starts_with("the file is cut short")),
                "{length}: {message:?}"
            );
        }
    }
}

/// The error for `bytes` after `count` is written at each of `offsets`.
fn get_error_with_count(mut bytes: Vec<u8>, offsets: &[usize], count: u32) -> String {
    offsets.iter().for_each(|offset| bytes[*offset..][..4].copy_from_slice(&count.to_le_bytes()));
    get_error_message(&bytes)
}

#[test]
fn a_corrupt_count_is_rejected_before_rows_are_allocated() {
    assert!(
        get_error_with_count(PLAIN.encode_gadget(&make_stars()), &[20], u32::MAX)
            .contains("claims 4294967295 particles")
    );
    assert!(get_error_with_count(PLAIN.encode_gadget(&make_stars()), &[20], 0).contains("counts no particles"));
    assert!(
        get_error_with_count(PLAIN.encode_gadget(&make_stars()), &[20], 2)
            .contains("claims 2 particles for the POS block")
    );
    assert!(
        get_error_with_count(PLAIN.encode_gadget(&make_stars()), &[20], 4)
            .contains("claims 4 particles for the POS block")
    );
    assert!(
        get_error_with_count(PLAIN.encode_tipsy(&make_stars()), &[8, 24], u32::MAX)
            .contains("claims 4294967295 particles")
    );
}

#[test]
fn invalid_values_are_rejected_with_their_particle_number() {
    let mut rows = make_stars();
    rows[1].velocity.y = f64::NAN;
    assert_eq!(
        get_error_message(&PLAIN.encode_gadget(&rows)),
        "particle 2 (of type 4) has the velocity [0.0, NaN, 0.0]"
    );
    rows[0].mass = -1.0;
    assert_eq!(get_error_message(&PLAIN.encode_tipsy(&rows)), "particle 1 (of type 4) has the mass -1");
}

/// Particles whose values use all the digits of their precision.
fn make_scattered_rows(part_type: u8, count: u64, is_double: bool) -> Vec<Row> {
    let make_value = |index: u64| {
        if is_double { 10.0 * (index as f64).sin() } else { f64::from(10.0 * (index as f32).sin()) }
    };
    let make_vector = |first: u64| Vec3::from([1, 2, 3].map(|axis| make_value(first + axis)));
    let make_row = |id| Row {
        part_type,
        id: Some(id),
        mass: 0.5,
        position: make_vector(6 * id),
        velocity: make_vector(6 * id + 3),
        ..Row::default()
    };
    (0..count).map(make_row).collect()
}

#[test]
fn the_values_distinguish_double_positions_from_double_velocities() {
    for (is_big_endian, has_double_positions) in [(false, false), (false, true), (true, false), (true, true)] {
        let variant = Variant {
            is_big_endian,
            has_double_positions,
            has_double_other_fields: !has_double_positions,
            has_labels_or_padding: true,
        };
        for (is_double, is_at_rest) in [(false, false), (true, false), (true, true)] {
            let mut rows = make_scattered_rows(1, 50, is_double);
            rows.iter_mut().filter(|_| is_at_rest).for_each(|row| row.velocity = Vec3::ZERO);
            for (actual, row) in read(&variant.encode_tipsy(&rows)).unwrap().rows.iter().zip(rows) {
                // Single precision, of numbers up to 10.
                assert!((actual.position - row.position).length() + (actual.velocity - row.velocity).length() < 2e-6);
            }
        }
    }
}

#[test]
fn a_count_that_fits_the_other_precision_is_rejected() {
    let double = Variant { has_double_positions: true, has_double_other_fields: true, ..PLAIN };
    let (singles, doubles) = (make_scattered_rows(4, 100, false), make_scattered_rows(4, 100, true));
    assert!(
        get_error_with_count(PLAIN.encode_gadget(&singles), &[20], 50)
            .ends_with("those of 100 particles in single precision")
    );
    assert!(
        get_error_with_count(double.encode_gadget(&doubles), &[20], 200)
            .ends_with("those of 100 particles in double precision")
    );
    assert_eq!(read(&double.encode_gadget(&singles)).unwrap().rows, singles, "singles that were widened are doubles");
    // 120 records of 36 bytes are 90 of 48.
    assert!(
        get_error_with_count(PLAIN.encode_tipsy(&make_scattered_rows(1, 120, false)), &[8, 20], 90)
            .contains("its values make no sense")
    );
}

#[test]
fn a_total_count_that_differs_in_a_single_file_gives_a_warning() {
    let mut bytes = gadget::write(&make_stars(), 0.0).unwrap();
    assert!(read(&bytes).unwrap().log_messages.is_empty());
    bytes[4 + 96 + 16] = 7;
    assert!(read(&bytes).unwrap().log_messages[0].contains("7 particles in all files and 3 in this one"));
}

fn encode_blocks(variant: Variant, header: Vec<u8>, rows: &[Row], names: &[&str]) -> Vec<u8> {
    let filter_by_types = |types: &'static [u8]| rows.iter().filter(move |row| types.contains(&row.part_type));
    let encode_content = |name: &str| match name.trim() {
        "POS" => variant.encode_floats(rows.iter().flat_map(|row| row.position.to_array()), false),
        "VEL" => variant.encode_floats(rows.iter().flat_map(|row| row.velocity.to_array()), false),
        "ACCE" => variant.encode_floats(vec![7.0; 3 * rows.len()], false),
        "POT" => variant.encode_floats(vec![-7.0; rows.len()], false),
        "ID" => variant.encode_uints(rows.iter().filter_map(|row| row.id), false),
        "MASS" => variant.encode_floats(rows.iter().map(|row| row.mass), false),
        "AGE" => variant.encode_floats(filter_by_types(&[4]).map(|row| 1.5 - row.age), false),
        "Z" => variant.encode_floats(filter_by_types(&[0, 4]).map(|row| row.metallicity), false),
        _ => variant.encode_floats(filter_by_types(&[0]).map(|row| row.thermal_state), false),
    };
    [variant.encode_block("HEAD", header)]
        .into_iter()
        .chain(names.iter().map(|name| variant.encode_block(name, encode_content(name))))
        .flatten()
        .collect()
}

/// Gadget-4's `io_header`, for any number of types.
fn encode_gadget_4_header(variant: Variant, counts: &[u64], mass: f64) -> Vec<u8> {
    let reals = counts.iter().map(|_| mass).chain([1.5, 0.0, 0.0]);
    [
        variant.encode_uints([counts, counts].concat(), true),
        variant.encode_floats(reals, true),
        variant.encode_uints([1, 0, 0, 0, 0, 0], false),
    ]
    .concat()
}

#[test]
fn gadget_4_headers_and_extra_blocks_are_read() {
    let mut rows = [make_scattered_rows(0, 4, false), make_scattered_rows(1, 3, false)].concat();
    for (variant, counts) in [
        (PLAIN, &[4, 3][..]),
        (Variant { is_big_endian: true, has_labels_or_padding: true, ..PLAIN }, &[4, 3, 0, 0, 0, 0, 0]),
    ] {
        for (mass, heat, names) in [
            (0.0, 3.0, &["POS ", "VEL ", "ACCE", "ID  ", "MASS", "U   ", "POT "][..]),
            (0.5, 0.0, &["POS ", "VEL ", "ID  ", "POT "]),
            (0.5, 3.0, &["POS ", "VEL ", "ID  ", "MASS", "U   "]),
        ] {
            rows[..4].iter_mut().for_each(|row| row.thermal_state = heat);
            let file =
                read(&encode_blocks(variant, encode_gadget_4_header(variant, counts, mass), &rows, names)).unwrap();
            assert_eq!((&file.rows, file.time, file.thermal_quantity.is_some()), (&rows, 1.5, heat > 0.0), "{names:?}");
        }
    }
}

#[test]
fn stars_keep_their_ages_and_metals() {
    let mut rows = [make_scattered_rows(0, 2, false), make_scattered_rows(4, 2, false)].concat();
    rows.iter_mut()
        .zip([(0.0, 0.125), (0.0, 0.0), (0.25, 0.03125), (1.0, 0.0625)])
        .for_each(|(row, values)| (row.age, row.metallicity) = values);
    let named = Variant { has_labels_or_padding: true, ..PLAIN };
    let read_gadget = |rows: &[Row]| {
        let names = ["POS ", "VEL ", "ID  ", "U   ", "AGE ", "Z   "];
        read(&encode_blocks(named, encode_gadget_4_header(named, &[2, 0, 0, 0, 2, 0], 0.5), rows, &names)).unwrap()
    };
    let list_ages_and_metals = |rows: &[Row]| Vec::from_iter(rows.iter().map(|row| (row.age, row.metallicity)));
    assert_eq!(read_gadget(&rows).rows, rows);
    assert_eq!(list_ages_and_metals(&read(&named.encode_tipsy(&rows)).unwrap().rows), list_ages_and_metals(&rows));

    // A birth after the file's time, and a metallicity in solar units.
    (rows[2].age, rows[0].metallicity) = (-0.5, 1.0);
    let file = read_gadget(&rows);
    assert_eq!((list_ages_and_metals(&file.rows), file.log_messages.len()), (vec![(0.0, 0.0); 4], 2));
}

#[test]
fn tipsy_stars_with_a_negative_birth_time_are_black_holes_unless_most_have_one() {
    // The file's time is 1.5, so an age of 2.5 is written as tform = -1.
    let count_black_holes = |star_count, marked_count| {
        let mut rows = make_scattered_rows(4, star_count, false);
        rows.iter_mut().take(marked_count).for_each(|row| row.age = 2.5);
        let file = read(&PLAIN.encode_tipsy(&rows)).unwrap();
        assert!(file.rows.iter().all(|row| row.age == 0.0) && file.log_messages[0].contains("tform < 0"));
        file.rows.iter().filter(|row| row.part_type == part_type::OTHER).count()
    };
    assert_eq!([count_black_holes(300, 2), count_black_holes(2, 2), count_black_holes(300, 300)], [2, 2, 0]);
}

#[test]
fn a_second_gadget_header_is_named() {
    let mut bytes = PLAIN.encode_gadget(&make_scattered_rows(1, 50, false));
    // The first header takes 256 bytes and two markers.
    bytes.splice(264..264, PLAIN.encode_block("", vec![0; 256]));
    let message = get_error_message(&bytes);
    assert!(message.contains("a second header block, of 256 bytes") && message.contains("write HDF5"), "{message}");
}
