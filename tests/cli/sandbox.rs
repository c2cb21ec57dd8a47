//! A temporary directory in which to run the program, and readers for the files that it writes there.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Output, Stdio};
use std::thread::sleep;
use std::time::Duration;

use assert_cmd::assert::Assert;
use assert_cmd::cargo::cargo_bin_cmd;
use tempfile::TempDir;

/// Two stars of 1e10 Msun, 10 kpc apart, on a circular orbit of 662.5 Myr: v^2 = G m / (2 d).
pub const BINARY: &str = "m,x,y,z,vx,vy,vz\n1e10,5,0,0,0,46.373,0\n1e10,-5,0,0,0,-46.373,0\n";
pub const UNITS: &str = "--units kpc,Msun,km/s";
/// The options of a run that does not end during a test.
pub const ENDLESS: &str = "--until 10Gyr --set time_step.maximum=0.001Myr --set output.snapshot_interval=0Myr";
/// Times are rounded to integer ticks, of which a system step has about 1e7.
pub const CLOCK_TOLERANCE: f64 = 1e-6;

pub struct Sandbox(TempDir);

impl Sandbox {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    /// Runs `trifid` with the whitespace-separated `arguments`.
    pub fn run_trifid(&self, arguments: &str) -> Assert {
        cargo_bin_cmd!("trifid").current_dir(&self.0).args(arguments.split_whitespace()).assert()
    }

    /// Runs `trifid` with `arguments`, in a shell that has first executed `shell_commands`.
    pub fn run_trifid_after(&self, shell_commands: &str, arguments: &str) -> Assert {
        let script = format!("{shell_commands}; exec \"$0\" {arguments}");
        assert_cmd::Command::new("sh").current_dir(&self.0).args(["-c", &script, env!("CARGO_BIN_EXE_trifid")]).assert()
    }

    pub fn query_info(&self, arguments: &str) -> serde_json::Value {
        serde_json::from_str(&self.run_ok(&format!("info {arguments} --json"))).unwrap()
    }

    /// Starts `trifid` and leaves it running.
    pub fn spawn(&self, arguments: &str) -> Child {
        let mut command = Command::new(env!("CARGO_BIN_EXE_trifid"));
        command.current_dir(&self.0).args(arguments.split_whitespace());
        command.stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap()
    }

    pub fn run_mpirun<'a>(&self, rank_count: u32, command: impl IntoIterator<Item = &'a str>) -> Output {
        self.build_mpirun_command(rank_count, command).output().unwrap()
    }

    pub fn build_mpirun_command<'a>(&self, rank_count: u32, command: impl IntoIterator<Item = &'a str>) -> Command {
        let mut mpirun = Command::new("mpirun");
        mpirun.current_dir(&self.0).args(["--allow-run-as-root", "--oversubscribe", "--tag-output", "-n"]);
        // Without this variable, `mpirun` looks for ssh, although no other host is used.
        mpirun.env("OMPI_MCA_plm", "isolated").arg(rank_count.to_string()).args(command);
        mpirun
    }

    /// Compares two run directories byte for byte, except for the report and for the checkpoints, which depend on where
    /// a run was stopped.
    #[track_caller]
    pub fn assert_same_output(&self, directory: &str, other_directory: &str) {
        let list_compared_files = |directory| {
            let is_compared =
                |name: &String| !name.starts_with("checkpoint") && !["report.html", "figures"].contains(&&**name);
            Vec::from_iter(self.list_files(directory).into_iter().filter(is_compared))
        };
        assert_eq!(list_compared_files(directory), list_compared_files(other_directory));
        for file in list_compared_files(directory) {
            assert!(
                self.read(&format!("{directory}/{file}")) == self.read(&format!("{other_directory}/{file}")),
                "{file} differs"
            );
        }
    }

    /// Runs `trifid` with `arguments`, asserts that it succeeds, and returns its standard output.
    pub fn run_ok(&self, arguments: &str) -> String {
        String::from_utf8(self.run_trifid(arguments).success().get_output().stdout.clone()).unwrap()
    }

    /// Copies the files of a directory in `tests/fixtures` into `directory`.
    pub fn copy_fixture(&self, fixture: &Path, directory: &str) {
        fs::create_dir_all(self.path(directory)).unwrap();
        for entry in
            fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/fixtures").join(fixture)).unwrap()
        {
            let entry = entry.unwrap();
            fs::write(self.path(directory).join(entry.file_name()), fs::read(entry.path()).unwrap()).unwrap();
        }
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn read_text(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn read_toml(&self, name: &str) -> toml::Table {
        self.read_text(name).parse().unwrap()
    }

    /// The number of lines in the `history.csv` of `directory`, or 0 if that file does not exist yet.
    #[cfg(unix)]
    pub fn count_history_lines(&self, directory: &str) -> usize {
        fs::read_to_string(self.path(directory).join("history.csv")).map_or(0, |text| text.lines().count())
    }

    pub fn list_files(&self, directory: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(directory)).unwrap();
        let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// One column of a CSV file.
    pub fn read_column(&self, file: &str, name: &str) -> Vec<f64> {
        let mut reader = csv::Reader::from_path(self.path(file)).unwrap();
        let index = reader.headers().unwrap().iter().position(|header| header == name).expect(name);
        reader.records().map(|record| record.unwrap()[index].parse().unwrap()).collect()
    }

    /// One dataset of a snapshot, flattened.
    pub fn read_dataset(&self, file: &str, path: &str) -> Vec<f64> {
        hdf5_pure::File::open(self.path(file)).unwrap().dataset(path).unwrap().read_f64().unwrap()
    }

    pub fn read_sorted_ids(&self, file: &str, group: &str) -> Vec<u64> {
        let file = hdf5_pure::File::open(self.path(file)).unwrap();
        let mut ids = file.dataset(&format!("{group}/ParticleIDs")).unwrap().read_u64().unwrap();
        ids.sort();
        ids
    }

    pub fn read_time_myr(&self, file: &str) -> f64 {
        let header = hdf5_pure::File::open(self.path(file)).unwrap().group("Header").unwrap().attrs().unwrap();
        1e3 * header["Time_GYR"].as_f64().unwrap()
    }
}

#[track_caller]
pub fn assert_close(actual: f64, expected: f64, relative_tolerance: f64) {
    assert!(
        (actual - expected).abs() <= relative_tolerance * expected.abs(),
        "{actual} is not within {relative_tolerance} of {expected}"
    );
}

/// Checks that each key of the parameter file `old`, except `run.until`, has the same value in `new`.
#[track_caller]
pub fn assert_values_kept(old: &toml::Table, new: &toml::Table, context: &str) {
    for (section, table) in old.iter().filter_map(|(section, value)| Some((section, value.as_table()?))) {
        for (key, expected) in table.iter().filter(|(key, _)| *key != "until") {
            assert_eq!(&new[section][key], expected, "{context}: {section}.{key}");
        }
    }
}

/// Polls until `condition` returns true or `child` has exited.
pub fn wait_until(child: &mut Child, mut condition: impl FnMut() -> bool) {
    while !condition() && child.try_wait().unwrap().is_none() {
        sleep(Duration::from_micros(100));
    }
}
