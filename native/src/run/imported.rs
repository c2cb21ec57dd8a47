//! Access to the particles that a run imports, for code outside this module.

use anyhow::Result;
use trifid_formats::snapshot::{self, Snapshot};

use super::plan::Run;

impl Run {
    /// The imported particles as `input.hdf5` would store them, or `None` for a run of an initial model.
    pub(crate) fn to_stored_input(&self) -> Result<Option<Snapshot>> {
        let encoded =
            self.import.as_ref().map(|import| snapshot::encode(&self.parameters, &import.particles, import.time));
        encoded.map(|bytes| snapshot::decode(bytes?)).transpose()
    }
}
