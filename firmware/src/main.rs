//! Evolves a tiny galaxy with all physics, and prints the outcome. The output is the same on a microcontroller and on
//! the host.

#![cfg_attr(target_os = "none", no_std, no_main)]

extern crate alloc;

#[cfg(target_os = "none")]
mod board;
mod galaxy;

#[cfg(not(target_os = "none"))]
fn main() -> Result<(), Box<dyn core::error::Error>> {
    print!("{}", galaxy::format_summary(&galaxy::run_simulation()?));
    Ok(())
}
