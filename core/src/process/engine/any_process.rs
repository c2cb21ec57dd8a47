//! The type-erased form of a process.

use core::ops::Range;

use super::site_list::SiteList;
use crate::parameters::error::ParameterError;
use crate::process::column::Column;
use crate::process::data::SiteIndex;
use crate::process::interface::Process;
use crate::process::proposals::Proposals;
use crate::process::sites::Sites;
use crate::process::step::Step;

/// A [`Process`] together with its loop over the sites, so that there is one dynamic dispatch per batch.
pub(crate) trait AnyProcess: Send + Sync {
    fn columns(&self) -> &'static [Column];
    fn repeats(&self) -> bool;
    fn is_local(&self) -> bool;
    fn check_parameters(&self, system_step: f64) -> Result<(), ParameterError>;
    fn find_sites(&mut self, step: &Step) -> Sites;
    fn propose_at(&self, step: &Step, sites: &SiteList, site_indices: Range<usize>, proposals: &mut Proposals);
}

impl<P: Process> AnyProcess for P {
    fn columns(&self) -> &'static [Column] {
        P::COLUMNS
    }

    fn repeats(&self) -> bool {
        P::REPEATS
    }

    fn is_local(&self) -> bool {
        P::IS_LOCAL
    }

    fn check_parameters(&self, system_step: f64) -> Result<(), ParameterError> {
        self.check(system_step)
    }

    fn find_sites(&mut self, step: &Step) -> Sites {
        self.sites(step)
    }

    fn propose_at(&self, step: &Step, sites: &SiteList, site_indices: Range<usize>, proposals: &mut Proposals) {
        for index in site_indices.map(SiteIndex) {
            if let Some(site) = sites.get(index) {
                proposals.site = index;
                self.propose(step, site, proposals);
            }
        }
    }
}
