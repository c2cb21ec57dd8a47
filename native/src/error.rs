//! The library's error type.

use std::fmt::{self, Debug, Display, Formatter};

use trifid_core::parameters::ParameterError;
use trifid_core::scenario::UnknownScenario;
use trifid_core::simulation::{Failure, SetupError};

use crate::atomic_file::ProtectedFile;
use crate::caller::Caller;

/// The error of a library call. `Display` gives a message for the user, with all causes.
pub struct Error {
    kind: ErrorKind,
    cause: anyhow::Error,
}

/// The classes of error. The command line has an exit status for each.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The input was invalid, and nothing was computed or written.
    BadInput,
    /// The input was valid, but the computation or its output failed.
    Failed,
}

impl Error {
    /// Whether the input was invalid or the computation failed.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }
}

impl Display for Error {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        out.write_str(&Caller::current().translate(format!("{:#}", self.cause)))
    }
}

/// Prints the same message as `Display`, since a `main` that returns the error uses `Debug`.
impl Debug for Error {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        Display::fmt(self, out)
    }
}

impl std::error::Error for Error {}

/// Implements `From` for the core's errors, so that `?` converts them in a user's program.
macro_rules! from_core {
    ($($source:ty => $kind:ident),*) => {$(
        impl From<$source> for Error {
            fn from(error: $source) -> Self {
                Self { kind: ErrorKind::$kind, cause: error.into() }
            }
        }
    )*};
}

from_core!(ParameterError => BadInput, UnknownScenario => BadInput, SetupError => BadInput, Failure => Failed);

/// Converts the error of a `Result` into an [`Error`] of a given [`ErrorKind`].
pub trait Classify<T> {
    fn or_bad_input(self) -> Result<T, Error>;
    fn or_failed(self) -> Result<T, Error>;
}

impl<T, E: Into<anyhow::Error>> Classify<T> for Result<T, E> {
    fn or_bad_input(self) -> Result<T, Error> {
        self.map_err(|error| Error { kind: ErrorKind::BadInput, cause: error.into() })
    }

    fn or_failed(self) -> Result<T, Error> {
        self.map_err(Into::into).map_err(|cause: anyhow::Error| {
            // A protected destination is invalid input, since the caller has chosen its path.
            let kind = if cause.is::<ProtectedFile>() { ErrorKind::BadInput } else { ErrorKind::Failed };
            Error { kind, cause }
        })
    }
}
