//! The fields of each kind of particle. To add a field, give it a line here: its column, its encoding, its dataset and
//! its Python array all follow from that line.

use super::columns::Columns;
use super::compact_column::{Sparse, Uniform};
use super::component::Component;
use super::field::{Accessor, ColumnValues, ColumnVisitor, Dataset, Field, Unit};
use super::macros::declare_particle;
use super::metals::Metals;
use crate::Vec3;
use crate::comm::Ranks;
use crate::units::G;

declare_particle! {
    /// The fields that every particle has. A dark matter particle has no others.
    Body,
    /// A store of [`Body`].
    Bodies {
        /// Unique among all particles of a run, and kept for life.
        id: u64 => Id("ParticleIDs", NONE),
        /// Mass.
        mass: f64 => NonNegative("Masses", MASS),
        /// Position.
        position: Vec3 => Vector("Coordinates", LENGTH),
        /// Velocity.
        velocity: Vec3 => Vector("Velocities", VELOCITY),
        /// Gravitational acceleration, including the external potentials. The simulation computes it.
        acceleration: Vec3 => Vector("Acceleration", ACCELERATION).checkpoint_only(),
        /// Gravitational potential, including the external potentials. The simulation computes it.
        potential: f64 => Real("Potential", ENERGY_PER_MASS).checkpoint_only(),
        /// The mass fractions of the metals. They are zero in dark matter, and in a run in which all particles have the
        /// [same metallicity](crate::Parameters::uniform_metallicity).
        metals: Metals as Sparse<Metals>
            => [total] NonNegative("Metallicity", NONE)
                .optional().described_as("Mass fraction of all metals; the Sun has 0.02")
            => [oxygen] NonNegative("Oxygen", NONE)
                .optional().described_as("Mass fraction of oxygen; the Sun has 0.00959")
            => [iron] NonNegative("Iron", NONE)
                .optional().described_as("Mass fraction of iron; the Sun has 0.00127"),
        /// The minimum time-step level under the criterion `hysteresis`, before rounding up. It is the level that the
        /// particle last needed, less a small decrement for each step since. The simulation computes it.
        @hidden held_level: f64 as Sparse<f64> => NonNegative("HeldLevel", NONE).optional().checkpoint_only(),
    }
}

declare_particle! {
    /// An SPH particle of diffuse gas.
    GasParticle,
    /// A store of [`GasParticle`].
    Gas {
        /// Mass and motion.
        body: Body as Bodies,
        /// Thermal energy per unit mass.
        internal_energy: f64 => NonNegative("InternalEnergy", ENERGY_PER_MASS),
        /// Support radius of the kernel, twice the smoothing length h. The simulation computes it, and takes a given
        /// value as a first guess.
        support_radius: f64 => NonNegative("SmoothingLength", LENGTH),
        /// Mass density. The simulation computes it.
        density: f64 => NonNegative("Density", DENSITY),
        /// Mass at the start of the run, to which the limits for splitting and dissolving refer.
        reference_mass: f64 => NonNegative("ReferenceMass", MASS),
        /// The part of `internal_energy` that supernovae add during the current step; 0 between steps.
        @hidden pending_heat: f64,
        /// Coefficient of the artificial viscosity in SPHENIX. The simulation computes it.
        viscosity_alpha: f64 as Sparse<f64> => NonNegative("ViscosityAlpha", NONE).optional(),
        /// Coefficient of the artificial conduction in SPHENIX. The simulation computes it.
        conduction_alpha: f64 as Sparse<f64> => NonNegative("ConductionAlpha", NONE).optional(),
    }
}

declare_particle! {
    /// A molecular cloud or, at reduced resolution, several identical ones.
    Cloud,
    /// A store of [`Cloud`].
    Clouds {
        /// Mass and motion. The mass is that of all the clouds that the particle represents.
        body: Body as Bodies,
        /// Number of real clouds that the particle represents; its mass is their sum.
        multiplicity: f64 => NonNegative("Multiplicity", NONE),
        /// Time from which the cloud may form stars or, if it holds a supernova shell, time at which the shell disrupts it.
        event_time: f64 => Real("EventTime", TIME),
        /// Radius at which the supernova shell disrupts the cloud; 0 without a shell.
        shell_radius: f64 => NonNegative("ShellRadius", LENGTH),
        /// Speed of the supernova shell when it disrupts the cloud.
        shell_speed: f64 => NonNegative("ShellSpeed", VELOCITY),
    }
}

declare_particle! {
    /// A population of stars of one age.
    Star,
    /// A store of [`Star`].
    Stars {
        /// Mass and motion.
        body: Body as Bodies,
        /// Whether the stars belong to the initial disk or bulge, or formed during the run.
        component: Component as Uniform<Component>
            => Component("Component", NONE).described_as("0 disk, 1 bulge, 2 formed in the run"),
        /// Time of birth; negative for the stars of the initial model.
        formation_time: f64 as Uniform<f64> => Real("FormationTime", TIME),
        /// Mass at birth, or at the start for the stars of the initial model. The ejecta are proportional to it.
        initial_mass: f64 as Uniform<f64> => NonNegative("InitialMass", MASS),
        /// Supernovae before this time drive the shell in the parent cloud; later ones heat the gas.
        disruption_time: f64 as Uniform<f64> => Real("DisruptionTime", TIME),
        /// Last return time of type II supernovae: those up to this time have given their mass and energy to the gas.
        supernovae_paid_until: f64 as Uniform<f64> => Real("SupernovaePaidUntil", TIME),
        /// Last return time of planetary nebulae: those up to this time have given their mass to the clouds.
        nebulae_paid_until: f64 as Uniform<f64> => Real("NebulaePaidUntil", TIME),
        /// Last return time of type Ia supernovae, in a run with chemistry.
        type_ia_paid_until: f64 as Sparse<f64> => NonNegative("TypeIaPaidUntil", TIME).optional(),
        /// Fraction of the parent cloud's mass that formed these stars; 0 if no cloud formed them.
        efficiency: f64 as Sparse<f64> => NonNegative("Efficiency", NONE).optional(),
        /// Distance from the z axis at birth; 0 for the stars of the initial model.
        birth_radius: f64 as Sparse<f64> => NonNegative("BirthRadius", LENGTH).optional(),
    }
}

impl Body {
    /// A body whose gravity is yet to be computed.
    pub fn new(id: u64, mass: f64, position: Vec3, velocity: Vec3) -> Self {
        Self { id, mass, position, velocity, ..Self::default() }
    }
}

impl GasParticle {
    /// Gas whose density and support radius are yet to be computed.
    pub fn new(body: Body, internal_energy: f64) -> Self {
        Self { body, internal_energy, reference_mass: body.mass, ..Self::default() }
    }

    /// The collapse time of a pressureless sphere with the particle's density.
    pub(crate) fn free_fall_time(&self) -> f64 {
        libm::sqrt(3.0 * core::f64::consts::PI / (32.0 * G * self.density))
    }
}

impl Cloud {
    /// One real cloud, which may form stars from `event_time` on.
    pub fn new(body: Body, event_time: f64) -> Self {
        Self { body, multiplicity: 1.0, event_time, ..Self::default() }
    }
}

impl Star {
    /// Stars that return mass from their birth on, or from time zero if they are older.
    pub fn new(body: Body, component: Component, formation_time: f64) -> Self {
        let start = formation_time.max(0.0);
        Self {
            body,
            component,
            formation_time,
            initial_mass: body.mass,
            disruption_time: formation_time,
            supernovae_paid_until: start,
            nebulae_paid_until: start,
            ..Self::default()
        }
    }

    /// Whether no type II supernova of this particle has yet returned mass to the gas in this run.
    pub(crate) fn awaits_supernovae(&self) -> bool {
        self.supernovae_paid_until <= self.formation_time.max(0.0)
    }
}

impl Bodies {
    /// The sum of the masses.
    pub fn total_mass(&self) -> f64 {
        self.total_mass_on(Ranks::default())
    }

    /// The sum of the masses of the metals.
    pub fn total_metals(&self) -> Metals {
        self.total_metals_on(Ranks::default())
    }

    /// [`Self::total_mass`] over all ranks. This is not stable.
    #[doc(hidden)]
    pub fn total_mass_on(&self, ranks: Ranks) -> f64 {
        ranks.sum_without_threads(self.len(), &|range| self.mass[range].iter().fold(0.0, |sum, mass| sum + mass))
    }

    /// [`Self::total_metals`] over all ranks. This is not stable.
    #[doc(hidden)]
    pub fn total_metals_on(&self, ranks: Ranks) -> Metals {
        ranks.sum_without_threads(self.len(), &|range| {
            let rows = self.metals.stored().get(range.clone()).unwrap_or_default().iter().zip(&self.mass[range]);
            rows.fold(Metals::default(), |sum, (metals, mass)| sum + *metals * *mass)
        })
    }
}
