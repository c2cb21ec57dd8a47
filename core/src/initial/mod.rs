//! Initial conditions: the paper's galaxy (Harfst et al. 2006, Sect. 4.1), custom galaxies, encounters of
//! either, and test problems.
//!
//! Every model is centred on the origin and at rest, and numbers its particles from 1.

pub(crate) mod custom_galaxy;
pub(crate) mod encounter;
pub(crate) mod evrard;
pub(crate) mod galaxy;
pub(crate) mod import;
mod lattice;
pub(crate) mod plummer;
mod sampling;
pub(crate) mod sedov;
pub(crate) mod test_problems;

use crate::Particles;
use crate::comm::Ranks;
use crate::external::StaticHalo;
use crate::parameters::error::ParameterError;
use crate::{choices, section};
use encounter::Encounter;
use galaxy::halo::HaloKind;
use test_problems::{GasBuilder, gresho, kelvin_helmholtz, noh, sod};

choices! {
    pub(crate) enum Model {
        Galaxy = "galaxy",
        CustomGalaxy = "custom-galaxy",
        Plummer = "plummer",
        Evrard = "evrard",
        Sedov = "sedov",
        Sod = "sod",
        Gresho = "gresho",
        KelvinHelmholtz = "kelvin-helmholtz",
        Noh = "noh",
    }
}

section! {
    /// The state from which the run starts.
    pub(crate) struct InitialParameters in "initial" {
        /// The model from which the run starts. Each model is configured in the section of the same name, except that
        /// `custom-galaxy` uses `dark_halo`, `bulge`, `disk`, `thick_disk` and `gas_disk`.
        model: Model = choice(Model::Galaxy),
    }
}

/// The parameters that the initial models read.
#[derive(Clone)]
pub(crate) struct ModelParameters<'a> {
    pub model: Model,
    /// The galaxies. `galaxies.host` also holds the seed and the parameters of the gas and the halo, which all models
    /// use.
    pub galaxies: Encounter<'a>,
    pub plummer: &'a plummer::PlummerParameters,
    pub evrard: &'a evrard::EvrardParameters,
    pub sedov: &'a sedov::SedovParameters,
    pub sod: &'a sod::SodParameters,
    pub gresho: &'a gresho::GreshoParameters,
    pub kelvin_helmholtz: &'a kelvin_helmholtz::KelvinHelmholtzParameters,
    pub noh: &'a noh::NohParameters,
}

impl ModelParameters<'_> {
    /// Sets the `ranks` that build the model. Each builds its part of the particles.
    pub fn with_ranks(mut self, ranks: Ranks) -> Self {
        self.galaxies.host.ranks = ranks;
        self
    }

    /// The number of galaxies. A model that is not a galaxy counts as one.
    pub fn galaxy_count(&self) -> usize {
        let is_galaxy = matches!(self.model, Model::Galaxy | Model::CustomGalaxy);
        if is_galaxy { 1 + self.galaxies.enabled_companions().count() } else { 1 }
    }

    /// Upper bounds on the number of diffuse gas particles, and on that of all other particles.
    pub fn particle_counts(&self) -> (u64, u64) {
        let gas = self.galaxies.host.gas;
        match self.model {
            Model::Galaxy | Model::CustomGalaxy => self.galaxies.particle_counts(),
            Model::Plummer => (0, self.plummer.particles as u64),
            Model::Evrard => (self.evrard.particles as u64, 0),
            Model::Sedov => (self.sedov.particles as u64, 0),
            Model::Sod => (self.sod.particle_count(gas), 0),
            Model::Gresho => (self.gresho.particle_count(gas), 0),
            Model::KelvinHelmholtz => (self.kelvin_helmholtz.particle_count(gas), 0),
            Model::Noh => (self.noh.particles as u64, 0),
        }
    }

    /// The sides of the periodic box, if the model defines one.
    pub fn box_lengths(&self) -> Option<[f64; 3]> {
        let gas = self.galaxies.host.gas;
        match self.model {
            Model::Sod => Some(self.sod.box_lengths(gas)),
            Model::Gresho => Some(self.gresho.box_lengths(gas)),
            Model::KelvinHelmholtz => Some(self.kelvin_helmholtz.box_lengths(gas)),
            _ => None,
        }
    }
}

/// The particles of the chosen model. Their gravity and the density of the gas are left to the simulation.
pub(crate) fn build<'a>(sections: impl Into<ModelParameters<'a>>) -> Result<Particles, ParameterError> {
    let sections = sections.into();
    let host = sections.galaxies.host;
    let make_builder = || GasBuilder {
        gas: host.gas,
        local_range: host.ranks.partition(sections.particle_counts().0 as usize).local_range(),
    };
    match sections.model {
        _ if sections.galaxy_count() > 1 => encounter::build(&sections.galaxies),
        Model::Galaxy | Model::CustomGalaxy => sections.galaxies.build_host(),
        Model::Plummer => plummer::build(host.ranks, sections.plummer, host.seed),
        Model::Evrard => Ok(evrard::build(host.ranks, sections.evrard)),
        Model::Sedov => sedov::build(host.ranks, sections.sedov, host.gas),
        Model::Sod => Ok(sections.sod.build(make_builder())),
        Model::Gresho => Ok(sections.gresho.build(make_builder())),
        Model::KelvinHelmholtz => Ok(sections.kelvin_helmholtz.build(make_builder())),
        Model::Noh => Ok(sections.noh.build(make_builder())),
    }
}

/// The results of [`build`] and [`build_static_halo`], from one solution of the galaxy's equilibrium.
pub(crate) fn build_with_halo<'a>(
    sections: impl Into<ModelParameters<'a>>,
) -> Result<(Particles, Option<StaticHalo>), ParameterError> {
    let sections = sections.into();
    let host = sections.galaxies.host;
    if sections.model == Model::Galaxy && host.halo.kind == HaloKind::Static && sections.galaxy_count() == 1 {
        return galaxy::build_in_static_halo(host).map(|(particles, halo)| (particles, Some(halo)));
    }
    Ok((build(sections.clone())?, build_static_halo(sections)?))
}

/// The field of the halo, if that is static: a custom galaxy's own, and the paper's for all other models.
pub(crate) fn build_static_halo<'a>(
    sections: impl Into<ModelParameters<'a>>,
) -> Result<Option<StaticHalo>, ParameterError> {
    let Encounter { host, custom, .. } = sections.into().galaxies;
    let build_halo = || {
        custom
            .map_or_else(|| galaxy::build_static_halo(host), |components| custom_galaxy::build_static_halo(&components))
    };
    (host.halo.kind == HaloKind::Static).then(build_halo).transpose()
}
