//! The struct [`Parameters`], which holds all sections of a run.

use alloc::boxed::Box;
use alloc::string::String;
use alloc::vec::Vec;
use core::any::Any;

use super::run_sections;
use crate::initial::custom_galaxy::parameters as custom_galaxy;
use crate::initial::test_problems;
use crate::parameters::extensions::{Extension, built_in};
use crate::parameters::section::{AnySection, Section, Sections};

macro_rules! sections {
    ($($name:ident: $type:ty,)+) => {
        /// The settings of a run. The default is the [scenario](crate::scenario) `milky-way`.
        ///
        /// ```
        /// let mut parameters = trifid_core::Parameters::default();
        /// parameters.set("run.until", "1 Gyr")?;
        /// assert_eq!(parameters.get("run.until")?, "1000 Myr");
        /// # Ok::<(), trifid_core::parameters::ParameterError>(())
        /// ```
        #[derive(Clone, Debug, PartialEq)]
        pub struct Parameters {
            $(pub(crate) $name: $type,)+
            /// The sections that the processes, and a user's potentials and forces, declare.
            pub(crate) extension_sections: Vec<Box<dyn AnySection>>,
            /// The names of a user's extensions, in their order. The extension is `None` if a stored run names it but
            /// the program has not supplied it.
            pub(crate) extensions: Vec<(String, Option<Extension>)>,
            /// The keys and values of a stored run that belong to an extension which has not been supplied.
            pub(super) pending_settings: Vec<(String, String)>,
        }

        impl Default for Parameters {
            fn default() -> Self {
                let mut parameters = Self {
                    $($name: Default::default(),)+
                    extension_sections: Vec::new(),
                    extensions: Vec::new(),
                    pending_settings: Vec::new(),
                };
                built_in().0.iter().for_each(|process| parameters.add_sections_of(process));
                parameters
            }
        }

        impl Parameters {
            /// Each section with its name.
            pub(crate) fn sections(&self) -> Vec<(&'static str, &dyn AnySection)> {
                let added = self.extension_sections.iter().map(|section| (section.name(), &**section));
                [$((stringify!($name), &self.$name as &dyn AnySection)),+].into_iter().chain(added).collect()
            }

            pub(super) fn section_mut(&mut self, name: &str) -> Option<&mut dyn AnySection> {
                match name {
                    $(stringify!($name) => Some(&mut self.$name),)+
                    _ => {
                        let mut sections = self.extension_sections.iter_mut();
                        sections.find(|section| section.name() == name).map(|section| &mut **section)
                    }
                }
            }
        }
    };
}

// A process's own sections need no line here.
sections! {
    run: run_sections::RunParameters,
    output: run_sections::OutputParameters,
    python: run_sections::PythonParameters,
    initial: crate::initial::InitialParameters,
    galaxy: crate::initial::galaxy::GalaxyParameters,
    halo: crate::initial::galaxy::halo::HaloParameters,
    dark_halo: custom_galaxy::DarkHaloParameters,
    bulge: custom_galaxy::BulgeParameters,
    disk: custom_galaxy::DiskParameters,
    thick_disk: custom_galaxy::DiskParameters,
    gas_disk: custom_galaxy::GasDiskParameters,
    companion: crate::initial::encounter::CompanionParameters,
    second_companion: crate::initial::encounter::CompanionParameters,
    plummer: crate::initial::plummer::PlummerParameters,
    evrard: crate::initial::evrard::EvrardParameters,
    sedov: crate::initial::sedov::SedovParameters,
    sod: test_problems::sod::SodParameters,
    gresho: test_problems::gresho::GreshoParameters,
    kelvin_helmholtz: test_problems::kelvin_helmholtz::KelvinHelmholtzParameters,
    noh: test_problems::noh::NohParameters,
    periodic_box: crate::sph::PeriodicBoxParameters,
    resolution: crate::physics::resolution::ResolutionParameters,
    gravity: crate::gravity::GravityParameters,
    time_step: crate::integrator::TimeStepParameters,
    gas: crate::sph::GasParameters,
    cooling: crate::physics::cooling::CoolingParameters,
    clouds: crate::physics::clouds::CloudParameters,
    stars: crate::physics::stellar::StellarParameters,
    chemistry: crate::physics::stellar::chemistry::ChemistryParameters,
}

impl Parameters {
    /// Adds the sections of `extension` that the parameters do not have yet.
    pub(super) fn add_sections_of(&mut self, extension: &Extension) {
        for section in (extension.sections)() {
            if self.section_mut(section.name()).is_none() {
                self.extension_sections.push(section);
            }
        }
    }

    /// All sections, from which an extension's constructor selects those that it needs.
    pub(crate) fn all_sections(&self) -> Vec<&dyn AnySection> {
        self.sections().into_iter().map(|(_, section)| section).collect()
    }

    pub(crate) fn select_sections<S: Sections>(&self) -> S {
        S::select(&self.all_sections())
    }

    /// The values of a section that an extension has added.
    pub fn section<S: Section>(&self) -> Option<&S> {
        self.extension_sections.iter().find_map(|section| (&**section as &dyn Any).downcast_ref())
    }
}
