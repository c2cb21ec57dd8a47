//! Encodes and decodes snapshots, which are Gadget-style HDF5. This module does not access the file system.

mod checksum;
mod decode;
mod deferred_write;
mod encode;
pub mod fields;
pub mod kinds;

use anyhow::{Context, Result};
pub(crate) use decode::read;
pub use decode::{decode, read_streaming, verify};
pub use deferred_write::{DeferredWrite, Writer};
pub(crate) use encode::build;
pub use encode::{encode, prepare_write};
pub(crate) use fields::Content;
use trifid_core::{Parameters, Particles};

/// Raise this when a dataset changes its name or meaning, and keep reading the older versions.
const FORMAT_VERSION: u64 = 1;

/// The state of a run at one time.
#[derive(Debug)]
pub struct Snapshot {
    /// The simulated time, in code units.
    pub time: f64,
    /// The particles, without accelerations and potentials, which a snapshot does not store.
    pub particles: Particles,
    /// Unparsed, so that the particles are readable even if a later release wrote keys that this one lacks.
    parameter_file: String,
}

impl Snapshot {
    /// Parses the parameters of the run that wrote the snapshot.
    pub fn parameters(&self) -> Result<Parameters> {
        let file = crate::parameter_file::parse(self.parameter_file.as_bytes());
        Ok(file.context("the embedded parameter file")?.parameters)
    }
}

#[cfg(test)]
mod tests {
    use hdf5_pure::{AttrValue, FileBuilder};
    use trifid_core::Vec3;
    use trifid_core::particles::{Body, Cloud, Component, GasParticle, Star};

    use super::*;

    /// Two particles of each kind, with no value the same as another.
    fn make_particles() -> Particles {
        let mut last = 0.0;
        let mut next_value = || {
            last += 0.1;
            last
        };
        let mut particles = Particles::default();
        for id in [0, u64::MAX - 3] {
            let [gas, cloud, star, dark] = [id, id + 1, id + 2, id + 3].map(|id| {
                Body::new(
                    id,
                    next_value(),
                    Vec3::new(next_value(), -next_value(), next_value()),
                    Vec3::new(next_value(), next_value(), next_value()),
                )
            });
            let mut gas = GasParticle::new(gas, next_value());
            (gas.density, gas.support_radius, gas.reference_mass) = (next_value(), next_value(), next_value());
            let mut cloud = Cloud::new(cloud, next_value());
            (cloud.multiplicity, cloud.shell_radius, cloud.shell_speed) = (next_value(), next_value(), next_value());
            let mut star = Star::new(star, Component::Formed, -next_value());
            (star.initial_mass, star.disruption_time) = (next_value(), next_value());
            (star.supernovae_paid_until, star.nebulae_paid_until) = (next_value(), next_value());
            particles.gas.push(gas);
            particles.clouds.push(cloud);
            particles.stars.push(star);
            particles.dark_matter.push(dark);
        }
        particles
    }

    fn get_error_message(bytes: Vec<u8>) -> String {
        format!("{:#}", decode(bytes).unwrap_err())
    }

    /// A file with only the attributes that the reader needs, and an empty group of stars.
    fn build_minimal_file(version: u64, stars: u64) -> Vec<u8> {
        let mut file = FileBuilder::new();
        let (mut trifid, mut header) = (file.create_group("Trifid"), file.create_group("Header"));
        trifid.set_attr("FormatVersion", AttrValue::U64(version));
        trifid.set_attr("ParameterFile", AttrValue::String("run.seed = 1".into()));
        header.set_attr("Time", AttrValue::F64(0.0));
        header.set_attr("NumPart_ThisFile", AttrValue::U64Array(vec![0, 0, 0, 0, stars, 0]));
        for group in [trifid, header, file.create_group("PartType4")] {
            file.add_group(group.finish());
        }
        file.finish().unwrap()
    }

    #[test]
    fn every_field_round_trips_exactly() {
        let mut parameters = Parameters::default();
        parameters.set("gas.gamma", "1.4").unwrap();
        for particles in [make_particles(), Particles::default()] {
            let snapshot = decode(encode(&parameters, &particles, 0.7).unwrap()).unwrap();
            assert_eq!((snapshot.time, &snapshot.particles), (0.7, &particles));
            assert_eq!(snapshot.parameters().unwrap(), parameters);
        }
    }

    #[test]
    fn a_group_of_several_blocks_round_trips_and_errors_give_the_row_index() {
        let count = super::decode::ROWS_PER_BLOCK as u64 + 3;
        let mut particles = Particles::default();
        particles.dark_matter =
            (0..count).map(|id| Body::new(id, id as f64, Vec3::new(1.0, 2.0, id as f64), Vec3::ZERO)).collect();
        assert!(decode(encode(&Parameters::default(), &particles, 0.0).unwrap()).unwrap().particles == particles);
        particles.dark_matter.push(Body::new(count, -1.0, Vec3::ZERO, Vec3::ZERO));
        let message = get_error_message(encode(&Parameters::default(), &particles, 0.0).unwrap());
        assert_eq!(message, format!("/PartType1/Masses: row {count} is negative: -1"));
    }

    #[test]
    fn a_deferred_write_streams_one_dataset_at_a_time() {
        struct Recorder {
            bytes: Vec<u8>,
            max_write_size: usize,
        }
        impl std::io::Write for Recorder {
            fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
                self.max_write_size = self.max_write_size.max(bytes.len());
                self.bytes.write(bytes)
            }

            fn flush(&mut self) -> std::io::Result<()> {
                Ok(())
            }
        }

        let (parameters, mut particles) = (Parameters::default(), make_particles());
        let make_body = |id| Body::new(id, 1.0, Vec3::new(1.0, 2.0, id as f64), Vec3::new(-(id as f64), 3.0, 4.0));
        particles.dark_matter = (0..10_000).map(make_body).collect();
        let mut recorder = Recorder { bytes: Vec::new(), max_write_size: 0 };
        let deferred = build(Default::default(), &parameters, &particles, 0.0, Content::Analysis).unwrap();
        deferred.store(|write| write(&mut recorder)).unwrap();
        assert_eq!(recorder.max_write_size, 10_000 * size_of::<[f64; 3]>());
        assert!(read_streaming(std::io::Cursor::new(recorder.bytes)).unwrap().particles == particles);
    }

    #[test]
    fn a_truncated_file_is_rejected() {
        let bytes = encode(&Parameters::default(), &make_particles(), 0.0).unwrap();
        for length in (0..bytes.len()).step_by(97) {
            assert!(decode(bytes[..length].to_vec()).is_err(), "{length} of {} bytes", bytes.len());
            assert!(
                read_streaming(std::io::Cursor::new(bytes[..length].to_vec())).is_err(),
                "{length} bytes, streaming"
            );
        }
    }

    #[test]
    fn a_flipped_bit_in_any_stored_dataset_is_a_checksum_error() {
        let bytes = encode(&Parameters::default(), &make_particles(), 0.7).unwrap();
        let file = hdf5_pure::File::from_bytes(bytes.clone()).unwrap();
        for name in ["PartType0/Masses", "PartType1/Coordinates", "PartType4/ParticleIDs", "PartType5/EventTime"] {
            let values = file.dataset(name).unwrap().read_raw().unwrap();
            let mut corrupt = bytes.clone();
            corrupt[bytes.windows(values.len()).position(|window| window == values).unwrap()] ^= 1;
            assert!(verify(std::io::Cursor::new(corrupt.clone())).is_err(), "{name}");
            assert!(get_error_message(corrupt).starts_with(&format!("/{name}: checksum mismatch")), "{name}");
        }
    }

    #[test]
    fn no_flipped_bit_changes_what_is_read() {
        let bytes = encode(&Parameters::default(), &make_particles(), 0.7).unwrap();
        let expected = decode(bytes.clone()).unwrap();
        for offset in (0..bytes.len()).step_by(101) {
            let mut corrupt = bytes.clone();
            corrupt[offset] ^= 1 << (offset % 8);
            let Ok(Snapshot { time, particles, parameter_file }) = decode(corrupt) else { continue };
            let is_unchanged = particles == expected.particles && parameter_file == expected.parameter_file;
            assert!(is_unchanged && time == expected.time, "byte {offset}");
        }
    }

    #[test]
    fn invalid_headers_are_rejected() {
        assert!(get_error_message(build_minimal_file(2, 1)).starts_with("the file has format version 2"));
        assert!(
            get_error_message(build_minimal_file(1, 1 << 50))
                .starts_with("the header claims 1125899906842624 star particles")
        );
        assert!(get_error_message(build_minimal_file(1, 1)).starts_with("/PartType4/ParticleIDs"));
        assert!(get_error_message(FileBuilder::new().finish().unwrap()).contains("not a Trifid snapshot"));
    }

    #[test]
    fn invalid_values_are_rejected_with_their_row_index() {
        let get_error_for = |mass, position| {
            let mut particles = make_particles();
            particles.dark_matter.push(Body::new(9, mass, position, Vec3::ZERO));
            get_error_message(encode(&Parameters::default(), &particles, 0.0).unwrap())
        };
        assert_eq!(get_error_for(-1.0, Vec3::ZERO), "/PartType1/Masses: row 2 is negative: -1");
        assert_eq!(
            get_error_for(1.0, Vec3::new(0.0, f64::NAN, 0.0)),
            "/PartType1/Coordinates: row 2 is [0.0, NaN, 0.0]"
        );
    }
}
