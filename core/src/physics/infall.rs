//! Gas or clouds that arrive from outside, which the paper proposes to keep star formation going (Harfst et al.
//! 2006, Sect. 5.1).
//!
//! Particles of one mass appear at even intervals, at random positions on a belt of a sphere around the origin.

use alloc::vec::Vec;
use core::f64::consts::TAU;

use crate::parameters::error::ParameterError;
use crate::parameters::section::FromParameters;
use crate::particles::Kind::Gas;
use crate::particles::{Body, Cloud, GasParticle, Metals};
use crate::physics::resolution::ResolutionParameters;
use crate::process::{Column, GlobalIndex, Process, Proposals, Rng, Sites, Step};
use crate::units::{MSUN, YEAR};
use crate::{Vec3, choices, section};

/// Each arrival's gravity is summed over all particles, so many more would dominate the run time.
const MAX_ARRIVALS_PER_STEP: f64 = 1000.0;

choices! {
    pub(crate) enum Phase {
        Gas = "gas",
        Clouds = "clouds",
    }
}

section! {
    /// Gas or clouds that arrive from outside.
    #[needs("infall.rate" != "0 Msun/yr")]
    pub(crate) struct InfallParameters in "infall" {
        /// The rate at which mass arrives. The paper has none, and expects 1 Msun/yr to keep star formation constant.
        rate: f64 = quantity(0.0, "Msun/yr", 0.0..=1e3),
        /// Whether the mass arrives as diffuse `gas` or as `clouds`. Clouds hardly lose energy, and stay on their orbits.
        phase: Phase = choice(Phase::Gas),
        /// Mass of each arriving particle. Gas is best given the mass of the particles that are there.
        particle_mass: f64 = quantity(2e5, "Msun", 1.0..=1e10),
        /// Distance from the origin at which new particles appear.
        radius: f64 = quantity(15.0, "kpc", 0.01..=1e3),
        /// New particles appear within this angle of the plane z = 0.
        latitude: f64 = quantity(10.0, "deg", 0.0..=80.0),
        /// Angular momentum per mass of new particles about the z axis. With 200 km/s of rotation, 1000 ends on a circle at 5 kpc.
        angular_momentum: f64 = quantity(1000.0, "kpc km/s", -1e5..=1e5),
        /// Speed of new particles towards the origin.
        speed: f64 = quantity(20.0, "km/s", 0.0..=1e4),
        /// Temperature of arriving gas.
        #[needs("infall.phase" == "gas")]
        temperature: f64 = quantity(1e4, "K", 10.0..=1e9),
        /// Metallicity of new particles in solar units, in a run with chemistry.
        #[needs("chemistry.enabled" == "true")]
        metallicity: f64 = number(0.1, 0.0..=10.0),
    }
}

pub(crate) const MASS: Column = Column::rate("infall_msun_per_yr", MSUN / YEAR, "Mass that arrived from outside");
pub(crate) const METALS: [Column; 3] = [
    Column::total("metals_infallen_msun", MSUN, "Mass of the metals that have arrived from outside so far"),
    Column::total("oxygen_infallen_msun", MSUN, "Mass of the oxygen that has arrived so far"),
    Column::total("iron_infallen_msun", MSUN, "Mass of the iron that has arrived so far"),
];

pub(crate) struct Infall {
    parameters: InfallParameters,
    resolution: ResolutionParameters,
    arrivals: Vec<Arrival>,
    /// The serial number of the first arrival after this round's.
    next_number: u64,
}

struct Arrival {
    body: Body,
    /// For a cloud, the end of its inactivity.
    event_time: f64,
    /// The nearest gas particle, which accretes the arrival if `resolution.max_gas` allows no new particle.
    receiver: Option<GlobalIndex>,
}

impl FromParameters for Infall {
    const NAME: &'static str = "infall";
    type Parameters = (InfallParameters, ResolutionParameters);

    fn from_parameters((parameters, resolution): Self::Parameters) -> Result<Self, ParameterError> {
        Ok(Self { parameters, resolution, arrivals: Vec::with_capacity(64), next_number: 0 })
    }
}

impl Process for Infall {
    const IS_LOCAL: bool = true;
    const COLUMNS: &'static [Column] = &[MASS, METALS[0], METALS[1], METALS[2]];
    /// One round adds particles up to `resolution.max_gas`, and the next accretes the remaining arrivals.
    const REPEATS: bool = true;

    fn check(&self, system_step: f64) -> Result<(), ParameterError> {
        if self.parameters.rate * system_step > MAX_ARRIVALS_PER_STEP * self.parameters.particle_mass {
            let problem = alloc::format!(
                "is too low: at infall.rate, over {MAX_ARRIVALS_PER_STEP} particles would arrive in a step"
            );
            return Err(ParameterError::bad_value("infall.particle_mass", problem));
        }
        Ok(())
    }

    fn sites(&mut self, step: &Step) -> Sites {
        // The irrational offset keeps the arrivals off the ends of the steps, where rounding would count some twice.
        let count_arrivals_until =
            |time: f64| libm::floor(self.parameters.rate * time / self.parameters.particle_mass + 1.0 / TAU) as u64;
        let first_number = if step.round() == 0 { count_arrivals_until(step.time()) } else { self.next_number };
        let pending_count = count_arrivals_until(step.time() + step.dt()) - first_number;
        let is_bounded = pending_count > 0 && self.parameters.phase == Phase::Gas && self.resolution.max_gas > 0;
        let compute_free_capacity = || self.resolution.max_gas.saturating_sub(step.count_particles(Gas, |_| true));
        let capacity = if is_bounded { compute_free_capacity() as u64 } else { pending_count };
        let joins_gas = is_bounded && capacity == 0;
        self.next_number = first_number + if joins_gas { pending_count } else { pending_count.min(capacity) };
        self.arrivals.clear();
        self.arrivals.extend(
            (first_number..self.next_number).map(|number| self.parameters.make_arrival(step, number, joins_gas)),
        );
        if joins_gas { Sites::Each(Gas) } else { Sites::Numbered(self.arrivals.len()) }
    }

    fn propose(&self, step: &Step, site: usize, proposals: &mut Proposals) {
        if self.arrivals[0].receiver.is_none() {
            return self.propose_arrival(step, &self.arrivals[site], None, proposals);
        }
        let accreted = self.arrivals.iter().filter(|arrival| arrival.receiver == Some(step.global_index(Gas, site)));
        accreted.for_each(|arrival| self.propose_arrival(step, arrival, Some(site), proposals));
    }
}

impl Infall {
    fn propose_arrival(
        &self,
        step: &Step,
        &Arrival { mut body, event_time, .. }: &Arrival,
        receiver: Option<usize>,
        proposals: &mut Proposals,
    ) {
        let (parameters, metals) = (&self.parameters, body.metals);
        let heat = if parameters.phase == Phase::Gas { step.internal_energy(parameters.temperature) } else { 0.0 };
        if let Some(receiver) = receiver {
            body.potential = step.gas(receiver).body.potential;
            proposals.accrete((Gas, receiver), &body, heat);
        } else {
            match parameters.phase {
                Phase::Gas => proposals
                    .add(GasParticle { support_radius: 0.2 * parameters.radius, ..GasParticle::new(body, heat) }),
                Phase::Clouds => {
                    let multiplicity = self.resolution.clouds_per_particle;
                    proposals.add(Cloud { multiplicity, ..Cloud::new(body, event_time) });
                }
            }
        }
        let rotation = parameters.angular_momentum / body.position.axial_distance();
        proposals.state_energy(
            body.mass * (0.5 * (parameters.speed * parameters.speed + rotation * rotation) + body.potential + heat),
        );
        proposals.state_inflow(body.mass, metals);
        proposals.count(&MASS, body.mass);
        METALS
            .iter()
            .zip(metals.to_array())
            .for_each(|(column, fraction)| proposals.count(column, fraction * body.mass));
    }
}

impl InfallParameters {
    /// The arrival with this serial `number`. This makes a global query.
    fn make_arrival(&self, step: &Step, number: u64, joins_gas: bool) -> Arrival {
        let mut rng = step.rng(number);
        let metals = if step.has_chemistry() { Metals::SOLAR * self.metallicity } else { step.initial_metals() };
        let (mut body, mut receiver) = (Body { metals, ..self.draw_body(&mut rng) }, None);
        if joins_gas {
            receiver = step.find_minimum(Gas, |index| (step.gas(index).body.position - body.position).length_squared());
        } else {
            (body.acceleration, body.potential) = step.sum_gravity_at(body.position);
        }
        Arrival { body, event_time: step.end_of_inactivity(&mut rng), receiver }
    }

    fn draw_body(&self, rng: &mut Rng) -> Body {
        let height = libm::sin(self.latitude) * (2.0 * rng.uniform() - 1.0);
        let ((sin, cos), axial) = (libm::sincos(TAU * rng.uniform()), libm::sqrt(1.0 - height * height));
        let outward = Vec3::new(axial * cos, axial * sin, height);
        let rotation = Vec3::new(-sin, cos, 0.0) * (self.angular_momentum / (axial * self.radius));
        Body::new(0, self.particle_mass, outward * self.radius, rotation - outward * self.speed)
    }
}
