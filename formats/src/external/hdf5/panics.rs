//! Converts the panics of `rust-hdf5` on corrupt files into errors.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use anyhow::{Result, bail};

thread_local! {
    static IS_READING: Cell<bool> = const { Cell::new(false) };
}

/// Runs `read`, and returns its panic as an error. `read` must have no side effects, since unwind safety is asserted.
pub fn catch_as_error<T>(read: impl FnOnce() -> Result<T>) -> Result<T> {
    // Panics outside `read` still reach the previous hook.
    static INSTALL_HOOK: Once = Once::new();
    INSTALL_HOOK.call_once(|| {
        let previous_hook = panic::take_hook();
        panic::set_hook(Box::new(move |panic| _ = (!IS_READING.get()).then(|| previous_hook(panic))));
    });
    IS_READING.set(true);
    let result = panic::catch_unwind(AssertUnwindSafe(read));
    IS_READING.set(false);
    result.unwrap_or_else(|panic| {
        let cause = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        bail!("the HDF5 file is damaged ({})", cause.unwrap_or("the HDF5 library panicked"))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_an_error_with_its_cause() {
        let error = catch_as_error(|| Ok(Vec::<u8>::new()[3])).unwrap_err().to_string();
        assert!(error.starts_with("the HDF5 file is damaged (index out of bounds"), "{error}");
        assert!(!IS_READING.get());
    }
}
