//! Runs the firmware in QEMU, and compares what it prints with the same program on the host.

use anyhow::{Context, Result, ensure};
use object::{Object, ObjectSection};
use xshell::{Shell, cmd};

use crate::tools::{self, CORTEX_M};

const PACKAGE: &str = "trifid-firmware";

pub fn run_test(shell: &Shell) -> Result<()> {
    let (qemu, target) = (tools::find_qemu(shell)?, crate::get_target_directory(shell).join("bare-metal"));
    let options = ["--locked", "--package", PACKAGE, "--profile", "firmware", "--target-dir"];
    tools::create_build_command(shell, "build", CORTEX_M)?.args(options).arg(&target).run()?;
    let image = target.join(CORTEX_M.triple).join("firmware").join(PACKAGE);

    let board = "-machine mps2-an386 -nographic -monitor none -serial none -semihosting".split(' ');
    // After a CPU exception, such as a stack overflow, the processor loops for ever.
    let output = cmd!(shell, "timeout 300 {qemu} {board...} -kernel {image}").ignore_status().output()?;
    let (board_output, board_errors) = (String::from_utf8(output.stdout)?, String::from_utf8(output.stderr)?);
    print!("{board_output}{board_errors}");
    ensure!(output.status.success(), "the firmware failed, or did not end within five minutes");
    let host_output = cmd!(shell, "cargo run --quiet --locked --package {PACKAGE}").read()?;
    ensure!(board_output.trim() == host_output, "the host's result differs:\n{host_output}");
    ensure!(!host_output.is_empty() && !host_output.lines().any(|line| line.ends_with(": 0")), "a process had no work");

    let bytes = shell.read_binary_file(&image)?;
    let file = object::File::parse(&*bytes)?;
    let get_section_size = |name| file.section_by_name(name).map(|section| section.size()).context(name);
    let flash = get_section_size(".vector_table")?
        + get_section_size(".text")?
        + get_section_size(".rodata")?
        + get_section_size(".data")?;
    println!("flash: {} KiB\nThe host gives the same bits.", flash >> 10);
    Ok(())
}
