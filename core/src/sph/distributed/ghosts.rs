//! The ghost particles of the gas, and their exchange with the owners.

use alloc::vec::Vec;

use crate::Vec3;
use crate::comm::GhostExchange;
use crate::sph::input::SphInput;
use crate::sph::parameters::Scheme;
use crate::sph::sphenix::Switches;
use crate::sph::state::GasState;

/// The columns of an [`SphInput`], by ghost index.
#[derive(Default)]
pub(super) struct GhostGas {
    positions: Vec<Vec3>,
    states: Vec<GasState>,
    pub switches: Vec<Switches>,
    pub is_active: Vec<bool>,
}

/// The ghosts that [`GhostGas::pull`] updates.
pub(super) enum GhostSelection {
    All,
    LastFetched,
}

impl GhostGas {
    /// The ghosts as the input of the passes, with the settings of `local`.
    pub fn as_input<'a, A>(
        &'a mut self,
        local: &SphInput<'a, A>,
    ) -> SphInput<'a, impl Fn(usize) -> bool + Sync + use<'a, A>> {
        let Self { positions, states, switches, is_active } = self;
        SphInput {
            positions,
            states,
            switches,
            is_active: |ghost: usize| is_active[ghost],
            parameters: local.parameters,
            periodic_box: local.periodic_box,
            backend: local.backend,
        }
    }

    /// Copies the `local` particles of all ranks to their ghosts.
    pub fn pull(
        &mut self,
        exchange: &GhostExchange,
        local: &SphInput<impl Fn(usize) -> bool>,
        selection: GhostSelection,
    ) {
        let Self { positions, states, switches, is_active } = self;
        positions.resize(exchange.ghost_count(), Vec3::ZERO);
        states.resize(exchange.ghost_count(), GasState::default());
        is_active.resize(exchange.ghost_count(), false);
        let read_particle =
            |index: usize| Some((local.positions[index], local.states[index], (local.is_active)(index)));
        let store_ghost = |ghost: usize, particle| (positions[ghost], states[ghost], is_active[ghost]) = particle;
        match selection {
            GhostSelection::All => exchange.pull(read_particle, store_ghost),
            GhostSelection::LastFetched => exchange.pull_new(read_particle, store_ghost),
        }
        if local.parameters.scheme == Scheme::Sphenix {
            exchange.pull_all(|index| local.switches[index], switches);
        }
    }

    /// Sends the new states of the active ones among the first `assigned_count` ghosts to their owners, and from there
    /// to all other ghosts.
    pub fn synchronise_densities(
        &mut self,
        exchange: &GhostExchange,
        assigned_count: usize,
        local: &mut SphInput<impl Fn(usize) -> bool>,
    ) {
        let Self { states, switches, is_active, .. } = self;
        let store_state =
            |states: &mut [GasState], switches: &mut [Switches], index: usize, (state, switch): (_, Option<_>)| {
                states[index] = state;
                switch.into_iter().for_each(|switch| switches[index] = switch);
            };
        exchange.push(
            |ghost| (ghost < assigned_count && is_active[ghost]).then(|| (states[ghost], switches.get(ghost).copied())),
            |index, update| store_state(local.states, local.switches, index, update),
        );
        exchange.pull(
            |index| (local.is_active)(index).then(|| (local.states[index], local.switches.get(index).copied())),
            |ghost, update| store_state(states, switches, ghost, update),
        );
    }
}
