//! The history columns of both kinds of star formation.

use crate::process::Column;
use crate::units::{MSUN, YEAR};

pub(super) const RATE: Column = Column::rate("sfr_msun_per_yr", MSUN / YEAR, "Star formation rate");
pub(crate) const MASS_FORMED: Column = Column::total("mass_formed_msun", MSUN, "Mass turned into stars so far");
pub(crate) const EVENTS: Column = Column::total("formation_events", 1.0, "Star formation events so far");
pub(crate) const EFFICIENCY: Column =
    Column::mean("mean_efficiency", 1.0, "Mean star formation efficiency of the step's events; 0 if it had none");
pub(crate) const BLOCKED: Column =
    Column::per_step("blocked_clouds", 1.0, "Clouds that only the pressure limit kept from forming stars");
