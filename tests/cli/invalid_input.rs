//! Invalid input ends with exit status 2 and a message that names the cause, and creates no files.

use predicates::str::contains;

use crate::sandbox::{BINARY, Sandbox};

fn assert_rejected(cases: &[(&str, &str)]) {
    let sandbox = Sandbox::new();
    sandbox.write("pair.csv", BINARY);
    sandbox.write("bare.txt", "1 0 0 0\n1 1 0 0\n");
    sandbox.write("nan.csv", BINARY.replace("-5", "nan"));
    sandbox.write("binary.dat", [0, 1, 0, 0, 64, 156, 0, 0]);
    sandbox.write("picture.png", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR");
    sandbox.write("typo.toml", "[gravity]\nsoftning = \"100 pc\"\n");
    sandbox.write("future.toml", "format_version = 3\n");
    let before = sandbox.list_files("");
    for (line, expected_message) in cases {
        sandbox.run_trifid(line).code(2).stdout("").stderr(contains(*expected_message));
        assert_eq!(sandbox.list_files(""), before, "{line}");
    }
    assert_eq!(sandbox.read_text("pair.csv"), BINARY);
}

#[test]
fn invalid_parameters_are_rejected() {
    assert_rejected(&[
        ("run milkyway", "`milky-way`"),
        ("init plumer", "`plummer`"),
        ("run absent.toml", "cannot read absent.toml"),
        ("run typo.toml", "line 2: unknown key `gravity.softning`; the nearest valid one is `gravity.softening`"),
        ("run future.toml", "format version 3"),
        ("run plummer --set gravity.softening=3Myr", "gravity.softening: `Myr` cannot be converted"),
        ("run plummer --set gravity.softening", "expected KEY=VALUE"),
        ("run plummer --set output.snapshot_interval=1yr", "more than 100000 snapshots"),
        ("run plummer --until 3", "needs a unit"),
        ("run plummer --until -3Gyr", "the nearest valid value is 0 Myr"),
        ("run plummer --seed 1.5", "not a whole number"),
        ("run plummer --threads 0", "--threads"),
        ("run plummer --threads 60000", "--threads"),
        ("run plummer --simd mmx", "mmx"),
        ("run plummer --out pair.csv", "cannot use pair.csv as the run directory"),
    ]);
}

#[test]
fn invalid_particle_files_are_rejected() {
    assert_rejected(&[
        ("run --from absent.txt", "cannot read absent.txt"),
        ("run --from binary.dat", "cut short in the Gadget header"),
        ("info picture.png", "not HDF5, Gadget binary, tipsy or a text table"),
        ("run binary.dat", "to start from particles, use --from"),
        ("run pair.csv", "to start from particles, use --from"),
        ("run bare.txt", "to start from particles, use --from"),
        ("run ./..", "it is a directory"),
        ("convert pair.csv pair.xyz", "give --format"),
        ("convert pair.csv ./pair.csv", "the particle file itself"),
        ("run --from pair.csv --units kpc,Msun,km/s --add clouds", "make no cloud"),
        ("resume .", "it holds no checkpoint"),
        ("resume pair.csv", "it is not a directory"),
        ("run --from pair.csv", "needs its units"),
        ("run --from pair.csv --units kpc,km/s,Msun", "`km/s` cannot be converted to `Msun`"),
        ("run --from pair.csv --units 0kpc,Msun,km/s", "not a positive"),
        ("run --from nan.csv --units kpc,Msun,km/s", "line 3: column x: `nan` is not a finite number"),
        ("run --from bare.txt --units kpc,Msun,km/s", "--columns"),
        ("run --from bare.txt --units kpc,Msun,km/s --columns m,x,y,z", "a run needs velocities"),
        ("run plummer --units kpc,Msun,km/s", "no --from names one"),
    ]);
}

#[test]
fn invalid_options_of_forces_are_rejected() {
    assert_rejected(&[
        ("forces pair.csv --softening -1 --out f.csv", "softening"),
        ("forces pair.csv --softening 100pc --out f.csv", "the file's own units"),
        ("forces pair.csv --softening 0.1 --theta 5 --out f.csv", "theta"),
        ("forces pair.csv --softening 0.1 --solver fmm --out f.csv", "dehnen"),
        ("forces pair.csv --softening 0.1 --repeat 0 --out f.csv", "--repeat"),
        ("forces pair.csv --softening 0.1 --out absent/f.csv", "there is no directory absent"),
        ("forces pair.csv --softening 0.1 --out ./pair.csv", "the particle file itself"),
    ]);
}

#[test]
fn oversized_input_is_rejected_in_a_short_message_that_states_the_limit() {
    let sandbox = Sandbox::new();
    let join_numbers = |count: u32, format: fn(u32) -> String| String::from_iter((0..count).map(format));
    let seeds = join_numbers(32_000, |seed| format!("{seed},"));
    let variants = join_numbers(32_000, |number| format!("[[variant]]\nname='{number}'\n"));
    sandbox.write("study.toml", format!("base = 'plummer'\nseeds = [{seeds}]\n{variants}"));
    sandbox.write("line.toml", "x".repeat(2 << 20));
    sandbox.write("value.toml", format!("run.until = '''{}'''", "x\n".repeat(100_000)));
    sandbox.write("key.toml", format!("{} = 1", "x".repeat(500_000)));
    sandbox.write("particles.csv", BINARY.repeat(50_000));
    sandbox.run_ok("run plummer --set plummer.particles=10 --set time_step.maximum=1e-6Myr --until 0Myr --out short");
    for (line, expected_message) in [
        ("sweep study.toml", "1024000000 runs, which exceeds the limit of 100000"),
        ("run line.toml", "exceeds the limit of 1 MiB"),
        ("sweep line.toml", "exceeds the limit of 1 MiB"),
        ("run value.toml", "line 1: run.until"),
        ("run key.toml", "line 1: a key or a value exceeds the limit of 4096 bytes"),
        ("run particles.csv", "use --from"),
        ("run plummer --set time_step.maximum=1e-6Myr --until 1Gyr", "1,000,000,000 system steps"),
        ("resume short --until 11Myr", "exceeds the limit of 10,000,000"),
    ] {
        let result = sandbox.run_trifid(line).code(2).stderr(contains(expected_message));
        let message = String::from_utf8_lossy(&result.get_output().stderr);
        assert!(message.len() < 1000 && message.lines().count() < 10, "{line}: {message}");
    }
    assert!(!sandbox.path("runs").exists());
}
