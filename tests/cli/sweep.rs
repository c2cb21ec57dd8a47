//! `trifid sweep`.

use predicates::str::contains;

use crate::sandbox::{BINARY, Sandbox, UNITS};

pub const STUDY: &str = r#"
base = "plummer"
seeds = [1, 2]
set = { run.until = "3 Myr", plummer.particles = 50, time_step.maximum = "1 Myr" }

[[variant]]
name = "plain"

[[variant]]
name = "soft"
seeds = [5]
set.gravity.softening = "1 kpc"
"#;

pub const RUNS: [&str; 3] = ["plain/seed-1", "plain/seed-2", "soft/seed-5"];

pub fn create_study_sandbox(study: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("study.toml", study);
    sandbox
}

pub fn list_started_runs(sandbox: &Sandbox) -> [bool; 3] {
    RUNS.map(|run| sandbox.path(&format!("runs/study/{run}/checkpoint")).exists())
}

#[test]
fn the_shares_together_give_the_same_runs_as_the_run_command() {
    let sandbox = create_study_sandbox(STUDY);
    sandbox.run_trifid("sweep study.toml --share 2/2").success().stdout(contains("1 of 3 runs are finished"));
    assert_eq!(list_started_runs(&sandbox), [false, true, false]);
    assert!(sandbox.read_text("runs/study/comparison.html").contains("5 (unfinished)"));
    let array = "export SLURM_ARRAY_TASK_ID=4 SLURM_ARRAY_TASK_MIN=4 SLURM_ARRAY_TASK_MAX=5 SLURM_ARRAY_TASK_COUNT=2";
    sandbox.run_trifid_after(array, "sweep study.toml").success().stdout(contains("3 of 3"));
    assert!(sandbox.read_text("runs/study/comparison.html").contains(r#"href="soft/seed-5/report.html""#));

    sandbox.run_ok(
        "run plummer --until 3Myr --seed 5 --set plummer.particles=50 --set time_step.maximum=1Myr \
         --set gravity.softening=1kpc --out alone",
    );
    sandbox.assert_same_output("alone", "runs/study/soft/seed-5");
    sandbox.run_trifid("sweep study.toml").success().stderr("");
}

#[test]
fn a_stopped_or_extended_study_continues_and_a_changed_one_is_rejected() {
    let sandbox = create_study_sandbox(STUDY);
    let stopped = "run plummer --until 3Myr --set plummer.particles=50 --set time_step.maximum=1Myr \
                   --wall-time 0.000001s --out runs/study/plain/seed-1";
    sandbox.run_trifid(stopped).success().stderr(contains("Stopped"));
    sandbox.run_ok("report runs/study/plain/seed-1");
    sandbox.run_trifid("sweep study.toml --only plain").success().stdout(contains("2 of 3"));
    sandbox.write("study.toml", STUDY.replace("3 Myr", "5 Myr"));
    sandbox.run_trifid("sweep study.toml").success().stdout(contains("3 of 3"));
    assert_eq!(sandbox.read_column("runs/study/plain/seed-1/history.csv", "time_myr"), [0.0, 1.0, 2.0, 3.0, 4.0, 5.0]);

    sandbox.write("study.toml", STUDY.replace("3 Myr", "5 Myr").replace("1 kpc", "2 kpc"));
    sandbox.run_trifid("sweep study.toml").code(2).stderr(contains("holds a run with gravity.softening = 1000 pc"));
}

#[test]
fn a_study_whose_particles_have_changed_is_rejected() {
    let sandbox = create_study_sandbox(
        "base = 'base.toml'\nseeds = [1, 2]\nset.run.until = '1 Myr'\n[[variant]]\nname = 'plain'",
    );
    let convert = |table: &str, name: &str| {
        sandbox.write("pair.csv", table);
        sandbox.run_ok(&format!("convert pair.csv {name} {UNITS}"));
    };
    let set_base = |text| sandbox.write("base.toml", text);
    convert(BINARY, "pair.hdf5");
    set_base("from = ['pair.hdf5']");
    sandbox.run_trifid("sweep study.toml --share 1/2").success().stdout(contains("1 of 2"));

    for name in ["other.hdf5", "pair.hdf5"] {
        convert(&BINARY.replace("1e10", "2e10"), name);
    }
    for (base, expected_message) in [
        ("from = ['pair.hdf5']", "seed-1 holds a run that started from other particles"),
        ("from = ['other.hdf5']", "seed-1 holds a run that started from other particles"),
        ("run.seed = 1", "started from particle files, but the study starts from an initial model"),
    ] {
        set_base(base);
        sandbox.run_trifid("sweep study.toml").code(2).stderr(contains(expected_message));
        assert!(!sandbox.path("runs/study/plain/seed-2").exists());
    }
    convert(BINARY, "renamed.hdf5");
    set_base("from = ['renamed.hdf5']");
    sandbox.run_trifid("sweep study.toml").success().stdout(contains("2 of 2"));
}

#[test]
fn a_failed_run_is_reported_and_does_not_stop_the_others() {
    let sandbox = create_study_sandbox(&STUDY.replace(r#""plain""#, "'plain'\nset.stars.nebula_mass_limit = '9 Msun'"));
    sandbox
        .run_trifid("sweep study.toml")
        .code(1)
        .stderr(contains("seed-2: stars.nebula_mass_limit"))
        .stdout(contains("1 of 3"));
}

#[test]
fn bad_input_is_rejected_before_any_run() {
    for (study, options, expected_message) in [
        (STUDY.replace("softening", "softning"), "", "variant soft: unknown key `gravity.softning`"),
        (STUDY.replace(r#""plummer""#, "'plumer'"), "", "the nearest is `plummer`"),
        (STUDY.replace(r#""soft""#, "'figures'"), "", "the name `figures` is taken"),
        (STUDY.into(), "--only sof", "there are plain, soft"),
        (STUDY.into(), "--share 3/2", "not one of the 2 shares"),
    ] {
        let sandbox = create_study_sandbox(&study);
        sandbox.run_trifid(&format!("sweep study.toml {options}")).code(2).stderr(contains(expected_message));
        assert_eq!(sandbox.list_files("."), ["study.toml"]);
    }
}

#[test]
#[ignore = "needs Open MPI's mpirun"]
fn each_mpi_rank_takes_its_share() {
    let sandbox = create_study_sandbox(STUDY);
    let output = sandbox.run_mpirun(2, [env!("CARGO_BIN_EXE_trifid"), "sweep", "study.toml"]);
    let messages = String::from_utf8(output.stderr).unwrap();
    assert!(output.status.success(), "{messages}");
    for (run, rank) in RUNS.into_iter().zip([0, 1, 0]) {
        let lines = Vec::from_iter(messages.lines().filter(|line| line.contains(run)));
        assert!(matches!(lines[..], [line] if line.contains(&format!(",{rank}]"))), "{messages}");
    }
    assert!(!sandbox.read_text("runs/study/comparison.html").contains("unfinished"));
}

#[test]
fn a_study_continues_although_a_key_without_effect_has_changed() {
    let sandbox = Sandbox::new();
    sandbox.write("study.toml", STUDY);
    sandbox.run_ok("sweep study.toml --only soft");
    sandbox.write("study.toml", STUDY.replace("\"3 Myr\"", "\"4 Myr\", galaxy.gas_rotation = \"20 km/s\""));
    sandbox.run_ok("sweep study.toml --only soft");
    assert_eq!(sandbox.read_column("runs/study/soft/seed-5/history.csv", "time_myr").last(), Some(&4.0));
}
