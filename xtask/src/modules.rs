//! Compiles `wasm/`, and writes the modules and their JavaScript glue to `www/pkg`.

use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use xshell::{Cmd, Shell};

use crate::tools::{self, WASM};

const SIMD_FLAGS: &str = "-Ctarget-feature=+simd128";
/// A shared memory must state its limit, and the glue needs the exports to give each thread its own storage.
const THREAD_FLAGS: &str = "-Ctarget-feature=+simd128,+atomics \
    -Clink-arg=--shared-memory -Clink-arg=--import-memory -Clink-arg=--max-memory=2147483648 \
    -Clink-arg=--export=__wasm_init_tls -Clink-arg=--export=__tls_size -Clink-arg=--export=__tls_align \
    -Clink-arg=--export=__tls_base -Clink-arg=--export=__heap_base";
/// The core is optimised already. Inlining and unrolling at link time would lengthen the first download, and gain no speed.
const CODE_SIZE_FLAGS: &str = "-Cllvm-args=--inline-threshold=50 --unroll-threshold=0 --unroll-runtime=false";

pub fn build(shell: &Shell) -> Result<()> {
    let [serial_directory, threaded_directory] =
        ["wasm", "wasm-threads"].map(|name| crate::get_target_directory(shell).join(name));
    let configure_build = |cargo: Cmd, package: &str, directory: &Path, flags: &str| -> Command {
        let cargo = cargo.args(["--locked", "--profile=web", "--package", package, "--target-dir"]);
        cargo.arg(directory).env("RUSTFLAGS", flags).into()
    };
    let mut serial_build = configure_build(
        tools::create_build_command(shell, "rustc", WASM)?,
        "trifid-wasm",
        &serial_directory,
        SIMD_FLAGS,
    );
    serial_build.args(["--", CODE_SIZE_FLAGS]);
    let mut hdf5_build = configure_build(
        tools::create_build_command(shell, "build", WASM)?,
        "trifid-wasm-hdf5",
        &serial_directory,
        SIMD_FLAGS,
    );
    let mut threaded_build = configure_build(
        tools::create_build_std_command(shell, "build", WASM)?,
        "trifid-wasm",
        &threaded_directory,
        THREAD_FLAGS,
    );
    // Without this feature, libm takes square roots in software: the same bits, for a tenth of a step's time.
    threaded_build.arg("--features=threads,libm/unstable-intrinsics");
    // Each build spends most of its time on one core, so the threaded build runs concurrently.
    let mut threaded_process = threaded_build.spawn().context("cargo cannot be started")?;
    let (serial_status, hdf5_status, threaded_status) =
        (serial_build.status(), hdf5_build.status(), threaded_process.wait());
    ensure!(serial_status?.success() && hdf5_status?.success(), "the browser's modules failed to compile");
    ensure!(threaded_status?.success(), "the browser's module with threads failed to compile");

    write_glue(shell, &serial_directory, "trifid_wasm", "trifid_wasm")?;
    write_glue(shell, &serial_directory, "trifid_wasm_hdf5", "trifid_wasm_hdf5")?;
    write_glue(shell, &threaded_directory, "trifid_wasm", "trifid_wasm_threads")
}

fn write_glue(shell: &Shell, target: &Path, module: &str, name: &str) -> Result<()> {
    wasm_bindgen_cli_support::Bindgen::new()
        .input_path(target.join(WASM.triple).join("web").join(module).with_extension("wasm"))
        .out_name(name)
        .web(true)?
        .typescript(true)
        .omit_default_module_path(true)
        .remove_name_section(true)
        .generate(shell.current_dir().join("www/pkg"))
}
