//! `trifid picture` and `trifid film`. The comments on their arguments are the text of `--help`.

use std::path::PathBuf;

use clap::Args;
use trifid_core::units::{self, KPC};

use crate::console;
use crate::error::Error;
use crate::messages::Messages;
use crate::numbers::format_rounded;
use crate::options::Options;
use crate::picture::{self, Picture, PictureOptions, parse_inclination};
use crate::run_directory::RunFolder;
use crate::snapshot::{ImportOptions, Snapshot};

pub const PICTURE_EXAMPLES: &str = "\
Examples:
  trifid picture runs/mine/snapshot_0010.hdf5 --out galaxy.png
  trifid picture runs/mine --view 60 --size 3200 --height 1800 --width 40kpc --out poster.png
  trifid picture runs/mine --view edge-on --show temperature --out wind.png";

pub const FILM_EXAMPLES: &str = "\
Examples:
  trifid run spiral --set output.snapshot_interval=5Myr --out runs/spiral
  trifid film runs/spiral --view 45 --size 1280 --height 720 --out spiral.mp4";

#[derive(Args)]
pub struct PictureArgs {
    /// A snapshot or another code's file, or a run directory for its last snapshot
    pub snapshot: PathBuf,
    /// The file to write or replace
    #[arg(long, value_name = "FILE.png")]
    pub out: PathBuf,
    #[command(flatten)]
    pub render: RenderArgs,
    /// The units of a file that states none, as in "kpc,1e10 Msun,km/s"
    #[arg(long, value_name = "LENGTH,MASS,VELOCITY")]
    pub units: Option<String>,
    /// The columns of a text table that has no header row, as in m,x,y,z
    #[arg(long, value_name = "NAMES")]
    pub columns: Option<String>,
}

#[derive(Args)]
pub struct FilmArgs {
    /// The run directory; each of its snapshots makes one frame
    #[arg(value_name = "DIR")]
    pub directory: PathBuf,
    /// The file to write or replace, whose name ends in .mp4 or .gif
    #[arg(long, value_name = "FILE")]
    pub out: PathBuf,
    #[command(flatten)]
    pub render: RenderArgs,
    /// Frames per second [default: from 2 to 25, for a film of about 8 seconds]
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    pub fps: Option<f64>,
}

#[derive(Args)]
pub struct RenderArgs {
    /// face-on, edge-on, or the inclination in degrees
    #[arg(long, default_value = "face-on", allow_negative_numbers = true, value_parser = parse_inclination)]
    view: f64,
    /// Carry the camera round the disk's axis by this angle
    #[arg(long, value_name = "DEGREES", default_value = "0", allow_negative_numbers = true)]
    azimuth: f64,
    /// Pixels from left to right
    #[arg(long, value_name = "PIXELS", default_value_t = PictureOptions::default().size)]
    size: usize,
    /// Pixels from top to bottom [default: as many as --size]
    #[arg(long, value_name = "PIXELS")]
    height: Option<usize>,
    /// The length from left to right, such as 40kpc [default: enough for nearly all of the galaxy]
    #[arg(long, value_name = "LENGTH", allow_hyphen_values = true, value_parser = parse_length)]
    width: Option<f64>,
    /// light, gas, temperature, metals or dark-matter [default: the light, if there are stars]
    #[arg(long, value_name = "WHAT")]
    show: Option<String>,
    /// Multiply the light by this, to bring out faint parts or bright ones
    #[arg(long, value_name = "FACTOR", default_value = "1", allow_negative_numbers = true)]
    exposure: f64,
    /// Leave out the dust
    #[arg(long)]
    no_dust: bool,
}

fn parse_length(text: &str) -> Result<f64, String> {
    units::parse(text, "kpc").map_err(|error| error.to_string())
}

impl RenderArgs {
    fn into_options(self, frames_per_second: Option<f64>) -> PictureOptions {
        let Self { view, azimuth, size, height, width, show, exposure, no_dust } = self;
        PictureOptions {
            inclination: view,
            azimuth,
            size,
            height,
            width,
            show,
            exposure,
            dust: !no_dust,
            frames_per_second,
        }
    }
}

pub fn write_picture(args: PictureArgs) -> Result<(), Error> {
    Picture::check_output_path(&args.out)?;
    let options = ImportOptions { units: args.units, columns: args.columns, messages: Messages::Stderr };
    let last_snapshot =
        if args.snapshot.is_dir() { RunFolder::open(&args.snapshot)?.snapshots().next_back() } else { None };
    let snapshot = last_snapshot.unwrap_or_else(|| Snapshot::import(&args.snapshot, &options))?;
    let picture = picture::picture(&snapshot, &args.render.into_options(None))?;
    picture.write(&args.out)?;
    console::log(format!("Wrote {}, which is {} kpc wide", args.out.display(), format_rounded(picture.width / KPC)));
    Ok(())
}

pub fn write_film(args: FilmArgs) -> Result<(), Error> {
    picture::film(&args.directory, &args.out, &args.render.into_options(args.fps), &Options::verbose())?;
    console::log(format!("Wrote {}", args.out.display()));
    Ok(())
}
