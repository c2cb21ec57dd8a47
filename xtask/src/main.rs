//! The tasks of the browser page and the firmware, run as `cargo xtask TASK`.

mod firmware;
mod modules;
mod tools;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use xshell::{Shell, cmd};

const USAGE: &str = "\
cargo xtask web             build the site in www/dist
cargo xtask serve           build it, and serve it to this machine alone
cargo xtask test-web        build it, check its types and style, and test it in Chromium and Firefox
cargo xtask bench-web       build it, and measure its speed and size in Chromium
cargo xtask test-firmware   run the core on an emulated microcontroller, and compare it with the host";

fn main() -> Result<()> {
    let shell = Shell::new()?;
    shell.change_dir(Path::new(env!("CARGO_MANIFEST_DIR")).parent().context("xtask is outside its workspace")?);
    match Vec::from_iter(std::env::args().skip(1)).join(" ").as_str() {
        "web" => build_site(&shell, &[]),
        "serve" => build_site(&shell, &["serve"]),
        "test-web" => build_site(&shell, &["check", "test"]),
        "bench-web" => build_site(&shell, &["bench"]),
        "test-firmware" => firmware::run_test(&shell),
        "" | "help" | "--help" | "-h" => {
            println!("{USAGE}");
            Ok(())
        }
        unknown => bail!("there is no task `{unknown}`. These exist:\n{USAGE}"),
    }
}

/// Builds the site, and then runs the npm `scripts`.
fn build_site(shell: &Shell, scripts: &[&str]) -> Result<()> {
    let npm = tools::find_npm()?;
    if scripts.contains(&"test") || scripts.contains(&"bench") {
        shell.set_var("CHROMIUM", tools::find_chromium(shell)?);
        // The tests exchange snapshots with the native program, and the benchmark times it. TRIFID may give its path.
        if shell.var_os("TRIFID").is_none() {
            let (profile, directory) =
                if scripts.contains(&"bench") { ("release", "release") } else { ("dev", "debug") };
            cmd!(shell, "cargo build --locked --profile {profile}").run()?;
            shell.set_var("TRIFID", get_target_directory(shell).join(directory).join("trifid"));
        }
    }
    if scripts.contains(&"test") {
        shell.set_var("FIREFOX", tools::find_firefox(shell)?);
    }
    modules::build(shell)?;

    shell.change_dir("www");
    install_packages(shell, &npm)?;
    for script in ["build"].iter().chain(scripts) {
        cmd!(shell, "{npm} run --silent {script}").run()?;
    }
    Ok(())
}

fn get_target_directory(shell: &Shell) -> PathBuf {
    shell.current_dir().join(shell.var_os("CARGO_TARGET_DIR").unwrap_or_else(|| "target".into()))
}

fn install_packages(shell: &Shell, npm: &Path) -> Result<()> {
    let (lockfile, installed_lockfile_path) =
        (shell.read_file("package-lock.json")?, "node_modules/.installed-lock.json");
    if shell.read_file(installed_lockfile_path).ok().as_ref() != Some(&lockfile) {
        cmd!(shell, "{npm} ci --ignore-scripts --no-audit --no-fund").run()?;
        shell.write_file(installed_lockfile_path, lockfile)?;
    }
    Ok(())
}
