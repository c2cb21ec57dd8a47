//! The error type of the parameters.

use alloc::string::String;

/// An unknown key or an invalid value.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum ParameterError {
    /// There is no such key.
    #[error("unknown key `{key}`; the nearest valid one is `{nearest}`")]
    #[non_exhaustive]
    UnknownKey {
        /// The requested key.
        key: String,
        /// The most similar valid key.
        nearest: String,
    },
    /// The value has the wrong syntax or unit, is out of range, or contradicts another parameter.
    #[error("{key}: {problem}")]
    #[non_exhaustive]
    BadValue {
        /// The key whose value is invalid.
        key: String,
        /// What is wrong, and what would be right.
        problem: String,
    },
}

impl ParameterError {
    /// Creates the error for an invalid value of `key`. `problem` says what is wrong, and what would be right.
    pub fn bad_value(key: &str, problem: impl Into<String>) -> Self {
        Self::BadValue { key: key.into(), problem: problem.into() }
    }
}
