//! A list of extensions, each identified by its type.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::any::TypeId;
use core::fmt;

use crate::external::Force;
use crate::external::{AnyPotential, Potential};
use crate::parameters::error::ParameterError;
use crate::parameters::section::{AnySection, FromParameters, Sections};
use crate::process::{AnyProcess, Column, Process};

/// A program's own processes, potentials and forces. [`Parameters::extend`](crate::Parameters::extend) adds them to a
/// run, with their parameters.
///
/// The processes run in the order of this list, before Trifid's own. Here cosmic rays heat the gas:
///
/// ```
/// use trifid_core::particles::Kind;
/// use trifid_core::process::{Process, Proposals, Sites, Step};
/// use trifid_core::units::MYR;
/// use trifid_core::{Backend, Extensions, Simulation, scenario};
///
/// trifid_core::section! {
///     /// Heating of the gas by cosmic rays.
///     struct CosmicRays in "cosmic_rays" {
///         /// The heating rate per unit mass.
///         heating: f64 = quantity(1e-4, "erg/g/s", 0.0..=1.0),
///     }
/// }
///
/// impl Process for CosmicRays {
///     fn sites(&mut self, _: &Step) -> Sites {
///         Sites::Each(Kind::Gas)
///     }
///
///     fn propose(&self, step: &Step, index: usize, proposals: &mut Proposals) {
///         let heat = self.heating * step.gas(index).body.mass * step.dt();
///         proposals.heat(index, heat);
///         proposals.state_energy(heat);
///     }
/// }
///
/// let mut parameters = scenario::find("evrard")?.parameters();
/// parameters.extend(&Extensions::new().process::<CosmicRays>())?;
/// parameters.set("cosmic_rays.heating", "0.01 erg/g/s")?;
/// parameters.set("evrard.particles", "500")?;
/// let mut simulation = Simulation::new(parameters, Backend::best())?;
/// simulation.step_until(MYR)?;
/// assert!(simulation.ledger().any(|(name, added)| name == "cosmic_rays" && added.energy > 0.0));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Extensions(pub(crate) Vec<Extension>);

impl Extensions {
    /// Creates an empty list.
    pub fn new() -> Self {
        Self::default()
    }

    /// Appends the process `P`.
    pub fn process<P: Process + FromParameters>(self) -> Self {
        self.append::<P>(Role::Process(|sections| Ok(Box::new(construct::<P>(sections)?))), P::COLUMNS)
    }

    /// Appends the external potential `P`.
    pub fn potential<P: Potential + FromParameters>(self) -> Self {
        self.append::<P>(Role::Potential(|sections| Ok(Box::new(construct::<P>(sections)?))), &[])
    }

    /// Appends the extra force `F`.
    pub fn force<F: Force + FromParameters>(self) -> Self {
        self.append::<F>(Role::Force(|sections| Ok(Box::new(construct::<F>(sections)?))), &[])
    }

    /// The names of the extensions, in the list's order.
    pub fn names(&self) -> impl Iterator<Item = &'static str> {
        self.0.iter().map(|extension| extension.name)
    }

    fn append<T: FromParameters>(mut self, role: Role, columns: &'static [Column]) -> Self {
        self.0.push(Extension {
            name: T::NAME,
            type_id: TypeId::of::<T>(),
            role,
            sections: T::Parameters::defaults,
            columns,
        });
        self
    }
}

fn construct<T: FromParameters>(sections: &[&dyn AnySection]) -> Result<T, ParameterError> {
    T::from_parameters(Sections::select(sections))
}

/// Constructs an extension from all sections of the parameters, among which it selects those that it needs.
type Constructor<T> = fn(&[&dyn AnySection]) -> Result<Box<T>, ParameterError>;

#[derive(Clone, Copy)]
pub(crate) enum Role {
    Process(Constructor<dyn AnyProcess>),
    Potential(Constructor<dyn AnyPotential>),
    Force(Constructor<dyn Force>),
}

#[derive(Clone, Copy)]
pub(crate) struct Extension {
    pub name: &'static str,
    type_id: TypeId,
    pub role: Role,
    /// Returns the sections that the extension takes, with default values.
    pub sections: fn() -> Vec<Box<dyn AnySection>>,
    pub columns: &'static [Column],
}

impl PartialEq for Extension {
    fn eq(&self, other: &Self) -> bool {
        self.type_id == other.type_id && core::mem::discriminant(&self.role) == core::mem::discriminant(&other.role)
    }
}

impl fmt::Debug for Extension {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(self.name)
    }
}
