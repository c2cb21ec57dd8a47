//! Finds the programs that the tasks need, and installs those that it can.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use which::which;
use xshell::{Cmd, Shell, cmd};

/// A compilation target.
#[derive(Clone, Copy)]
pub struct Target {
    pub triple: &'static str,
    /// The crates of the standard library that the target supports.
    libraries: &'static str,
}

pub const WASM: Target = Target { triple: "wasm32-unknown-unknown", libraries: "std,panic_abort" };
pub const CORTEX_M: Target = Target { triple: "thumbv7em-none-eabihf", libraries: "core,alloc" };

pub fn find_npm() -> Result<PathBuf> {
    which("npm").context("the page needs Node.js 26 or later, with npm: see https://nodejs.org/en/download")
}

pub fn find_chromium(shell: &Shell) -> Result<PathBuf> {
    find_browser(shell, "CHROMIUM", "chromium", &["chromium-browser", "google-chrome"])
}

pub fn find_firefox(shell: &Shell) -> Result<PathBuf> {
    find_browser(shell, "FIREFOX", "firefox-esr", &["firefox"])
}

/// Returns the path in the environment `variable`, or else that of a program named `package` or one of `other_names`.
/// If there is none, it installs the Debian `package`.
fn find_browser(shell: &Shell, variable: &str, package: &str, other_names: &[&str]) -> Result<PathBuf> {
    if let Some(path) = shell.var_os(variable) {
        return Ok(path.into());
    }
    if let Some(path) = [package].iter().chain(other_names).find_map(|name| which(name).ok()) {
        return Ok(path);
    }
    install_debian_packages(shell, &[package])
        .with_context(|| format!("install {package}, or set {variable} to the browser's path"))?;
    Ok(which(package)?)
}

pub fn find_qemu(shell: &Shell) -> Result<PathBuf> {
    const QEMU: &str = "qemu-system-arm";
    if which(QEMU).is_err() {
        install_debian_packages(shell, &[QEMU]).context("install QEMU")?;
    }
    Ok(which(QEMU)?)
}

/// `cargo build` or `cargo rustc` for `target`. If rustup has no prebuilt standard library for it, Cargo compiles one from `rust-src`.
pub fn create_build_command<'a>(
    shell: &'a Shell,
    subcommand: &str,
    target @ Target { triple, .. }: Target,
) -> Result<Cmd<'a>> {
    let has_target = Path::new(&cmd!(shell, "rustc --print target-libdir --target {triple}").read()?).is_dir();
    if has_target || cmd!(shell, "rustup target add {triple}").ignore_stderr().run().is_ok() {
        return Ok(cmd!(shell, "cargo {subcommand} --target {triple}"));
    }
    eprintln!("rustup cannot add {triple}, so Cargo compiles its standard library from rust-src");
    create_build_std_command(shell, subcommand, target)
}

/// `cargo build` or `cargo rustc` for a target, which always compiles the standard library from `rust-src` with the
/// build's `RUSTFLAGS`.
pub fn create_build_std_command<'a>(
    shell: &'a Shell,
    subcommand: &str,
    Target { triple, libraries }: Target,
) -> Result<Cmd<'a>> {
    let has_source = Path::new(&cmd!(shell, "rustc --print sysroot").read()?).join("lib/rustlib/src/rust").is_dir();
    if !has_source {
        cmd!(shell, "rustup component add rust-src")
            .run()
            .with_context(|| format!("compiling the standard library for {triple} needs the component rust-src"))?;
    }
    Ok(cmd!(shell, "cargo {subcommand} --target {triple} -Zbuild-std={libraries}").env("RUSTC_BOOTSTRAP", "1"))
}

fn install_debian_packages(shell: &Shell, packages: &[&str]) -> Result<()> {
    let format = "${db:Status-Status}\n";
    let states = cmd!(shell, "dpkg-query --show --showformat {format} {packages...}").ignore_status().ignore_stderr();
    if states.read()?.lines().filter(|state| *state == "installed").count() == packages.len() {
        return Ok(());
    }
    let install = cmd!(shell, "apt-get install --yes --no-install-recommends {packages...}");
    cmd!(shell, "apt-get update")
        .run()
        .and_then(|()| install.env("DEBIAN_FRONTEND", "noninteractive").run())
        .with_context(|| format!("on Debian, run `sudo apt-get install {}`", packages.join(" ")))
}
