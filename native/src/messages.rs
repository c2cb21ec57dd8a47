//! The destination of the library's log messages, warnings and progress.

use std::fmt::{self, Debug, Display, Formatter};
use std::sync::Arc;

use crate::caller::Caller;
use crate::console;

/// The destination of a call's log messages, warnings and progress.
#[derive(Clone, Default)]
#[non_exhaustive]
pub enum Messages {
    /// Messages are discarded.
    #[default]
    Silent,
    /// Messages go to standard error, as on the command line. A terminal gets a progress bar.
    Stderr,
    /// Messages go to this function, one at a time and from any thread. A warning contains `warning:`.
    Callback(Arc<dyn Fn(&str) + Send + Sync>),
}

impl Messages {
    pub(crate) fn log(&self, message: impl Display) {
        let translate = || Caller::current().translate(message.to_string());
        match self {
            Self::Silent => {}
            Self::Stderr => console::log(translate()),
            Self::Callback(callback) => callback(&translate()),
        }
    }
}

impl Debug for Messages {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        out.write_str(match self {
            Self::Silent => "Silent",
            Self::Stderr => "Stderr",
            Self::Callback(_) => "Callback(..)",
        })
    }
}
