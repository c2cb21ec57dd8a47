//! NEMO snapshots, in either byte order and precision.

use super::*;

#[derive(Clone, Copy, Debug)]
struct Encoder {
    is_big_endian: bool,
    is_double: bool,
}

const PLAIN: Encoder = Encoder { is_big_endian: false, is_double: true };

impl Encoder {
    fn encode_number(self, bits: u64, width: usize) -> Vec<u8> {
        if self.is_big_endian { bits.to_be_bytes()[8 - width..].into() } else { bits.to_le_bytes()[..width].into() }
    }

    fn encode_item(self, type_code: char, tag: &str, shape: &[usize], data: &[u8]) -> Vec<u8> {
        let mut bytes = self.encode_number(if shape.is_empty() { 0x0992 } else { 0x0b92 }, 2);
        bytes.extend(format!("{type_code}\0{tag}\0").bytes());
        if !shape.is_empty() {
            bytes.extend(shape.iter().chain(&[0]).flat_map(|length| self.encode_number(*length as u64, 4)));
        }
        [&bytes, data].concat()
    }

    fn encode_set(self, tag: &str, items: &[Vec<u8>]) -> Vec<u8> {
        self.encode_item('(', tag, &[], &[items.concat(), self.encode_number(0x0992, 2), b")\0".into()].concat())
    }

    fn encode_reals(self, tag: &str, shape: &[usize], values: impl IntoIterator<Item = f64>) -> Vec<u8> {
        let encode = |value: f64| match self.is_double {
            true => self.encode_number(value.to_bits(), 8),
            false => self.encode_number((value as f32).to_bits().into(), 4),
        };
        let data = Vec::from_iter(values.into_iter().flat_map(encode));
        self.encode_item(if self.is_double { 'd' } else { 'f' }, tag, shape, &data)
    }

    fn encode_integer(self, tag: &str, value: usize) -> Vec<u8> {
        self.encode_item('i', tag, &[], &self.encode_number(value as u64, 4))
    }

    /// A snapshot whose set Particles has the items `tags`.
    fn encode_snapshot(self, rows: &[Row], time: f64, tags: &[&str]) -> Vec<u8> {
        let (count, gas) = (rows.len(), rows.iter().filter(|row| row.part_type == part_type::GAS));
        let keys = Vec::from_iter(rows.iter().flat_map(|row| self.encode_number(row.id.unwrap(), 8)));
        let phases = rows.iter().flat_map(|row| [row.position, row.velocity]).flat_map(Vec3::to_array);
        let encode_field = |tag: &&str| match *tag {
            "CoordSystem" => self.encode_integer(tag, 0o201402),
            "Key" => self.encode_item('l', tag, &[count], &keys),
            "PhaseSpace" => self.encode_reals(tag, &[count, 2, 3], phases.clone()),
            "Position" => self.encode_reals(tag, &[count, 3], rows.iter().flat_map(|row| row.position.to_array())),
            "Velocity" => self.encode_reals(tag, &[count, 3], rows.iter().flat_map(|row| row.velocity.to_array())),
            "Uinternal" => self.encode_reals(tag, &[gas.clone().count()], gas.clone().map(|row| row.thermal_state)),
            _ => self.encode_reals(tag, &[count], rows.iter().map(|row| row.mass)),
        };
        let parameters = [
            self.encode_integer("Nobj", count),
            self.encode_integer("NGas", gas.clone().count()),
            self.encode_reals("Time", &[], [time]),
        ];
        let particles = self.encode_set("Particles", &Vec::from_iter(tags.iter().map(encode_field)));
        self.encode_set("SnapShot", &[self.encode_set("Parameters", &parameters), particles])
    }

    fn encode_history(self) -> Vec<u8> {
        self.encode_item('c', "History", &[10], b"mkplummer\0")
    }
}

fn make_stars(x: f64) -> [Row; 2] {
    [1.0, 2.0].map(|mass| Row {
        part_type: part_type::DISK,
        id: Some(mass as u64),
        mass,
        position: Vec3::new(x, mass, 3.0),
        ..Row::default()
    })
}

proptest! {
    #![proptest_config(make_seeded_config(300))]

    #[test]
    fn every_variant_gives_its_particles(rows in any_rows(&[0, 2]), switches: [bool; 4]) {
        let [is_big_endian, is_double, has_history, has_phase_space] = switches;
        let encoder = Encoder { is_big_endian, is_double };
        let mut tags = vec!["CoordSystem", "Mass", "Potential", "Key"];
        tags.extend(if has_phase_space { &["PhaseSpace"][..] } else { &["Position", "Velocity"] });
        tags.extend((rows[0].part_type == part_type::GAS).then_some("Uinternal"));
        let history = if has_history { encoder.encode_history() } else { Vec::new() };
        let file = read(&[history, encoder.encode_snapshot(&rows, 1.5, &tags)].concat()).unwrap();
        prop_assert_eq!((file.format, file.time, file.has_velocities, file.rows), (Format::Nemo, 1.5, true, rows));
        prop_assert_eq!(file.unread, ["Potential"]);
    }

    #[test]
    fn corruption_gives_an_error_or_valid_rows(rows in any_rows(&[2]), corruption in any_corruption()) {
        assert_error_or_valid_rows(PLAIN.encode_snapshot(&rows, 0.0, &["Mass", "PhaseSpace", "Key"]), corruption);
    }
}

#[test]
fn the_last_positions_are_read_with_the_masses_of_an_earlier_time() {
    let frames = [
        PLAIN.encode_snapshot(&make_stars(1.0), 0.0, &["Mass", "PhaseSpace"]),
        PLAIN.encode_history(),
        PLAIN.encode_snapshot(&make_stars(5.0), 2.0, &["Position", "Key"]),
        PLAIN.encode_snapshot(&make_stars(9.0), 3.0, &[]),
    ];
    let file = read(&frames.concat()).unwrap();
    assert_eq!((&file.rows[..], file.time, file.has_velocities), (&make_stars(5.0)[..], 2.0, false));
    assert!(file.log_messages[0].starts_with("read the last of its 2 snapshots, at time 2"));
}

#[test]
fn each_error_names_its_cause() {
    let encode = |tags| PLAIN.encode_snapshot(&make_stars(1.0), 0.0, tags);
    let wrap = |items: &[Vec<u8>]| PLAIN.encode_set("SnapShot", &[PLAIN.encode_set("Particles", items)]);
    let planar = PLAIN.encode_reals("PhaseSpace", &[1, 2, 2], [0.0; 4]);
    let nested = (0..20).fold(Vec::new(), |inner, _| PLAIN.encode_set("Set", &[inner]));
    for (bytes, expected) in [
        (PLAIN.encode_set("Image", &[]), "has no SnapShot with positions; its last item is Image"),
        (encode(&["PhaseSpace"]), "without masses"),
        (wrap(std::slice::from_ref(&planar)), "PhaseSpace has the shape [1, 2, 2]; expected [1, 2, 3]"),
        (wrap(&[PLAIN.encode_integer("CoordSystem", 0o401402), planar]), "is not Cartesian"),
        (wrap(&[PLAIN.encode_reals("Position", &[1 << 30, 3], [])]), "cut short in the NEMO item Position"),
        (nested, "damaged in the NEMO item"),
    ] {
        assert!(get_error_message(&bytes).contains(expected), "{}", get_error_message(&bytes));
    }
    let bytes = encode(&["Mass", "PhaseSpace"]);
    (4..bytes.len()).for_each(|length| assert!(get_error_message(&bytes[..length]).contains("cut short"), "{length}"));
}
