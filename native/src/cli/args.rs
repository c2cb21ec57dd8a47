//! The arguments of the command line. The comments on the items are the text of `--help`.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, CommandFactory, Parser, Subcommand, value_parser};
use clap_complete::Shell;
use trifid_core::gravity::Method;
use trifid_core::{Backend, scenario};
use trifid_formats::external::FileUnits;
use trifid_formats::external::table::Columns;

use super::file_args::FileArgs;
use super::pictures::{FILM_EXAMPLES, FilmArgs, PICTURE_EXAMPLES, PictureArgs};
use crate::cluster::{Environment, time_limit};
use crate::options::Options;
use crate::particle_file::Addition;
use crate::particle_file::export::ExportFormat;
use crate::particle_file::initial_conditions::Code;
use crate::sweep::Share;
use crate::threads::MAX_THREADS;

/// The scenario that runs when none is named.
const DEFAULT_SCENARIO: &str = "milky-way-small";

const EXAMPLES: &str = "\
Examples:
  trifid                                   a small Milky Way, for 1 Gyr
  trifid init                              list the scenarios
  trifid run milky-way --until 500Myr      the first part of the paper's model
  trifid init milky-way > mine.toml        a parameter file to edit
  trifid run mine.toml --out runs/mine
  trifid resume runs/mine --until 5Gyr     continue after a stop, or extend the run
  trifid info galaxy.dat                   what another code's file holds";

const RUN_EXAMPLES: &str = "\
Examples:
  trifid run milky-way --seed 7 --set gravity.softening=\"50 pc\"
  trifid run --from runs/mine/snapshot_0030.hdf5 --until 4Gyr
  trifid run --from stars.txt --columns m,x,y,z,vx,vy,vz --units kpc,Msun,km/s
  trifid run --from disk.csv --type disk --from halo.csv --type dark --units kpc,Msun,km/s
  trifid run --from disk.dat --units \"kpc,1e10 Msun,km/s\" --add halo,clouds,ages,gas";

const RESUME_EXAMPLES: &str = "\
Examples:
  trifid resume runs/mine                    continue to the planned end
  trifid resume runs/mine --until 5Gyr       extend the run
  trifid resume runs/mine --wall-time 12h    one job in a queue";

const REPORT_EXAMPLES: &str = "\
Examples:
  trifid report runs/mine";

const SWEEP_EXAMPLES: &str = "\
Examples:
  trifid sweep paper                               the paper's parameter study
  trifid sweep mine.toml --out runs/mine           repeat it to continue after a stop
  mpirun -n 8 trifid sweep mine.toml --threads 1   each rank takes its share of the runs";

const INIT_EXAMPLES: &str = "\
Examples:
  trifid init
  trifid init milky-way > mine.toml
  trifid init plummer --all";

const FORCES_EXAMPLES: &str = "\
Examples:
  trifid forces cluster.csv --softening 0.01 --out forces.csv
  trifid forces galaxy.dat --softening 0.1 --solver direct --out exact.csv";

const INFO_EXAMPLES: &str = "\
Examples:
  trifid info snap_002.0
  trifid info stars.txt --columns m,x,y,z,vx,vy,vz --json";

const CONVERT_EXAMPLES: &str = "\
Examples:
  trifid convert galaxy.dat galaxy.hdf5 --units \"kpc,1e10 Msun,km/s\"
  trifid convert runs/mine/snapshot_0030.hdf5 last.csv
  trifid convert runs/mine/snapshot_0030.hdf5 ic.hdf5 --for swift
  trifid convert swift_ic.hdf5 ic --format gadget";

const BENCH_EXAMPLES: &str = "\
Examples:
  trifid bench
  trifid bench --json > timings.json";

const COMPLETIONS_EXAMPLES: &str = "\
Examples:
  trifid completions bash > ~/.local/share/bash-completion/completions/trifid
  trifid completions fish > ~/.config/fish/completions/trifid.fish
  source <(trifid completions zsh)";

/// Simulates galaxies of stars, molecular clouds and diffuse gas.
///
/// With no command, it runs the scenario milky-way-small into a new directory under runs/.
#[derive(Parser)]
#[command(name = "trifid", version, after_help = EXAMPLES)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Option<Command>,
}

#[derive(Subcommand)]
pub enum Command {
    /// Run a scenario, a parameter file or particle files
    #[command(after_help = RUN_EXAMPLES)]
    Run(RunArgs),
    /// Continue a run that was stopped or killed, or extend a finished one
    #[command(after_help = RESUME_EXAMPLES)]
    Resume(ResumeArgs),
    /// Write the page of figures for a run, finished or not, and their numbers as CSV
    #[command(after_help = REPORT_EXAMPLES)]
    Report {
        /// The run directory
        #[arg(value_name = "DIR")]
        directory: PathBuf,
    },
    /// Draw a snapshot in starlight and dust, or in false colours
    #[command(after_help = PICTURE_EXAMPLES)]
    Picture(PictureArgs),
    /// Draw all snapshots of a run, as a film for slides
    #[command(after_help = FILM_EXAMPLES)]
    Film(FilmArgs),
    /// Run the variants and seeds of a study, and compare them on one page
    #[command(after_help = SWEEP_EXAMPLES)]
    Sweep(SweepArgs),
    /// Print a scenario's parameter file, or list the scenarios
    #[command(after_help = INIT_EXAMPLES)]
    Init {
        /// The scenario to print
        scenario: Option<String>,
        /// Also print the keys that have no effect in this scenario
        #[arg(long, requires = "scenario")]
        all: bool,
    },
    /// Compute the gravity of a particle file, in the file's own units with G = 1
    #[command(after_help = FORCES_EXAMPLES)]
    Forces(ForcesArgs),
    /// Summarise a particle file, in its own units
    #[command(after_help = INFO_EXAMPLES)]
    Info(InfoArgs),
    /// Write a particle file as HDF5, Gadget binary or CSV, or as another code's initial conditions
    #[command(after_help = CONVERT_EXAMPLES)]
    Convert(ConvertArgs),
    /// Time each kernel on every SIMD back end that this CPU has, on one thread
    #[command(after_help = BENCH_EXAMPLES)]
    Bench {
        /// Print JSON instead of a table
        #[arg(long)]
        json: bool,
    },
    /// Print the script that completes commands and options in a shell
    #[command(after_help = COMPLETIONS_EXAMPLES)]
    Completions {
        /// The shell
        shell: Shell,
    },
}

pub fn generate_completions(shell: Shell) -> String {
    let names = Vec::from_iter(scenario::all().iter().map(|scenario| scenario.name));
    let mut command =
        Cli::command().mut_subcommand("init", |init| init.mut_arg("scenario", |arg| arg.value_parser(names)));
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut command, "trifid", &mut script);
    String::from_utf8_lossy(&script).into_owned()
}

impl Default for Command {
    fn default() -> Self {
        Self::Run(RunArgs { source: Some(DEFAULT_SCENARIO.into()), ..RunArgs::default() })
    }
}

#[derive(Args, Default)]
pub struct RunArgs {
    /// A scenario that `trifid init` lists, or a parameter file
    #[arg(value_name = "SCENARIO|FILE.toml", required_unless_present = "from")]
    pub source: Option<PathBuf>,
    #[command(flatten)]
    pub files: FileArgs,
    /// A new or empty directory for the output [default: a new one under runs/]
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// The title of the report, and the name of a new directory [default: that of the scenario or file]
    #[arg(long, value_name = "NAME")]
    pub name: Option<String>,
    /// The time at which the run ends, such as 3Gyr
    #[arg(long, value_name = "TIME", allow_hyphen_values = true)]
    pub until: Option<String>,
    /// The seed of all random numbers
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    pub seed: Option<String>,
    /// Change a parameter, as in gravity.softening="100 pc"; may be repeated
    #[arg(long, value_name = "KEY=VALUE")]
    pub set: Vec<String>,
    #[command(flatten)]
    pub import: ImportArgs,
    #[command(flatten)]
    pub limit: LimitArgs,
    #[command(flatten)]
    pub machine: MachineArgs,
}

#[derive(Args)]
pub struct ResumeArgs {
    /// The run directory
    #[arg(value_name = "DIR")]
    pub directory: PathBuf,
    /// A new time at which the run ends, such as 5Gyr
    #[arg(long, value_name = "TIME", allow_hyphen_values = true)]
    pub until: Option<String>,
    /// A new limit on the energy error, as in run.energy_error_limit=0.3. No other key can change
    #[arg(long = "set", value_name = "KEY=VALUE", value_parser = parse_limit_setting)]
    pub energy_error_limit: Option<f64>,
    #[command(flatten)]
    pub limit: LimitArgs,
    #[command(flatten)]
    pub machine: MachineArgs,
}

fn parse_limit_setting(setting: &str) -> anyhow::Result<f64> {
    const KEY: &str = "run.energy_error_limit";
    let Some((_, value)) = setting.split_once('=').filter(|(key, _)| key.trim().eq_ignore_ascii_case(KEY)) else {
        anyhow::bail!("a resumed run can change only {KEY}; for another key, start a new run --from a snapshot");
    };
    let mut parameters = trifid_core::Parameters::default();
    trifid_formats::parameter_file::set_parameter(&mut parameters, KEY, value)?;
    Ok(parameters.energy_error_limit().unwrap_or(0.0))
}

#[derive(Args)]
pub struct SweepArgs {
    /// A study file, `paper` for the paper's parameter study, or `readings` for the choices that it leaves open
    #[arg(value_name = "STUDY.toml")]
    pub study: PathBuf,
    /// The directory for all runs [default: the study's name under runs/]
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// Run only these variants, as in reference,live-halo
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    pub only: Vec<String>,
    /// Take only the Ith of N shares of the runs [default: by the MPI rank and the Slurm array task]
    #[arg(long, value_name = "I/N")]
    pub share: Option<Share>,
    #[command(flatten)]
    pub limit: LimitArgs,
    #[command(flatten)]
    pub machine: MachineArgs,
}

#[derive(Args, Default)]
pub struct LimitArgs {
    /// Stop with a checkpoint before this much wall time has passed, such as 90min, 12h or 1-12:00:00 [default: what
    /// is left of the Slurm job]
    #[arg(long, value_name = "TIME", allow_hyphen_values = true, value_parser = time_limit::parse)]
    pub wall_time: Option<Duration>,
    /// Set by `trifid sweep` for the runs that it starts
    #[arg(long, hide = true)]
    pub in_sweep: bool,
}

impl LimitArgs {
    pub fn find_wall_time(&self) -> Option<Duration> {
        // A sweep has already queried the batch system, and passes the limit in `--wall-time`.
        self.wall_time
            .or_else(|| (!self.in_sweep).then(|| time_limit::query_job_limit(&Environment::from_process())).flatten())
    }
}

#[derive(Args)]
pub struct ForcesArgs {
    /// A particle file; a text table needs only m,x,y,z
    pub particles: PathBuf,
    /// The Plummer softening length: a plain number, in the file's unit of length
    #[arg(long, value_name = "L", allow_negative_numbers = true, value_parser = parse_length_in_file_units)]
    pub softening: f64,
    /// Where to write ax,ay,az,potential, in the input's order
    #[arg(long, value_name = "FILE.csv")]
    pub out: PathBuf,
    /// dehnen, barnes-hut or direct [default: dehnen]
    #[arg(long)]
    pub solver: Option<Method>,
    /// The opening angle of the tree; smaller is slower and more exact [default: the solver's own]
    #[arg(long, value_name = "T", allow_negative_numbers = true)]
    pub theta: Option<f64>,
    /// Evaluate this many times, and report the fastest
    #[arg(long, value_name = "N", default_value = "1")]
    pub repeat: NonZeroUsize,
    #[command(flatten)]
    pub table: TableArgs,
    #[command(flatten)]
    pub machine: MachineArgs,
}

fn parse_length_in_file_units(text: &str) -> Result<f64, &'static str> {
    trifid_formats::text::parse_number(text)
        .ok_or("give a plain number with no unit, since `forces` works in the file's own units")
}

#[derive(Args)]
pub struct InfoArgs {
    /// A snapshot, or a Gadget, SWIFT, Arepo, tipsy or text file
    pub particles: PathBuf,
    /// Print one line of JSON
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub table: TableArgs,
}

#[derive(Args)]
pub struct ExportArgs {
    /// Write HDF5 initial conditions for this code
    #[arg(long = "for", value_name = "CODE", ignore_case = true)]
    pub code: Option<Code>,
    /// Write a snapshot's static halo as N particles; 0 omits it [default: halo.particles with --for and in a Gadget
    /// binary, and else 0]
    #[arg(long, value_name = "N")]
    pub halo_particles: Option<u64>,
}

#[derive(Args)]
pub struct ConvertArgs {
    /// A snapshot, or a Gadget, SWIFT, Arepo, tipsy or text file
    pub particles: PathBuf,
    /// The file to write or replace
    pub out: PathBuf,
    /// The format to write [default: by the ending of OUT: .hdf5, .gadget or .csv]
    #[arg(long)]
    pub format: Option<ExportFormat>,
    #[command(flatten)]
    pub export: ExportArgs,
    #[command(flatten)]
    pub units: UnitArgs,
    #[command(flatten)]
    pub table: TableArgs,
}

#[derive(Args, Default)]
pub struct UnitArgs {
    /// The units of files that state none, as in "4 kpc,3.954e10 Msun,206.19 km/s"
    #[arg(long, value_name = "LENGTH,MASS,VELOCITY")]
    pub units: Option<FileUnits>,
}

#[derive(Args, Default)]
pub struct ImportArgs {
    /// What to add to the particles from files, as in halo,clouds
    #[arg(long, value_name = "PARTS", value_delimiter = ',')]
    pub add: Vec<Addition>,
    /// Move their centre of mass to rest at the origin
    #[arg(long, alias = "center")]
    pub centre: bool,
}

#[derive(Args, Default)]
pub struct TableArgs {
    /// The columns of text tables that have no header row, from id,m,x,y,z,vx,vy,vz,u,part_type; _ skips one
    #[arg(long, value_name = "NAMES")]
    pub columns: Option<Columns>,
}

#[derive(Args, Default)]
pub struct MachineArgs {
    /// How many threads to use; the result does not depend on it [default: one for each CPU of the job]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..=MAX_THREADS as i64))]
    pub threads: Option<u16>,
    /// auto, avx512, avx2, neon, portable or scalar [default: auto, the first of these that this CPU has]
    #[arg(long)]
    pub simd: Option<Backend>,
}

impl MachineArgs {
    pub fn to_options(&self, limit: &LimitArgs) -> Options {
        Options { wall_time: limit.find_wall_time(), ..self.to_options_without_limit() }
    }

    pub fn to_options_without_limit(&self) -> Options {
        Options { threads: self.thread_count(), simd: self.simd, ..Options::verbose() }
    }

    pub fn thread_count(&self) -> Option<usize> {
        self.threads.map(usize::from)
    }
}
