//! Logs the values that were chosen for the parameters set to `auto`.

use trifid_core::Simulation;
use trifid_core::particles::Kind;

use super::plan::Run;
use crate::messages::Messages;

/// Logs each automatic scale that `run` uses. Collective.
pub fn log_automatic_scales(run: &Run, simulation: &Simulation, messages: &Messages) {
    let has_dark_matter = simulation.ranks().any(!simulation.particles().bodies(Kind::DarkMatter).is_empty());
    let keys =
        run.parameters.automatic_scales().into_iter().filter(|key| has_dark_matter || *key != "gravity.dark_softening");
    let settings =
        Vec::from_iter(keys.filter_map(|key| Some(format!("{key} = {}", simulation.parameters().get(key).ok()?))));
    if !settings.is_empty() {
        messages.log(format!("Chose {}", settings.join(", ")));
    }
}
