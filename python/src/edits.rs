//! Particles that Python has made or changed.

use pyo3::prelude::*;
use trifid::bindings::Row;
use trifid::particles::{Body, Kind};
use trifid::units::MSUN;
use trifid::{Particles, Vec3};

use crate::arrays::{self, Numbers, Vectors};
use crate::errors::{Result, bad_input};

/// Reads rows of type, mass, position, velocity, temperature, age and metallicity, as in a text table.
pub fn read_rows(table: &Vectors) -> Result<Vec<Row>> {
    let parse_row = |values: Vec<f64>| match values[..] {
        [part_type, mass, x, y, z, vx, vy, vz, heat, age, metallicity] => {
            let (position, velocity) = (Vec3::new(x, y, z), Vec3::new(vx, vy, vz));
            Ok(Row {
                part_type: part_type as u8,
                id: None,
                mass,
                position,
                velocity,
                thermal_state: heat,
                age,
                metallicity,
            })
        }
        _ => Err(bad_input("the table of particles must have eleven columns")),
    };
    table.as_array().rows().into_iter().map(|values| parse_row(values.to_vec())).collect()
}

/// The name of a kind, and its masses, positions, velocities and thermal energies.
#[derive(FromPyObject)]
pub struct EditedArrays<'py>(String, Numbers<'py>, Vectors<'py>, Vectors<'py>, Option<Numbers<'py>>);

/// New values for all particles of one kind.
pub struct Edit {
    kind: Kind,
    masses: Vec<f64>,
    positions: Vec<Vec3>,
    velocities: Vec<Vec3>,
    energies: Option<Vec<f64>>,
}

impl Edit {
    pub fn new(EditedArrays(kind, masses, positions, velocities, energies): &EditedArrays) -> Result<Self> {
        Ok(Self {
            kind: arrays::parse_kind(kind)?,
            masses: masses.as_array().to_vec(),
            positions: arrays::read_vectors(positions)?,
            velocities: arrays::read_vectors(velocities)?,
            energies: energies.as_ref().map(|energies| energies.as_array().to_vec()),
        })
    }

    pub fn check(&self, particles: &Particles) -> Result<()> {
        let lengths = [self.masses.len(), self.positions.len(), self.velocities.len()];
        let count = particles.bodies(self.kind).len();
        let lengths_match =
            lengths.into_iter().chain(self.energies.as_ref().map(Vec::len)).all(|length| length == count);
        if lengths_match {
            Ok(())
        } else {
            Err(bad_input("the lengths of the edited arrays differ from the present number of particles"))
        }
    }

    pub fn apply(self, particles: &mut Particles) {
        match self.kind {
            Kind::Gas => {
                let energies = self.energies.iter().flatten().map(Some).chain(std::iter::repeat(None));
                let heated = particles.gas.iter().zip(energies).map(|(mut gas, energy)| {
                    gas.internal_energy = energy.copied().unwrap_or(gas.internal_energy);
                    gas
                });
                particles.gas = self.apply_to_bodies(heated, |gas| &mut gas.body).collect();
            }
            Kind::Clouds => {
                particles.clouds = self.apply_to_bodies(particles.clouds.iter(), |cloud| &mut cloud.body).collect()
            }
            Kind::Stars => {
                particles.stars = self.apply_to_bodies(particles.stars.iter(), |star| &mut star.body).collect()
            }
            _ => particles.dark_matter = self.apply_to_bodies(particles.dark_matter.iter(), |body| body).collect(),
        }
    }

    fn apply_to_bodies<P>(
        &self,
        particles: impl Iterator<Item = P>,
        body_of: fn(&mut P) -> &mut Body,
    ) -> impl Iterator<Item = P> {
        particles.enumerate().map(move |(index, mut particle)| {
            let body = body_of(&mut particle);
            (body.position, body.velocity) = (self.positions[index], self.velocities[index]);
            // An unchanged mass must not be rounded by the conversion to solar masses and back.
            if body.mass / MSUN != self.masses[index] {
                body.mass = self.masses[index] * MSUN;
            }
            particle
        })
    }
}
