//! One run on several ranks, under Open MPI's real `mpirun`.

use std::fs;
use std::process::{Child, Command, Output, Stdio};
use std::thread::sleep;
use std::time::{Duration, Instant};

use assert_cmd::assert::{Assert, OutputAssertExt};
use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;
use predicates::prelude::*;
use predicates::str::contains;

use crate::sandbox::{BINARY, Sandbox, UNITS};
use crate::sweep::STUDY;

const TRIFID: &str = env!("CARGO_BIN_EXE_trifid");

/// A run whose clouds form stars from the first step on.
const RUN_TINY_GALAXY: &str = "run milky-way-small --set chemistry.enabled=true --set galaxy.disk_particles=4000 \
    --set galaxy.bulge_particles=1000 --set galaxy.gas_particles=800 --set clouds.inactivity_time=20Myr \
    --set output.snapshot_interval=5Myr --set output.report=false";

fn split_command(line: &str) -> impl Iterator<Item = &str> {
    [TRIFID].into_iter().chain(line.split_whitespace())
}

fn run_on_ranks(sandbox: &Sandbox, rank_count: u32, line: &str) -> Assert {
    sandbox.run_mpirun(rank_count, split_command(line)).assert()
}

/// Runs the command `line` without `mpirun`, with a build without MPI if `TRIFID_WITHOUT_MPI` names one.
fn run_serial(sandbox: &Sandbox, line: &str) {
    let program = std::env::var("TRIFID_WITHOUT_MPI").unwrap_or(TRIFID.into());
    Command::new(program).current_dir(sandbox.path(".")).args(line.split_whitespace()).assert().success();
}

fn spawn_on_ranks(sandbox: &Sandbox, rank_count: u32, line: &str) -> Child {
    sandbox
        .build_mpirun_command(rank_count, split_command(line))
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap()
}

fn wait_for_rows(sandbox: &Sandbox, directory: &str, line_count: usize) {
    let (start, timeout) = (Instant::now(), Duration::from_secs(300));
    while sandbox.count_history_lines(directory) < line_count {
        assert!(
            start.elapsed() < timeout,
            "{directory}/history.csv has fewer than {line_count} lines after {timeout:?}"
        );
        sleep(Duration::from_millis(2));
    }
}

/// The processes that `mpirun` has started.
fn list_rank_pids(mpirun: &Child) -> Vec<Pid> {
    let parent = format!("\nPPid:\t{}\n", mpirun.id());
    let ids = fs::read_dir("/proc").unwrap().filter_map(|entry| entry.ok()?.file_name().to_str()?.parse().ok());
    let is_child = |id: &i32| fs::read_to_string(format!("/proc/{id}/status")).is_ok_and(|text| text.contains(&parent));
    ids.filter(is_child).map(Pid::from_raw).collect()
}

#[track_caller]
fn assert_one_error(output: &Output, status: i32, expected_message: &str) {
    let messages = String::from_utf8_lossy(&output.stderr);
    assert_eq!((output.status.code(), messages.matches("error: ").count()), (Some(status), 1), "{messages}");
    assert!(messages.contains(expected_message), "{messages}");
}

#[test]
fn any_number_of_ranks_writes_the_same_files() {
    let sandbox = Sandbox::new();
    let merger = "run merger --set galaxy.disk_particles=1500 --set galaxy.bulge_particles=500 \
        --set galaxy.gas_particles=300 --set halo.particles=1500 --set output.report=false";
    for (name, line) in
        [("galaxy", format!("{RUN_TINY_GALAXY} --until 12Myr")), ("merger", format!("{merger} --until 3.5Myr"))]
    {
        run_serial(&sandbox, &format!("{line} --out {name}"));
        for rank_count in [1, 2, 3, 5] {
            let directory = format!("{name}-{rank_count}");
            run_on_ranks(&sandbox, rank_count, &format!("{line} --out {directory}")).success();
            sandbox.assert_same_output(name, &directory);
            assert!(sandbox.read(&format!("{name}/checkpoint")) == sandbox.read(&format!("{directory}/checkpoint")));
        }
    }
    assert!(sandbox.read_column("galaxy/history.csv", "iron_made_msun").last() > Some(&0.0));
}

#[test]
fn imported_particles_are_distributed_even_if_some_ranks_get_none() {
    let sandbox = Sandbox::new();
    sandbox.write("pair.csv", BINARY);
    sandbox.run_trifid(&format!("{RUN_TINY_GALAXY} --until 0Myr --out source")).success();
    let pair = format!("run --from pair.csv {UNITS} --set output.report=false");
    for (name, line) in [("pair", &*pair), ("galaxy", "run --from source/snapshot_0000.hdf5")] {
        run_serial(&sandbox, &format!("{line} --until 3Myr --out {name}"));
        run_on_ranks(&sandbox, 3, &format!("{line} --until 3Myr --out {name}-3")).success();
        sandbox.assert_same_output(name, &format!("{name}-3"));
    }
}

/// `TRIFID_KILLS` sets the number of kills.
#[test]
fn a_run_whose_ranks_are_killed_ends_in_the_bits_of_an_uninterrupted_one() {
    let (sandbox, kill_count) =
        (Sandbox::new(), std::env::var("TRIFID_KILLS").map_or(3, |count| count.parse().unwrap()));
    let line = format!("{RUN_TINY_GALAXY} --set output.checkpoint_interval=0s --until {}Myr", 6 * kill_count + 20);
    run_serial(&sandbox, &format!("{line} --out uninterrupted"));
    let (mut next_command, mut random) = (format!("{line} --out killed"), 12_345_u64);
    for rank_count in [3, 2, 5, 1, 4].into_iter().cycle().take(kill_count) {
        let line_count = sandbox.count_history_lines("killed");
        let mpirun = spawn_on_ranks(&sandbox, rank_count, &next_command);
        wait_for_rows(&sandbox, "killed", line_count + 3);
        random = random.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        sleep(Duration::from_micros((random >> 20) % 20_000));
        kill(list_rank_pids(&mpirun)[(random >> 40) as usize % rank_count as usize], Signal::SIGKILL).unwrap();
        mpirun.wait_with_output().unwrap().assert().failure();
        next_command = "resume killed".into();
    }
    run_on_ranks(&sandbox, 6, &next_command).success();
    sandbox.assert_same_output("uninterrupted", "killed");
}

#[test]
fn a_signal_to_one_rank_the_stop_file_and_the_wall_time_stop_all_at_one_step() {
    let sandbox = Sandbox::new();
    let mpirun = spawn_on_ranks(&sandbox, 3, &format!("{RUN_TINY_GALAXY} --out stopped"));
    wait_for_rows(&sandbox, "stopped", 3);
    kill(list_rank_pids(&mpirun)[2], Signal::SIGUSR1).unwrap();
    mpirun.wait_with_output().unwrap().assert().success().stderr(contains("Stopped by a signal").count(1));

    let line_count = sandbox.count_history_lines("stopped");
    let mpirun = spawn_on_ranks(&sandbox, 2, "resume stopped");
    wait_for_rows(&sandbox, "stopped", line_count + 1);
    sandbox.write("stopped/stop", "");
    mpirun.wait_with_output().unwrap().assert().success().stderr(contains("Stopped by the stop file").count(1));

    let summary = contains("Reached").count(1).and(contains("Per rank and system step"));
    run_on_ranks(&sandbox, 4, "resume stopped --wall-time 0.1s")
        .success()
        .stderr(contains("wall-time limit"))
        .stdout(summary);

    let until = format!("--until {}Myr", sandbox.count_history_lines("stopped").next_multiple_of(5));
    run_serial(&sandbox, &format!("resume stopped {until}"));
    run_serial(&sandbox, &format!("{RUN_TINY_GALAXY} {until} --out uninterrupted"));
    assert!(sandbox.read("uninterrupted/history.csv") == sandbox.read("stopped/history.csv"));
}

#[test]
fn an_error_on_one_rank_ends_all_with_one_message() {
    let sandbox = Sandbox::new();
    assert_one_error(&sandbox.run_mpirun(3, split_command("run milky-way --set no.such=1")), 2, "no.such");
    assert_one_error(&sandbox.run_mpirun(3, split_command("resume nothing")), 2, "cannot resume nothing");

    // Only the last rank has the two stars that need too short a step.
    let far: String = (0..600).map(|star| format!("1,{},0,0,0,0,0\n", 100 + 10 * star)).collect();
    sandbox.write("stars.csv", format!("m,x,y,z,vx,vy,vz\n{far}1e12,0,0,0,0,0,0\n1e12,0.1,0,0,0,0,0\n"));
    let line = format!(
        "run --from stars.csv {UNITS} --set time_step.maximum=1Myr --set time_step.max_halvings=1 --out failed"
    );
    assert_one_error(&sandbox.run_mpirun(3, split_command(&line)), 1, "The last good state, at 0 Myr");

    // The first rank cannot write the second snapshot.
    run_on_ranks(&sandbox, 2, &format!("{RUN_TINY_GALAXY} --wall-time 0.001s --out blocked")).success();
    fs::create_dir(sandbox.path("blocked/snapshot_0001.hdf5")).unwrap();
    assert_one_error(
        &sandbox.run_mpirun(3, split_command("resume blocked")),
        1,
        "cannot write blocked/snapshot_0001.hdf5",
    );
}

#[test]
fn a_corrupt_checkpoint_falls_back_to_the_previous_one() {
    let sandbox = Sandbox::new();
    run_serial(&sandbox, &format!("{RUN_TINY_GALAXY} --until 5Myr --out uninterrupted"));
    run_on_ranks(&sandbox, 2, &format!("{RUN_TINY_GALAXY} --until 5Myr --out cut")).success();
    let checkpoint = sandbox.read("cut/checkpoint");
    sandbox.write("cut/checkpoint", &checkpoint[..checkpoint.len() / 2]);
    run_on_ranks(&sandbox, 3, "resume cut").success().stderr(contains("falling back").count(1));
    sandbox.assert_same_output("uninterrupted", "cut");
}

#[test]
fn ranks_with_different_commands_or_a_sweep_perform_independent_runs() {
    let sandbox = Sandbox::new();
    let tiny = "plummer --set plummer.particles=300 --set output.report=false --until 1Myr";
    let script = format!("exec {TRIFID} run {tiny} --seed $OMPI_COMM_WORLD_RANK --out $OMPI_COMM_WORLD_RANK");
    sandbox.run_mpirun(2, ["sh", "-c", &script]).assert().success();
    assert_eq!(sandbox.list_files("."), ["0", "1"]);

    let script = format!("[ $OMPI_COMM_WORLD_RANK = 0 ] || TRIFID_MPI=off {TRIFID} run {tiny} --out 2");
    sandbox.run_mpirun(2, ["sh", "-c", &script]).assert().success().stdout(contains("Per rank").not());

    sandbox.write("study.toml", STUDY);
    run_on_ranks(&sandbox, 2, "sweep study.toml --out study").success().stdout(contains("3 of 3 runs are finished"));
}
