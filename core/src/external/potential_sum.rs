//! The sum of all external potentials: the static halo, the extensions' potentials and a vectorised field.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::ops::Range;

use super::potential::Potential;
use super::static_halo::StaticHalo;
use crate::comm::Ranks;
use crate::particles::Bodies;
use crate::{Particles, Vec3};

/// Loops over a [`Potential`], so that one dynamic dispatch serves many particles.
pub(crate) trait AnyPotential: Potential {
    fn add_fields(
        &self,
        indices: &[u16],
        positions: &[Vec3],
        time: f64,
        accelerations: &mut [Vec3],
        potentials: &mut [f64],
    ) {
        for index in indices.iter().map(|&index| usize::from(index)) {
            let (acceleration, potential) = self.field(positions[index], time);
            accelerations[index] += acceleration;
            potentials[index] += potential;
        }
    }

    fn sum_energy(&self, masses: &[f64], positions: &[Vec3], time: f64) -> f64 {
        masses.iter().zip(positions).map(|(mass, &position)| mass * self.field(position, time).1).sum()
    }
}

impl<P: Potential> AnyPotential for P {}

/// Fills in the accelerations and the potentials at many positions and one time.
type VectorisedField = dyn Fn(&[Vec3], f64, &mut [(Vec3, f64)]) + Send + Sync;

#[derive(Default)]
pub(crate) struct ExternalPotentials {
    pub halo: Option<StaticHalo>,
    /// The extensions' potentials, each with its name.
    pub extensions: Vec<(&'static str, Box<dyn AnyPotential>)>,
    vectorised_field: Option<Box<VectorisedField>>,
}

impl ExternalPotentials {
    pub fn set_vectorised_field(&mut self, field: impl Fn(&[Vec3], f64, &mut [(Vec3, f64)]) + Send + Sync + 'static) {
        self.vectorised_field = Some(Box::new(field));
    }

    /// The vectorised field at `positions`; empty if no such field is set.
    pub fn evaluate_vectorised_field(&self, positions: &[Vec3], time: f64) -> Vec<(Vec3, f64)> {
        let Some(field) = self.vectorised_field.as_ref().filter(|_| !positions.is_empty()) else { return Vec::new() };
        let mut fields = alloc::vec![(Vec3::ZERO, 0.0); positions.len()];
        field(positions, time, &mut fields);
        fields
    }

    /// Adds the vectorised field to the active particles, with one evaluation. `is_active` takes an index into the
    /// concatenation of all kinds.
    pub fn add_vectorised_field(&self, particles: &mut Particles, is_active: impl Fn(usize) -> bool, time: f64) {
        if self.vectorised_field.is_none() {
            return;
        }
        let all_positions = particles.all_bodies().into_iter().flat_map(|bodies| &bodies.position).enumerate();
        let positions =
            Vec::from_iter(all_positions.filter(|(index, _)| is_active(*index)).map(|(_, position)| *position));
        let sums = particles
            .all_bodies_mut()
            .into_iter()
            .flat_map(|bodies| bodies.acceleration.iter_mut().zip(&mut bodies.potential));
        let active = sums.enumerate().filter(|(index, _)| is_active(*index));
        for ((_, (acceleration, potential)), field) in active.zip(self.evaluate_vectorised_field(&positions, time)) {
            *acceleration += field.0;
            *potential += field.1;
        }
    }

    fn iter_potentials(&self) -> impl Iterator<Item = &dyn AnyPotential> {
        let halo = self.halo.as_ref().map(|halo| halo as &dyn AnyPotential);
        halo.into_iter().chain(self.extensions.iter().map(|(_, potential)| &**potential))
    }

    pub fn has_vectorised_field(&self) -> bool {
        self.vectorised_field.is_some()
    }

    pub fn is_empty(&self) -> bool {
        self.iter_potentials().next().is_none() && self.vectorised_field.is_none()
    }

    /// The total acceleration and potential at `position` and `time`.
    #[inline]
    pub fn field(&self, position: Vec3, time: f64) -> (Vec3, f64) {
        let fields = self
            .iter_potentials()
            .map(|term| term.field(position, time))
            .chain(self.evaluate_vectorised_field(&[position], time));
        fields.fold((Vec3::ZERO, 0.0), |sum, field| (sum.0 + field.0, sum.1 + field.1))
    }

    /// The energy of all ranks' `bodies` in the external potentials.
    pub fn compute_energy(&self, ranks: Ranks, bodies: &Bodies, time: f64) -> f64 {
        if self.is_empty() {
            return 0.0;
        }
        let vectorised = self.evaluate_vectorised_field(&bodies.position, time);
        ranks.sum(bodies.len(), &|range: Range<usize>| {
            let (masses, positions) = (&bodies.mass[range.clone()], &bodies.position[range.clone()]);
            let term_energy: f64 = self.iter_potentials().map(|term| term.sum_energy(masses, positions, time)).sum();
            let fields = vectorised.get(range).unwrap_or_default().iter().zip(masses);
            fields.fold(term_energy, |sum, ((_, potential), mass)| sum + mass * potential)
        })
    }

    /// Adds all but the vectorised field to the accelerations and potentials at `indices`.
    pub fn add_fields(
        &self,
        indices: &[u16],
        positions: &[Vec3],
        time: f64,
        accelerations: &mut [Vec3],
        potentials: &mut [f64],
    ) {
        self.iter_potentials().for_each(|term| term.add_fields(indices, positions, time, accelerations, potentials));
    }
}
