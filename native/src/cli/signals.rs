//! Turns Ctrl-C and the signals of batch systems into a request to stop. The handlers stay until the program ends.

use std::ffi::c_int;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;
use std::{io, thread};

use anyhow::{Context, Result};
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

use crate::messages::Messages;

/// Launchers such as `timeout` deliver one signal twice, so a Ctrl-C counts as a second one only after this interval.
const DEBOUNCE_INTERVAL: Duration = Duration::from_millis(500);
const ERROR_CONTEXT: &str = "cannot listen for signals";

/// Installs handlers that set `stop` for the signals with which batch systems announce the end of a job.
pub fn install_batch_handlers(stop: &Arc<AtomicBool>) -> Result<()> {
    register_stop_flag(list_batch_signals(), stop)
}

/// Catches SIGXFSZ, so that a write beyond `ulimit -f` returns an error instead of killing the program.
pub fn catch_file_size_signal() -> Result<()> {
    #[cfg(unix)]
    register_stop_flag([signal_hook::consts::SIGXFSZ], &Arc::default())?;
    Ok(())
}

/// Installs handlers that set `stop` for SIGINT (Ctrl-C) and SIGTERM.
pub fn install_interrupt_handlers(stop: &Arc<AtomicBool>) -> Result<()> {
    register_stop_flag([SIGINT, SIGTERM], stop)
}

/// Like [`install_interrupt_handlers`], but a second Ctrl-C terminates the program immediately.
pub fn install_run_handlers(stop: &Arc<AtomicBool>, messages: Messages) -> Result<()> {
    let (stop_flag, is_force_quit_armed) = (stop.clone(), Arc::new(AtomicBool::new(false)));
    flag::register_conditional_default(SIGINT, is_force_quit_armed.clone()).context(ERROR_CONTEXT)?;
    install_interrupt_handlers(stop)?;
    let arm_force_quit = move || {
        while !stop_flag.load(Ordering::Relaxed) {
            thread::sleep(DEBOUNCE_INTERVAL);
        }
        thread::sleep(DEBOUNCE_INTERVAL);
        is_force_quit_armed.store(true, Ordering::Relaxed);
        messages.log("Stopping after this step. Ctrl-C now quits at once, back to the last checkpoint.");
    };
    thread::Builder::new().spawn(arm_force_quit).map(drop).context(ERROR_CONTEXT)
}

/// Sets `stop` at the end of standard input. The parent sweep closes that pipe to stop the run, or by exiting.
///
/// Until `has_started` is set there is no state to save, so the program exits immediately.
pub fn monitor_sweep(stop: &Arc<AtomicBool>, has_started: &Arc<AtomicBool>) -> Result<()> {
    let (stop, has_started) = (stop.clone(), has_started.clone());
    let wait_for_eof = move || {
        _ = io::copy(&mut io::stdin(), &mut io::sink());
        stop.store(true, Ordering::Relaxed);
        if !has_started.load(Ordering::Relaxed) {
            std::process::exit(0);
        }
    };
    thread::Builder::new().spawn(wait_for_eof).map(drop).context(ERROR_CONTEXT)
}

fn register_stop_flag(signals: impl IntoIterator<Item = c_int>, stop: &Arc<AtomicBool>) -> Result<()> {
    signals.into_iter().try_for_each(|signal| flag::register(signal, stop.clone()).map(drop)).context(ERROR_CONTEXT)
}

#[cfg(unix)]
fn list_batch_signals() -> Vec<c_int> {
    use std::io::IsTerminal;

    use signal_hook::consts::{SIGHUP, SIGUSR1, SIGUSR2, SIGXCPU};

    use crate::cluster::processes;

    // A run under `nohup` must outlive its terminal. Where the system does not list the signals that are ignored,
    // `nohup` shows in the redirected output.
    let ignored_mask = processes::read_status_field(processes::SELF_DIRECTORY.as_ref(), "SigIgn");
    let is_under_nohup = match ignored_mask.and_then(|mask| u128::from_str_radix(&mask, 16).ok()) {
        Some(mask) => mask >> (SIGHUP - 1) & 1 == 1,
        None => !io::stdout().is_terminal() && !io::stderr().is_terminal(),
    };
    [SIGUSR1, SIGUSR2, SIGXCPU].into_iter().chain((!is_under_nohup).then_some(SIGHUP)).collect()
}

#[cfg(not(unix))]
fn list_batch_signals() -> Vec<c_int> {
    Vec::new()
}
