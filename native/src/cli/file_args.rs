//! `--from`, and the options that belong to the file before them.

use std::path::PathBuf;

use clap::error::ErrorKind;
use clap::{ArgMatches, Args, Command, FromArgMatches};
use trifid_formats::external::FileUnits;
use trifid_formats::external::table::Columns;

use crate::particle_file::{InputOptions, ParticleType};

#[derive(Args)]
struct RawFileArgs {
    /// Start from a snapshot, or from a Gadget, SWIFT, Arepo, tipsy, NEMO or text file; may be repeated
    #[arg(long, value_name = "PARTICLES")]
    from: Vec<PathBuf>,
    /// What all particles of the --from before it are [default: what the file says]
    #[arg(long = "type", value_name = "TYPE")]
    particle_type: Vec<ParticleType>,
    /// The columns of text tables that have no header row, from id,m,x,y,z,vx,vy,vz,u,part_type; _ skips one. If
    /// repeated, each is for the --from before it
    #[arg(long, value_name = "NAMES")]
    columns: Vec<Columns>,
    /// The units of files that state none, as in "4 kpc,3.954e10 Msun,206.19 km/s". If repeated, each is for the
    /// --from before it
    #[arg(long, value_name = "LENGTH,MASS,VELOCITY")]
    units: Vec<FileUnits>,
}

#[derive(Default)]
pub struct FileArgs {
    pub files: Vec<InputOptions>,
    /// The columns of all files, if `--columns` is given once.
    pub columns: Option<Columns>,
    /// The units of all files, if `--units` is given once.
    pub units: Option<FileUnits>,
}

impl FileArgs {
    /// Assigns each of an option's `values` to the last `--from` that precedes it.
    fn assign_to_files<T>(
        &mut self,
        matches: &ArgMatches,
        (id, flag): (&str, &str),
        values: Vec<T>,
        get_field: fn(&mut InputOptions) -> &mut Option<T>,
    ) -> Result<(), clap::Error> {
        let list_indices = |id| Vec::from_iter(matches.indices_of(id).into_iter().flatten());
        let create_error = |message: String| clap::Error::raw(ErrorKind::ArgumentConflict, message);
        for (index, value) in list_indices(id).into_iter().zip(values) {
            let preceding_count = list_indices("from").partition_point(|from| *from < index);
            let Some(file) = self.files[..preceding_count].last_mut() else {
                return Err(create_error(format!("{flag} must follow the --from that it describes")));
            };
            if get_field(file).replace(value).is_some() {
                return Err(create_error(format!("{flag} is given twice for {}", file.path.display())));
            }
        }
        Ok(())
    }
}

impl FromArgMatches for FileArgs {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let RawFileArgs { from, particle_type, mut columns, mut units } = RawFileArgs::from_arg_matches(matches)?;
        let mut args = Self {
            files: from.into_iter().map(|path| InputOptions::new(path, None)).collect(),
            columns: (columns.len() == 1).then(|| columns.remove(0)),
            units: (units.len() == 1).then(|| units.remove(0)),
        };
        args.assign_to_files(matches, ("particle_type", "--type"), particle_type, |file| &mut file.particle_type)?;
        args.assign_to_files(matches, ("columns", "--columns"), columns, |file| &mut file.columns)?;
        args.assign_to_files(matches, ("units", "--units"), units, |file| &mut file.units)?;
        Ok(args)
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|args| *self = args)
    }
}

impl Args for FileArgs {
    fn augment_args(command: Command) -> Command {
        RawFileArgs::augment_args(command)
    }

    fn augment_args_for_update(command: Command) -> Command {
        RawFileArgs::augment_args_for_update(command)
    }
}
