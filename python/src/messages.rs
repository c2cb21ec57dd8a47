//! Passes the library's messages and warnings to Python.

use std::sync::{Arc, mpsc};

use pyo3::prelude::*;
use trifid::Messages;

use crate::errors::Result;

/// Runs `work` with the GIL released, and then logs its messages.
pub fn with_messages<T: Send>(py: Python<'_>, work: impl FnOnce(&Messages) -> Result<T> + Send) -> Result<T> {
    let (sender, receiver) = mpsc::channel();
    let messages = Messages::Callback(Arc::new(move |message| _ = sender.send(message.to_owned())));
    let outcome = py.detach(|| work(&messages))?;
    py.import("trifid._messages")?.call_method1("log_messages", (Vec::from_iter(receiver.try_iter()),))?;
    Ok(outcome)
}
