//! Runs and sweeps under launchers and batch systems: signals, kills, locks and limits.

use std::fs::{self, File};
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Stdio};
use std::thread::sleep;
use std::time::{Instant, SystemTime};

use assert_cmd::assert::OutputAssertExt;
use nix::sys::signal::{Signal, kill, killpg};
use nix::unistd::Pid;
use predicates::prelude::*;
use predicates::str::contains;

use crate::sandbox::{BINARY, ENDLESS, Sandbox, UNITS, wait_until};
use crate::sweep::{RUNS, STUDY, create_study_sandbox, list_started_runs};

#[cfg(not(feature = "mpi"))]
const RUN_TINY_CLUSTER: &str = "run plummer --until 2Myr --set plummer.particles=50 --set output.report=false";

fn get_pid(child: &Child) -> Pid {
    Pid::from_raw(child.id() as i32)
}

#[cfg(target_os = "linux")]
#[test]
fn each_signal_leaves_a_checkpoint_that_leads_to_the_bits_of_an_uninterrupted_run() {
    use Signal::{SIGHUP, SIGINT, SIGTERM, SIGUSR1, SIGUSR2, SIGXCPU};

    use crate::resume::RUN_TINY_GALAXY;

    let sandbox = Sandbox::new();
    let mut line = format!("{RUN_TINY_GALAXY} --until 100Gyr --out a");
    for signal in [SIGUSR1, SIGUSR2, SIGHUP, SIGXCPU, SIGINT, SIGTERM] {
        let before = sandbox.count_history_lines("a");
        // The tests themselves may run under `nohup`, which the program would inherit.
        let mut env = Command::new("env");
        env.current_dir(sandbox.path(".")).args(["--default-signal=HUP", env!("CARGO_BIN_EXE_trifid")]);
        let mut child = env.args(line.split_whitespace()).stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
        wait_until(&mut child, || sandbox.count_history_lines("a") > before + 2);
        kill(get_pid(&child), signal).unwrap();
        let output = child.wait_with_output().unwrap();
        assert!(String::from_utf8_lossy(&output.stderr).contains("Stopped by a signal"), "{signal}: {output:?}");
        let last_row = sandbox.read_column("a/history.csv", "time_myr").pop().unwrap();
        assert!(output.status.success() && (sandbox.read_time_myr("a/checkpoint") - last_row).abs() < 1e-9, "{signal}");
        line = "resume a".into();
    }
    let end = sandbox.count_history_lines("a") + 3;
    sandbox.run_ok(&format!("resume a --until {end}Myr"));
    sandbox.run_ok(&format!("{RUN_TINY_GALAXY} --until {end}Myr --out uninterrupted"));
    // Earlier snapshots record the end that was planned at their time.
    for file in ["history.csv".into(), sandbox.list_files("a").pop().unwrap()] {
        assert!(sandbox.read(&format!("a/{file}")) == sandbox.read(&format!("uninterrupted/{file}")), "{file}");
    }
}

#[test]
fn a_run_under_nohup_outlives_its_terminal() {
    let sandbox = Sandbox::new();
    sandbox.write("pair.csv", BINARY);
    let mut nohup = Command::new("nohup");
    nohup.current_dir(sandbox.path(".")).arg(env!("CARGO_BIN_EXE_trifid")).stdout(Stdio::null()).stderr(Stdio::null());
    let mut child = nohup.args(format!("run --from pair.csv {UNITS} {ENDLESS} --out a").split(' ')).spawn().unwrap();
    wait_until(&mut child, || sandbox.count_history_lines("a") > 2);
    kill(get_pid(&child), Signal::SIGHUP).unwrap();
    let before = sandbox.count_history_lines("a");
    wait_until(&mut child, || sandbox.count_history_lines("a") > before + 100);
    let status = child.try_wait().unwrap();
    child.kill().and_then(|()| child.wait()).unwrap();
    assert_eq!(status, None);
}

#[test]
fn a_sweep_killed_at_random_times_ends_with_the_bits_of_an_uninterrupted_one() {
    let study = "base = 'pair.toml'\nseeds = [1, 2]\nset = { run.until = '40 Myr', output.checkpoint_interval = '0 s' }
        [[variant]]\nname = 'plain'\n[[variant]]\nname = 'soft'\nseeds = [5]\nset.gravity.softening = '1 kpc'";
    let sandbox = create_study_sandbox(study);
    sandbox.write("pair.csv", BINARY);
    sandbox.run_ok(&format!("convert pair.csv pair.hdf5 {UNITS}"));
    sandbox.write("pair.toml", "from = ['pair.hdf5']");
    let start = Instant::now();
    sandbox.run_ok("sweep study.toml --out uninterrupted");
    let duration = start.elapsed();

    let (mut kill_count, mut fractions) = (0, (1..).map(|index| (f64::from(index) * 0.618_034).fract()));
    while kill_count < 30 {
        let mut sweep = Command::new(env!("CARGO_BIN_EXE_trifid"));
        sweep.current_dir(sandbox.path(".")).args(["sweep", "study.toml"]).process_group(0);
        let mut child = sweep.stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
        sleep(duration.mul_f64(0.4 * fractions.next().unwrap()));
        // A batch system kills all processes, and a user may kill the sweep alone.
        _ = if kill_count % 2 == 0 {
            killpg(get_pid(&child), Signal::SIGKILL)
        } else {
            kill(get_pid(&child), Signal::SIGKILL)
        };
        let has_ended = child.wait().unwrap().success();
        let messages = std::io::read_to_string(child.stderr.take().unwrap()).unwrap();
        assert!(!messages.contains("error"), "{messages}");
        kill_count += usize::from(!has_ended);
        if has_ended || kill_count == 30 {
            sandbox.run_trifid("sweep study.toml").success().stdout(contains("3 of 3"));
            for run in RUNS {
                // A kill just after the report leaves the lease of a run that no sweep opens again.
                _ = fs::remove_file(sandbox.path(&format!("runs/study/{run}/.lock.lease")));
                sandbox.assert_same_output(&format!("runs/study/{run}"), &format!("uninterrupted/{run}"));
            }
            fs::remove_dir_all(sandbox.path("runs")).unwrap();
        }
    }
}

#[test]
fn the_leftover_files_of_a_killed_job_do_not_block_the_next_sweep() {
    let sandbox = create_study_sandbox(STUDY);
    let stopped = "run plummer --until 3Myr --set plummer.particles=50 --set time_step.maximum=1Myr --wall-time 1e-9s --out runs/study/plain/seed-1";
    sandbox.run_ok(stopped);
    fs::create_dir_all(sandbox.path("runs/study/plain/seed-2")).unwrap();
    for leftover in ["seed-1/stop", "seed-2/stop", "seed-2/input.hdf5"] {
        sandbox.write(&format!("runs/study/plain/{leftover}"), "");
    }
    sandbox.run_trifid("sweep study.toml").success().stdout(contains("3 of 3"));
}

#[test]
fn completion_depends_on_file_contents_and_not_on_modification_times() {
    let sandbox = create_study_sandbox(STUDY);
    sandbox.run_ok("sweep study.toml");
    let page = "runs/study/soft/seed-5/report.html";
    assert!(sandbox.read_text(page).contains("<h1>soft, seed 5</h1>"));
    sandbox.run_ok("report runs/study/soft/seed-5");
    assert!(sandbox.read_text(page).contains("<h1>soft, seed 5</h1>"));
    File::options().write(true).open(sandbox.path(page)).unwrap().set_modified(SystemTime::UNIX_EPOCH).unwrap();
    sandbox.run_trifid("sweep study.toml").success().stderr("");

    // A run that was extended, and killed before its new report, has an old report that a copy makes look fresh.
    let old = [page, "runs/study/soft/seed-5/figures/snapshots.csv"].map(|name| (name, sandbox.read(name)));
    sandbox.write("study.toml", STUDY.replace("3 Myr", "5 Myr"));
    sandbox.run_ok("sweep study.toml");
    old.iter().for_each(|(name, bytes)| sandbox.write(name, bytes));
    sandbox.run_trifid("sweep study.toml").success().stderr(contains("seed-5").and(contains("seed-1").not()));
    assert!(sandbox.read(page) != old[0].1);
}

#[test]
fn a_task_of_an_array_with_gaps_takes_the_runs_that_no_other_has() {
    let sandbox = create_study_sandbox(STUDY);
    fs::create_dir_all(sandbox.path("runs/study/plain")).unwrap();
    let job_lock = File::create(sandbox.path("runs/study/plain/.seed-2.lock")).unwrap();
    job_lock.lock().unwrap();
    let array = "export SLURM_ARRAY_TASK_ID=7 SLURM_ARRAY_TASK_MIN=3 SLURM_ARRAY_TASK_MAX=12 SLURM_ARRAY_TASK_COUNT=3";
    sandbox.run_trifid_after(array, "sweep study.toml").success().stderr(contains("Leaving runs/study/plain/seed-2"));
    assert_eq!(list_started_runs(&sandbox), [true, false, true]);
    job_lock.unlock().unwrap();
    sandbox.run_trifid_after(array, "sweep study.toml").success().stdout(contains("3 of 3"));
}

/// Deleting an advisory lock's file hides the lock from the next process, as a mount with host-local locks does.
#[test]
fn the_lease_excludes_a_second_run_that_does_not_see_the_advisory_lock() {
    let sandbox = Sandbox::new();
    sandbox.write("pair.csv", BINARY);
    let mut child = sandbox.spawn(&format!("run --from pair.csv {UNITS} {ENDLESS} --out a"));
    wait_until(&mut child, || sandbox.count_history_lines("a") > 2);
    fs::remove_file(sandbox.path("a/.lock")).unwrap();
    let second = sandbox.run_trifid("resume a --wall-time 1e-9s");
    child.kill().and_then(|()| child.wait()).unwrap();
    second.code(2).stderr(contains("another run is writing to it"));
    sandbox.run_trifid("resume a --wall-time 1e-9s").success().stderr(contains("Waiting").not());
    assert!(!sandbox.path("a/.lock.lease").exists());
}

#[test]
fn a_run_whose_lease_is_taken_over_stops_writing() {
    let sandbox = Sandbox::new();
    sandbox.write("pair.csv", BINARY);
    let mut child = sandbox.spawn(&format!("run --from pair.csv {UNITS} {ENDLESS} --out a"));
    wait_until(&mut child, || sandbox.count_history_lines("a") > 2);
    let (checkpoint, lease) = (sandbox.read("a/checkpoint"), "other-host.invalid 1 0\n");
    sandbox.write("lease", lease);
    fs::rename(sandbox.path("lease"), sandbox.path("a/.lock.lease")).unwrap();
    child.wait_with_output().unwrap().assert().code(1).stderr(contains("lost its lock on a"));
    assert!(sandbox.read("a/checkpoint") == checkpoint && sandbox.read_text("a/.lock.lease") == lease);
}

#[test]
fn a_sweep_makes_all_runs_if_the_other_ranks_are_unknown() {
    let interactive_shell = "export SLURM_PROCID=0 SLURM_STEP_NUM_TASKS=4 SLURM_PTY_PORT=40000";
    for launcher in [interactive_shell, "export PMI_ID=1 MPI_LOCALNRANKS=2"] {
        create_study_sandbox(STUDY).run_trifid_after(launcher, "sweep study.toml").success().stdout(contains("3 of 3"));
    }
    let task = create_study_sandbox(STUDY)
        .run_trifid_after("export SLURM_PROCID=0 SLURM_STEP_NUM_TASKS=4", "sweep study.toml");
    task.success().stdout(contains("1 of 3")).stderr(contains("takes the share 1/4"));
}

#[test]
fn a_run_respects_the_time_limit_and_the_cpu_count_of_its_job() {
    let sandbox = Sandbox::new();
    sandbox.write("pair.csv", BINARY);
    sandbox.write("squeue", "#!/bin/sh\necho 41 1-00:00:00\necho 4 0:01\n");
    fs::set_permissions(sandbox.path("squeue"), fs::Permissions::from_mode(0o755)).unwrap();
    let job = "export PATH=$PWD:$PATH SLURM_JOB_ID=4 SLURM_CPUS_ON_NODE=1";
    let run = sandbox.run_trifid_after(job, &format!("run --from pair.csv {UNITS} {ENDLESS} --out a"));
    run.success().stderr(contains("threads: 1)").and(contains("Stopped by the wall-time limit")));
    sandbox.run_trifid("resume a --wall-time 0-00:00:01").success().stderr(contains("Stopped by the wall-time limit"));
}

#[test]
#[cfg(not(feature = "mpi"))]
fn a_build_without_mpi_rejects_identical_commands_on_several_ranks() {
    let sandbox = Sandbox::new();
    let create_message_predicate = || contains("one of 4 ranks").and(contains("without MPI"));
    let open_mpi = "export OMPI_COMM_WORLD_RANK=0 OMPI_COMM_WORLD_SIZE=4";
    let srun = "export SLURM_PROCID=0 SLURM_STEP_NUM_TASKS=4";
    for (launcher, line) in
        [(open_mpi, &*format!("{RUN_TINY_CLUSTER} --out a")), (open_mpi, "resume a"), (srun, RUN_TINY_CLUSTER)]
    {
        sandbox.run_trifid_after(launcher, line).code(2).stderr(create_message_predicate());
    }
    let hydra = sandbox.run_trifid_after("export PMI_ID=0 MPI_LOCALNRANKS=2", RUN_TINY_CLUSTER);
    hydra.code(2).stderr(contains("one of at least 2 ranks"));
    assert!(sandbox.list_files(".").is_empty());
    sandbox.run_trifid_after(srun, &format!("{RUN_TINY_CLUSTER} --out a")).success().stderr(create_message_predicate());
}

#[test]
#[cfg(not(feature = "mpi"))]
#[ignore = "needs Open MPI's mpirun"]
fn mpirun_starts_no_copies_of_a_run_but_a_script_may_give_each_rank_its_own() {
    let sandbox = Sandbox::new();
    let trifid = env!("CARGO_BIN_EXE_trifid");
    let copies = sandbox.run_mpirun(4, ["nice", trifid].into_iter().chain(RUN_TINY_CLUSTER.split(' ')));
    assert!(!copies.status.success() && String::from_utf8_lossy(&copies.stderr).contains("without MPI"), "{copies:?}");
    assert!(sandbox.list_files(".").is_empty());

    let script = format!("exec {trifid} {RUN_TINY_CLUSTER} --seed $OMPI_COMM_WORLD_RANK --out $OMPI_COMM_WORLD_RANK");
    let separate_runs = sandbox.run_mpirun(2, ["sh", "-c", &script]);
    assert!(separate_runs.status.success(), "{separate_runs:?}");
    assert_eq!(sandbox.list_files("."), ["0", "1"]);
}
